package control

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// scout takes the first iterations on the coarse grid.
func (d *descent) scout() error {
	const tolerance, iterations = 1e-3, 30
	if _, err := d.minimise(tolerance, iterations); err != nil || len(d.history) > 1 {
		return err
	}
	// The start was already stationary, which a maximum is too; a nudge tells them apart.
	stationary, objective := slices.Clone(d.controls), d.objective
	for i, v := range d.controls {
		j := i % d.m
		d.controls[i] = v + 0.01*(d.Lower[j]+0.618*(d.Upper[j]-d.Lower[j])-v)
	}
	if _, err := d.minimise(tolerance, iterations); err != nil || d.objective >= objective {
		d.controls, d.objective, d.history = stationary, objective, d.history[:1]
	}
	return d.ctx.Err()
}

// explore finishes the optimisation on the coarse grid.
func (d *descent) explore() error {
	const tolerance, iterations = 1e-6, 300
	d.setTolerance(10 * stepTolerance)
	if _, err := d.minimise(tolerance, iterations); err != nil {
		return err
	}
	d.setTolerance(stepTolerance)
	return d.evaluate()
}

// refine optimises on finer and finer grids until that no longer lowers the objective.
func (d *descent) refine(tolerance float64) error {
	const maxRounds, iterations = 80, 1000
	change, quiet := math.Inf(1), 0
	for round := 0; round < maxRounds && len(d.knots) <= maxKnots; round++ {
		promise, layer, err := d.splitIntervals(tolerance)
		if err != nil {
			return err
		}
		first := len(d.history)
		settled, err := d.minimise(tolerance/20, iterations)
		if err != nil {
			return err
		}
		change = math.Abs(d.history[first]-d.objective) / d.scale
		if quiet++; !settled || change >= tolerance {
			quiet = 0
		}
		if round%4 == 3 && change > 10*tolerance {
			if err := d.slide(tolerance); err != nil {
				return err
			}
		}
		// The promise is too high where the cost is linear in a control, so a run of quiet rounds also counts.
		if !layer && (quiet >= 1 && promise < tolerance || quiet >= 3) {
			if !d.contender {
				return nil
			}
			if jumped, err := d.jump(tolerance); !jumped {
				return err
			}
		}
	}
	return &ConvergenceError{
		fmt.Sprintf("with %d grid points the objective (%.6g) still changed by %.1e of its size; the best control may chatter", len(d.knots), d.objective, change),
		d.history,
	}
}

// splitIntervals halves the intervals where the gradient on a grid twice as fine promises a gain.
// It returns the whole gain promised, as a fraction of the objective, and whether it suspects a thin layer.
func (d *descent) splitIntervals(tolerance float64) (promise float64, layer bool, err error) {
	present, halved := d.schedule(), []float64{0}
	for k, t := range d.knots[1:] {
		halved = append(halved, (d.knots[k]+t)/2, t)
	}
	halved = slices.Compact(halved)
	d.load(present, halved)
	if err := d.evaluate(); err != nil {
		return 0, false, err
	}
	gains := make([]float64, len(halved))
	for i := range d.controls {
		gains[i/d.m] += d.gain(i) / d.scale
		if i/d.m%2 == 1 && i+d.m < len(d.controls) {
			gains[i/d.m] += d.rampLoss(i) / d.scale
		}
	}
	worthwhile := max(0.05*tolerance/float64(len(present.T)), 1e-3*slices.Max(gains))
	promise = floats.Sum(gains)
	if d.contender {
		// A layer much thinner than an interval, as at the horizon of a fast epidemic, does not show in the gradient,
		// only as one knot that is far from the control law.
		_, gaps := d.pointwiseGaps()
		for k, gap := range gaps {
			beside := slices.Concat(gaps[max(k-1, 0):k], gaps[k+1:min(k+2, len(gaps))])
			if gap*d.span(k) > tolerance && gap > 4*slices.Max(beside) {
				layer, gains[k] = true, math.Inf(1)
			}
		}
	}
	var knots []float64
	for k, t := range halved {
		if _, old := slices.BinarySearch(present.T, t); old || gains[k]+(gains[k-1]+gains[k+1])/2 > worthwhile {
			knots = append(knots, t)
		}
	}
	d.load(present, knots)
	return promise, layer, nil
}

// confirm simulates the solution with an independent integrator, and optimises again on smaller steps if the two disagree.
func (d *descent) confirm(tolerance float64) error {
	for {
		d.endOnLaw()
		result, err := simulate(d.ctx, d.Problem, d.system, d.schedule())
		if err != nil {
			return err
		}
		// An error of e in the integration moves the minimum's value by only about e squared.
		if math.Abs(result.Objective-d.objective) <= math.Sqrt(tolerance)/10*d.scale {
			d.objective, d.result = result.Objective, result
			return nil
		}
		if d.tolerance < 1e-10 {
			return &ConvergenceError{
				fmt.Sprintf("the optimiser's objective %.8g and a fresh simulation's %.8g disagree", d.objective, result.Objective), d.history,
			}
		}
		d.setTolerance(d.tolerance / 100)
		d.maxStep = min(d.maxStep, d.Horizon*math.Pow(d.tolerance, 0.35)) // the error estimate does not see the cost
		if err := d.refine(tolerance); err != nil {
			return err
		}
	}
}

// pointwiseGaps returns the controls that minimise the Hamiltonian at each knot, and by how much they lower it,
// as a fraction of the objective per unit of time. It uses the states and costates of the last evaluation.
func (d *descent) pointwiseGaps() (law, gaps []float64) {
	h, law, gaps := newHamiltonian(d.Problem, d.system), slices.Clone(d.controls), make([]float64, len(d.knots))
	for k, t := range d.knots {
		h.moveTo(t, d.knotStates[k*d.n:][:d.n], d.knotCostates[k*d.n:][:d.n])
		gaps[k] = h.minimise(law[k*d.m:][:d.m]) / d.scale
	}
	return law, gaps
}

// span is the length of time that a knot stands for.
func (d *descent) span(k int) float64 {
	return (d.knots[min(k+1, len(d.knots)-1)] - d.knots[max(k-1, 0)]) / 2
}

// rampLoss estimates what is lost where a control ramps between its bounds across the midpoint variable i instead of
// switching at once. The gradient at the midpoint cannot show it, because the losses on its two sides cancel there.
func (d *descent) rampLoss(i int) float64 {
	j, k := i%d.m, i/d.m
	before, after := d.gradient[i-d.m]/d.span(k-1), d.gradient[i+d.m]/d.span(k+1)
	atBound := func(v float64) bool { return v == d.Lower[j] || v == d.Upper[j] }
	if before*after >= 0 || !atBound(d.controls[i-d.m]) && !atBound(d.controls[i+d.m]) {
		return 0
	}
	return math.Abs(d.controls[i+d.m]-d.controls[i-d.m]) * min(math.Abs(before), math.Abs(after)) * d.span(k) / 6
}
