// Package flows finds who moves where in a model that is written as equations. A term that one equation loses and
// another gains is a transfer, and what is left is an inflow or an outflow. Terms are matched as written first, and
// only then multiplied out.
package flows

import (
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/formula"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
)

// All returns the flows that a model's text gives, and then those inferred from its equations.
func All(m *system.System) []flat.Flow { return slices.Concat(m.Def.Flows, Inferred(m)) }

// BetweenCompartments returns one example of the inferred flows of each kind between two declared compartments.
// It returns none for a model too large to multiply its equations out.
func BetweenCompartments(m *system.System) []flat.Flow {
	if len(m.Initial) > 200 {
		return nil
	}
	compartment := map[int]int{flat.Outside: flat.Outside}
	for k, c := range m.Def.Compartments() {
		for i := range c.Count {
			compartment[c.First+i] = k
		}
	}
	var examples []flat.Flow
	seen := map[flat.Flow]bool{}
	for _, flow := range Inferred(m) {
		kind := flat.Flow{From: compartment[flow.From], To: compartment[flow.To], Infection: flow.Infection}
		if kind.From != kind.To && !seen[kind] {
			seen[kind] = true
			examples = append(examples, flow)
		}
	}
	return examples
}

// transfer is one term moving between two ends.
type transfer struct {
	from, to int
	term     expr.Term
}

// Inferred returns the flows of the states that are given by equations.
func Inferred(m *system.System) []flat.Flow {
	left := make([][]expr.Term, len(m.Initial))
	for i, equation := range m.Def.Equations {
		if equation != nil {
			left[i] = expr.Expand(equation, 0)
		}
	}
	// Terms are matched as written first, which keeps their brackets, and only then multiplied out.
	transfers := pairTerms(left)
	for i, terms := range left {
		left[i] = expr.Expand(expr.SumTerms(terms), ^expr.Classes(0))
	}
	transfers = append(transfers, pairTerms(left)...)
	for i, terms := range left {
		for _, term := range terms {
			if term.Coefficient > 0 {
				transfers = append(transfers, transfer{flat.Outside, i, term})
			} else if term.Coefficient < 0 {
				transfers = append(transfers, transfer{i, flat.Outside, negated(term)})
			}
		}
	}
	var flows []flat.Flow
	for _, net := range netTransfers(m, rerouted(transfers)) {
		net.Infection = net.To != flat.Outside && sharesTerm(net.Rate, m.Def.NewInfections[net.To])
		same := func(f flat.Flow) bool {
			return f.From == net.From && f.To == net.To && f.Infection == net.Infection
		}
		if i := slices.IndexFunc(flows, same); i >= 0 {
			flows[i].Rate = expr.Factored(expr.Plus(flows[i].Rate, net.Rate))
		} else {
			flows = append(flows, net)
		}
	}
	return flows
}

// pairTerms takes out of the equations what one loses and another gains.
func pairTerms(equations [][]expr.Term) []transfer {
	type place struct {
		state int
		term  *expr.Term
	}
	gains := map[uint64][]place{}
	for i, terms := range equations {
		for k, term := range terms {
			if term.Coefficient > 0 {
				gains[term.Key()] = append(gains[term.Key()], place{i, &terms[k]})
			}
		}
	}
	var transfers []transfer
	for from, terms := range equations {
		for k := range terms {
			loss := &terms[k]
			for _, gain := range gains[loss.Key()] {
				if amount := math.Min(-loss.Coefficient, gain.term.Coefficient); amount > 0 {
					transfers = append(transfers, transfer{
						from, gain.state, expr.Term{Coefficient: amount, Factors: gain.term.Factors},
					})
					loss.Coefficient, gain.term.Coefficient = expr.Cancel(loss.Coefficient, amount),
						expr.Cancel(gain.term.Coefficient, -amount)
				}
			}
		}
	}
	return transfers
}

func negated(t expr.Term) expr.Term {
	return expr.Term{Coefficient: -t.Coefficient, Factors: t.Factors}
}

// rerouted mends transfers out of a compartment that plays no part in their rate. Multiplying out (1 - p)*g*I makes
// it look as if the receiver passed on p*g*I, when that share never left I for it.
func rerouted(transfers []transfer) []transfer {
	sources, keys, plausible := map[uint64]int{}, make([]uint64, len(transfers)), make([]bool, len(transfers))
	for k, t := range transfers {
		_, states := t.term.Split(system.ByState)
		keys[k], plausible[k] = states.Key(), expr.Slots(states.Node())[expr.Slot{Class: expr.State, Index: t.from}]
		if _, known := sources[keys[k]]; plausible[k] || t.from == flat.Outside && !known {
			sources[keys[k]] = t.from
		}
	}
	var mended []transfer
	for k, t := range transfers {
		if source, ok := sources[keys[k]]; ok && !plausible[k] && t.from != flat.Outside &&
			(t.to != source || source == flat.Outside) {
			mended = append(mended, transfer{source, t.from, negated(t.term)})
			t.from = source
		}
		if t.from != t.to {
			mended = append(mended, t)
		}
	}
	return mended
}

// netTransfers adds up transfers between the same ends that depend on the states alike, as k*I and -u*k*I do,
// and points each sum the way it flows.
func netTransfers(m *system.System, transfers []transfer) []flat.Flow {
	type key struct {
		from, to int
		states   uint64
	}
	position := map[key]int{}
	var flows []flat.Flow
	for _, t := range transfers {
		if t.from > t.to {
			t.from, t.to, t.term.Coefficient = t.to, t.from, -t.term.Coefficient
		}
		_, states := t.term.Split(system.ByState)
		k := key{t.from, t.to, states.Key()}
		if _, ok := position[k]; !ok {
			position[k] = len(flows)
			flows = append(flows, flat.Flow{From: t.from, To: t.to, Rate: expr.Zero})
		}
		flows[position[k]].Rate = expr.Plus(flows[position[k]].Rate, t.term.Node())
	}
	// Parameters that happen to be zero must not hide a direction, so the test point avoids zeros.
	env := m.Env(slices.Repeat([]float64{0.01}, len(m.Initial)))
	env[expr.Param], env[expr.Control] = slices.Clone(m.Params), make([]float64, len(m.Resting))
	for i, v := range m.Params {
		if v == 0 {
			env[expr.Param][i] = 1e-3
		}
	}
	for j := range m.Resting {
		env[expr.Control][j] = (m.Lower[j] + m.Upper[j]) / 2
	}
	for i, f := range flows {
		if expr.Eval(f.Rate, env) < 0 {
			f.From, f.To, f.Rate = f.To, f.From, expr.Negate(f.Rate)
		}
		f.Rate = expr.Factored(f.Rate)
		flows[i] = f
	}
	return slices.DeleteFunc(flows, func(f flat.Flow) bool { return f.Rate.Is(0) })
}

func sharesTerm(a, b *expr.Node) bool {
	others := formula.StateParts(b)
	for key := range formula.StateParts(a) {
		if _, ok := others[key]; ok {
			return true
		}
	}
	return false
}
