package tbmodels

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/sampling"
)

// Limits on what a sweep holds.
const (
	maxKeptValues = 50_000_000 // samples times values, where ranks need them all
	maxSummaries  = 50_000     // formulas times output times
)

// SampleSettings adjusts the analyses that run a model many times. The zero value works.
// A seed gives the same result on any number of cores.
type SampleSettings struct {
	// Samples is by default 1000; for [Model.R0Map] it is the points along each side, by default 41.
	Samples int
	Seed    uint64
	// Times, ascending, are where results over time are wanted. None means 101 even times.
	Times []float64
	// Workers is by default the number of cores.
	Workers int
	// Progress is called as runs finish, one call at a time. charts.Progress makes a bar.
	Progress func(done, total int)
}

// Sampled is what every result of many runs has.
type Sampled struct {
	Model  *Model
	Ranges []Range
	// Samples were tried, of which Failed had no answer and are left out.
	Samples, Failed int
	// Notes are warnings for the reader, among them why samples failed.
	Notes []string
}

// study is one analysis in the making.
type study struct {
	Sampled
	settings SampleSettings
}

func (m *Model) newStudy(ranges []Range, settings *SampleSettings, defaultSamples int) (*study, error) {
	notes, err := m.checkRanges(ranges)
	if err != nil {
		return nil, err
	}
	s := &study{Sampled: Sampled{Model: m, Ranges: slices.Clone(ranges), Notes: notes}}
	if settings != nil {
		s.settings = *settings
	}
	if s.Samples = cmp.Or(s.settings.Samples, defaultSamples); s.Samples < 2 || s.Samples > sampling.MaxRuns {
		return nil, fmt.Errorf("the number of samples must be from 2 to %d, not %d", sampling.MaxRuns, s.Samples)
	}
	return s, nil
}

func (s *study) design() sampling.LatinHypercube {
	design := sampling.LatinHypercube{Samples: s.Samples, Seed: s.settings.Seed}
	for _, r := range s.Ranges {
		design.Ranges = append(design.Ranges, r.interval())
	}
	return design
}

func (s *study) sweepSettings() *sampling.Settings {
	return &sampling.Settings{Workers: s.settings.Workers, Progress: s.settings.Progress}
}

// measure computes several values from one sample's model.
type measure struct {
	values int
	of     func(ctx context.Context, m *Model, out []float64) error
}

func (o Output) measure() measure {
	return measure{1, func(ctx context.Context, m *Model, out []float64) (err error) {
		out[0], err = o.Of(ctx, m)
		return err
	}}
}

// sweep measures the model at each point, and collects the successes in order.
func (s *study) sweep(ctx context.Context, point func(i int, x []float64), measure measure, collect func(i int, out []float64)) error {
	tally, err := sampling.Sweep(ctx, sampling.Problem{
		Runs: s.Samples, Outputs: measure.values, Collect: collect,
		NewWorker: func() sampling.Run {
			x := make([]float64, len(s.Ranges))
			return func(i int, out []float64) error {
				point(i, x)
				varied, err := s.Model.withSample(s.Ranges, x)
				if err == nil {
					err = measure.of(ctx, varied, out)
				}
				return atSample(s.Ranges, x, err)
			}
		},
	}, s.sweepSettings())
	s.count(tally)
	return err
}

func (s *study) count(tally sampling.Tally) {
	if s.Failed = tally.Failed; s.Failed > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("%d of %d samples failed and are left out, so the result describes only the rest. The first: %v.",
			s.Failed, tally.Runs, tally.Failures[0].Err))
	}
}

// outputTimes checks the times wanted, or chooses them.
func (m *Model) outputTimes(times []float64, count, formulas int) ([]float64, error) {
	if err := m.needHorizon(); err != nil {
		return nil, err
	}
	if len(times) == 0 {
		times = linear.Grid(0, m.horizon, count)
	}
	switch {
	case !linear.Finite(times...) || !slices.IsSorted(times) || times[0] < 0 || times[len(times)-1] > m.horizon:
		return nil, fmt.Errorf("the times must ascend from 0 to at most the horizon, %v", m.horizon)
	case len(times)*formulas > maxSummaries:
		return nil, fmt.Errorf("%d quantities at %d times are more than the limit of %d values: ask for fewer times", formulas, len(times), maxSummaries)
	}
	return slices.Clone(times), nil
}

// overTime measures formulas at the times: all of the first formula's values, then the next one's.
func (m *Model) overTime(formulas []string, times []float64) (measure, error) {
	if len(formulas) == 0 {
		return measure{}, errors.New("no formula was given")
	}
	var nodes []*expr.Node
	for _, formula := range formulas {
		e, err := m.Expression(formula)
		if err != nil {
			return measure{}, err
		}
		nodes = append(nodes, e.node)
	}
	program := expr.Compile(nodes, withResting)
	return measure{len(nodes) * len(times), func(ctx context.Context, m *Model, out []float64) error {
		path, err := m.integrate(ctx, SimulateSettings{Times: times})
		if err != nil {
			return err
		}
		machine, x, values := program.Bind(m.env(nil)), make([]float64, len(m.initial)), make([]float64, len(nodes))
		for k, t := range times {
			for i := range x {
				x[i] = path.Y[i][k]
			}
			machine.At(t, x, values)
			for f, value := range values {
				if out[f*len(times)+k] = value; !linear.Finite(value) {
					return fmt.Errorf("%.60s is %v at t = %.6g", formulas[f], value, t)
				}
			}
		}
		return nil
	}}, nil
}
