package control

import (
	"context"
	"math"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// measureStake estimates by how much the controls can change the objective, from its values and slopes under low,
// middling and high effort. It returns +Inf if these do not tell.
func measureStake(ctx context.Context, p *Problem, line *timeline) float64 {
	d := &descent{shooter: newShooter(ctx, p, line, coarseTolerance)}
	stake, least, most := 0.0, math.Inf(1), math.Inf(-1)
	for _, effort := range []float64{0, 0.5, 1} {
		d.load(p.constantEffort(effort), line.grid(coarseIntervals))
		gradient := make([]float64, len(d.controls))
		objective := d.forward(d.controls, nil)
		if !linear.Finite(objective) || !d.backward(gradient) {
			return math.Inf(1)
		}
		least, most = min(least, objective), max(most, objective)

		// The slopes show what a control gains by varying, but beside a bound they may be all but infinite.
		if effort == 0.5 {
			for i, slope := range gradient {
				stake += math.Abs(slope) * d.width(i%d.m)
			}
		}
	}
	if stake = max(stake, most-least); stake == 0 {
		return math.Inf(1)
	}
	return stake
}

// constantEffort holds every control at the same share of its range.
func (p *Problem) constantEffort(effort float64) Schedule {
	values := make([]float64, len(p.Lower))
	for j := range values {
		values[j] = p.Lower[j] + effort*p.width(j)
	}
	return Constant(values...)
}

// withinStake cuts the size of an objective down if nearly all of it is beyond the controls' reach, as the healthy
// years of a whole country are. The floor keeps what is asked of the optimiser above rounding.
func withinStake(size, stake float64) float64 { return min(size, max(100*stake, 1e-6*size)) }
