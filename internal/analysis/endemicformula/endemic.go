// Package endemicformula reduces the equations of an endemic equilibrium to one polynomial.
//
// With the force of infection held fixed, most models are linear. Their states are solved for in terms of it, and
// its definition then gives the polynomial. Where that fails, an infected compartment takes its place.
package endemicformula

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
)

// ErrNone says that the equations have no solution with infection.
var ErrNone = errors.New("the equations have no equilibrium with infection")

// Reduction gives the endemic equilibria by the positive roots of a polynomial.
type Reduction struct {
	Variable algebra.Symbol
	// Meaning is the variable in terms of the states. IsForce says that it is a force of infection, not a compartment.
	Meaning algebra.Fraction
	IsForce bool
	// Coefficients belong to the powers 0, 1, ... of the variable. There are at least two.
	Coefficients []algebra.Fraction
	States       []algebra.Fraction
}

// Slot is where the variable's value goes when a formula is computed.
var Slot = expr.Slot{Class: expr.Costate}

// Reduce eliminates all unknowns but one.
func Reduce(s *rational.Sheet) (*Reduction, error) {
	const attemptLimit = 400_000
	if len(s.Model.Infected) == 0 {
		return nil, errors.New("the model lists no infected compartments; add a line such as: infected E, I")
	}
	cycles := infectionCycles(s)
	if len(cycles) > 1 {
		var sets []string
		for _, cycle := range cycles {
			sets = append(sets, strings.Join(s.Names(cycle), ", "))
		}
		return nil, fmt.Errorf("infection can persist in separate sets of compartments (%s), so no one polynomial "+
			"gives all endemic states", strings.Join(sets, "; "))
	}

	var attempts []func() (*Reduction, error)
	if forces := findForces(s); len(forces) > 0 && !saturates(s, forces[0]) {
		attempts = append(attempts, func() (*Reduction, error) { return byForce(s, forces) })
	}
	for _, i := range infectious(s) {
		attempts = append(attempts, func() (*Reduction, error) { return byCompartment(s, i) })
	}

	var first error
	for _, attempt := range attempts[:min(len(attempts), 3)] {
		var reduction *Reduction
		err := s.Try(attemptLimit, func() (err error) {
			reduction, err = attempt()
			return err
		})
		if err == nil || errors.Is(err, ErrNone) {
			return reduction, err
		}
		if first == nil {
			first = err
		}
	}
	return nil, fmt.Errorf("the equations do not reduce to one short polynomial: %w", first)
}

// infectionCycles returns the sets of infected compartments that keep each other filled.
func infectionCycles(s *rational.Sheet) [][]int {
	feeds := func(from, to int) bool {
		terms := s.Gains[to]
		if from != to {
			terms = s.Field[to]
		}
		return s.IsInfected(from) && s.IsInfected(to) && slices.ContainsFunc(terms, func(t rational.Term) bool {
			other := func(i int) bool { return i != from && s.IsInfected(i) }
			return slices.Contains(t.States, from) && !slices.ContainsFunc(t.States, other)
		})
	}

	// A loop without new infections, as between treatment and relapse, keeps nobody there.
	return slices.DeleteFunc(rational.Cycles(rational.Reach(len(s.States), feeds)), func(cycle []int) bool {
		return len(s.Model.Infected) > len(cycle) && !slices.ContainsFunc(cycle, func(i int) bool {
			return len(s.Gains[i]) > 0
		})
	})
}

// infectious returns the infected states on which new infections depend, and then the others.
func infectious(s *rational.Sheet) []int {
	var first, others []int
	for _, i := range s.Model.Infected {
		if slices.ContainsFunc(slices.Concat(s.Gains...), func(t rational.Term) bool {
			return slices.Contains(t.States, i)
		}) {
			first = append(first, i)
		} else {
			others = append(others, i)
		}
	}
	return append(first, others...)
}

func byCompartment(s *rational.Sheet, state int) (*Reduction, error) {
	r := &Reduction{Variable: s.Symbol(expr.Variable(s.Fresh("x", "z", "y"), Slot)), Meaning: s.Var(s.States[state])}
	known := emptyStates(s)
	known[s.States[state]] = s.Var(r.Variable)
	return r, r.solve(s, s.Rates(), known, nil, nil)
}

func byForce(s *rational.Sheet, forces []rational.Sum) (*Reduction, error) {
	r := &Reduction{Variable: s.Symbol(expr.Variable(s.Fresh("lambda", "phi", "xi"), Slot)), IsForce: true}
	r.Meaning = s.Whole(s.Abbreviate(forces[0]))

	// The first force is the variable, and the others are unknowns like the states.
	rates := s.Rates()
	var unknowns []algebra.Symbol
	var definitions []algebra.Fraction
	for k, force := range forces {
		symbol := r.Variable
		if k > 0 {
			symbol = s.Symbol(expr.Variable(fmt.Sprintf("force %d", k), Slot))
			unknowns = append(unknowns, symbol)
		}
		for i := range rates {
			rates[i] = withForce(s, rates[i], force, s.Var(symbol))
		}
		definitions = append(definitions, s.Sub(s.Var(symbol), s.Whole(s.Abbreviate(force))))
	}

	return r, r.solve(s, rates, emptyStates(s), unknowns, slices.Concat(definitions[1:], definitions[:1]))
}

// emptyStates returns the compartments that only lose people, or gain them only from each other.
func emptyStates(s *rational.Sheet) map[algebra.Symbol]algebra.Fraction {
	empty := map[algebra.Symbol]algebra.Fraction{}
	for _, i := range s.Fading() {
		empty[s.States[i]] = algebra.Fraction{}
	}
	return empty
}

// solve eliminates the states that are not known, and any further unknowns, which come with their equations.
func (r *Reduction) solve(s *rational.Sheet, rates []rational.Sum, known map[algebra.Symbol]algebra.Fraction,
	further []algebra.Symbol, definitions []algebra.Fraction,
) error {
	var equations, spare []algebra.Fraction
	var unknowns []algebra.Symbol
	for i, sum := range s.Balance(rates) {
		if _, isKnown := known[s.States[i]]; isKnown {
			spare = append(spare, s.At(sum, known))
		} else {
			equations, unknowns = append(equations, s.At(sum, known)), append(unknowns, s.States[i])
		}
	}
	for _, definition := range definitions {
		equations = append(equations, s.Substitute(definition, known))
	}
	equations, unknowns = append(equations, spare...), append(unknowns, further...)

	variable := algebra.SetOf(r.Variable)
	solution, left, err := s.Eliminate(equations, unknowns, variable)
	switch {
	case errors.Is(err, rational.ErrInconsistent):
		return ErrNone
	case err != nil:
		return err
	case len(left) != 1:
		return rational.ErrFamily
	}

	poles := map[string]bool{}
	for _, symbol := range s.States {
		state, solved := solution[symbol]
		if !solved {
			state = known[symbol]
		}
		r.States = append(r.States, state)
		_, factors := state.Denominator().Factors()
		for _, factor := range factors {
			poles[factor.Base.Key()] = true
		}
	}

	// Clearing denominators may have added roots at which a state is infinite.
	polynomial := algebra.One
	_, factors := left[0].Factors()
	for _, factor := range factors {
		if !poles[factor.Base.Key()] {
			polynomial = polynomial.Mul(factor.Base)
		}
	}
	r.Coefficients = s.Coefficients(lowered(s, polynomial, r.Variable), r.Variable)
	if len(r.Coefficients) < 2 {
		return ErrNone
	}
	return nil
}

// lowered returns a polynomial of lower degree with the same positive roots, if writing out the abbreviations shows
// one. That happens when k1 - gamma and k2 are the same, for example.
func lowered(s *rational.Sheet, polynomial algebra.Fraction, variable algebra.Symbol) algebra.Fraction {
	const workLimit = 10_000
	if polynomial.Degree(variable) < 2 {
		return polynomial
	}

	// If that is too much work, the polynomial serves as it is.
	_ = s.Try(workLimit, func() error {
		product := algebra.One
		_, factors := s.Expand(polynomial, algebra.Set{}).Numerator().Factors()
		for _, factor := range factors {
			if factor.Base.Degree(variable) > 0 && s.SignForAll(factor.Base) == 0 {
				product = product.Mul(factor.Base)
			}
		}
		if product.Degree(variable) < polynomial.Degree(variable) {
			polynomial = product
		}
		return nil
	})
	return polynomial
}
