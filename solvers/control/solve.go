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
	// An error in the states moves a limited minimum in proportion, and a free one only by its square.
	limitStepTolerance = 1e-6
)

// Solve finds the best of the local minima that its starts lead to.
//
// Controls are piecewise linear. Each start is optimised on a coarse grid by projected L-BFGS with exact gradients;
// the grid of each distinct minimum is then refined, where that pays, until the objective settles.
// Stiff stretches are integrated implicitly.
//
// Limits are met to five times the tolerance, relative to their bounds. If no start can meet them, the error is a
// [*LimitError].
func Solve(ctx context.Context, problem Problem, settings *Settings) (*Result, error) {
	var s Settings
	if settings != nil {
		s = *settings
	}
	if err := s.complete(&problem); err != nil {
		return nil, err
	}

	line := newTimeline(&problem)
	stake := measureStake(ctx, &problem, line)
	all := make([]*descent, len(s.Starts))
	for i, start := range s.Starts {
		all[i] = &descent{shooter: newShooter(ctx, &problem, line, coarseTolerance), stake: stake, starts: []int{i}}
		all[i].load(start, line.grid(coarseIntervals))
	}
	if len(problem.Limits) > 0 {
		survey := newSurvey(ctx, &problem, line, stake)
		for _, d := range all {
			d.adopt(survey)
		}
		if err := all[0].brokenAtStart(s.Tolerance); err != nil {
			return nil, err
		}
	}

	distinct := search(all, s.Tolerance)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := unusable(all, distinct); err != nil {
		return nil, err
	}
	distinct[0].resolveArcs(s.Tolerance)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := distinct[0].certify(s.Tolerance); err != nil {
		return nil, err
	}
	result := collect(all, distinct)
	result.Swamped = stake < 1e-9*distinct[0].gross
	return result, nil
}

func (s *Settings) complete(p *Problem) error {
	if err := p.check(); err != nil {
		return err
	}
	s.Tolerance = cmp.Or(s.Tolerance, 1e-6)
	if !(s.Tolerance >= 1e-10 && s.Tolerance < 1) {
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

// search takes the starts through the stages of the method, and returns the distinct minima, best first.
func search(all []*descent, tolerance float64) []*descent {
	// Scout. Most starts head for the same minimum, which shows after a few iterations.
	distinct := advance(all, (*descent).scout, (*descent).meets)

	// Explore: finish on the coarse grid.
	distinct = advance(distinct, (*descent).explore, agreeWithin(1e-6))
	for _, d := range distinct {
		d.contender = d.objective < distinct[0].objective+0.05*d.scale
	}

	// Refine the grid, and confirm by an independent simulation.
	same := agreeWithin(20 * tolerance)
	distinct = advance(distinct, func(d *descent) error { return d.refine(tolerance) }, same)
	return advance(distinct, func(d *descent) error { return d.confirm(tolerance) }, same)
}

// advance runs one stage on all cores, and returns the survivors, best first, merged where they are the same.
func advance(descents []*descent, stage func(*descent) error, same func(better, worse *descent) bool) []*descent {
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(descents)) {
		workers.Go(func() {
			for i := taken.Add(1); int(i) <= len(descents); i = taken.Add(1) {
				descents[i-1].run(stage)
			}
		})
	}
	workers.Wait()

	alive := slices.DeleteFunc(slices.Clone(descents), (*descent).failed)
	slices.SortStableFunc(alive, func(a, b *descent) int { return cmp.Compare(a.objective, b.objective) })

	var distinct []*descent
	for _, d := range alive {
		k := slices.IndexFunc(distinct, func(better *descent) bool { return same(better, d) })
		if k < 0 {
			distinct = append(distinct, d)
			continue
		}
		distinct[k].starts = append(distinct[k].starts, d.starts...)
	}
	return distinct
}

// run takes a descent through one stage, and keeps the cause if that fails.
func (d *descent) run(stage func(*descent) error) {
	d.err = stage(d)
	if errors.Is(d.err, errNotFinite) {
		d.err = d.explain()
	}

	// Only the workers' passes need be held at once.
	d.stages = nil
	d.cells = nil
	d.model = nil
}

func (d *descent) failed() bool { return d.err != nil }

func agreeWithin(tolerance float64) func(better, worse *descent) bool {
	return func(better, worse *descent) bool { return worse.objective-better.objective <= tolerance*worse.scale }
}

// meets reports whether two descents on the coarse grid have come close, in their objective and in every control
// at every knot.
func (d *descent) meets(worse *descent) bool {
	if len(d.controls) != len(worse.controls) {
		return false
	}
	for i, v := range d.controls {
		if math.Abs(v-worse.controls[i]) > 0.15*d.width(i%d.m) {
			return false
		}
	}
	return agreeWithin(1e-4)(d, worse)
}

// unusable returns an error if no start succeeded, or if one that failed had already beaten those that did.
func unusable(all, distinct []*descent) error {
	if len(distinct) == 0 {
		return mostTelling(all)
	}

	clearlyBetter := distinct[0].objective - 1e-3*distinct[0].scale
	for _, d := range all {
		withinLimits := d.excess < 1e-3 && asLimitError(d.err) == nil
		if d.failed() && withinLimits && len(d.history) > 0 && d.history[len(d.history)-1] < clearlyBetter {
			return d.err
		}
	}
	return nil
}

// mostTelling chooses among the errors of starts that all failed. Limits are blamed only if no start came near
// meeting them, and then by the start that came nearest.
func mostTelling(all []*descent) error {
	failed := slices.DeleteFunc(slices.Clone(all), func(d *descent) bool { return !d.failed() })
	distance := func(d *descent) float64 {
		if len(d.sides) > 0 && len(d.history) == 0 {
			return math.Inf(1)
		}
		return max(d.excess, 0)
	}
	return slices.MinFunc(failed, func(a, b *descent) int { return cmp.Compare(distance(a), distance(b)) }).err
}

// collect adds to the best result what became of every start.
func collect(all, distinct []*descent) *Result {
	result := distinct[0].result
	result.History = distinct[0].history
	for _, d := range distinct {
		result.Optima = append(result.Optima, d.optimum())
	}

	result.Failures = map[int]error{}
	for _, d := range all {
		if !d.failed() {
			continue
		}
		for _, start := range d.starts {
			result.Failures[start] = d.err
		}
	}
	return result
}

func (d *descent) optimum() Optimum {
	return Optimum{
		Objective: d.result.Objective,
		Controls:  d.result.Controls,
		States:    d.result.States,
		Starts:    slices.Sorted(slices.Values(d.starts)),
	}
}
