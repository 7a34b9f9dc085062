package globalproof

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/exact"
)

// ratio is a function of the states divided by its value at the equilibrium. With Φ(z) = z - 1 - ln z, and a_t the
// value there of the term t of the equation of x, whose own ratio is r_t,
//
//	d/dt x* Φ(x/x*) = (1 - x*/x) Σ a_t r_t = Σ a_t (Φ(r_t) - Φ(r_t x*/x)),
//
// because Σ a_t = 0. So the derivative of a weighted sum of such functions is a sum over ratios.
type ratio struct {
	shape algebra.Fraction
	// row has what the function of each state of the core adds to the coefficient of Φ(ratio).
	row []exact.Polynomial
}

// Endemic proves that every solution that starts with all compartments positive tends to the endemic state.
// guide is the numerical disease-free state, or nil. The error says which hypothesis could not be shown.
func (t *Setting) Endemic(guide []float64) (*Proof, error) {
	p, err := t.endemicPoint()
	if err != nil {
		return nil, err
	}
	core := t.core()
	if len(core) == 0 {
		return nil, errors.New("the model marks no new infections")
	}
	ratios, saturated := t.ratios(p, core)

	// Weights that leave no positive coefficient. For a graph of flows they are Kirchhoff's sums over its spanning
	// trees.
	var rows [][]exact.Polynomial
	for _, r := range ratios {
		if slices.ContainsFunc(r.row, func(entry exact.Polynomial) bool { return p.Sign(entry) > 0 }) {
			rows = append(rows, r.row)
		}
	}
	weights := p.Weights(rows, len(core))
	if weights == nil {
		return nil, errors.New("no weights make the derivative of the Volterra function a sum of negative terms, as " +
			"is usual where people become susceptible again, are infected again, or mix in a total that disease " +
			"changes")
	}
	proof, level, err := t.writeVolterra(p, core, weights, ratios)
	if err != nil {
		return nil, err
	}

	pinned := t.pinned(level, saturated)
	rest, err := t.restSettles(t.settled, pinned)
	if err != nil {
		return nil, err
	}
	if t.inTheLimit {
		if err := t.persists(guide, core); err != nil {
			return nil, err
		}
	}

	steps := []string{
		volterraStep,
		"Gains and losses balance at {x}*, so d{W}/dt is a sum of multiples of {Φ} of ratios of flows. The weights " +
			"make each compartment's gains cancel against the losses of those that feed it, and only negative " +
			"multiples remain.",
	}
	if len(saturated) > 0 {
		steps = append(steps, fmt.Sprintf("A flow that saturates in %s is nearer to its equilibrium value than that "+
			"state is, so the state's {Φ} bounds the flow's.", t.list(saturated)))
	}
	proof.IsExact = len(saturated) == 0
	steps = append(steps, fmt.Sprintf("On a solution along which {W} is constant, each of these ratios is 1. With the "+
		"equations, that holds %s at the equilibrium.", t.list(pinned)))
	proof.Steps = slices.Concat(t.steps, steps, t.restStep(rest), []string{t.conclusion()})
	return proof, nil
}

const volterraStep = "With {Φ}({z}) = {z} - 1 - ln {z}, which is positive except at {z} = 1, {W} adds up " +
	"multiples of {x}* {Φ}({x}/{x}*) over the compartments {x}. It is least at the endemic state {x}*, and " +
	"infinite where one of them is empty."

func (t *Setting) conclusion() string {
	const result = "every solution that starts with all compartments positive tends to the endemic state."
	if !t.inTheLimit {
		return "By LaSalle's invariance principle, " + result
	}
	return "By LaSalle's invariance principle the endemic state attracts every infected state of the limiting " +
		"equations. Their other solutions tend to the disease-free state, which repels infection because R0 > 1. A " +
		"limit set is chain transitive, so " + result
}

// core returns the states on which new infections depend, directly or through others. Their equations use no others.
func (t *Setting) core() []int {
	var core []int
	for i, infections := range t.Infections {
		if len(infections) > 0 {
			core = append(core, i)
		}
	}
	for k := 0; k < len(core); k++ {
		for _, term := range t.settled[core[k]] {
			for _, j := range t.StatesIn(term.Shape) {
				if !slices.Contains(core, j) && !slices.Contains(t.fading, j) {
					core = append(core, j)
				}
			}
		}
	}
	slices.Sort(core)
	return core
}

// ratios collects the derivative. It also returns the states whose Φ took the place of a saturating function's.
func (t *Setting) ratios(p *point, core []int) (ratios []ratio, saturated []int) {
	place := map[string]int{}
	add := func(shape algebra.Fraction, k int, amount exact.Polynomial) {
		if shape.Size() == 0 {
			return // Φ(1) = 0
		}
		if j, ok := t.saturates(shape); ok && p.Sign(amount) > 0 && slices.Contains(core, j) {
			shape = t.Var(t.States[j])
			if !slices.Contains(saturated, j) {
				saturated = append(saturated, j)
			}
		}

		key := shape.Key()
		if _, known := place[key]; !known {
			place[key] = len(ratios)
			ratios = append(ratios, ratio{shape: shape, row: make([]exact.Polynomial, len(core))})
		}
		row := ratios[place[key]].row
		row[k] = row[k].Plus(amount)
	}

	for k, i := range core {
		for _, term := range t.settled[i] {
			flow, _ := p.at(term.Coefficient.Mul(term.Shape)) // defined, since the equation balances
			add(term.Shape, k, flow)
			add(term.Shape.Div(t.Var(t.States[i])), k, flow.Neg())
		}
	}
	return ratios, saturated
}

// saturates returns x if the shape is x/(a + b x), with a and b positive. Its ratio lies strictly between 1 and
// that of x, unless both are 1.
func (t *Setting) saturates(shape algebra.Fraction) (state int, ok bool) {
	states := t.StatesIn(shape)
	if len(states) != 1 {
		return 0, false
	}

	x, below := t.States[states[0]], shape.Denominator()
	symbol, isState := shape.Numerator().Symbol()
	return states[0], isState && symbol == x && below.Degree(x) == 1 && t.Sign(below, nil) > 0
}

// writeVolterra checks the weights, and returns the shapes whose ratios have a negative coefficient.
func (t *Setting) writeVolterra(p *point, core []int, weights []exact.Polynomial, ratios []ratio) (
	proof *Proof, level []algebra.Fraction, err error,
) {
	stars := map[expr.Slot]*expr.Node{}
	for i, state := range t.Model.States {
		stars[state.Node.Slot] = expr.Named(state.Node.Name+"_star", expr.Number(p.Float(p.values[t.States[i]])))
	}

	proof = &Proof{Name: "W", Function: expr.Zero, Derivative: expr.Zero}
	unit := p.Float(weights[0])
	for k, i := range core {
		if p.Sign(weights[k]) <= 0 {
			return nil, nil, errors.New("a weight of the Volterra function is not positive")
		}
		x := t.Model.States[i].Node
		star, weight := stars[x.Slot], p.Float(weights[k])/unit
		volterra := expr.Minus(expr.Minus(x, star), expr.Times(star, expr.New(expr.Log, expr.Over(x, star), nil)))
		proof.Function = expr.Plus(proof.Function, expr.Times(shown(weight), volterra))
		proof.Weights = append(proof.Weights, Weight{State: i, Value: weight})
	}

	for _, r := range ratios {
		var coefficient exact.Polynomial
		for k, entry := range r.row {
			coefficient = coefficient.Plus(p.Mul(entry, weights[k]))
		}
		switch p.Sign(coefficient) {
		case 1:
			return nil, nil, errors.New("the derivative of the Volterra function has a positive term")
		case -1:
			level = append(level, r.shape)
			above, below := t.Node(r.shape.Numerator()), t.Node(r.shape.Denominator())
			z := expr.Over(expr.Times(above, expr.Substitute(below, stars)),
				expr.Times(expr.Substitute(above, stars), below))
			proof.Terms = append(proof.Terms, Term{Coefficient: -p.Float(coefficient) / unit, Ratio: z})
			phi := expr.Minus(expr.Minus(z, expr.One), expr.New(expr.Log, z, nil))
			proof.Derivative = expr.Minus(proof.Derivative, expr.Times(shown(-p.Float(coefficient)/unit), phi))
		}
	}
	return proof, level, nil
}

// persists checks that infection anywhere in the core fills all of it, and that the disease-free state attracts the
// rest and repels infection. That carries a result from the limiting equations over to the model's.
func (t *Setting) persists(guide []float64, core []int) error {
	errUnknown := errors.New("infection was not shown to persist in every compartment")
	l, err := t.linearize(guide)
	if err != nil {
		return errUnknown
	}

	var sick, places []int
	for k, i := range t.Model.Infected {
		if slices.Contains(core, i) {
			sick, places = append(sick, i), append(places, k)
		}
	}
	for _, i := range sick {
		full := filled(t.settled, []int{i}, false)
		if slices.ContainsFunc(core, func(j int) bool { return !slices.Contains(full, j) }) {
			return errUnknown
		}
	}
	if _, err := t.settlesWithout(sick); err != nil {
		return errUnknown
	}

	growth := make([][]algebra.Fraction, len(places))
	for row, k := range places {
		for _, j := range places {
			growth[row] = append(growth[row], l.growth[k][j])
		}
	}
	cycles := rational.Cycles(rational.Reach(len(places), func(i, j int) bool {
		return i == j || !growth[i][j].IsZero()
	}))
	if sign, ok := exact.MetzlerSign(numbers(growth), t.Spend); !ok || sign <= 0 || len(cycles) != 1 {
		return errUnknown
	}
	return nil
}
