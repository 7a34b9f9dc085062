package calibration

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/formula"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/control"
	"github.com/tblab-go/tblab/solvers/fit"
)

// Observation ties a series of data to the formula that should reproduce it.
type Observation struct {
	Formula    string // in the model's names, such as "1e5*k*L/N"
	Data       data.Series
	Likelihood fit.Likelihood
	// Period, if not 0, makes each value the formula's integral from its time for this long, in the data's
	// time unit: 1 for the cases of each year or week, with the rate of new cases as the formula. Dates count
	// in years, so their month is 1.0/12.
	Period float64
	// UseBounds weighs least squares by the data's Low and High, read as 95% intervals.
	UseBounds bool
}

// observer computes an observation's formula at times on the data's clock.
type observer struct {
	Observation
	node  *expr.Node
	probe *system.Probe
	Clock
	notes []string // on the bounds
}

const maxObservations = 100_000

func newObserver(m *system.System, o Observation, start float64) (*observer, error) {
	node, err := formula.Read(m.Def, o.Formula)
	if err != nil {
		return nil, err
	}
	return observe(m, o, node, start)
}

// observe is newObserver for a formula that has been read.
func observe(m *system.System, o Observation, node *expr.Node, start float64) (*observer, error) {
	times := o.Data.Times
	switch {
	case len(times) == 0 || len(times) > maxObservations || len(times) != len(o.Data.Values):
		return nil, fmt.Errorf("it has %d times and %d values, and needs the same number of each, from 1 to %d",
			len(times), len(o.Data.Values), maxObservations)
	case !linear.Finite(times...) || !slices.IsSorted(times):
		return nil, errors.New("its times must be finite and ascend")
	case times[0] < start:
		return nil, fmt.Errorf("it begins at %v, before the model does at %v; set the start", times[0], start)
	case o.Period < 0 || !linear.Finite(o.Period):
		return nil, fmt.Errorf("the period cannot be %v", o.Period)
	}
	return &observer{Observation: o, node: node, probe: m.Def.NewRunProbe(node), Clock: newClock(m, o.Data, start)}, nil
}

func (o Observation) label() string { return cmp.Or(o.Data.Name, o.Formula) }

func (o Observation) isCount() bool { return o.Likelihood != fit.LeastSquares }

// periodEnd gives the model's time at the end of the period that begins at t.
func (o *observer) periodEnd(t float64) float64 {
	if o.countsDays {
		return o.modelTime(t) + o.Period*o.scale
	}
	return o.modelTime(t + o.Period)
}

func (o *observer) end() float64 { return o.periodEnd(o.Data.Times[len(o.Data.Times)-1]) }

func (o *observer) series() (fit.Series, error) {
	series := fit.Series{Values: o.Data.Values, Likelihood: o.Likelihood}
	if !o.UseBounds {
		return series, series.Check()
	}
	if len(o.Data.Low) != len(series.Values) || len(o.Data.High) != len(series.Values) {
		return series, errors.New("it has no bounds to weigh by")
	}
	var err error
	if series.StdDev, o.notes, err = publishedSpreads(o.Data, false); err != nil {
		return series, fmt.Errorf("%w; fit without the bounds", err)
	}
	return series, series.Check()
}

// fitTolerance is close enough for derivatives by differences.
const fitTolerance = 1e-10

func solveUntil(ctx context.Context, m *system.System, end float64) (system.Path, error) {
	return m.IntegrateUntil(ctx, end, system.Settings{RelTol: fitTolerance})
}

// predict writes what the model expects at each of the times. The notes say what an integral may have missed.
func (o *observer) predict(m *system.System, path system.Path, times, out []float64) (notes []string, err error) {
	reading := o.probe.Along(m, path.Solution, control.Schedule{})
	for k, t := range times {
		if o.Period > 0 {
			err = reading.Integrate(o.modelTime(t), o.periodEnd(t), out[k:k+1])
		} else {
			var values []float64
			values, err = reading.At(o.modelTime(t))
			out[k] = values[0]
		}
		if err != nil {
			return nil, fmt.Errorf("for the value at time %v, %w", t, err)
		}
	}
	return reading.Notes(), nil
}
