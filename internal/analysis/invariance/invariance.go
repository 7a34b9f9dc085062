// Package invariance proves, for all positive values of the parameters and controls, that solutions stay non-negative
// and bounded.
//
// They stay non-negative if no empty compartment can lose people (Nagumo's condition). The total N is bounded if
// dN/dt ≤ inflow - rate*N. Both come down to the signs of coefficients, which are decided exactly.
package invariance

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Positivity returns the rate of change of each compartment where it is empty, if none can be negative.
func Positivity(s *rational.System) ([]*expr.Node, error) {
	faces := make([]*expr.Node, len(s.States))
	for i, equation := range s.Field {
		var parts []rational.Sum
		for _, t := range equation {
			shape := s.Substitute(t.Shape, map[algebra.Symbol]algebra.Fraction{s.States[i]: {}})
			parts = append(parts, s.Split(shape).Times(t.Coefficient))
		}

		face := s.Merge(parts...)
		unsigned := slices.IndexFunc(face, func(t rational.Term) bool { return sign(s, t) <= 0 })
		if unsigned >= 0 && s.SignForAll(s.Whole(face)) <= 0 {
			return nil, fmt.Errorf("where %s is empty its equation has the term %v, which may be negative",
				s.Name(i), write(s, face[unsigned:unsigned+1]))
		}
		faces[i] = write(s, face)
	}
	return faces, nil
}

func sign(s *rational.System, t rational.Term) int {
	return s.SignForAll(t.Coefficient.Mul(t.Shape))
}

func write(s *rational.System, sum rational.Sum) *expr.Node {
	sum = slices.Clone(sum)
	slices.SortStableFunc(sum, func(a, b rational.Term) int {
		return cmp.Or(len(a.States)-len(b.States), slices.Compare(a.States, b.States))
	})
	node := expr.Zero
	for _, t := range sum {
		node = expr.Plus(node, s.Node(t.Coefficient.Mul(t.Shape)))
	}
	return algebra.Simplify(node)
}

// Bound says that dN/dt = Balance ≤ Inflow - Rate*N for non-negative states.
type Bound struct {
	Balance, Inflow, Rate *expr.Node
	// Limit is Inflow/Rate. It is nil, and Inflow zero, if the total merely never grows.
	Limit *expr.Node
}

// Total bounds the sum of all the states.
func Total(s *rational.System) (*Bound, error) {
	balance := s.Merge(s.Field...)
	for _, t := range balance {
		if t.IsConstant() && sign(s, t) > 0 || !t.IsConstant() && sign(s, t) < 0 {
			continue
		}
		return nil, fmt.Errorf("the term %v of the total's rate has no fixed sign, or adds people in "+
			"proportion to their number",
			write(s, rational.Sum{t}))
	}

	inflow := balance.Of(algebra.One)
	bound := &Bound{Balance: write(s, balance), Inflow: s.Node(inflow), Rate: expr.Zero}
	if inflow.IsZero() {
		return bound, nil
	}

	// Keep the rates of leaving that no other is known to be below.
	var least []algebra.Fraction
	atLeast := func(a, b algebra.Fraction) bool { return s.Equal(a, b) || s.SignForAll(s.Sub(a, b)) > 0 }
	for i, symbol := range s.States {
		rate := balance.Of(s.Var(symbol)).Neg()
		if rate.IsZero() {
			return nil, fmt.Errorf("people arrive, and nobody leaves the model from %s in proportion to its size",
				s.Name(i))
		}
		if !slices.ContainsFunc(least, func(other algebra.Fraction) bool { return atLeast(rate, other) }) {
			least = append(slices.DeleteFunc(least, func(other algebra.Fraction) bool {
				return atLeast(other, rate)
			}), rate)
		}
	}

	bound.Rate, bound.Limit = s.Node(least[0]), s.Node(inflow.Div(least[0]))
	for _, rate := range least[1:] {
		bound.Rate = expr.New(expr.Min, bound.Rate, s.Node(rate))
		bound.Limit = expr.Over(bound.Inflow, bound.Rate)
	}
	return bound, nil
}
