// Package uncertainty runs a model over ranges of its values: bands of trajectories, maps of R0, partial rank
// correlations (Marino, Hogue, Ray and Kirschner, 2008) and Sobol indices, all on Latin hypercube samples from
// package sampling.
package uncertainty

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/formula"
	"github.com/tblab-go/tblab/internal/analysis/prior"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/sampling"
)

// Limits on what a sweep holds.
const (
	maxKeptValues = 50_000_000 // samples times values, where ranks need them all
	maxSummaries  = 50_000     // formulas times output times
)

// Settings adjusts the analyses of this package. The fields are those of tbmodels.SampleSettings.
type Settings struct {
	Samples  int
	Seed     uint64
	Times    []float64
	Workers  int
	Progress func(done, total int)
}

// Output is one number computed from a model.
type Output struct {
	Name string
	// Of is called from several goroutines at once.
	Of func(ctx context.Context, m *system.System) (float64, error)
	// Notes say what limits the worth of its values.
	Notes []string
}

// Sampled is what every result of many runs has.
type Sampled struct {
	Ranges []Range
	// Samples were tried, of which Failed had no answer and are left out.
	Samples, Failed int
	// Notes are warnings for the reader, among them why samples failed.
	Notes []string
}

// study is one analysis in the making.
type study struct {
	Sampled
	system   *system.System
	settings Settings
	laws     []*prior.Law // of the ranges that follow a prior; nil for the others
}

func newStudy(m *system.System, ranges []Range, settings *Settings, defaultSamples int) (*study, error) {
	notes, err := CheckRanges(m, ranges)
	if err != nil {
		return nil, err
	}
	s := &study{Sampled: Sampled{Ranges: slices.Clone(ranges), Notes: notes}, system: m}
	if s.laws, err = priorLaws(m, ranges); err != nil {
		return nil, err
	}
	if settings != nil {
		s.settings = *settings
	}
	if s.Samples = cmp.Or(s.settings.Samples, defaultSamples); s.Samples < 2 || s.Samples > sampling.MaxRuns {
		return nil, fmt.Errorf("the number of samples must be from 2 to %d, not %d", sampling.MaxRuns, s.Samples)
	}
	return s, nil
}

// design is uniform in the probability of a range that follows a prior; see [study.values].
func (s *study) design() sampling.LatinHypercube {
	design := sampling.LatinHypercube{Samples: s.Samples, Seed: s.settings.Seed}
	for _, r := range s.Ranges {
		if r.followsPrior() {
			r = Range{High: 1}
		}
		design.Ranges = append(design.Ranges, r.interval())
	}
	return design
}

// values turns a point of the design into values of the ranges, in place.
func (s *study) values(x []float64) []float64 {
	for j, law := range s.laws {
		if law != nil {
			x[j] = law.Quantile(x[j])
		}
	}
	return x
}

// points returns the function that writes the values of sample i.
func (s *study) points() func(i int, x []float64) {
	design := s.design()
	return func(i int, x []float64) {
		design.Point(i, x)
		s.values(x)
	}
}

// along returns the value a fraction of the way along range j, which for a prior spans its central 99%.
func (s *study) along(j int, fraction float64) float64 {
	if law := s.laws[j]; law != nil {
		return sampling.Range{Low: law.Quantile(0.005), High: law.Quantile(0.995)}.At(fraction)
	}
	return s.Ranges[j].interval().At(fraction)
}

func (s *study) sweepSettings() *sampling.Settings {
	return &sampling.Settings{Workers: s.settings.Workers, Progress: s.settings.Progress}
}

// measure computes several values from one sample's model.
type measure struct {
	values int
	of     func(ctx context.Context, m *system.System, out []float64) error
}

func (o Output) measure() measure {
	return measure{1, func(ctx context.Context, m *system.System, out []float64) (err error) {
		out[0], err = o.Of(ctx, m)
		return err
	}}
}

// sweep measures the model at each point, and collects the successes in order.
func (s *study) sweep(ctx context.Context, point func(i int, x []float64), measure measure,
	collect func(i int, out []float64)) error {
	s.noteIdle(ctx, measure)
	tally, err := sampling.Sweep(ctx, sampling.Problem{
		Runs: s.Samples, Outputs: measure.values, Collect: collect,
		NewWorker: func() sampling.Run {
			x := make([]float64, len(s.Ranges))
			return func(i int, out []float64) error {
				point(i, x)
				varied, err := WithSample(s.system, s.Ranges, x)
				if err == nil {
					err = measure.of(ctx, varied, out)
				}
				return AtSample(s.Ranges, x, err)
			}
		},
	}, s.sweepSettings())
	s.count(tally)
	return err
}

func (s *study) count(tally sampling.Tally) {
	if s.Failed = tally.Failed; s.Failed > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("%d of %d samples failed and are left out, so the result describes "+
			"only the rest. The first: %v.",
			s.Failed, tally.Runs, tally.Failures[0].Err))
	}
}

// withMoves adds both sides of each instant move to the times, unless the moves outnumber them.
func withMoves(m *system.System, times []float64) []float64 {
	moves := system.Times(m.OccasionsUntil(m.End))
	if len(moves) > len(times) {
		return times
	}
	for _, t := range moves {
		times = append(times, math.Nextafter(t, m.Start), t)
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// OutputTimes checks the times wanted, or chooses them.
func OutputTimes(m *system.System, times []float64, count, formulas int) ([]float64, error) {
	if err := m.NeedHorizon(); err != nil {
		return nil, err
	}
	if len(times) == 0 {
		times = withMoves(m, linear.Grid(m.Start, m.End, count))
	}
	switch {
	case !linear.Finite(times...) || !slices.IsSorted(times) || times[0] < m.Start || times[len(times)-1] > m.End:
		return nil, fmt.Errorf("the times must ascend from %v to at most the horizon, %v", m.Start, m.End)
	case len(times)*formulas > maxSummaries:
		return nil, fmt.Errorf("%d quantities at %d times are more than the limit of %d values: ask for fewer times",
			formulas, len(times), maxSummaries)
	}
	return slices.Clone(times), nil
}

// overTime measures formulas at the times: all of the first formula's values, then the next one's.
func (s *study) overTime(formulas []string, times []float64) (measure, error) {
	nodes := make([]*expr.Node, len(formulas))
	for i, text := range formulas {
		var err error
		if nodes[i], err = formula.Read(s.system.Def, text); err != nil {
			return measure{}, err
		}
	}
	s.Notes = system.AddNotes(s.Notes, append(s.system.Warnings(), s.system.TimingNotes()...)...)
	program := expr.Compile(nodes, system.WithResting)

	return measure{len(nodes) * len(times), func(ctx context.Context, m *system.System, out []float64) error {
		path, err := m.Integrate(ctx, system.Settings{Times: times})
		if err != nil {
			return err
		}
		defer path.Release()
		machine := m.NewEvaluator(program, path.Slides)
		x, values := make([]float64, len(path.Y)), make([]float64, len(nodes))
		for k, t := range times {
			for i := range x {
				x[i] = path.Y[i][k]
			}
			machine.At(t, x, values)
			for f, value := range values {
				if !linear.Finite(value) {
					return fmt.Errorf("%.60s is %v at t = %.6g", formulas[f], value, t)
				}
				out[f*len(times)+k] = value
			}
		}
		return nil
	}}, nil
}

// noteIdle names the ranges that change nothing in a model whose past has been cut off by a restart or a burn-in.
// Their uncertainty is then missing from the result. Each is tried at both its ends, with the others at one sample.
func (s *study) noteIdle(ctx context.Context, measure measure) {
	m := s.system
	if m.Def.BurnIn == nil && !m.IsRestarted() {
		return
	}
	x := make([]float64, len(s.Ranges))
	s.points()(0, x)
	ends := linear.Rows(2*len(x), measure.values)
	tally, err := sampling.Sweep(ctx, sampling.Problem{
		Runs:    len(ends),
		Outputs: measure.values,
		Collect: func(i int, out []float64) { copy(ends[i], out) },
		NewWorker: func() sampling.Run {
			return func(i int, out []float64) error {
				at := slices.Clone(x)
				at[i/2] = s.along(i/2, float64(i%2))
				varied, err := WithSample(m, s.Ranges, at)
				if err != nil {
					return err
				}
				return measure.of(ctx, varied, out)
			}
		},
	}, &sampling.Settings{Workers: s.settings.Workers})
	if err != nil || tally.Failed > len(tally.Failures) {
		return // the sweep itself will say what fails
	}

	same := func(a, b float64) bool { return math.Abs(a-b) <= 1e-7*math.Abs(a) }
	for j, r := range s.Ranges {
		failed := slices.ContainsFunc(tally.Failures, func(f sampling.Failure) bool { return f.Run/2 == j })
		if !failed && slices.EqualFunc(ends[2*j], ends[2*j+1], same) {
			s.Notes = append(s.Notes, fmt.Sprintf("The range of %s has no effect on this result. Whatever it "+
				"changed before the run begins is not varied, so that uncertainty is left out.", r.Name))
		}
	}
}
