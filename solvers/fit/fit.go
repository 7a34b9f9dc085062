// Package fit estimates bounded parameters by maximum likelihood from several
// starts, and gives profile-likelihood intervals.
//
// The search is Fisher scoring with Levenberg-Marquardt damping and geodesic
// acceleration, which for least squares is the Levenberg-Marquardt method.
package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/solvers/sampling"
)

// Limits on a fit.
const (
	MaxParameters = 50
	MaxStarts     = 1000
)

// Parameter is one unknown. One whose bounds are positive and a factor of ten
// or more apart is searched on a logarithmic scale. So is one whose bounds hold
// zero, down to its own size, if it turns out to be tiny beside them.
type Parameter struct {
	Low, High float64
	Start     float64 // the first guess; moved inside the bounds if it is not
}

// Problem is a model and the data that it should reproduce.
type Problem struct {
	Parameters []Parameter
	Series     []Series
	// Predict writes the expected values of all series, one after another. It
	// is called from several goroutines at once. An error rules the point out.
	Predict func(x, expected []float64) error
	// Custom, if set, takes the place of Series.
	Custom *Custom
}

// Custom is a likelihood of any form. Predict then writes whatever it depends on, such as means and noise levels.
type Custom struct {
	Predictions, Observations int
	// Score returns the deviance. For each prediction it writes the inverse of its Fisher information as the variance,
	// and that times the slope of the log likelihood as the residual: for a normal mean, σ² and y - mean.
	// It is called from several goroutines at once.
	Score func(predicted, residuals, variance []float64) float64
	// NoiseLevels is how many of the parameters only set the size of the errors.
	NoiseLevels int
}

// Settings controls the search. The zero value, or nil, works.
type Settings struct {
	Starts      int // default 12: the first guess and the best of a Latin hypercube
	Seed        uint64
	NoIntervals bool                  // skip the profiles, which take most of the time
	Workers     int                   // default: all cores
	Progress    func(done, total int) // called one at a time
}

// Point is a set of parameter values and its deviance, -2 log likelihood.
type Point struct {
	X        []float64
	Deviance float64
}

// Result is the best fit found.
type Result struct {
	Point
	Converged bool
	Expected  []float64
	// Noise has, for each series, the standard deviation under least squares, the
	// size k of the negative binomial, or 0 where the scatter is not estimated.
	Noise []float64
	// Variance is that of each observation under the fitted likelihood.
	Variance []float64

	// Starts counts the searches, Agreeing those that ended at this deviance, and
	// Failed those that began where the model has no answer.
	Starts, Agreeing, Failed int

	// Threshold is the rise in deviance at which a 95% interval ends.
	Threshold float64
	Profiles  []Profile // one for each parameter, unless NoIntervals is set
	// Plausible holds the points met on the way that lie within Threshold of the best.
	Plausible []Point
}

// search works on the unit cube, to which the bounds are mapped.
type search struct {
	Problem
	Settings
	ranges   []axis
	scores   []scorer
	observed []float64
	starts   []point
}

type point struct {
	z         []float64
	deviance  float64
	converged bool
	pressed   []int // parameters whose bounds keep the deviance from falling further
}

func byDeviance(a, b point) int { return cmp.Compare(a.deviance, b.deviance) }

// Solve finds the parameters of greatest likelihood. The result for a seed
// does not depend on the number of workers.
func Solve(ctx context.Context, problem Problem, settings *Settings) (*Result, error) {
	s, err := newSearch(problem, settings)
	if err != nil {
		return nil, err
	}
	optima, err := s.optima(ctx)
	if err != nil {
		return nil, err
	}
	result := &Result{Starts: s.Starts, Failed: s.Starts - len(optima), Threshold: s.threshold()}
	known := optima
	if !s.NoIntervals {
		if result.Profiles, known, err = s.profiles(ctx, optima, result.Threshold); err != nil {
			return nil, err
		}
	}
	best := slices.MinFunc(known, byDeviance)
	result.Point, result.Converged = s.export(best), best.converged
	for _, p := range optima {
		if p.deviance < best.deviance+sameDeviance {
			result.Agreeing++
		}
	}
	for _, p := range known {
		if p.deviance <= best.deviance+result.Threshold {
			result.Plausible = append(result.Plausible, s.export(p))
		}
	}
	fitted := s.newEvaluation()
	if err := s.evaluate(best.z, fitted); err != nil {
		return nil, err
	}
	result.Expected, result.Variance, result.Noise = fitted.expected, fitted.variance, fitted.noise
	if s.Progress != nil {
		s.Progress(s.tasks(), s.tasks())
	}
	return result, nil
}

// sameDeviance is far below any difference that matters to an interval.
const sameDeviance = 0.01

func newSearch(problem Problem, settings *Settings) (*search, error) {
	s := &search{Problem: problem}
	if settings != nil {
		s.Settings = *settings
	}
	s.Starts = cmp.Or(s.Starts, 12)
	switch k := len(s.Parameters); {
	case s.Predict == nil:
		return nil, errors.New("the problem has no Predict function")
	case k == 0 || k > MaxParameters:
		return nil, fmt.Errorf("a fit takes from 1 to %d parameters, not %d", MaxParameters, k)
	case s.Starts < 1 || s.Starts > MaxStarts:
		return nil, fmt.Errorf("a fit takes from 1 to %d starts, not %d", MaxStarts, s.Starts)
	}
	for j, p := range s.Parameters {
		r := sampling.Range{Low: p.Low, High: p.High, Log: p.Low > 0 && p.High >= 10*p.Low}
		if err := r.Check(); err != nil {
			return nil, fmt.Errorf("parameter %d: %w", j, err)
		}
		s.ranges = append(s.ranges, axis{Range: r})
	}
	for i, series := range s.Series {
		if err := series.Check(); err != nil {
			return nil, fmt.Errorf("series %d: %w", i, err)
		}
		s.scores, s.observed = append(s.scores, newScorer(series)), append(s.observed, series.Values...)
	}
	if s.Custom != nil && (s.Series != nil || s.Custom.Score == nil || s.Custom.Predictions < 1) {
		return nil, errors.New("a custom likelihood needs predictions and a Score function, and no series")
	}
	if observations, unknowns := s.counts(); observations < unknowns {
		return nil, fmt.Errorf("%d observations cannot determine %d unknowns (parameters and noise levels): fit "+
			"fewer, or add data", observations, unknowns)
	}
	return s, nil
}

func (s *search) values(z []float64) []float64 {
	x := make([]float64, len(z))
	for j, r := range s.ranges {
		x[j] = r.At(z[j])
	}
	return x
}

func (s *search) export(p point) Point { return Point{X: s.values(p.z), Deviance: p.deviance} }

// tasks is what progress is counted in: starts, and the two sides of each profile.
func (s *search) tasks() int {
	if s.NoIntervals {
		return s.Starts + 1
	}
	return s.Starts + 2*len(s.ranges) + 1
}

// parallel runs tasks on all workers and reports them after the done earlier ones; none if done is negative.
func (s *search) parallel(ctx context.Context, done, tasks int, task func(i int) error) error {
	settings := &sampling.Settings{Workers: s.Workers}
	if s.Progress != nil && done >= 0 {
		settings.Progress = func(finished, _ int) { s.Progress(done+finished, s.tasks()) }
	}
	run := func(i int, _ []float64) error { return task(i) }
	_, err := sampling.Sweep(ctx, sampling.Problem{
		Runs:      tasks,
		NewWorker: func() sampling.Run { return run },
	}, settings)
	return err
}

// multistart returns the end of each successful search, best first. It reports progress as parallel does.
func (s *search) multistart(ctx context.Context, done int) ([]point, error) {
	k := len(s.ranges)
	design := sampling.LatinHypercube{
		Ranges:  slices.Repeat([]sampling.Range{{High: 1}}, k),
		Samples: 10 * (s.Starts - 1),
		Seed:    s.Seed,
	}
	candidates := make([]point, 1+design.Samples)
	err := s.parallel(ctx, -1, len(candidates), func(i int) error {
		z := make([]float64, k)
		if design.Point(max(i-1, 0), z); i == 0 {
			for j, r := range s.ranges {
				if start := s.Parameters[j].Start; !math.IsNaN(start) {
					z[j] = r.Fraction(min(max(start, r.Low), r.High))
				}
			}
		}
		e := s.newEvaluation()
		err := s.evaluate(z, e)
		candidates[i] = point{z: z, deviance: e.deviance}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("looking for a start within the bounds: %w", err)
	}
	slices.SortStableFunc(candidates[1:], byDeviance)
	// The best few often share one valley, so every other start is taken from further down.
	s.starts = candidates[:1:1]
	for i := 1; i < s.Starts; i++ {
		rank := (i + 1) / 2
		if i%2 == 0 {
			rank = s.Starts/2 + 4*i
		}
		s.starts = append(s.starts, candidates[rank])
	}
	optima := make([]point, s.Starts)
	if err := s.parallel(ctx, done, s.Starts, func(i int) error {
		optima[i] = s.descend(ctx, s.starts[i].z, noneHeld)
		return nil
	}); err != nil {
		return nil, err
	}
	optima = slices.DeleteFunc(optima, func(p point) bool { return math.IsInf(p.deviance, 1) })
	if len(optima) == 0 {
		return nil, errors.New("the model has no answer at any start")
	}
	slices.SortStableFunc(optima, byDeviance)
	return optima, nil
}
