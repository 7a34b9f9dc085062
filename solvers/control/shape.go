package control

import (
	"math"
	"slices"
)

// refineByShape is refine for problems whose curvature comes through the states. There the gradient says little about
// what a new knot would gain, so knots go where the controls bend and where a limit is broken between its checks.
func (d *descent) refineByShape(tolerance float64) error {
	const maxRounds, maxSetbacks, iterations = 80, 12, 1000

	change := 1e-2
	var quiet, setbacks int // rounds in a row that changed little, and that did not settle
	for round := 0; round < maxRounds && len(d.knots) <= maxKnots && setbacks < maxSetbacks; round++ {
		before := d.objective
		sharp := false
		if setbacks == 0 {
			sharp = d.sharpen(tolerance)
		}
		if setbacks%3 == 0 {
			if err := d.splitBends(tolerance); err != nil {
				return err
			}
		}

		// An early round need not be solved much closer than the next one will change it.
		d.lastFall = change
		settled, err := d.settle(max(tolerance/20, min(change/1000, 1e-5)), iterations)
		if err != nil {
			return err
		}
		change = math.Abs(before-d.objective) / d.scale
		quiet++
		setbacks++
		if settled {
			setbacks = 0
		}
		if !settled || change >= tolerance {
			quiet = 0
		}

		// One quiet round may be a switch that happens to lie well on both grids.
		if quiet < 2 || !sharp {
			continue
		}
		if !d.contender {
			return nil
		}
		if leapt, err := d.leap(tolerance); !leapt {
			return err
		}
	}
	if setbacks > 0 {
		return d.unsettled("the objective (%.6g) is too steep for its minimum to be located; if a penalty stands "+
			"for a limit, state the limit itself, and otherwise the best control may chatter", d.objective)
	}
	return d.stillChanging(change)
}

// splitBends halves the intervals beside a bend, and those in which halving shows a broken limit, another cost, or a
// control that would gain by leaving its bound.
func (d *descent) splitBends(tolerance float64) error {
	if math.IsInf(d.forward(d.controls, d.mesh), 1) {
		return errNotFinite
	}
	costs := slices.Clone(d.knotCosts)
	present := d.schedule()
	bends := d.bends(present)
	multipliers := d.multipliers
	halved, added := d.halve()
	d.load(present, halved)
	if err := d.evaluate(); err != nil {
		return err
	}
	copy(d.prices, d.multipliers) // a stiff penalty at the new checks would drown the gradient
	if !d.backward(d.gradient) {
		return errNotFinite
	}

	// A straight line misses a parabola by a mean square of 1/180 of the bend's, which leaves room for steep costs.
	share := tolerance / float64(len(present.T))
	worthwhile := max(20*share, 1e-4*slices.Max(bends))
	var knots []float64
	old := -1
	for k, t := range halved {
		switch {
		case !added[k]:
			old++
			knots = append(knots, t)
		case min(bends[old], bends[old+1]) > max(worthwhile, slices.Max(bends)/20) && d.switches(present, old):
			knots = append(knots, (halved[k-1]+t)/2, t, (t+halved[k+1])/2)
		case max(bends[old], bends[old+1]) > worthwhile || d.breached(k, tolerance) || d.restless(k, share):
			knots = append(knots, t)
		case math.Abs(d.knotCosts[k+1]-d.knotCosts[k-1]-costs[old+1]+costs[old]) > 10*share*d.scale:
			knots = append(knots, t)
		}
	}
	knots = append(knots, d.layerKnots(tolerance)...)
	slices.Sort(knots)
	knots = slices.Compact(knots)

	d.knots = present.T
	d.multipliers = multipliers
	d.load(present, knots)
	return nil
}

// layerKnots returns knots that crowd towards the end of each piece at which the controls are far from the control
// law. The costates are pinned there, which can call for a layer too thin to show as a bend.
func (d *descent) layerKnots(tolerance float64) (knots []float64) {
	h := newHamiltonian(d.Problem, d.system)
	gapAt := func(k int) float64 {
		d.moveToKnot(h, k)
		return h.minimise(slices.Clone(d.controlsOf(k))) / d.scale
	}

	for k, end := range d.knots {
		if k == 0 || k < len(d.knots)-1 && d.line.seamFrom(end) == nil {
			continue
		}
		gap := gapAt(k)
		if k < len(d.knots)-1 && gap < 4*gapAt(k-1) {
			continue
		}
		for width := end - d.knots[k-1]; gap*width > tolerance && width > 1e-9*d.duration(); width /= 4 {
			knots = append(knots, end-width/4)
		}
	}
	return knots
}

// bends returns for each knot the squared distance of the controls from the line through its neighbours, in units of
// the range that they use, times the knot's share of the time in which they act.
func (d *descent) bends(s Schedule) []float64 {
	bends := make([]float64, len(s.T))
	for j, u := range s.U {
		low, high := slices.Min(u), slices.Max(u)
		used := max(high-low, 0.1*math.Abs(u[0]), 1e-6*d.width(j))
		var aboveLow, belowHigh float64
		for k, v := range u {
			aboveLow += d.span(k) * (v - low)
			belowHigh += d.span(k) * (high - v)
		}
		acting := 4 * min(aboveLow, belowHigh) / (high - low)

		for k := range u {
			if low == high || !d.insidePiece(k) {
				continue
			}
			straight := u[k-1] + (u[k+1]-u[k-1])*(s.T[k]-s.T[k-1])/(s.T[k+1]-s.T[k-1])
			bend := (u[k] - straight) / used
			piece, _ := d.line.pieceAt(s.T[k])
			from, to := d.line.piece(piece)
			bends[k] += bend * bend * d.span(k) / min(to-from, acting)
		}
	}
	return bends
}

// switches reports whether a control crosses much of its range in an interval, which is then worth quartering.
func (d *descent) switches(s Schedule, interval int) bool {
	return s.T[interval+1]-s.T[interval] > 1e-9*d.duration() && slices.ContainsFunc(s.U, func(u []float64) bool {
		return math.Abs(u[interval+1]-u[interval]) > 0.3*(slices.Max(u)-slices.Min(u))
	})
}

// breached reports whether the last pass broke a limit in the middle of an interval beside a knot.
func (d *descent) breached(knot int, allowed float64) bool {
	count := len(d.sides)
	return count > 0 && slices.Max(d.excesses[(2*knot-1)*count:(2*knot+2)*count]) > 2*allowed
}

// restless reports whether a control that lies on a bound at a knot would gain more than a share of the objective
// by leaving it, and well more than at the neighbours, where it is already at its best.
func (d *descent) restless(knot int, share float64) bool {
	for j, u := range d.controlsOf(knot) {
		i := knot*d.m + j
		noise := 4 * max(d.gain(i-d.m), d.gain(i+d.m))
		if (u == d.Lower[j] || u == d.Upper[j]) && d.gain(i) > share*d.scale+noise {
			return true
		}
	}
	return false
}
