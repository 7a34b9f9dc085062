package uncertainty

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/reproduction"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/sampling"
)

// Band is the spread of one formula over many runs, at each time. Half of the runs lie between
// Low50 and High50, and 95% between Low95 and High95.
type Band struct {
	Formula                                    string
	Mean, Median, Low50, High50, Low95, High95 []float64
}

// Bands is the spread of trajectories over a Latin hypercube sample.
type Bands struct {
	Sampled
	T     []float64
	Bands []Band
}

// SampleBands simulates a Latin hypercube sample of the ranges and summarises the formulas, or with none each
// compartment's total. Memory does not grow with the samples: beyond 1,024 of them, quantiles are approximate to about
// 0.2% in rank.
func SampleBands(ctx context.Context, m *system.System, ranges []Range, formulas []string,
	settings *Settings) (*Bands, error) {
	s, err := newStudy(m, ranges, settings, 1000)
	if err != nil {
		return nil, err
	}
	if len(formulas) == 0 {
		for _, compartment := range m.Def.Compartments() {
			formulas = append(formulas, compartment.Total())
		}
	}
	times, err := OutputTimes(m, s.settings.Times, 101, len(formulas))
	if err != nil {
		return nil, err
	}
	measure, err := s.overTime(formulas, times)
	if err != nil {
		return nil, err
	}
	all := make(Summaries, measure.values)
	if err := s.sweep(ctx, s.points(), measure, all.Add); err != nil {
		return nil, err
	}
	return &Bands{Sampled: s.Sampled, T: times, Bands: all.Bands(formulas)}, nil
}

// Summaries has one summary for each formula at each time.
type Summaries []sampling.Summary

// Add takes the values of one run.
func (all Summaries) Add(_ int, values []float64) {
	for i, value := range values {
		all[i].Add(value)
	}
}

// Bands returns the spread of each formula.
func (all Summaries) Bands(formulas []string) []Band {
	var bands []Band
	for series := range slices.Chunk(all, len(all)/len(formulas)) {
		quantiles := func(p float64) []float64 {
			values := make([]float64, len(series))
			for k := range series {
				values[k] = series[k].Quantile(p)
			}
			return values
		}
		means := make([]float64, len(series))
		for k := range series {
			means[k] = series[k].Mean()
		}
		bands = append(bands, Band{
			Formula: formulas[len(bands)],
			Mean:    means,
			Median:  quantiles(0.5),
			Low50:   quantiles(0.25),
			High50:  quantiles(0.75),
			Low95:   quantiles(0.025),
			High95:  quantiles(0.975),
		})
	}
	return bands
}

// R0Map is R0 on a grid of two values. Its Ranges are those of X and of Y.
type R0Map struct {
	Sampled
	X, Y []float64
	R0   [][]float64 // R0[j][i] is at X[i] and Y[j]; NaN where there is none
}

// MapR0 computes R0 on a grid of up to 250 by 250 values of x and y.
func MapR0(ctx context.Context, m *system.System, x, y Range, settings *Settings) (*R0Map, error) {
	const maxSide = 250
	s, err := newStudy(m, []Range{x, y}, settings, 41)
	if err != nil {
		return nil, err
	}
	side := s.Samples
	if side > maxSide {
		return nil, fmt.Errorf("a map may have up to %d samples along each side, not %d", maxSide, side)
	}
	s.Samples = side * side
	result, values := &R0Map{}, slices.Repeat([]float64{math.NaN()}, s.Samples)
	for _, p := range linear.Grid(0, 1, side) {
		result.X, result.Y = append(result.X, s.along(0, p)), append(result.Y, s.along(1, p))
	}
	point := func(i int, at []float64) { at[0], at[1] = result.X[i%side], result.Y[i/side] }
	if err := s.sweep(ctx, point, R0().measure(), func(i int, out []float64) { values[i] = out[0] }); err != nil {
		return nil, err
	}
	result.Sampled, result.R0 = s.Sampled, slices.Collect(slices.Chunk(values, side))
	return result, nil
}

// R0 is the basic reproduction number as an output.
func R0() Output {
	return Output{Name: "R0", Of: func(ctx context.Context, m *system.System) (float64, error) {
		r0, err := reproduction.Basic(ctx, m)
		if err != nil {
			return 0, err
		}
		return r0.Value, nil
	}}
}
