package tbmodels

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/fit"
	"github.com/tblab-go/tblab/solvers/ode"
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
	// time unit: 1 for the cases of each year or week, with the rate of new cases as the formula.
	Period float64
	// UseBounds weighs least squares by the data's Low and High, read as 95% intervals.
	UseBounds bool
}

// observer computes an observation's formula at times on the data's clock.
type observer struct {
	Observation
	program *expr.Program
	start   float64 // the data's time at t = 0
	scale   float64 // model time units in one of the data's
}

const maxObservations = 100_000

var daysIn = map[string]float64{"year": 365.25, "quarter": 365.25 / 4, "month": 365.25 / 12, "week": 7, "day": 1}

func unitLength(unit string) float64 { return daysIn[strings.TrimSuffix(strings.ToLower(unit), "s")] }

func (m *Model) newObserver(o Observation, start float64) (*observer, error) {
	e, err := m.Expression(o.Formula)
	if err != nil {
		return nil, err
	}
	times := o.Data.Times
	switch {
	case len(times) == 0 || len(times) > maxObservations || len(times) != len(o.Data.Values):
		return nil, fmt.Errorf("it has %d times and %d values, and needs the same number of each, from 1 to %d", len(times), len(o.Data.Values), maxObservations)
	case !linear.Finite(times...) || !slices.IsSorted(times):
		return nil, errors.New("its times must be finite and ascend")
	case times[0] < start:
		return nil, fmt.Errorf("it begins at %v, before the model does at %v; set the start", times[0], start)
	case o.Period < 0 || !linear.Finite(o.Period):
		return nil, fmt.Errorf("the period cannot be %v", o.Period)
	}
	scale := 1.0
	if ours, theirs := unitLength(m.def.TimeUnit), unitLength(o.Data.TimeUnit); ours > 0 && theirs > 0 {
		scale = theirs / ours
	}
	return &observer{o, expr.Compile([]*expr.Node{e.node}, withResting), start, scale}, nil
}

func (o Observation) label() string { return cmp.Or(o.Data.Name, o.Formula) }

func (o *observer) modelTime(t float64) float64 { return (t - o.start) * o.scale }

func (o *observer) end() float64 { return o.modelTime(o.Data.Times[len(o.Data.Times)-1] + o.Period) }

func (o *observer) series() (fit.Series, error) {
	series := fit.Series{Values: o.Data.Values, Likelihood: o.Likelihood}
	if !o.UseBounds {
		return series, series.Check()
	}
	if len(o.Data.Low) != len(series.Values) || len(o.Data.High) != len(series.Values) {
		return series, errors.New("it has no bounds to weigh by")
	}
	for i, t := range o.Data.Times {
		width := o.Data.High[i] - o.Data.Low[i]
		if !(width > 0) {
			return series, fmt.Errorf("its bounds at %v are %v and %v, which give no weight; fit without the bounds", t, o.Data.Low[i], o.Data.High[i])
		}
		series.StdDev = append(series.StdDev, width/(2*1.959964))
	}
	return series, series.Check()
}

// solveUntil integrates closely enough for derivatives by differences.
func (m *Model) solveUntil(ctx context.Context, end float64) (*ode.Solution, error) {
	until := *m
	until.horizon = cmp.Or(end, 1e-9) // all data may be at the start
	return until.integrate(ctx, SimulateSettings{RelTol: 1e-10})
}

func (o *observer) predict(m *Model, path *ode.Solution, times, out []float64) error {
	machine, x, value := o.program.Bind(m.env(nil)), make([]float64, len(m.initial)), []float64{0}
	last := path.T[len(path.T)-1]
	at := func(t float64) float64 {
		machine.At(t, path.At(min(t, last), x), value)
		return value[0]
	}
	for k, t := range times {
		if o.Period == 0 {
			out[k] = at(o.modelTime(t))
		} else {
			out[k] = integrateOnSteps(at, o.modelTime(t), o.modelTime(t+o.Period), path.T)
		}
		if !linear.Finite(out[k]) {
			return fmt.Errorf("%.60s is %v at time %v", o.Formula, out[k], t)
		}
	}
	return nil
}

// integrateOnSteps applies Gauss quadrature between the solver's steps, where its solution is smooth.
func integrateOnSteps(f func(float64) float64, from, to float64, steps []float64) float64 {
	var sum float64
	next, _ := slices.BinarySearch(steps, from)
	for ; from < to; next++ {
		end := to
		if next < len(steps) {
			end = min(steps[next], to)
		}
		sum, from = sum+quad.Fixed(f, from, end, 4, nil, 0), end
	}
	return sum
}
