package globalproof

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/endemicformula"
	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/numeric/exact"
)

var one = exact.Constant(big.NewRat(1, 1))

// point is a state whose compartments are polynomials in one algebraic number.
type point struct {
	*exact.Root
	system *rational.System
	values map[algebra.Symbol]exact.Polynomial
}

// rationals returns a root whose arithmetic serves where every number is rational.
func (t *Setting) rationals() *exact.Root {
	return exact.PositiveRoots(exact.Polynomial{big.NewRat(-1, 1), big.NewRat(1, 1)}, t.Spend)[0]
}

// hasWeightedBound reports whether some positive combination M of the states has dM/dt ≤ inflow - rate*M. That bounds
// a group whose plain total does not obey this, such as one with bacteria in the environment.
func (t *Setting) hasWeightedBound(states []int) bool {
	// The last unknown is a margin, by which the coefficient of each state must be negative.
	rows, place := make([][]exact.Polynomial, len(states)), map[string]int{}
	for k, i := range states {
		rows[k], place[t.Var(t.States[i]).Key()] = make([]exact.Polynomial, len(states)+1), k
		rows[k][len(states)] = one
	}

	for k, i := range states {
		for _, term := range t.Field[i] {
			if term.IsConstant() {
				continue
			}
			key := term.Shape.Key()
			if _, known := place[key]; !known {
				place[key], rows = len(rows), append(rows, make([]exact.Polynomial, len(states)+1))
			}
			rows[place[key]][k] = exact.Constant(number(term.Coefficient))
		}
	}
	return t.rationals().Weights(rows, len(states)+1) != nil
}

// at evaluates a function of the symbols that the point has. It fails where the denominator is zero.
func (p *point) at(f algebra.Fraction) (exact.Polynomial, bool) {
	constant, factors := f.Factors()
	value := exact.Constant(number(constant))
	for _, factor := range factors {
		var base exact.Polynomial
		for _, term := range p.system.Terms(factor.Base, factor.Base.Symbols()) {
			product := exact.Constant(number(term.Coefficient))
			for _, symbol := range term.Symbols {
				product = p.Mul(product, p.values[symbol])
			}
			base = base.Plus(product)
		}

		if factor.Exponent < 0 {
			if p.Sign(base) == 0 {
				return nil, false
			}
			base = p.Div(one, base)
		}
		for range max(factor.Exponent, -factor.Exponent) {
			value = p.Mul(value, base)
		}
	}
	return value, true
}

// balances reports whether a sum is defined and zero.
func (p *point) balances(sum rational.Sum) bool {
	var total exact.Polynomial
	for _, term := range sum {
		value, ok := p.at(term.Coefficient.Mul(term.Shape))
		if !ok {
			return false
		}
		total = total.Plus(value)
	}
	return p.Sign(total) == 0
}

// endemicPoint returns the equilibrium at which every state is positive that does not fade. However it was found, it
// is checked against the model's own equations.
func (t *Setting) endemicPoint() (*point, error) {
	const degreeLimit = 8
	reduction, err := endemicformula.Reduce(rational.NewSheet(t.System))
	if err != nil {
		return nil, fmt.Errorf("the endemic state is not known exactly: %w", err)
	}
	if degree := len(reduction.Coefficients) - 1; degree > degreeLimit {
		return nil, fmt.Errorf("the endemic state is a root of a polynomial of degree %d, too high for exact work",
			degree)
	}
	var polynomial exact.Polynomial
	for _, c := range reduction.Coefficients {
		polynomial = append(polynomial, number(c))
	}

	conditions := slices.Concat(t.Field, t.settled)
	for _, g := range t.Groups {
		if !g.Total.IsZero() {
			conditions = append(conditions, t.Shortfall(g))
		}
	}
	for _, root := range exact.PositiveRoots(polynomial, t.Spend) {
		variable := exact.Polynomial{new(big.Rat), big.NewRat(1, 1)}
		p := &point{
			Root:   root,
			system: t.System,
			values: map[algebra.Symbol]exact.Polynomial{reduction.Variable: variable},
		}
		admissible := true
		for i, formula := range reduction.States {
			value, defined := p.at(formula)
			p.values[t.States[i]] = value
			if slices.Contains(t.fading, i) {
				admissible = admissible && defined && p.Sign(value) == 0
			} else {
				admissible = admissible && defined && p.Sign(value) > 0
			}
		}
		if admissible && !slices.ContainsFunc(conditions, func(sum rational.Sum) bool { return !p.balances(sum) }) {
			return p, nil
		}
	}
	return nil, errors.New("the model has no equilibrium with every compartment filled")
}
