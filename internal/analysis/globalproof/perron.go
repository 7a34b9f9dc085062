package globalproof

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/exact"
)

// linearization is the infected compartments' Jacobian, growth = F - V, at the exact disease-free state.
type linearization struct {
	f, growth [][]algebra.Fraction
}

// linearize finds the disease-free state near a numerical one, and checks it.
func (t *Setting) linearize(guide []float64) (*linearization, error) {
	if guide == nil {
		return nil, errors.New("the model has no disease-free state to which the method applies")
	}
	sheet := rational.NewSheet(t.System)
	state, err := t.System.DiseaseFree(sheet.Balance(sheet.Rates()), guide)
	if err != nil {
		return nil, err
	}

	conditions := slices.Clone(t.Field)
	for _, g := range t.Groups {
		if g.Conserved {
			conditions = append(conditions, t.Shortfall(g))
		}
	}
	for _, condition := range conditions {
		if !t.At(condition, state).IsZero() {
			return nil, errors.New("the disease-free state could not be found exactly")
		}
	}
	for _, value := range state {
		if number(value).Sign() < 0 {
			return nil, errors.New("the disease-free state has a negative compartment")
		}
	}
	return &linearization{f: t.Linearize(t.Infections, state), growth: t.Linearize(t.Field, state)}, nil
}

// DiseaseFree proves that every non-negative solution tends to the disease-free state, of which guide is the
// numerical value. The error says which hypothesis could not be shown.
func (t *Setting) DiseaseFree(guide []float64) (*Proof, error) {
	l, err := t.linearize(guide)
	if err != nil {
		return nil, err
	}
	if sign, ok := exact.MetzlerSign(numbers(l.growth), t.Spend); !ok || sign >= 0 {
		return nil, errors.New("R0 is not below 1, which the method needs")
	}

	var first error
	for _, candidate := range t.candidates(l) {
		proof, err := t.linearProof(l, candidate)
		if err == nil {
			return proof, nil
		}
		if first == nil {
			first = err
		}
	}
	return nil, first
}

// candidate is a choice of weights for the infected compartments.
type candidate struct {
	weights   []algebra.Fraction
	origin    string
	offspring bool
}

func transposed(m [][]algebra.Fraction) [][]algebra.Fraction {
	columns := make([][]algebra.Fraction, len(m))
	for _, row := range m {
		for j, entry := range row {
			columns[j] = append(columns[j], entry)
		}
	}
	return columns
}

// candidates returns ωᵀV⁻¹ for the left Perron vector ω of V⁻¹F, and weights that serve where that has zeros.
func (t *Setting) candidates(l *linearization) []candidate {
	const iterations = 200
	k, f, growth := len(l.f), transposed(l.f), transposed(l.growth)
	v, rates := make([][]algebra.Fraction, k), make([]algebra.Fraction, k)
	for j := range k {
		for i := range k {
			v[j] = append(v[j], t.Sub(f[j][i], growth[j][i]))
		}
		rates[j] = t.Add(f[j]...)
	}
	candidates := []candidate{{
		weights: t.Solve(v, rates), offspring: true,
		origin: "Each weight is the number of infections expected of someone in that compartment. They are {ω} {V}⁻¹, " +
			"where the row {ω} has the rates of infecting; for {F} of rank one that is the left Perron vector of " +
			"{V}⁻¹{F}.",
	}}

	// The Perron vector need not be rational, and need not be exact: what is checked is the inequality it leads to.
	next := make([][]float64, k) // the columns of V⁻¹F
	for j := range k {
		for _, entry := range t.Solve(transposed(v), f[j]) {
			next[j] = append(next[j], approximate(number(entry)))
		}
	}
	omega := slices.Repeat([]float64{1}, k)
	for range iterations {
		last := slices.Clone(omega)
		for j := range omega {
			omega[j] = last[j]/2 + floats.Dot(last, next[j])
		}
		floats.Scale(1/floats.Norm(omega, 1), omega)
	}
	perron := make([]algebra.Fraction, k)
	for j, entry := range omega {
		if entry > 1e-9 {
			perron[j] = t.Read(shown(entry))
		}
	}

	return append(candidates, candidate{
		weights: t.Solve(v, perron),
		origin: "The weights are {ω} {V}⁻¹, where the row {ω} is the left Perron vector of {V}⁻¹{F}, rounded to " +
			"six digits.",
	}, candidate{
		weights: t.Solve(growth, slices.Repeat([]algebra.Fraction{algebra.Int(-1)}, k)),
		origin: "Each weight is the time spent infected by someone in that compartment and all whom the infection " +
			"reaches from there: a column sum of ({V} - {F})⁻¹.",
	})
}

// linearProof shows that Q = weights·x has Q' ≤ -decay·x, and that no other solution stays where that is zero.
func (t *Setting) linearProof(l *linearization, c candidate) (*Proof, error) {
	proof := &Proof{Name: "Q", Function: expr.Zero}
	var parts []rational.Sum
	var decay rational.Sum
	var empty []int
	for k, column := range transposed(l.growth) {
		i, rate := t.Model.Infected[k], t.Dot(c.weights, column).Neg()
		weight := number(c.weights[k])
		if weight.Sign() < 0 || number(rate).Sign() < 0 {
			return nil, errors.New("the linear function does not fall near the disease-free state")
		}
		if weight.Sign() > 0 {
			parts = append(parts, t.settled[i].Times(c.weights[k]))
			proof.Weights = append(proof.Weights, Weight{State: i, Value: approximate(weight), Offspring: c.offspring})
			proof.Function = expr.Plus(proof.Function, expr.Times(shown(approximate(weight)), t.Model.States[i].Node))
		}
		if !rate.IsZero() {
			decay = append(decay, rational.Term{Coefficient: rate, Shape: t.Var(t.States[i]), States: []int{i}})
			empty = append(empty, i)
		}
	}

	decay, region, err := t.fallsBy(t.Merge(parts...), decay)
	if err != nil {
		return nil, err
	}
	proof.Derivative = expr.Zero
	for _, term := range decay {
		rate := shown(approximate(number(term.Coefficient)))
		proof.Derivative = expr.Minus(proof.Derivative, expr.Times(rate, t.Node(term.Shape)))
	}

	// A compartment stays empty only if all that feed it are: its equation then has nothing but gains.
	pinned := slices.Clone(empty)
	for k := 0; k < len(empty); k++ {
		for _, term := range t.Field[empty[k]] {
			if j, linear := term.Linear(); linear && !slices.Contains(empty, j) {
				empty = append(empty, j)
			}
		}
	}
	rest, err := t.settlesWithout(empty)
	if err != nil {
		return nil, err
	}

	stays := fmt.Sprintf("So {Q} never rises, and a solution on which it is constant has nobody in %s.", t.list(pinned))
	if len(empty) > len(pinned) {
		stays += fmt.Sprintf(" Nor can anybody be in %s, from where people would arrive.", t.list(empty[len(pinned):]))
	}
	proof.Steps = slices.Concat(t.steps, []string{c.origin, region, stays}, t.restStep(rest), []string{
		"By LaSalle's invariance principle, every non-negative solution tends to the disease-free state.",
	})
	return proof, nil
}

// fallsBy shows that rate ≤ -decay on the limit sets, with the decay that holds near the disease-free state or else
// a small share of it. It returns the decay, and the reason in words.
func (t *Setting) fallsBy(rate, decay rational.Sum) (rational.Sum, string, error) {
	decay = without(decay, t.fading)
	regions := [][]algebra.Simplex{nil, t.ceilings(), t.totals}
	for _, share := range []*big.Rat{big.NewRat(1, 1), big.NewRat(1, 1000)} {
		scaled := decay.Times(algebra.Number(share))
		excess := t.Merge(rate, scaled)
		for _, region := range regions {
			if !t.neverPositive(excess, region) {
				continue
			}

			where := "for all non-negative states"
			if region != nil {
				where = "where " + t.describe(region) + ", as is so in the long run"
			}
			text := "The linear part of d{Q}/dt at the disease-free state is negative because R0 < 1. The rest, " +
				"multiplied out, has no positive coefficient " + where + "."
			if !share.IsInt() {
				text = "d{Q}/dt is at most a thousandth of its linear part at the disease-free state, which is " +
					"negative because R0 < 1: the difference, multiplied out, has no positive coefficient " + where +
					"."
			}
			return scaled, text, nil
		}
	}
	return nil, "", errors.New("the infected may grow faster elsewhere than at the disease-free state, as they can " +
		"with reinfection or waning protection, so the linear Lyapunov function need not fall")
}

// neverPositive tries the terms by themselves, and then all together.
func (t *Setting) neverPositive(sum rational.Sum, region []algebra.Simplex) bool {
	const workLimit = 100_000
	holds := func(f algebra.Fraction) bool { return f.IsZero() || t.Sign(f, region) < 0 }
	shown := false

	// Too much work shows nothing.
	_ = t.Try(workLimit, func() error {
		shown = !slices.ContainsFunc(sum, func(term rational.Term) bool {
			return number(term.Coefficient).Sign() > 0
		}) ||
			holds(t.Whole(sum))
		return nil
	})
	return shown
}

// ceilings bounds each uninfected state that gains only from outside and from others like it. Without their
// nonlinear losses they would obey stable linear equations, whose equilibrium they therefore end up below.
func (t *Setting) ceilings() []algebra.Simplex {
	var states []int
	for i := range t.States {
		if !t.IsInfected(i) && !slices.Contains(t.fading, i) {
			states = append(states, i)
		}
	}
	for size := -1; size != len(states); {
		size = len(states)
		before := slices.Clone(states)
		states = slices.DeleteFunc(states, func(i int) bool {
			return slices.ContainsFunc(t.settled[i], func(term rational.Term) bool {
				j, linear := term.Linear()
				return number(term.Coefficient).Sign() > 0 && !term.IsConstant() &&
					(!linear || !slices.Contains(before, j))
			})
		})
	}

	matrix, inflow := make([][]algebra.Fraction, len(states)), make([]algebra.Fraction, len(states))
	for row, i := range states {
		inflow[row] = t.settled[i].Of(algebra.One).Neg()
		for _, j := range states {
			matrix[row] = append(matrix[row], t.settled[i].Of(t.Var(t.States[j])))
		}
	}
	if sign, ok := exact.MetzlerSign(numbers(matrix), t.Spend); !ok || sign >= 0 {
		return nil
	}

	var ceilings []algebra.Simplex
	for row, ceiling := range t.Solve(matrix, inflow) {
		if number(ceiling).Sign() > 0 {
			ceilings = append(ceilings, algebra.Simplex{Symbols: []algebra.Symbol{t.States[states[row]]},
				Bound: number(ceiling)})
		}
	}
	return ceilings
}

func (t *Setting) describe(region []algebra.Simplex) string {
	var parts []string
	for _, simplex := range region {
		relation := "≤"
		if simplex.Exact {
			relation = "="
		}
		sum := t.sumOf(t.StatesIn(t.Product(simplex.Symbols)))
		parts = append(parts, fmt.Sprintf("%s %s %.6g", sum, relation, approximate(simplex.Bound)))
	}
	return strings.Join(parts, " and ")
}
