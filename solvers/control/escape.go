package control

import (
	"math"
	"slices"
)

// This file has the moves that small steps on a fixed grid cannot make.

// leap tries the control law at the knots that are furthest from it, and reports whether that lowered the objective.
// Where the Hamiltonian is not convex in a control, small steps cannot get there.
func (d *descent) leap(tolerance float64) (bool, error) {
	if err := d.evaluate(); err != nil {
		return false, err
	}
	law, gaps := d.pointwiseGaps()
	total := 0.0
	for k, gap := range gaps {
		total += gap * d.span(k)
	}
	if !(total > 30*tolerance) {
		return false, nil
	}

	// Try nearly all the knots, then the worse half, then the worst alone.
	for _, share := range []float64{0.01, 0.5, 0.99} {
		trial := slices.Clone(d.controls)
		least := share * slices.Max(gaps)
		for k, gap := range gaps {
			if gap >= least {
				copy(trial[k*d.m:][:d.m], law[k*d.m:])
			}
		}

		objective := d.forward(trial, d.mesh)
		if objective < d.objective-10*tolerance*d.scale && d.backward(d.gradient) {
			d.controls = trial
			d.objective = objective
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
	worst := d.furthestFromLaw()
	if worst < 0 {
		return nil
	}

	// A pattern search on the knot's time: double the step after a gain, and quarter it otherwise.
	original := d.knots
	best := original
	position := original[worst]
	for step := d.span(worst); math.Abs(step) > 1e-6*d.duration(); {
		next := step / 4
		for _, to := range []float64{position + step, position - step} {
			d.knots = d.line.stretch(original, original[worst], to)
			if d.knots != nil && d.forward(d.controls, nil) < d.objective-tolerance*d.scale {
				best = d.knots
				d.objective = d.cost
				next = 2 * (to - position)
				position = to
				break
			}
		}
		step = next
	}
	d.knots = best
	return nil
}

// furthestFromLaw returns the knot inside a piece at which most is lost against the control law, or -1.
func (d *descent) furthestFromLaw() int {
	_, gaps := d.pointwiseGaps()
	worst := -1
	for k := range d.knots {
		if d.insidePiece(k) && (worst < 0 || gaps[k]*d.span(k) > gaps[worst]*d.span(worst)) {
			worst = k
		}
	}
	return worst
}

// insidePiece reports whether a knot has a neighbour on either side in its own piece.
func (d *descent) insidePiece(k int) bool {
	return k > 0 && k < len(d.knots)-1 && d.line.seamFrom(d.knots[k-1]) == nil && d.line.seamFrom(d.knots[k]) == nil
}

// stretch returns the knots with one time moved and the ends of its piece fixed, or nil if they would not ascend.
func (l *timeline) stretch(knots []float64, from, to float64) []float64 {
	piece, _ := l.pieceAt(from)
	first, last := l.piece(piece)

	moved := slices.Clone(knots)
	for k, t := range knots {
		switch {
		case t > first && t <= from:
			moved[k] = first + (t-first)*(to-first)/(from-first)
		case t > from && t < last:
			moved[k] = last - (last-t)*(last-to)/(last-from)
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
	if d.pathLimits || d.smoother != nil || math.IsInf(d.forward(d.controls, d.mesh), 1) || !d.backward(d.gradient) {
		return
	}
	last := len(d.knots) - 1
	h := newHamiltonian(d.Problem, d.system)
	d.moveToKnot(h, last)
	law := slices.Clone(d.controlsOf(last))
	fall := h.minimise(law)
	for _, a := range d.arcs {
		if a.ends[1].time == d.knots[last] {
			law[a.control] = d.controlsOf(last)[a.control] // the law says nothing there
		}
	}
	if fall == 0 || slices.Equal(law, d.controlsOf(last)) {
		return
	}

	end := d.knots[last]
	justBefore := end - 1e-4*(end-d.knots[last-1])
	if justBefore < end {
		d.load(d.schedule(), slices.Insert(slices.Clone(d.knots), last, justBefore))
		copy(d.controlsOf(last+1), law)
	}
}
