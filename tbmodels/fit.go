package tbmodels

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/fit"
)

// FitSettings adjusts [Model.Fit]. The zero value works. A seed gives the same result on any number of cores.
type FitSettings struct {
	// Start is the time on the data's clock at which the model's t is 0. For calendar years the default is the
	// first observation, and otherwise 0.
	Start float64
	// Starts is the number of searches, by default 12: one from the model's values, the rest spread over the ranges.
	Starts int
	Seed   uint64
	// NoIntervals skips the profiles, which take most of the time, and so every check that a value is identified.
	NoIntervals bool
	// Workers is by default the number of cores.
	Workers int
	// Progress is called as searches and profiles finish, one call at a time. charts.Progress makes a bar.
	Progress func(done, total int)
}

// Fit is a model calibrated to data.
type Fit struct {
	// Model has the fitted values, and is ready for R0, Simulate or Optimize. Its t = 0 is Start; see [Fit.From].
	Model     *Model
	Start     float64
	Estimates []FittedValue
	Series    []FittedSeries
	// Deviance is -2 log likelihood. AIC adds twice the number of unknowns, noise levels included.
	Deviance, AIC float64
	// Threshold is the rise in deviance at which the 95% intervals end.
	Threshold float64
	// R0 is that of Model, or NaN if it has none. R0Low and R0High span its values among the fits found within
	// Threshold, so its own 95% interval is at least that wide. They are NaN without intervals.
	R0, R0Low, R0High float64
	// Starts counts the searches, and Agreeing those that ended at the best fit.
	Starts, Agreeing int
	// Warnings say what the data cannot tell, and why intervals may mislead. Notes say how the data were used.
	Warnings, Notes []string

	scale float64 // model time units in one of the data's
}

// FittedValue is the estimate of one parameter or initial value.
type FittedValue struct {
	Name   string
	Value  float64
	Bounds Range
	// Profile has the 95% interval. It is nil if intervals were skipped.
	Profile *fit.Profile
	// Identified means that the data alone, without help from any bounds, close the interval on both sides.
	Identified bool
}

// FittedSeries is an observation with the fitted model's account of it.
type FittedSeries struct {
	Observation
	// Expected and Residuals are at the data's times; residuals are in standard deviations.
	Expected, Residuals []float64
	// Noise is the estimated standard deviation under least squares, the size k of the negative binomial, or else 0.
	Noise float64
	// T and Curve are the formula at close times on the data's clock, for plotting.
	T, Curve []float64
}

// calibration is a fit in the making.
type calibration struct {
	model     *Model
	unknowns  []Range
	observers []*observer
	end       float64 // of the data, in the model's time
}

// Fit estimates the unknowns, within their ranges, by maximum likelihood from several starts, and profiles each
// for its interval. The controls stay at rest. Times are converted if the data and the model name different units.
func (m *Model) Fit(ctx context.Context, unknowns []Range, observations []Observation, settings *FitSettings) (*Fit, error) {
	var s FitSettings
	if settings != nil {
		s = *settings
	}
	warnings, err := m.checkRanges(unknowns)
	if err != nil {
		return nil, err
	}
	if s.Start == 0 {
		s.Start = calendarStart(observations)
	}
	c := &calibration{model: m, unknowns: unknowns}
	problem, err := c.pose(ctx, observations, s.Start)
	if err != nil {
		return nil, err
	}
	found, err := fit.Solve(ctx, problem, &fit.Settings{Starts: s.Starts, Seed: s.Seed, NoIntervals: s.NoIntervals, Workers: s.Workers, Progress: s.Progress})
	if err != nil {
		return nil, err
	}
	f := &Fit{
		Start: s.Start, Deviance: found.Deviance, AIC: found.Deviance + 2*float64(len(unknowns)), Threshold: found.Threshold,
		Starts: found.Starts, Agreeing: found.Agreeing, Warnings: warnings, scale: c.observers[0].scale,
	}
	if f.Model, err = m.withSample(unknowns, found.X); err != nil {
		return nil, err
	}
	if err := c.describeSeries(ctx, f, found); err != nil {
		return nil, err
	}
	c.describeR0(f, found)
	c.judge(f, found)
	return f, nil
}

func calendarStart(observations []Observation) float64 {
	first := math.Inf(1)
	for _, o := range observations {
		if len(o.Data.Times) == 0 || o.Data.TimeUnit != "" && unitLength(o.Data.TimeUnit) != daysIn["year"] {
			return 0
		}
		first = min(first, o.Data.Times[0])
	}
	if first >= 1500 && first <= 2500 {
		return first
	}
	return 0
}

func (c *calibration) pose(ctx context.Context, observations []Observation, start float64) (fit.Problem, error) {
	problem := fit.Problem{Predict: func(x, expected []float64) error { return atSample(c.unknowns, x, c.predict(ctx, x, expected)) }}
	if len(observations) == 0 {
		return problem, errors.New("there is nothing to fit to: give at least one observation")
	}
	if !linear.Finite(start) {
		return problem, fmt.Errorf("the start cannot be %v", start)
	}
	for _, observation := range observations {
		o, err := c.model.newObserver(observation, start)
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
	for _, r := range c.unknowns {
		value, err := c.model.Value(r.Name)
		if err != nil {
			return problem, err
		}
		problem.Parameters = append(problem.Parameters, fit.Parameter{Low: r.Low, High: r.High, Start: value})
	}
	return problem, nil
}

func (c *calibration) predict(ctx context.Context, x, expected []float64) error {
	m, err := c.model.withSample(c.unknowns, x)
	if err != nil {
		return err
	}
	path, err := m.solveUntil(ctx, c.end)
	if err != nil {
		return err
	}
	for _, o := range c.observers {
		if err := o.predict(m, path, o.Data.Times, expected); err != nil {
			return err
		}
		expected = expected[len(o.Data.Times):]
	}
	return nil
}

func (c *calibration) describeSeries(ctx context.Context, f *Fit, found *fit.Result) error {
	path, err := f.Model.solveUntil(ctx, c.end)
	if err != nil {
		return err
	}
	first := 0
	for i, o := range c.observers {
		times := o.Data.Times
		series := FittedSeries{Observation: o.Observation, Noise: found.Noise[i], T: linear.Grid(times[0], times[len(times)-1], 201)}
		series.Expected = slices.Clone(found.Expected[first : first+len(times)])
		for k, value := range o.Data.Values {
			series.Residuals = append(series.Residuals, (value-series.Expected[k])/math.Sqrt(found.Variance[first+k]))
		}
		series.Curve = make([]float64, len(series.T))
		if o.predict(f.Model, path, series.T, series.Curve) != nil {
			series.T, series.Curve = times, series.Expected // the formula need be defined only where there are data
		}
		if series.Noise > 0 {
			f.AIC += 2
		}
		f.Series, first = append(f.Series, series), first+len(times)
	}
	return nil
}

func (c *calibration) describeR0(f *Fit, found *fit.Result) {
	f.R0, f.R0Low, f.R0High = math.NaN(), math.NaN(), math.NaN()
	r0, err := f.Model.R0()
	if err != nil {
		f.Notes = append(f.Notes, fmt.Sprintf("The fitted model has %v.", err))
		return
	}
	if f.R0 = r0.Value; found.Profiles == nil {
		return
	}
	f.R0Low, f.R0High = f.R0, f.R0
	for _, point := range found.Plausible {
		if m, err := c.model.withSample(c.unknowns, point.X); err == nil {
			if r0, err := m.R0(); err == nil {
				f.R0Low, f.R0High = min(f.R0Low, r0.Value), max(f.R0High, r0.Value)
			}
		}
	}
}

// From returns the fitted model restarted from its state at a time on the data's clock, such as the last year
// observed, so that a projection or an optimal control begins there.
func (f *Fit) From(ctx context.Context, when float64) (*Model, error) {
	m, t := f.Model, (when-f.Start)*f.scale
	switch {
	case !(t >= 0) || math.IsInf(t, 0):
		return nil, fmt.Errorf("the fitted model starts at %v, so it has no state at %v", f.Start, when)
	case m.def.usesTime:
		return nil, errors.New("the model's rates depend on t, which a restart would set back to 0")
	}
	path, err := m.solveUntil(ctx, t)
	if err != nil {
		return nil, err
	}
	return m.With(m.values(path.At(t, make([]float64, len(m.initial)))))
}
