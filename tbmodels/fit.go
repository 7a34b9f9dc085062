package tbmodels

import (
	"context"
	"slices"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/calibration"
	"github.com/tblab-go/tblab/solvers/fit"
)

// Likelihood says how observations scatter about the model.
type Likelihood = fit.Likelihood

// The likelihoods. Least squares suits rates, and estimates one standard deviation for each series. The others
// are for counts: Poisson's variance equals its mean, and the negative binomial estimates how much larger it is.
const (
	LeastSquares     = fit.LeastSquares
	Poisson          = fit.Poisson
	NegativeBinomial = fit.NegativeBinomial
)

// Observation ties a series of data to the formula that should reproduce it.
type Observation struct {
	Formula    string // in the model's names, such as "1e5*k*L/N"
	Data       data.Series
	Likelihood Likelihood
	// Period, if not 0, makes each value the formula's integral from its time for this long, in the data's
	// time unit: 1 for the cases of each year or week, with the rate of new cases as the formula. Dates count
	// in years, so their month is 1.0/12.
	Period float64
	// UseBounds weighs least squares by the data's Low and High, read as 95% intervals.
	UseBounds bool
}

// FitSettings adjusts [Model.Fit]. The zero value works. A seed gives the same result on any number of cores.
type FitSettings struct {
	// Start is the time on the data's clock at which the model starts. By default the two clocks are the same, except
	// that a model which gives no first time starts at the first observation if the data are in calendar years.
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
	// Model has the fitted values, and is ready for R0, Simulate or Optimize. It starts at Start; see [Fit.From].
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

	clock calibration.Clock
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
	// Law is the right side of the observe line after [Model.FitObserved], and otherwise empty. It then describes the
	// scatter in place of Likelihood, and any noise level is among the estimates.
	Law string
	// Compared says in words which column is set against which quantity, over what time and in which unit.
	Compared string
	Shape    Shape
	// T and Curve are the formula at close times on the data's clock, for plotting.
	T, Curve []float64
}

// Shape says whether a fitted model follows the level and the trend of a series, however wide its bands are.
type Shape struct {
	// Misfit says where it does not, and is otherwise empty.
	Misfit string
	// Gap is the most by which the means of model and data differ over three or more values in a row, as a share of
	// the smaller. Data that scatter widely can have a large gap and no misfit.
	Gap float64
}

// Follows reports whether the model follows every series. If not, see [Model.Warnings].
func (f *Fit) Follows() bool {
	return !slices.ContainsFunc(f.Series, func(s FittedSeries) bool { return s.Shape.Misfit != "" })
}

// Warnings returns what every result of a fitted model inherits: that it does not follow its data, that the chains did
// not converge, or that its scenario rewrites the past. Copies and restarts keep them.
func (m *Model) Warnings() []string { return m.system.Warnings() }

// Fit estimates the unknowns, within their ranges, by maximum likelihood from several starts, and profiles each
// for its interval. The controls stay at rest. Times are converted if the data and the model name different units.
func (m *Model) Fit(ctx context.Context, unknowns []Range, observations []Observation,
	settings *FitSettings) (*Fit, error) {
	series := each(observations, func(o Observation) calibration.Observation { return calibration.Observation(o) })
	return fitOf(calibration.Fit(ctx, m.system, internalRanges(unknowns), series, (*calibration.Settings)(settings)))
}

// FitObserved is [Model.Fit] for the observe lines in the model's text, each with the series that has its column's
// name. It estimates the parameters that have priors, and whatever else is given a range. A prior does not count in
// the likelihood: it only says how far to search, unless there is a range for its parameter.
func (m *Model) FitObserved(ctx context.Context, series []data.Series, ranges []Range,
	settings *FitSettings) (*Fit, error) {
	s := calibration.Settings(orDefault(settings))
	return fitOf(calibration.FitObserved(ctx, m.system, series, internalRanges(ranges), s))
}

func fitOf(f *calibration.Result, err error) (*Fit, error) {
	if err != nil {
		return nil, public(err)
	}
	return &Fit{
		Model:     &Model{system: f.System},
		Start:     f.Start,
		Estimates: each(f.Estimates, fittedValueOf),
		Series:    each(f.Series, fittedSeriesOf),
		Deviance:  f.Deviance,
		AIC:       f.AIC,
		Threshold: f.Threshold,
		R0:        f.R0,
		R0Low:     f.R0Low,
		R0High:    f.R0High,
		Starts:    f.Starts,
		Agreeing:  f.Agreeing,
		Warnings:  f.Warnings,
		Notes:     f.Notes,
		clock:     f.Clock,
	}, nil
}

func fittedValueOf(e calibration.Estimate) FittedValue {
	return FittedValue{
		Name:       e.Name,
		Value:      e.Value,
		Bounds:     Range(e.Bounds),
		Profile:    e.Profile,
		Identified: e.Identified,
	}
}

func fittedSeriesOf(s calibration.Series) FittedSeries {
	return FittedSeries{
		Observation: Observation(s.Observation),
		Expected:    s.Expected,
		Residuals:   s.Residuals,
		Noise:       s.Noise,
		Law:         s.Law,
		Compared:    s.Compared,
		Shape:       Shape(s.Shape),
		T:           s.T,
		Curve:       s.Curve,
	}
}

// From returns the fitted model restarted from its state at a time on the data's clock, such as the last year
// observed, so that a projection or an optimal control begins there. What happened before then does not happen again.
// A model on calendar time keeps its clock and its last date. In any other, t = 0 now stands for that time, its
// formulas in t are shifted to match, and the horizon is again the length of a run.
func (f *Fit) From(ctx context.Context, when float64) (*Model, error) {
	return modelOf(calibration.Restart(ctx, f.Model.system, f.clock, when))
}

// SyntheticSettings adjusts [Model.Synthetic]. The zero value gives values without noise.
type SyntheticSettings struct {
	// Times, ascending, are by default the start and each whole unit of time after it, below the horizon.
	Times []float64
	// Likelihood and Period are as in an [Observation].
	Likelihood Likelihood
	Period     float64
	// Noise is the standard deviation for least squares, and the size k for the negative binomial.
	Noise float64
	Seed  uint64
}

// Synthetic simulates observations of a formula, labelled as synthetic. Fitting them shows what data of that kind
// and amount could tell, because the true values are known.
func (m *Model) Synthetic(ctx context.Context, formula string, settings *SyntheticSettings) (data.Series, error) {
	series, err := calibration.Synthetic(ctx, m.system, formula, (*calibration.SyntheticSettings)(settings))
	return series, public(err)
}
