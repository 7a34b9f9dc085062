package control

import (
	"math"
	"slices"
)

// jump tries the control law at the knots that are furthest from it, and reports whether that lowered the objective.
// Where the Hamiltonian is not convex in a control, small steps cannot get there.
func (d *descent) jump(tolerance float64) (bool, error) {
	if err := d.evaluate(); err != nil {
		return false, err
	}
	law, gaps := d.pointwiseGaps()
	total := 0.0
	for k, gap := range gaps {
		total += gap * d.span(k)
	}
	for _, share := range []float64{0.01, 0.5, 0.99} {
		if !(total > 30*tolerance) {
			break
		}
		trial, least := slices.Clone(d.controls), share*slices.Max(gaps)
		for k, gap := range gaps {
			if gap >= least {
				copy(trial[k*d.m:][:d.m], law[k*d.m:])
			}
		}
		if objective := d.forward(trial, d.mesh); objective < d.objective-10*tolerance*d.scale && d.backward(d.gradient) {
			d.controls, d.objective = trial, objective
			return true, nil
		}
	}
	return false, nil
}

// slide moves the knot that is furthest from the control law, and its neighbours with it, to the best time for it.
// Where any slack in a control is ruinous, a switch otherwise creeps along by one fine interval a round.
func (d *descent) slide(tolerance float64) error {
	if err := d.evaluate(); err != nil {
		return err
	}
	_, gaps := d.pointwiseGaps()
	worst, last := 1, len(d.knots)-1
	for k := 1; k < last; k++ {
		if gaps[k]*d.span(k) > gaps[worst]*d.span(worst) {
			worst = k
		}
	}
	original, from := d.knots, d.knots[worst]
	best, position := original, from
	for step := d.span(worst); math.Abs(step) > 1e-6*d.Horizon; {
		moved := false
		for _, to := range []float64{position + step, position - step} {
			d.knots = stretched(original, from, to)
			if d.knots != nil && d.forward(d.controls, nil) < d.objective-tolerance*d.scale {
				best, position, step, d.objective, moved = d.knots, to, 2*(to-position), d.cost, true
				break
			}
		}
		if !moved {
			step /= 4
		}
	}
	d.knots = best
	return nil
}

// stretched returns the knots with one time moved and the ends fixed, or nil if they would not ascend.
func stretched(knots []float64, from, to float64) []float64 {
	end, moved := knots[len(knots)-1], make([]float64, len(knots))
	for k, t := range knots {
		if moved[k] = t * to / from; t > from {
			moved[k] = end - (end-t)*(end-to)/(end-from)
		}
		if k > 0 && !(moved[k] > moved[k-1]) {
			return nil
		}
	}
	return moved
}

// endOnLaw gives the controls their exact values at the horizon, where the costates are known. A layer there that is
// too thin to matter to the objective would otherwise leave the last value visibly wrong.
func (d *descent) endOnLaw() {
	last, h := len(d.knots)-1, newHamiltonian(d.Problem, d.system)
	if math.IsInf(d.forward(d.controls, d.mesh), 1) {
		return
	}
	d.system.Terminal(d.x, d.lambda)
	h.moveTo(d.Horizon, d.x, d.lambda)
	law := slices.Clone(d.controls[last*d.m:])
	if h.minimise(law) == 0 {
		return
	}
	knots := slices.Insert(slices.Clone(d.knots), last, d.Horizon-1e-4*(d.Horizon-d.knots[last-1]))
	if knots[last] < d.Horizon {
		d.load(d.schedule(), knots)
		copy(d.controls[(last+1)*d.m:], law)
	}
}
