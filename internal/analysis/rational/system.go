// Package rational writes a model whose rates are rational in the states as exact sums of terms, which is where
// formulas and proofs start. It finds the totals that stay fixed, abbreviates exit rates, and solves for states.
package rational

import (
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
)

// Source is a model with its values.
type Source struct {
	Model *flat.Model
	// Env has the parameters, the resting controls, the time and the initial state.
	Env *expr.Env
	// Initial has the formula of each initial value.
	Initial []*expr.Node
	// Follows has the formula of each parameter that follows others.
	Follows map[expr.Slot]*expr.Node
}

// System is a model in exact form. Like its ring, it computes only inside Try.
type System struct {
	*algebra.Ring
	*Source
	States   []algebra.Symbol
	StateSet algebra.Set
	// Inputs are the parameters and controls that stay symbols.
	Inputs map[expr.Slot]algebra.Symbol
	// Field has the equations as the model gives them, and Infections their new infections.
	Field, Infections []Sum
	Groups            []Group
	// Shares are the sums of inputs that "for all values" keeps below 1.
	Shares []algebra.Simplex

	fixed  func(expr.Slot) bool
	reader algebra.Reader
	signs  map[string]int  // of factors, for all values
	names  map[string]bool // taken, with Greek spelt out
}

// Build converts a model. The parameters and controls for which fixed is true are replaced by their values.
// It must run inside the ring's Try.
func Build(ring *algebra.Ring, source *Source, fixed func(expr.Slot) bool) (*System, error) {
	s := &System{Ring: ring, Source: source, Inputs: map[expr.Slot]algebra.Symbol{}, fixed: fixed}
	s.reader = algebra.Reader{Ring: ring, Leaf: s.leaf}
	model := source.Model

	// Symbols are made in the order of their declarations, and so are written in it.
	used := source.Slots(slices.Concat(model.Field, model.NewInfections, source.Initial)...)
	for _, d := range slices.Concat(model.Params, model.Controls) {
		if slot := d.Node.Slot; used[slot] && !fixed(slot) {
			s.Inputs[slot] = ring.Symbol(d.Node)
		}
	}
	for _, d := range model.States {
		s.States = append(s.States, ring.Symbol(d.Node))
	}
	s.StateSet = algebra.SetOf(s.States...)

	env := *source.Env
	env[expr.State] = slices.Repeat([]float64{1}, len(s.States))
	env[expr.Costate] = []float64{1} // for the variable of the endemic polynomial
	ring.Env = &env

	split := splitter{System: s, done: map[*expr.Node][]algebra.Fraction{}}
	for i := range s.States {
		field, infections := settleBranches(model.Field[i]), settleBranches(model.NewInfections[i])
		for _, rate := range []*expr.Node{field, infections} {
			if part := s.irrational(rate); part != nil {
				return nil, fmt.Errorf("the equation of %s is not rational in the states, because of %v", s.Name(i),
					part)
			}
		}
		s.Field = append(s.Field, split.sum(field))
		s.Infections = append(s.Infections, split.sum(infections))
	}
	s.findGroups()
	s.signs = map[string]int{}
	if len(s.Inputs) > 0 {
		s.Shares = s.findShares()
	}
	return s, nil
}

// Slots returns the variables below the roots, with those that a parameter follows in its place.
func (source *Source) Slots(roots ...*expr.Node) map[expr.Slot]bool {
	slots, seen := map[expr.Slot]bool{}, map[expr.Slot]bool{}
	for len(roots) > 0 {
		found := expr.Slots(roots...)
		roots = nil
		for slot := range found {
			if formula := source.Follows[slot]; formula == nil {
				slots[slot] = true
			} else if !seen[slot] {
				seen[slot], roots = true, append(roots, formula)
			}
		}
	}
	return slots
}

// settleBranches takes the branch of each if whose condition has no variable, as in a model that is frozen in time.
func settleBranches(root *expr.Node) *expr.Node {
	if !root.HasKinks() {
		return root
	}

	settled := map[*expr.Node]*expr.Node{}
	expr.Walk(func(n *expr.Node) {
		a, b := settled[n.A], settled[n.B]
		switch {
		case n.Op == expr.Gate && !a.Uses(^expr.Classes(0)):
			if settled[n] = b; expr.Eval(a, &expr.Env{}) == 0 {
				settled[n] = expr.Zero
			}
		case a == n.A && b == n.B:
			settled[n] = n
		case n.Op == expr.Let:
			settled[n] = a
		default:
			settled[n] = expr.Apply(n.Op, a, b)
		}
	}, root)
	return settled[root]
}

// irrational returns the first part of a formula that is not a quotient of polynomials in the states, or nil.
func (s *System) irrational(root *expr.Node) *expr.Node {
	var found *expr.Node
	expr.Walk(func(n *expr.Node) {
		if found != nil || !n.Uses(expr.Of(expr.State)) || n.Op < expr.Pow {
			return
		}
		if n.Op == expr.Pow && !n.B.Uses(expr.Of(expr.State)) {
			if _, whole := s.reader.Exponent(n); whole {
				return
			}
		}
		found = n
	}, root)
	return found
}

// Read converts a formula that is rational in the states.
func (s *System) Read(n *expr.Node) algebra.Fraction { return s.reader.Read(n) }

func (s *System) leaf(n *expr.Node) algebra.Fraction {
	switch {
	case n.Op == expr.Let:
		return s.Read(n.A)
	case n.Op == expr.Var && n.Slot.Class == expr.State:
		return s.Var(s.States[n.Slot.Index])
	case n.Op == expr.Var && s.Follows[n.Slot] != nil:
		return s.Read(s.Follows[n.Slot])
	}

	// What is left is an input, or a function of inputs that the algebra takes as one symbol.
	for slot := range s.Slots(n) {
		if slot.Class != expr.Time && !s.fixed(slot) {
			return s.Var(s.Symbol(s.withValues(n)))
		}
	}
	value := expr.Eval(n, s.Source.Env)
	if n.Op != expr.Var && len(s.Inputs) > 0 && !n.HasKinks() && value != math.Trunc(value) {
		return s.Var(s.Symbol(s.withValues(n))) // exp(0.15) reads better than its digits
	}
	return s.Read(expr.Number(value))
}

// withValues leaves only the inputs that stay symbols in a formula.
func (s *System) withValues(n *expr.Node) *expr.Node {
	with := map[expr.Slot]*expr.Node{}
	for slot := range expr.Slots(n) {
		if formula := s.Follows[slot]; formula != nil {
			with[slot] = s.withValues(formula)
		} else if slot.Class == expr.Time || s.fixed(slot) {
			with[slot] = expr.Number(s.Source.Env[slot.Class][slot.Index])
		}
	}
	return expr.Substitute(n, with)
}

// Name returns that of a state.
func (s *System) Name(state int) string { return s.Model.States[state].Node.Name }

// Names returns those of some states.
func (s *System) Names(states []int) []string {
	names := make([]string, len(states))
	for k, i := range states {
		names[k] = s.Name(i)
	}
	return names
}

// IsInfected reports whether a state is among the infected.
func (s *System) IsInfected(state int) bool { return slices.Contains(s.Model.Infected, state) }

// Value returns that of a function of the inputs.
func (s *System) Value(f algebra.Fraction) float64 {
	if number, ok := f.Rat(); ok {
		value, _ := number.Float64()
		return value
	}
	return expr.Eval(s.Node(f), s.Ring.Env)
}

// Slope differentiates by an input, through abbreviations and functions.
func (s *System) Slope(f algebra.Fraction, by expr.Slot) algebra.Fraction {
	var terms []algebra.Fraction
	for _, symbol := range f.Symbols().List() {
		inner, defined := s.Definition(symbol)
		switch node := s.Written(symbol); {
		case defined:
			inner = s.Slope(inner, by)
		case node.Op == expr.Var && node.Slot == by:
			inner = algebra.One
		case node.Op != expr.Var:
			inner = s.Read(expr.Gradient(node, expr.Of(by.Class)).By(by.Class, by.Index))
		}
		if !inner.IsZero() {
			terms = append(terms, s.Derivative(f, symbol).Mul(inner))
		}
	}
	return s.Add(terms...)
}
