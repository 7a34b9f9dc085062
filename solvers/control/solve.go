package control

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// Settings adjusts Solve. The zero value works.
type Settings struct {
	// Starts are the first guesses. None means both bounds and the middle of the range.
	Starts []Schedule
	// Tolerance is the relative change of the objective at which refinement stops; 0 means 1e-6.
	Tolerance float64
}

const (
	coarseIntervals = 32
	maxKnots        = 10_000
	// The errors allowed in an integration step, on the coarse grid and after it.
	coarseTolerance = 1e-3
	stepTolerance   = 1e-5
)

// Solve finds the best of the local minima that its starts lead to.
//
// Controls are piecewise linear. Each start is optimised on a coarse grid by projected L-BFGS with exact gradients;
// the grid of each distinct minimum is then refined, where that pays, until the objective settles.
// Stiff stretches are integrated implicitly.
func Solve(ctx context.Context, problem Problem, settings *Settings) (*Result, error) {
	var s Settings
	if settings != nil {
		s = *settings
	}
	if err := s.complete(&problem); err != nil {
		return nil, err
	}
	all := make([]*descent, len(s.Starts))
	for i, start := range s.Starts {
		all[i] = &descent{shooter: newShooter(ctx, &problem, coarseTolerance), starts: []int{i}}
		all[i].load(start, linear.Grid(0, problem.Horizon, coarseIntervals+1))
	}
	// Most starts head for the same minimum, which shows after a few iterations.
	distinct := advance(all, (*descent).meets, (*descent).scout)
	distinct = advance(distinct, agreeWithin(1e-6), (*descent).explore)
	for _, d := range distinct {
		d.contender = d.objective < distinct[0].objective+0.05*d.scale
	}
	distinct = advance(distinct, agreeWithin(20*s.Tolerance), func(d *descent) error { return d.refine(s.Tolerance) })
	distinct = advance(distinct, agreeWithin(20*s.Tolerance), func(d *descent) error { return d.confirm(s.Tolerance) })
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := unusable(all, distinct); err != nil {
		return nil, err
	}
	best := distinct[0]
	result := best.result
	if err := result.addCostates(ctx, &problem, best.system, best.scale); err != nil {
		return nil, err
	}
	if !(result.Residual < max(0.02, 10*s.Tolerance)) {
		return nil, &ConvergenceError{
			fmt.Sprintf("the best control found (objective %.6g) misses Pontryagin's principle by %.2g of the objective; the true optimum may chatter",
				result.Objective, result.Residual),
			best.history,
		}
	}
	result.History, result.Failures = best.history, map[int]error{}
	for _, d := range distinct {
		result.Optima = append(result.Optima, Optimum{d.objective, d.result.Controls, d.result.States, slices.Sorted(slices.Values(d.starts))})
	}
	for _, d := range all {
		for _, start := range d.starts {
			if d.err != nil {
				result.Failures[start] = d.err
			}
		}
	}
	return result, nil
}

func (s *Settings) complete(p *Problem) error {
	if err := p.check(); err != nil {
		return err
	}
	if s.Tolerance = cmp.Or(s.Tolerance, 1e-6); !(s.Tolerance >= 1e-10 && s.Tolerance < 1) {
		return fmt.Errorf("the tolerance %v is not between 1e-10 and 1", s.Tolerance)
	}
	if len(s.Starts) == 0 {
		middle := floats.AddTo(make([]float64, len(p.Lower)), p.Lower, p.Upper)
		floats.Scale(0.5, middle)
		s.Starts = []Schedule{Constant(p.Lower...), Constant(middle...), Constant(p.Upper...)}
	}
	for _, start := range s.Starts {
		if err := start.check(len(p.Lower)); err != nil {
			return err
		}
	}
	return nil
}

// unusable returns an error if no start succeeded, or if one that failed had already beaten those that did.
func unusable(all, distinct []*descent) error {
	if len(distinct) == 0 {
		return all[slices.IndexFunc(all, func(d *descent) bool { return d.err != nil })].err
	}
	for _, d := range all {
		if d.err != nil && len(d.history) > 0 && d.history[len(d.history)-1] < distinct[0].objective-1e-3*distinct[0].scale {
			return d.err
		}
	}
	return nil
}

// advance runs one phase on all cores, and returns the survivors, best first, merged where they are the same.
func advance(descents []*descent, same func(better, worse *descent) bool, phase func(*descent) error) []*descent {
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(descents)) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < len(descents); i = int(next.Add(1)) - 1 {
				d := descents[i]
				if d.err = phase(d); errors.Is(d.err, errNotFinite) {
					d.err = explain(d.ctx, d.Problem, d.system, d.schedule())
				}
				d.stages, d.cells = nil, nil // only the workers' need be held at once
			}
		})
	}
	workers.Wait()
	alive := slices.DeleteFunc(slices.Clone(descents), func(d *descent) bool { return d.err != nil })
	slices.SortStableFunc(alive, func(a, b *descent) int { return cmp.Compare(a.objective, b.objective) })
	var distinct []*descent
	for _, d := range alive {
		if k := slices.IndexFunc(distinct, func(better *descent) bool { return same(better, d) }); k >= 0 {
			distinct[k].starts = append(distinct[k].starts, d.starts...)
		} else {
			distinct = append(distinct, d)
		}
	}
	return distinct
}
func agreeWithin(tolerance float64) func(better, worse *descent) bool {
	return func(better, worse *descent) bool { return worse.objective-better.objective <= tolerance*worse.scale }
}

// meets reports whether two descents on the coarse grid have come close in their objective and in every control at every knot.
func (d *descent) meets(worse *descent) bool {
	for i, v := range d.controls {
		if j := i % d.m; math.Abs(v-worse.controls[i]) > 0.15*(d.Upper[j]-d.Lower[j]) {
			return false
		}
	}
	return agreeWithin(1e-4)(d, worse)
}
