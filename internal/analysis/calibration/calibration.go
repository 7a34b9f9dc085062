// Package calibration fits a model to series of data by maximum likelihood, from several starts, and gives each
// estimate its profile-likelihood interval (Raue et al., 2009). Package fit does the search; this package ties
// formulas to data, lines up their clocks, and says what the data cannot tell.
package calibration

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/reproduction"
	"github.com/tblab-go/tblab/internal/analysis/uncertainty"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/fit"
)

// Settings adjusts Fit. The fields are those of tbmodels.FitSettings.
type Settings struct {
	Start       float64
	Starts      int
	Seed        uint64
	NoIntervals bool
	Workers     int
	Progress    func(done, total int)
}

// Result is a model calibrated to data. tbmodels.Fit describes the fields.
type Result struct {
	System            *system.System
	Start             float64
	Estimates         []Estimate
	Series            []Series
	Deviance, AIC     float64
	Threshold         float64
	R0, R0Low, R0High float64
	Starts, Agreeing  int
	Warnings, Notes   []string
	// Clock is that of the first series.
	Clock Clock
}

// Estimate is the estimate of one parameter or initial value.
type Estimate struct {
	Name   string
	Value  float64
	Bounds uncertainty.Range
	// Profile has the 95% interval. It is nil if intervals were skipped.
	Profile *fit.Profile
	// Identified means that the data alone, without help from any bounds, close the interval on both sides.
	Identified bool
}

// Series is an observation with the fitted model's account of it.
type Series struct {
	Observation
	// Expected and Residuals are at the data's times; residuals are in standard deviations.
	Expected, Residuals []float64
	// Noise is the estimated standard deviation under least squares, the size k of the negative binomial, or else 0.
	Noise float64
	// Law is the right side of the observe line, if the likelihood is one's.
	Law string
	// Compared says in words what is set against what, and in which unit.
	Compared string
	Shape    Shape
	// T and Curve are the formula at close times on the data's clock, for plotting.
	T, Curve []float64
}

// calibration is a fit in the making.
type calibration struct {
	model     *system.System
	unknowns  []uncertainty.Range
	observers []*observer
	end       float64 // of the data, in the model's time
}

// Fit estimates the unknowns, within their ranges, by maximum likelihood from several starts, and profiles each
// for its interval. The controls stay at rest. Times are converted if the data and the model name different units.
func Fit(ctx context.Context, m *system.System, unknowns []uncertainty.Range, observations []Observation,
	settings *Settings) (*Result, error) {
	var s Settings
	if settings != nil {
		s = *settings
	}
	unknowns, err := uncertainty.SearchRanges(m, unknowns)
	if err != nil {
		return nil, err
	}
	warnings, err := uncertainty.CheckRanges(m, unknowns)
	if err != nil {
		return nil, err
	}
	if observations, err = withUnits(m, observations, s.Start); err != nil {
		return nil, err
	}
	if s.Start, err = findStart(m, observations, s.Start); err != nil {
		return nil, err
	}
	c := &calibration{model: m, unknowns: unknowns}
	problem, err := c.pose(ctx, observations, s.Start)
	if err != nil {
		return nil, err
	}
	f, found, err := c.search(ctx, problem, s)
	if err != nil {
		return nil, err
	}
	f.Warnings, f.Clock = warnings, c.observers[0].Clock
	if err := c.describeSeries(ctx, f, found); err != nil {
		return nil, err
	}
	c.describeR0(ctx, f, found)
	c.judge(f, found)
	f.judgeShapes(c.end)
	return f, nil
}

func (c *calibration) pose(ctx context.Context, observations []Observation, start float64) (fit.Problem, error) {
	problem := fit.Problem{Predict: func(x, expected []float64) error {
		return uncertainty.AtSample(c.unknowns, x, c.predict(ctx, x, expected))
	}}
	if !linear.Finite(start) {
		return problem, fmt.Errorf("the start cannot be %v", start)
	}
	for _, observation := range observations {
		o, err := newObserver(c.model, observation, start)
		var series fit.Series
		if err == nil {
			series, err = o.series()
		}
		if err != nil {
			return problem, fmt.Errorf("series %q: %w", observation.label(), err)
		}
		c.observers, c.end, problem.Series = append(c.observers, o), max(c.end, o.end()), append(problem.Series, series)
		if start != 0 && o.scale != c.observers[0].scale {
			return problem, errors.New("the series count time in different units, so one start cannot serve them all")
		}
	}
	return problem, nil
}

// search adds the unknowns to a problem, solves it, and begins the result.
func (c *calibration) search(ctx context.Context, problem fit.Problem, s Settings) (*Result, *fit.Result, error) {
	for _, r := range c.unknowns {
		value, err := c.model.Value(r.Name)
		if err != nil {
			return nil, nil, err
		}
		problem.Parameters = append(problem.Parameters, fit.Parameter{Low: r.Low, High: r.High, Start: value})
	}
	found, err := fit.Solve(ctx, problem, &fit.Settings{
		Starts:      s.Starts,
		Seed:        s.Seed,
		NoIntervals: s.NoIntervals,
		Workers:     s.Workers,
		Progress:    s.Progress,
	})
	if err != nil {
		return nil, nil, err
	}
	f := &Result{
		Start:     s.Start,
		Deviance:  found.Deviance,
		AIC:       found.Deviance + 2*float64(len(c.unknowns)),
		Threshold: found.Threshold,
		Starts:    found.Starts,
		Agreeing:  found.Agreeing,
	}
	f.System, err = uncertainty.WithSample(c.model, c.unknowns, found.X)
	return f, found, err
}

func (c *calibration) predict(ctx context.Context, x, expected []float64) error {
	m, err := uncertainty.WithSample(c.model, c.unknowns, x)
	if err != nil {
		return err
	}
	path, err := solveUntil(ctx, m, c.end)
	if err != nil {
		return err
	}
	defer path.Release()
	for _, o := range c.observers {
		if _, err := o.predict(m, path, o.Data.Times, expected); err != nil {
			return err
		}
		expected = expected[len(o.Data.Times):]
	}
	return nil
}

func (c *calibration) describeSeries(ctx context.Context, f *Result, found *fit.Result) error {
	path, err := solveUntil(ctx, f.System, c.end)
	if err != nil {
		return err
	}
	first := 0
	for i, o := range c.observers {
		times := o.Data.Times
		series := Series{
			Observation: o.Observation,
			Noise:       found.Noise[i],
			Compared:    o.compared(f.System, o.isCount()),
			T:           linear.Grid(times[0], times[len(times)-1], 201),
		}
		series.Expected = slices.Clone(found.Expected[first : first+len(times)])
		for k, value := range o.Data.Values {
			series.Residuals = append(series.Residuals, (value-series.Expected[k])/math.Sqrt(found.Variance[first+k]))
		}
		series.Shape = shapeOf(series, found.Variance[first:][:len(times)])
		series.Curve = make([]float64, len(series.T))
		notes, err := o.predict(f.System, path, series.T, series.Curve)
		f.Warnings = system.AddNotes(f.Warnings, slices.Concat(path.Notes, notes)...)
		if err != nil {
			series.T, series.Curve = times, series.Expected // the formula need be defined only where there are data
		}
		if series.Noise > 0 {
			f.AIC += 2
		}
		f.Series, first = append(f.Series, series), first+len(times)
	}
	return nil
}

func (c *calibration) describeR0(ctx context.Context, f *Result, found *fit.Result) {
	f.R0, f.R0Low, f.R0High = math.NaN(), math.NaN(), math.NaN()
	r0, err := reproduction.Basic(ctx, f.System)
	if err != nil {
		f.Notes = append(f.Notes, fmt.Sprintf("The fitted model has %v.", err))
		return
	}
	if f.R0 = r0.Value; found.Profiles == nil {
		return
	}
	f.R0Low, f.R0High = f.R0, f.R0
	for _, point := range found.Plausible {
		if m, err := uncertainty.WithSample(c.model, c.unknowns, point.X); err == nil {
			if r0, err := reproduction.Basic(ctx, m); err == nil {
				f.R0Low, f.R0High = min(f.R0Low, r0.Value), max(f.R0High, r0.Value)
			}
		}
	}
}

// Restart returns a fitted model begun again from its state at a time on the data's clock.
func Restart(ctx context.Context, m *system.System, clock Clock, when float64) (*system.System, error) {
	if !(when >= clock.start) || math.IsInf(when, 0) {
		return nil, fmt.Errorf("the fitted model starts at %v, so it has no state at %v", clock.start, when)
	}
	return m.Restart(ctx, clock.modelTime(when))
}
