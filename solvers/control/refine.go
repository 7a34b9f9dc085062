package control

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// refine optimises on finer and finer grids until that no longer lowers the objective.
func (d *descent) refine(tolerance float64) error {
	const maxRounds, iterations = 80, 1000
	if d.smoother != nil {
		d.turnToNewton()
	}
	if d.secondOrder || d.pathLimits || d.smoother != nil {
		return d.refineByShape(tolerance)
	}

	patience := 120 * (1 + min(len(d.sides), 3))
	change := math.Inf(1)
	quiet := 0 // rounds in a row that changed little
	for round := 0; round < maxRounds && len(d.knots) <= maxKnots; round++ {
		// So many iterations mean a steep penalty or a singular arc, on which L-BFGS stalls short of the minimum.
		if len(d.history) > patience && d.turnToNewton() {
			return d.refineByShape(tolerance)
		}

		// Add knots, and optimise again.
		promise, layer, err := d.splitIntervals(tolerance)
		if err != nil {
			return err
		}
		first := len(d.history)
		settled, err := d.settle(tolerance/20, iterations)
		if err != nil {
			return err
		}
		change = math.Abs(d.history[first]-d.objective) / d.scale
		quiet++
		if !settled || change >= tolerance {
			quiet = 0
		}

		// Steady gains over several rounds suggest a switch that is creeping.
		if round%4 == 3 && change > 10*tolerance {
			if err := d.slide(tolerance); err != nil {
				return err
			}
		}

		// The promise is too high where the cost is linear in a control, so a run of quiet rounds also counts.
		done := !layer && (quiet >= 1 && promise < tolerance || quiet >= 3)
		if !done {
			continue
		}
		if !d.contender {
			return nil
		}
		if leapt, err := d.leap(tolerance); !leapt {
			return err
		}
	}
	return d.stillChanging(change)
}

func (d *descent) stillChanging(change float64) error {
	return d.unsettled("with %d grid points the objective (%.6g) still changed by %.1e of its size; the best "+
		"control may chatter", len(d.knots), d.objective, change)
}

func (d *descent) unsettled(format string, args ...any) error {
	return &ConvergenceError{Cause: fmt.Sprintf(format, args...), History: d.history}
}

// splitIntervals halves the intervals where the gradient on a grid twice as fine promises a gain.
// It returns the whole gain promised, as a fraction of the objective, and whether it suspects a thin layer.
func (d *descent) splitIntervals(tolerance float64) (promise float64, layer bool, err error) {
	present := d.schedule()
	halved, added := d.halve()
	d.load(present, halved)
	if err := d.evaluate(); err != nil {
		return 0, false, err
	}

	gains := d.knotGains(added)
	promise = floats.Sum(gains)
	worthwhile := max(0.05*tolerance/float64(len(present.T)), 1e-3*slices.Max(gains))
	if d.contender {
		layer = d.markLayers(gains, tolerance)
	}

	var knots []float64
	for k, t := range halved {
		if !added[k] || gains[k]+(gains[k-1]+gains[k+1])/2 > worthwhile {
			knots = append(knots, t)
		}
	}
	d.load(present, knots)
	return promise, layer, nil
}

// halve returns the grid with a knot in the middle of each interval that has room for one, and which those are.
func (d *descent) halve() (knots []float64, added []bool) {
	for k, t := range d.knots {
		knots = append(knots, t)
		added = append(added, false)
		if k == len(d.knots)-1 || d.line.seamFrom(t) != nil {
			continue
		}
		if next := d.knots[k+1]; next-t > 1e-13*math.Abs(t) {
			knots = append(knots, (t+next)/2)
			added = append(added, true)
		}
	}
	return knots, added
}

// knotGains returns what each knot of a halved grid promises, as a fraction of the objective.
func (d *descent) knotGains(added []bool) []float64 {
	gains := make([]float64, len(d.knots))
	for i := range d.controls {
		k := i / d.m
		gains[k] += d.gain(i) / d.scale
		if added[k] {
			gains[k] += d.rampLoss(i) / d.scale
		}
	}
	return gains
}

// rampLoss estimates what is lost where a control ramps between its bounds across the midpoint variable i instead of
// switching at once. The gradient at the midpoint cannot show it, because the losses on its two sides cancel there.
func (d *descent) rampLoss(i int) float64 {
	j, k := i%d.m, i/d.m
	slopeBefore := d.gradient[i-d.m] / d.span(k-1)
	slopeAfter := d.gradient[i+d.m] / d.span(k+1)
	before, after := d.controls[i-d.m], d.controls[i+d.m]

	atBound := func(v float64) bool { return v == d.Lower[j] || v == d.Upper[j] }
	if slopeBefore*slopeAfter >= 0 || !atBound(before) && !atBound(after) {
		return 0
	}
	return math.Abs(after-before) * min(math.Abs(slopeBefore), math.Abs(slopeAfter)) * d.span(k) / 6
}

// markLayers makes the gain infinite wherever it suspects a layer much thinner than an interval, as at the horizon of
// a fast epidemic. That does not show in the gradient, only as one knot that is far from the control law.
func (d *descent) markLayers(gains []float64, tolerance float64) (found bool) {
	_, gaps := d.pointwiseGaps()
	for k, gap := range gaps {
		beside := 0.0
		if k > 0 && d.line.seamFrom(d.knots[k-1]) == nil {
			beside = gaps[k-1]
		}
		if k+1 < len(gaps) && d.line.seamFrom(d.knots[k]) == nil {
			beside = max(beside, gaps[k+1])
		}
		if gap*d.span(k) > tolerance && gap > 4*beside {
			gains[k] = math.Inf(1)
			found = true
		}
	}
	return found
}
