package control

import (
	"math"
	"slices"
)

// side is one bound of a limit, written as excess = sign·(g - bound)/size ≤ 0.
type side struct {
	limit       int
	final       bool
	sign, bound float64
	size        float64 // the size against which an excess is judged
	// stiffness is ρ in the penalty, which starts from firstStiffness.
	stiffness, firstStiffness float64
}

func (s *side) excess(g float64) float64 { return s.sign * (g - s.bound) / s.size }

func (s *side) value(excess float64) float64 { return s.bound + s.sign*s.size*excess }

// ledger holds the terms that the limits add to the objective, which make it the augmented Lagrangian of Rockafellar
// (Nocedal and Wright, Numerical Optimization, section 17.4).
//
// Limits are checked at points. Point 2k is knot k, and point 2k+1 is the middle of the interval after it or, for the
// last knot, the end after any jump. Checking the middle stops a control from zigzagging through a limit.
// Each slice has an entry for every side at every point.
type ledger struct {
	sides       []side
	multipliers []float64
	excesses    []float64 // of the last forward pass; -Inf where nothing is checked
	prices      []float64 // the slopes of the penalties at those excesses, which are the next multipliers
}

// penalty records an excess, and returns what it adds to the objective.
func (l *ledger) penalty(entry int, excess float64) float64 {
	rho := l.sides[entry%len(l.sides)].stiffness
	multiplier := l.multipliers[entry]
	l.prices[entry] = max(multiplier+rho*excess, 0)

	counted := max(excess, -multiplier/rho)
	return counted * (multiplier + rho*counted/2)
}

// worstExcesses returns the greatest excess of each side.
func (l *ledger) worstExcesses() []float64 {
	worst := slices.Repeat([]float64{math.Inf(-1)}, len(l.sides))
	for entry, excess := range l.excesses {
		i := entry % len(l.sides)
		worst[i] = max(worst[i], excess)
	}
	return worst
}

// pointTime returns the time of a point of the given grid.
func pointTime(knots []float64, point int) float64 {
	return (knots[point/2] + knots[min((point+1)/2, len(knots)-1)]) / 2
}

// checkAt takes the check of a point, if any limit may apply there.
func (s *shooter) checkAt(point int) bool {
	if len(s.sides) == 0 || !s.pathLimits && point < 2*len(s.knots)-1 {
		return true
	}
	return s.take(cell{t: pointTime(s.knots, point), interval: point / 2, kind: checkCell, index: point})
}

// applies reports whether a side is checked at a point.
func (s *shooter) applies(side *side, point int) bool {
	if point == 2*len(s.knots)-1 {
		return side.final || len(s.line.closing.jumps) > 0
	}
	return !side.final
}

// knotsOf returns where in z the controls begin whose mean holds at a point.
func (s *shooter) knotsOf(point int) (before, after int) {
	return point / 2 * s.m, min((point+1)/2, len(s.knots)-1) * s.m
}

// controlsAtPoint returns the time and the controls of a check. Final limits see the horizon itself.
func (s *shooter) controlsAtPoint(c *cell) (t float64, u []float64) {
	before, after := s.knotsOf(c.index)
	for j := range s.u {
		s.u[j] = (s.z[before+j] + s.z[after+j]) / 2
	}
	if c.index == 2*len(s.knots)-1 {
		return s.Horizon, s.u
	}
	return c.t, s.u
}

// check records the excesses at a point, and returns their penalty.
func (s *shooter) check(c *cell) (cost float64) {
	t, u := s.controlsAtPoint(c)
	s.limiter.Limited(t, s.x, u, s.limited)

	for i := range s.sides {
		side := &s.sides[i]
		if !s.applies(side, c.index) {
			continue
		}
		entry := c.index*len(s.sides) + i
		s.excesses[entry] = side.excess(s.limited[side.limit])
		if !s.replaying {
			cost += s.penalty(entry, s.excesses[entry])
		}
	}
	return cost
}

// checkAdjoint is the reverse of check.
func (s *shooter) checkAdjoint(c *cell, x, gradient []float64) {
	weights := s.limited
	clear(weights)
	binding := false
	for i, side := range s.sides {
		if price := s.prices[c.index*len(s.sides)+i]; price != 0 {
			weights[side.limit] += side.sign * price / side.size
			binding = true
		}
	}
	if !binding {
		return
	}

	t, u := s.controlsAtPoint(c)
	s.limiter.LimitGradient(t, x, u, weights, s.out[:s.n+s.m])
	for i := range s.lambda {
		s.lambda[i] += s.out[i]
	}
	before, after := s.knotsOf(c.index)
	for j, v := range s.out[s.n:][:s.m] {
		gradient[before+j] += v / 2
		gradient[after+j] += v / 2
	}
}

// regrid moves the multipliers from the points of one grid to those of the present one, keeping each side's sum.
// An old multiplier is spread over the new points between its old neighbours, by their nearness and their spans.
func (s *shooter) regrid(oldKnots []float64) {
	count, points := len(s.sides), 2*len(s.knots)
	old := s.multipliers
	s.multipliers = make([]float64, points*count)
	s.prices = make([]float64, points*count)
	s.excesses = slices.Repeat([]float64{math.Inf(-1)}, points*count)
	if len(old) == 0 {
		return
	}
	copy(s.multipliers[(points-1)*count:], old[len(old)-count:])

	first := 0
	var shares []float64
	for point := range 2*len(oldKnots) - 1 {
		at := pointTime(oldKnots, point)
		from := pointTime(oldKnots, max(point-1, 0))
		to := pointTime(oldKnots, point+1)
		for pointTime(s.knots, first) < from {
			first++
		}

		shares = shares[:0]
		total := 0.0
		for p := first; p < points-1 && pointTime(s.knots, p) <= to; p++ {
			share := hat(from, at, to, pointTime(s.knots, p)) * s.pointSpan(p)
			shares = append(shares, share)
			total += share
		}
		for k, share := range shares {
			for i := 0; i < count && share > 0; i++ {
				s.multipliers[(first+k)*count+i] += old[point*count+i] * share / total
			}
		}
	}
}

// pointSpan is the length of time that a point stands for. Nothing is checked inside a seam.
func (s *shooter) pointSpan(point int) float64 {
	if point%2 == 1 && s.line.seamFrom(s.knots[point/2]) != nil {
		return 0
	}
	return (pointTime(s.knots, point+1) - pointTime(s.knots, max(point-1, 0))) / 2
}

// hat rises from 0 at from to 1 at top, and falls to 0 at to.
func hat(from, top, to, t float64) float64 {
	switch {
	case t < top:
		return (t - from) / (top - from)
	case t > top:
		return (to - t) / (to - top)
	}
	return 1
}

// priceDensity writes each limit's multiplier per unit of time around a knot, as the Hamiltonian needs it.
func (d *descent) priceDensity(knot int, density []float64) {
	clear(density)
	last := 2*len(d.knots) - 2
	for point := max(2*knot-1, 0); point <= min(2*knot+1, last); point++ {
		share := 1 / d.span(knot)
		if point != 2*knot {
			share /= 2
		}
		for i, side := range d.sides {
			density[side.limit] += share * side.sign * d.prices[point*len(d.sides)+i] / side.size
		}
	}
}
