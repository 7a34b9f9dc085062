package uncertainty

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/sampling"
)

// PRCC is a Latin hypercube sample of an output, with its partial rank correlation coefficients
// (Marino, Hogue, Ray and Kirschner, 2008). They suit an output that only rises or only falls with each input.
type PRCC struct {
	Sampled
	Output       string
	Coefficients []sampling.Correlation // one for each range
	Inputs       [][]float64            // Inputs[j][i] is the value of range j in sample i
	Values       []float64              // of the output in each sample
}

// Correlate samples the ranges and correlates the output with each, allowing for the others.
func Correlate(ctx context.Context, m *system.System, ranges []Range, output Output,
	settings *Settings) (*PRCC, error) {
	s, err := newStudy(m, ranges, settings, 1000)
	if err != nil {
		return nil, err
	}
	s.Notes = append(s.Notes, output.Notes...)
	inputs, outputs, ranked, err := s.keepAll(ctx, output.measure())
	if err != nil {
		return nil, err
	}
	coefficients, err := ranked.Of(outputs[0])
	if err != nil {
		return nil, system.NoAnswer("PRCC", "%s: %v", output.Name, err)
	}
	return &PRCC{s.Sampled, output.Name, coefficients, inputs, outputs[0]}, nil
}

// PRCCOverTime is the partial rank correlation of a formula with each range, at each time.
type PRCCOverTime struct {
	Sampled
	Formula string
	T       []float64
	// Coefficients[j][k] is for range j at T[k]. It is NaN where all samples agree, as they do at the start.
	Coefficients [][]sampling.Correlation
}

// CorrelateOverTime shows when each of the ranges matters to a formula.
func CorrelateOverTime(ctx context.Context, m *system.System, ranges []Range, formula string,
	settings *Settings) (*PRCCOverTime, error) {
	s, err := newStudy(m, ranges, settings, 1000)
	if err != nil {
		return nil, err
	}
	times, err := OutputTimes(m, s.settings.Times, 101, 1)
	if err != nil {
		return nil, err
	}
	measure, err := s.overTime([]string{formula}, times)
	if err != nil {
		return nil, err
	}
	_, outputs, ranked, err := s.keepAll(ctx, measure)
	if err != nil {
		return nil, err
	}
	result, varies := &PRCCOverTime{s.Sampled, formula, times, make([][]sampling.Correlation, len(ranges))}, false
	for _, output := range outputs {
		coefficients, err := ranked.Of(output)
		if varies = varies || err == nil; errors.Is(err, sampling.ErrConstant) {
			nan := math.NaN()
			coefficients = slices.Repeat([]sampling.Correlation{{
				Estimate: sampling.Estimate{Value: nan, Low: nan, High: nan},
				P:        nan,
			}}, len(ranges))
		} else if err != nil {
			return nil, err
		}
		for j, c := range coefficients {
			result.Coefficients[j] = append(result.Coefficients[j], c)
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	if !varies {
		return nil, system.NoAnswer("PRCC", "%s: %v", formula, sampling.ErrConstant)
	}
	return result, nil
}

// keepAll runs the sample and keeps its inputs and outputs, a slice for each.
func (s *study) keepAll(ctx context.Context,
	measure measure) (inputs, outputs [][]float64, ranked *sampling.PRCC, err error) {
	if most := maxKeptValues / (len(s.Ranges) + measure.values); s.Samples > most {
		return nil, nil, nil, fmt.Errorf("ranks need every sample in memory, which limits this analysis to %d "+
			"samples, not %d", most, s.Samples)
	}
	point, x := s.points(), make([]float64, len(s.Ranges))
	inputs, outputs = make([][]float64, len(x)), make([][]float64, measure.values)
	keep := func(columns [][]float64, values []float64) {
		for j, value := range values {
			columns[j] = append(columns[j], value)
		}
	}
	if err := s.sweep(ctx, point, measure, func(i int, out []float64) {
		point(i, x)
		keep(inputs, x)
		keep(outputs, out)
	}); err != nil {
		return nil, nil, nil, err
	}
	ranked, err = sampling.NewPRCC(inputs)
	return inputs, outputs, ranked, err
}

// Sobol is the share of an output's variance that each range causes alone (First) and together with
// others (Total), with 95% confidence intervals.
type Sobol struct {
	Sampled
	Output       string
	First, Total []sampling.Estimate
	Mean, StdDev float64
}

// Apportion estimates variance-based indices. Each sample takes two more runs than there are ranges.
// Memory does not grow with the samples.
func Apportion(ctx context.Context, m *system.System, ranges []Range, output Output,
	settings *Settings) (*Sobol, error) {
	s, err := newStudy(m, ranges, settings, 1000)
	if err != nil {
		return nil, err
	}
	s.Notes = append(s.Notes, output.Notes...)
	s.noteIdle(ctx, output.measure())
	indices, err := sampling.Sobol(ctx, func(x []float64) (value float64, err error) {
		x = s.values(slices.Clone(x))
		varied, err := WithSample(m, ranges, x)
		if err == nil {
			value, err = output.Of(ctx, varied)
		}
		return value, AtSample(ranges, x, err)
	}, s.design(), s.sweepSettings())
	if errors.Is(err, sampling.ErrConstant) {
		return nil, system.NoAnswer("Sobol index", "%s: %v", output.Name, err)
	}
	if err != nil {
		return nil, err
	}
	if s.count(indices.Tally); s.Failed > 0 {
		s.Notes = append(s.Notes, "Leaving samples out ties the inputs together, which biases Sobol indices: narrow "+
			"the ranges until none fails.")
	}
	if slices.ContainsFunc(slices.Concat(indices.First, indices.Total),
		func(e sampling.Estimate) bool { return e.High-e.Low > 0.3 }) {
		s.Notes = append(s.Notes, "Some intervals are wider than 0.3: take more samples before ranking the inputs.")
	}
	return &Sobol{s.Sampled, output.Name, indices.First, indices.Total, indices.Mean, math.Sqrt(indices.Variance)}, nil
}
