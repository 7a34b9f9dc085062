package globalproof

import (
	"errors"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/numeric/exact"
)

var errNotGroups = errors.New("the model is not one of groups with mass action")

// ManyGroups proves what Endemic does for a model of groups whose endemic state no one polynomial gives. The
// numerical states serve to find the disease-free state and to show the weights; the proof needs only the form
//
//	S_a' = b_a - m_a S_a - S_a Σ_j β_aj x_j,    x' = A x + Σ_a p_a S_a Σ_j β_aj x_j,
//
// with F - V irreducible and unstable. Infection then persists, so there is a positive equilibrium. There the infected
// are a positive null vector of an irreducible Metzler matrix, which therefore has a positive left null vector c.
// With these weights, and c·p_a for S_a, every positive multiple of Φ cancels.
func (t *Setting) ManyGroups(diseaseFree, endemic []float64) (*Proof, error) {
	core := t.core()
	var sick []int
	for _, i := range core {
		if t.IsInfected(i) {
			sick = append(sick, i)
		}
	}
	shares, ok := t.groupForm(core, sick)
	if !ok || len(sick) == 0 {
		return nil, errNotGroups
	}
	if err := t.persists(diseaseFree, core); err != nil {
		return nil, err
	}
	rest, err := t.restSettles(t.settled, core)
	if err != nil {
		return nil, err
	}

	proof, err := t.showGroups(core, sick, shares, endemic)
	if err != nil {
		return nil, err
	}
	proof.IsExact = true
	proof.Steps = slices.Concat(t.steps, []string{
		"Each susceptible compartment has a constant inflow, and loses people in proportion to its size and by mass " +
			"action. Infection reaches every group from every other, and R0 > 1, so there is an endemic state {x}*.",
		volterraStep,
		"Gains and losses balance at {x}*, so d{W}/dt is a sum of multiples of {Φ} of ratios of flows. Weights that " +
			"cancel every positive multiple exist, by Kirchhoff's matrix-tree theorem. Those shown are for the " +
			"numerical {x}*.",
		"On a solution along which {W} is constant, each of these ratios is 1. With the equations, that holds " +
			t.list(core) + " at the equilibrium.",
	}, t.restStep(rest), []string{t.conclusion()})
	return proof, nil
}

// groupForm checks the form of the equations, and returns each susceptible state's p, in the order of sick.
func (t *Setting) groupForm(core, sick []int) (map[int][]algebra.Fraction, bool) {
	left := make([]rational.Sum, len(sick)) // what each infected equation has besides new infections
	for k, i := range sick {
		left[k] = t.settled[i]
	}

	shares := map[int][]algebra.Fraction{}
	for _, a := range core {
		if t.IsInfected(a) {
			continue
		}
		infections, ok := t.infectionsOf(a, sick)
		if !ok {
			return nil, false
		}
		for k := range sick {
			share := left[k].Of(infections[0].Shape).Div(infections[0].Coefficient.Neg())
			if number(share).Sign() < 0 {
				return nil, false
			}
			shares[a], left[k] = append(shares[a], share), t.Merge(left[k], infections.Times(share))
		}
	}

	return shares, !slices.ContainsFunc(slices.Concat(left...), func(term rational.Term) bool {
		j, linear := term.Linear()
		return !linear || !slices.Contains(sick, j)
	})
}

// infectionsOf returns the terms -β S x of a susceptible state's equation, if it has only b - m S besides.
func (t *Setting) infectionsOf(state int, sick []int) (infections rational.Sum, ok bool) {
	equation, own := t.settled[state], t.Var(t.States[state])
	if number(equation.Of(algebra.One)).Sign() <= 0 || number(equation.Of(own)).Sign() >= 0 {
		return nil, false
	}

	for _, j := range sick {
		shape := own.Mul(t.Var(t.States[j]))
		if coefficient := equation.Of(shape); number(coefficient).Sign() < 0 {
			infections = append(infections, rational.Term{
				Coefficient: coefficient,
				Shape:       shape,
				States:      []int{state, j},
			})
		}
	}
	return infections, len(infections) > 0 && len(equation) == len(infections)+2
}

// showGroups writes the function and its derivative at the numerical endemic state.
func (t *Setting) showGroups(core, sick []int, shares map[int][]algebra.Fraction, endemic []float64) (*Proof, error) {
	if endemic == nil || slices.ContainsFunc(core, func(i int) bool { return !(endemic[i] > 0) }) {
		return nil, errors.New("the search did not find the endemic state")
	}

	p := &point{Root: t.rationals(), system: t.System, values: map[algebra.Symbol]exact.Polynomial{}}
	state := map[algebra.Symbol]algebra.Fraction{}
	for i, symbol := range t.States {
		state[symbol] = t.Read(shown(endemic[i]))
		p.values[symbol] = exact.Constant(number(state[symbol]))
	}

	// The left null vector. Its first equation follows from the others but for rounding, and fixes the scale instead.
	matrix, unit := make([][]algebra.Fraction, len(sick)), make([]algebra.Fraction, len(sick))
	unit[0] = algebra.One
	for row, j := range sick {
		for _, i := range sick {
			matrix[row] = append(matrix[row], t.At(t.Partial(t.settled[i], j), state))
		}
	}
	matrix[0] = unit
	c := t.Solve(matrix, unit)

	weights := make([]exact.Polynomial, len(core))
	for k, i := range core {
		if place := slices.Index(sick, i); place >= 0 {
			weights[k] = exact.Constant(number(c[place]))
		} else {
			weights[k] = exact.Constant(number(t.Dot(c, shares[i])))
		}
	}
	ratios, _ := t.ratios(p, core)
	first := t.Var(t.States[sick[0]]).Key()
	ratios = slices.DeleteFunc(ratios, func(r ratio) bool { return r.shape.Key() == first })
	proof, _, err := t.writeVolterra(p, core, weights, ratios)
	return proof, err
}
