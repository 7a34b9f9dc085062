package tbmodels

import (
	"context"

	"github.com/tblab-go/tblab/internal/analysis/uncertainty"
)

// Range is the values that a parameter, an initial state or a resting control may take.
// Samples are uniform in it, or with Log uniform in its logarithm.
// A range from -Inf to +Inf stands for the prior that the model's text gives the parameter.
type Range struct {
	Name      string
	Low, High float64
	Log       bool
}

// Between returns the range of name from low to high.
func Between(name string, low, high float64) Range { return Range{Name: name, Low: low, High: high} }

// Around returns ranges that reach a fraction, such as 0.2, to either side of the named values. Without names it takes
// every parameter on which a run depends, except those that are zero or follow others.
func (m *Model) Around(fraction float64, names ...string) ([]Range, error) {
	ranges, err := uncertainty.Around(m.system, fraction, names...)
	return publicRanges(ranges), public(err)
}

// Priors returns a range for each parameter that has a prior, whose samples follow that prior.
func (m *Model) Priors() ([]Range, error) {
	ranges, err := uncertainty.Priors(m.system)
	return publicRanges(ranges), public(err)
}

func publicRanges(ranges []uncertainty.Range) []Range {
	return each(ranges, func(r uncertainty.Range) Range { return Range(r) })
}

func internalRanges(ranges []Range) []uncertainty.Range {
	return each(ranges, func(r Range) uncertainty.Range { return uncertainty.Range(r) })
}

// SampleSettings adjusts the analyses that run a model many times. The zero value works.
// A seed gives the same result on any number of cores.
type SampleSettings struct {
	// Samples is by default 1000; for [Model.R0Map] it is the points along each side, by default 41.
	Samples int
	Seed    uint64
	// Times, ascending, are where results over time are wanted. None means 101 even times, and both sides of
	// each instant move.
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

func (m *Model) sampled(s uncertainty.Sampled) Sampled {
	return Sampled{Model: m, Ranges: publicRanges(s.Ranges), Samples: s.Samples, Failed: s.Failed, Notes: s.Notes}
}

// Band is the spread of one formula over many runs, at each time. Half of the runs lie between
// Low50 and High50, and 95% between Low95 and High95.
type Band struct {
	Formula                                    string
	Mean, Median, Low50, High50, Low95, High95 []float64
}

func bandsOf(bands []uncertainty.Band) []Band {
	return each(bands, func(b uncertainty.Band) Band { return Band(b) })
}

// Bands is the spread of trajectories over a Latin hypercube sample.
type Bands struct {
	Sampled
	T     []float64
	Bands []Band
}

// Bands simulates a Latin hypercube sample of the ranges and summarises the formulas, or with none every state,
// totalled over its strata.
// Memory does not grow with the samples: beyond 1,024 of them, quantiles are approximate to about 0.2% in rank.
func (m *Model) Bands(ctx context.Context, ranges []Range, formulas []string,
	settings *SampleSettings) (*Bands, error) {
	b, err := uncertainty.SampleBands(ctx, m.system, internalRanges(ranges), formulas,
		(*uncertainty.Settings)(settings))
	if err != nil {
		return nil, public(err)
	}
	return &Bands{Sampled: m.sampled(b.Sampled), T: b.T, Bands: bandsOf(b.Bands)}, nil
}

// R0Map is R0 on a grid of two values. Its Ranges are those of X and of Y.
type R0Map struct {
	Sampled
	X, Y []float64
	R0   [][]float64 // R0[j][i] is at X[i] and Y[j]; NaN where there is none
}

// R0Map computes R0 on a grid of up to 250 by 250 values of x and y.
func (m *Model) R0Map(ctx context.Context, x, y Range, settings *SampleSettings) (*R0Map, error) {
	r, err := uncertainty.MapR0(ctx, m.system, uncertainty.Range(x), uncertainty.Range(y),
		(*uncertainty.Settings)(settings))
	if err != nil {
		return nil, public(err)
	}
	return &R0Map{Sampled: m.sampled(r.Sampled), X: r.X, Y: r.Y, R0: r.R0}, nil
}
