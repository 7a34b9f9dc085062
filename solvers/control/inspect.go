package control

import (
	"math"
	"slices"
)

// brokenAtStart returns an error if the initial state breaks a limit on which no control has any direct effect.
func (d *descent) brokenAtStart(allowed float64) error {
	if !d.pathLimits {
		return nil
	}
	x := slices.Clone(d.Initial)
	for _, k := range d.line.opening.jumps {
		if err := d.jumper.Jump(k, x); err != nil {
			return err
		}
	}

	u := slices.Clone(d.Lower)
	first := make([]float64, len(d.Limits))
	d.limiter.Limited(d.knots[0], x, u, first)
	steered := make([]bool, len(d.Limits))
	for _, effort := range []float64{0.618, 1} {
		for j := range u {
			u[j] = d.Lower[j] + effort*d.width(j)
			d.limiter.Limited(d.knots[0], x, u, d.limited)
			for i, g := range d.limited {
				steered[i] = steered[i] || g != first[i]
			}
		}
	}

	for _, side := range d.sides {
		i := side.limit
		if !side.final && !steered[i] && side.excess(first[i]) > allowed {
			return &LimitError{
				Limits:  []int{i},
				Names:   []string{d.limitName(i)},
				Nearest: first[i : i+1],
				AtStart: true,
			}
		}
	}
	return nil
}

// inspection reads the limits off a simulated solution.
type inspection struct {
	*descent
	result  *Result
	nearest []float64 // the greatest excess of each limit so far
	state   []float64
}

// inspect fills in how a simulated solution stands to each limit. It returns the worst excess, and for each interval
// of the grid in which a limit is broken by more than is allowed, a time for a new knot.
func (d *descent) inspect(r *Result, allowed float64) (worst float64, breaches []float64) {
	defer d.round(d.rounding)
	d.round(0)

	r.Limits = make([]LimitResult, len(d.Limits))
	in := inspection{
		descent: d,
		result:  r,
		nearest: slices.Repeat([]float64{math.Inf(-1)}, len(d.Limits)),
		state:   make([]float64, d.n+1),
	}

	worst = in.look(d.Horizon, true)
	for k := 0; d.pathLimits && k < len(d.knots)-1; k++ {
		from, to := d.knots[k], d.knots[k+1]
		peak, when := in.scan(from, to)
		worst = max(worst, peak)
		if peak > allowed && when > from && when < to && d.line.seamFrom(from) == nil {
			margin := 0.02 * (to - from)
			breaches = append(breaches, min(max(when, from+margin), to-margin))
		}
	}

	for entry, multiplier := range d.multipliers {
		side := d.sides[entry%len(d.sides)]
		r.Limits[side.limit].Multiplier += side.sign * multiplier / side.size
	}

	// An interior point leaves a trace of a price on every limit.
	for _, side := range d.sides {
		limit := &r.Limits[side.limit]
		if in.nearest[side.limit] < -1e-3 || math.Abs(limit.Multiplier)*side.size < allowed/100*d.scale {
			limit.Multiplier = 0
		}
	}
	return worst, breaches
}

// scan returns the greatest excess between two times, and when it is, from several looks in each of the
// simulation's steps.
func (in *inspection) scan(from, end float64) (peak, when float64) {
	const looksPerStep = 8
	steps := in.result.States.T

	peak, when = in.look(from, false), from
	for next, _ := slices.BinarySearch(steps, from); from < end; next++ {
		to := min(steps[next], end)
		for k := 1.0; k <= looksPerStep && to > from; k++ {
			t := min(from+(to-from)*k/looksPerStep, end)
			if excess := in.look(t, false); excess > peak || math.IsNaN(excess) {
				peak, when = excess, t
			}
		}
		from = to
	}
	return peak, when
}

// look returns the greatest excess at one time, and records any limit that is nearer to breaking than ever before.
func (in *inspection) look(t float64, atEnd bool) (worst float64) {
	x := in.result.States.At(t, in.state)[:in.n]
	in.limiter.Limited(t, x, in.result.Controls.At(t, in.u), in.limited)

	worst = math.Inf(-1)
	for _, side := range in.sides {
		if side.final && !atEnd {
			continue
		}
		g := in.limited[side.limit]
		excess := side.excess(g)
		worst = max(worst, excess)
		if excess > in.nearest[side.limit] {
			in.nearest[side.limit] = excess
			in.result.Limits[side.limit] = LimitResult{Value: g, Time: t}
		}
	}
	return worst
}
