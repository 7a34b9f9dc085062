package rational

import (
	"errors"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/algebra"
)

// The ways in which elimination fails.
var (
	ErrNonlinear    = errors.New("no equation is linear in any of the remaining unknowns")
	ErrFamily       = errors.New("the equations do not fix every compartment")
	ErrInconsistent = errors.New("the equations have no solution")
)

// Eliminate solves equations f = 0 for unknowns that are not zero, one at a time, each from an equation that is linear
// in it. The kth equation is preferred for the kth unknown. The solution may use the kept symbols, and left has what
// the other equations then say of those.
func (s *System) Eliminate(equations []algebra.Fraction, unknowns []algebra.Symbol, kept algebra.Set) (
	solution map[algebra.Symbol]algebra.Fraction, left []algebra.Fraction, err error,
) {
	given := equations
	equations = slices.Clone(given)
	open, all := slices.Clone(unknowns), algebra.SetOf(unknowns...).Union(kept)
	var solved []algebra.Symbol
	solution = map[algebra.Symbol]algebra.Fraction{}

	for {
		for k, equation := range equations {
			if equation.IsZero() {
				continue
			}
			if equations[k] = essential(equation, all); !equations[k].Uses(all) {
				return nil, nil, ErrInconsistent
			}
		}
		if len(open) == 0 {
			break
		}

		k, unknown, err := s.choosePivot(equations, unknowns, open)
		if err != nil {
			return nil, nil, err
		}
		line := s.Coefficients(equations[k], unknown)
		solution[unknown], equations[k] = line[0].Neg().Div(line[1]), algebra.Fraction{}
		for j := range equations {
			equations[j] = s.Substitute(equations[j], map[algebra.Symbol]algebra.Fraction{unknown: solution[unknown]})
		}
		solved = append(solved, unknown)
		open = slices.DeleteFunc(open, func(other algebra.Symbol) bool { return other == unknown })
	}

	// Substitute back: each value uses only unknowns that were solved after it.
	for _, unknown := range slices.Backward(solved) {
		solution[unknown] = s.Substitute(solution[unknown], solution)
	}

	// What is left is taken from the equations as given, since clearing denominators has put pivots into the others.
	for k, equation := range equations {
		if !equation.IsZero() {
			left = append(left, essential(s.Substitute(given[k], solution), kept))
		}
	}
	return solution, left, nil
}

// essential keeps, once each, the factors of a numerator that vanish at some values of the symbols other than 0.
func essential(f algebra.Fraction, symbols algebra.Set) algebra.Fraction {
	product := algebra.One
	_, factors := f.Numerator().Factors()
	for _, factor := range factors {
		if factor.Base.Uses(symbols) && !isSymbol(factor.Base) {
			product = product.Mul(factor.Base)
		}
	}
	return product
}

// choosePivot prefers a coefficient without open unknowns, then an unknown's own equation, then a short equation.
func (s *System) choosePivot(equations []algebra.Fraction, unknowns,
	open []algebra.Symbol) (int, algebra.Symbol, error) {
	const unknownCost, foreignCost = 1 << 24, 1 << 20
	openSet := algebra.SetOf(open...)
	best, pivot, lowest, failure := -1, algebra.Symbol(0), 0, ErrFamily
	for k, equation := range equations {
		symbols := equation.Symbols()
		for _, unknown := range open {
			if !symbols.Has(unknown) {
				continue
			}

			cost := equation.Size()
			s.Spend(1 + cost/8)
			if k >= len(unknowns) || unknowns[k] != unknown {
				cost += foreignCost
			}
			if failure = ErrNonlinear; equation.Degree(unknown) != 1 || best >= 0 && cost >= lowest {
				continue
			}
			if s.Derivative(equation, unknown).Uses(openSet) {
				cost += unknownCost
			}
			if best < 0 || cost < lowest {
				best, pivot, lowest = k, unknown, cost
			}
		}
	}
	if best < 0 {
		return 0, 0, failure
	}
	return best, pivot, nil
}
