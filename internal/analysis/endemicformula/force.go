package endemicformula

import (
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/lang/algebra"
)

// findForces returns the new infections per head of each uninfected state, leaving out multiples of earlier ones.
func findForces(s *rational.Sheet) []rational.Sum {
	var forces []rational.Sum
	infections := s.Merge(s.Gains...)
	for i, symbol := range s.States {
		var force rational.Sum
		for _, t := range infections {
			if !s.IsInfected(i) && slices.Contains(t.States, i) {
				force = append(force, s.Split(t.Coefficient.Mul(t.Shape).Div(s.Var(symbol)))...)
			}
		}

		known := func(other rational.Sum) bool {
			_, isMultiple := multipleIn(s, force, other, algebra.One)
			return isMultiple && len(other) == len(force)
		}
		if len(force) > 0 && !slices.ContainsFunc(forces, known) {
			forces = append(forces, force)
		}
	}
	return forces
}

// multipleIn returns c if the sum has all the terms of c*force*head.
func multipleIn(s *rational.Sheet, sum, force rational.Sum, head algebra.Fraction) (algebra.Fraction, bool) {
	s.Spend(len(sum))
	multiple := sum.Of(force[0].Shape.Mul(head)).Div(force[0].Coefficient)
	if multiple.IsZero() {
		return multiple, false
	}

	for _, t := range force[1:] {
		if !s.Equal(sum.Of(t.Shape.Mul(head)), multiple.Mul(t.Coefficient)) {
			return multiple, false
		}
	}
	return multiple, true
}

// withForce writes each multiple of a force times a state with a symbol for the force.
func withForce(s *rational.Sheet, sum, force rational.Sum, symbol algebra.Fraction) rational.Sum {
	sum = s.Merge(sum)
	for i, state := range s.States {
		head := s.Var(state)
		multiple, ok := multipleIn(s, sum, force, head)
		if !ok {
			continue
		}

		for _, part := range force {
			key := part.Shape.Mul(head).Key()
			sum = slices.DeleteFunc(sum, func(t rational.Term) bool { return t.Shape.Key() == key })
		}
		sum = append(sum, rational.Term{Coefficient: multiple, Shape: symbol.Mul(head), States: []int{i}})
	}
	return sum
}

// saturates reports whether a force has a denominator such as 1 + a*I. It then has an upper limit, and roots
// beyond that would mean nothing.
func saturates(s *rational.Sheet, force rational.Sum) bool {
	return slices.ContainsFunc(force, func(t rational.Term) bool {
		return !t.IsPolynomial() && !s.Split(t.Shape.Denominator()).Of(algebra.One).IsZero()
	})
}
