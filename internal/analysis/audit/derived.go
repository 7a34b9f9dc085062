package audit

import (
	"context"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/claim"
	"github.com/tblab-go/tblab/internal/analysis/derivation"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
)

// Pair is one printed formula beside the one derived from the model.
type Pair struct {
	Of               system.Display
	Printed, Derived *expr.Node
}

// CheckAt checks only the claims at some places. It pairs all their formulas, and not only those that differ.
func (p *Paper) CheckAt(ctx context.Context, places []string) ([]Finding, error) {
	var known []string
	for _, c := range p.Claims {
		known = append(known, c.Place)
	}
	for _, place := range places {
		if !slices.Contains(known, place) {
			return nil, flat.UnknownName("claim at", place, slices.Compact(known))
		}
	}

	chosen := *p
	chosen.Claims = slices.DeleteFunc(slices.Clone(p.Claims), func(c data.Claim) bool {
		return !slices.Contains(places, c.Place)
	})
	return chosen.checkAll(ctx, true)
}

// pairs writes out the parts of a claim that is a formula. A derived formula is given only if it has the computed
// value at the trial's point.
func (a *auditor) pairs(ctx context.Context, c data.Claim, m *system.System, shown *trial) []Pair {
	const nameLimit = 150
	general, err := a.caseOf(m, c.Set)
	if err != nil || c.Over == "" || shown.Reason != "" {
		return nil
	}
	p, err := a.pointOf(m, shown)
	if err != nil {
		return nil
	}

	var pairs []Pair
	printed := claim.Parts(c.Printed)
	for i, compute := range claim.Parts(c.Compute) {
		sides, err := p.evaluateAll(ctx, compute, printed[i])
		if err != nil || claim.Same(sides[0], sides[1]) && !a.pairsAll {
			continue
		}

		w := writer{claimPoint: claimPoint{auditCase: general}, ctx: ctx, uncontrolled: c.Over != overControls}
		pair := Pair{Of: w.name(compute), Derived: w.write(compute)}
		w.asPrinted = true
		pair.Printed = w.write(printed[i])
		if pair.Derived == nil || pair.Printed == nil || algebra.Names(pair.Derived) > nameLimit {
			continue
		}
		if claim.Same(expr.Eval(pair.Derived, p.env), sides[0]) {
			pairs = append(pairs, pair)
		}
	}
	return pairs
}

// writer puts formulas in place of the computed quantities of a claim. Its methods return nil where it has none.
type writer struct {
	claimPoint
	ctx          context.Context
	uncontrolled bool
	// asPrinted leaves the states at an equilibrium, and R0, by their names.
	asPrinted bool
}

func (w writer) write(text string) *expr.Node {
	f, err := w.read(text)
	if err != nil {
		return nil
	}

	with := map[expr.Slot]*expr.Node{}
	for k, call := range f.calls {
		formula := w.quantity(call)
		if formula == nil {
			return nil
		}
		with[expr.Slot{Class: expr.Costate, Index: len(w.Initial) + k}] = formula
	}
	return w.atRest(expr.Substitute(f.node, with))
}

// atRest leaves the controls out of a claim that is not about them.
func (w writer) atRest(n *expr.Node) *expr.Node {
	if !w.uncontrolled {
		return n
	}

	resting := map[expr.Slot]*expr.Node{}
	for j, d := range w.Def.Controls {
		resting[d.Node.Slot] = expr.Number(w.Resting[j])
	}
	return expr.Substitute(n, resting)
}

func (w writer) quantity(call claim.Call) *expr.Node {
	switch call.Quantity {
	case "R0", "index", "free", "endemic":
		return w.closedForm(call)
	case "rate":
		if f, err := w.plain(call.Arguments[0]); err == nil {
			return algebra.Simplify(w.atRest(w.Def.AlongSolutions(f)))
		}
	case "jacobian":
		i, _ := w.Def.StateIndex(call.Arguments[0]) // the claim has been evaluated, so its names are known
		j, _ := w.Def.StateIndex(call.Arguments[1])
		return algebra.Simplify(w.atRest(system.Gradients(w.Def)[i].By(expr.State, j)))
	case "adjoint":
		i, _ := w.Def.StateIndex(call.Arguments[0])
		if conditions, err := w.conditions(); err == nil {
			return w.write(conditions.Adjoint[i].Right.Text)
		}
	case "law":
		return w.law(call.Arguments[0])
	}
	return nil
}

// law returns the root of the Hamiltonian's slope, which is linear in the control.
func (w writer) law(name string) *expr.Node {
	conditions, err := w.conditions()
	if err != nil {
		return nil
	}
	control := w.Def.Lookup(name).Slot
	slope := w.write(conditions.Laws[control.Index].Slope.Text)
	if slope == nil {
		return nil
	}

	atZero := expr.Substitute(slope, map[expr.Slot]*expr.Node{control: expr.Zero})
	curvature := expr.Gradient(slope, expr.Of(expr.Control)).By(expr.Control, control.Index)
	return algebra.Simplify(expr.Over(expr.Simplify(expr.Negate(atZero)), expr.Simplify(curvature)))
}

func (w writer) closedForm(call claim.Call) *expr.Node {
	if w.asPrinted && call.Quantity == "R0" {
		return expr.Named("R0", expr.Zero)
	}
	if w.asPrinted && call.Quantity != "index" {
		return w.write(call.Arguments[0])
	}

	d := w.derived()
	if d == nil || len(d.System.Initial) != len(w.Initial) {
		return nil
	}
	switch {
	case call.Quantity == "free":
		return w.atState(call.Arguments[0], d.DiseaseFree)
	case call.Quantity == "endemic" && d.Endemic != nil:
		return w.atState(call.Arguments[0], d.Endemic.Solved)
	case call.Quantity == "R0" && d.R0 != nil:
		return d.R0.Named.A
	case call.Quantity == "index" && d.R0 != nil && len(call.Arguments) == 1:
		for _, index := range d.R0.Indices {
			if index.Parameter.Name == call.Arguments[0] {
				return index.Formula
			}
		}
	}
	return nil
}

func (w writer) derived() *derivation.Result {
	key := fmt.Sprintf("%p %v", w.auditCase, w.uncontrolled)
	if _, known := w.auditor.derivations[key]; !known {
		// It fails only if the context ends, which the next claim reports.
		w.auditor.derivations[key], _ = derivation.Derive(w.ctx, w.System,
			derivation.Settings{Uncontrolled: w.uncontrolled})
	}
	return w.auditor.derivations[key]
}

func (w writer) atState(text string, state []*expr.Node) *expr.Node {
	formula := w.write(text)
	if formula == nil || state == nil {
		return nil
	}

	with := map[expr.Slot]*expr.Node{}
	for i, d := range w.Def.States {
		with[d.Node.Slot] = state[i]
	}
	if formula.Op == expr.Var {
		return expr.Substitute(formula, with)
	}
	return algebra.Simplify(expr.Substitute(formula, with))
}
