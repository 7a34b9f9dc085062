package rational

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/algebra"
)

// DiseaseFree solves the equations of an equilibrium with nobody infected. The numerical solution, guide, says which
// other compartments are empty, and so chooses among several solutions.
func (s *System) DiseaseFree(balance []Sum, guide []float64) (map[algebra.Symbol]algebra.Fraction, error) {
	empty := map[algebra.Symbol]algebra.Fraction{}
	for i, symbol := range s.States {
		if s.IsInfected(i) || guide[i] <= 1e-12*slices.Max(guide) {
			empty[symbol] = algebra.Fraction{}
		}
	}

	// A compartment that is empty only because some input is zero has a formula like any other.
	for changed := true; changed; {
		changed = false
		for i, symbol := range s.States {
			if _, isEmpty := empty[symbol]; !isEmpty || s.At(balance[i], empty).IsZero() {
				continue
			}
			if s.IsInfected(i) {
				return nil, fmt.Errorf("%s gains people even when nobody is infected", s.Name(i))
			}
			delete(empty, symbol)
			changed = true
		}
	}

	var equations []algebra.Fraction
	var unknowns []algebra.Symbol
	for i, symbol := range s.States {
		if _, isEmpty := empty[symbol]; !isEmpty {
			equations, unknowns = append(equations, s.At(balance[i], empty)), append(unknowns, symbol)
		}
	}
	state, _, err := s.Eliminate(equations, unknowns, algebra.Set{})
	switch {
	case errors.Is(err, ErrFamily):
		return nil, errors.New("the disease-free state is one of a family, and the initial values choose it")
	case err != nil:
		return nil, fmt.Errorf("the disease-free state has no rational formula: %w", err)
	}
	maps.Copy(state, empty)
	return state, nil
}

// Linearize returns the derivatives of the infected compartments' sums by those compartments, at a state.
func (s *System) Linearize(sums []Sum, state map[algebra.Symbol]algebra.Fraction) [][]algebra.Fraction {
	infected := s.Model.Infected
	matrix := make([][]algebra.Fraction, len(infected))
	for row, i := range infected {
		for _, j := range infected {
			matrix[row] = append(matrix[row], s.At(s.Partial(sums[i], j), state))
		}
	}
	return matrix
}

// StableShares is DiseaseFree for a population that grows or shrinks for ever. It solves f(x) = g x at the initial
// total, where the rate of growth g must be the same for every compartment that is not empty. Fixed inflows, which
// such a population outgrows, are left out.
func (s *Sheet) StableShares(guide []float64) (map[algebra.Symbol]algebra.Fraction, error) {
	errUneven := errors.New("the population grows or shrinks, at a rate that depends on its make-up")
	if len(s.Groups) != 1 {
		return nil, errUneven
	}
	whole := s.Groups[0]
	head := s.Head(whole)
	growth := whole.Balance.Of(s.Var(s.States[head]))

	balance := make([]Sum, len(s.States))
	for i, equation := range s.Field {
		dilution := Term{Coefficient: growth.Neg(), Shape: s.Var(s.States[i]), States: []int{i}}
		if !s.IsInfected(i) {
			equation = s.Merge(equation, Sum{dilution})
		}
		balance[i] = s.Abbreviate(slices.DeleteFunc(slices.Clone(equation), Term.IsConstant))
	}
	whole.Conserved = true
	whole.Total = s.total(whole)
	balance[head] = s.Abbreviate(s.Shortfall(whole))

	state, err := s.DiseaseFree(balance, guide)
	if err != nil {
		return nil, err
	}
	change := s.At(slices.DeleteFunc(slices.Clone(whole.Balance), Term.IsConstant), state)
	if !s.Expand(s.Sub(change, growth.Mul(whole.Total)), algebra.Set{}).IsZero() {
		return nil, errUneven
	}
	return state, nil
}
