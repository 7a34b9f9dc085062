package tbmodels

import (
	"context"

	"github.com/tblab-go/tblab/internal/analysis/uncertainty"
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

// PRCC samples the ranges and correlates the output with each, allowing for the others.
func (m *Model) PRCC(ctx context.Context, ranges []Range, output Output, settings *SampleSettings) (*PRCC, error) {
	measured, err := output.checked(m)
	if err != nil {
		return nil, err
	}
	p, err := uncertainty.Correlate(ctx, m.system, internalRanges(ranges), measured, (*uncertainty.Settings)(settings))
	if err != nil {
		return nil, public(err)
	}
	return &PRCC{
		Sampled:      m.sampled(p.Sampled),
		Output:       p.Output,
		Coefficients: p.Coefficients,
		Inputs:       p.Inputs,
		Values:       p.Values,
	}, nil
}

// PRCCOverTime is the partial rank correlation of a formula with each range, at each time.
type PRCCOverTime struct {
	Sampled
	Formula string
	T       []float64
	// Coefficients[j][k] is for range j at T[k]. It is NaN where all samples agree, as they do at the start.
	Coefficients [][]sampling.Correlation
}

// PRCCOverTime shows when each of the ranges matters to a formula.
func (m *Model) PRCCOverTime(ctx context.Context, ranges []Range, formula string,
	settings *SampleSettings) (*PRCCOverTime, error) {
	p, err := uncertainty.CorrelateOverTime(ctx, m.system, internalRanges(ranges), formula,
		(*uncertainty.Settings)(settings))
	if err != nil {
		return nil, public(err)
	}
	return &PRCCOverTime{Sampled: m.sampled(p.Sampled), Formula: formula, T: p.T, Coefficients: p.Coefficients}, nil
}

// Sobol is the share of an output's variance that each range causes alone (First) and together with
// others (Total), with 95% confidence intervals.
type Sobol struct {
	Sampled
	Output       string
	First, Total []sampling.Estimate
	Mean, StdDev float64
}

// Sobol estimates variance-based indices. Each sample takes two more runs than there are ranges.
// Memory does not grow with the samples.
func (m *Model) Sobol(ctx context.Context, ranges []Range, output Output, settings *SampleSettings) (*Sobol, error) {
	measured, err := output.checked(m)
	if err != nil {
		return nil, err
	}
	s, err := uncertainty.Apportion(ctx, m.system, internalRanges(ranges), measured, (*uncertainty.Settings)(settings))
	if err != nil {
		return nil, public(err)
	}
	return &Sobol{
		Sampled: m.sampled(s.Sampled),
		Output:  s.Output,
		First:   s.First,
		Total:   s.Total,
		Mean:    s.Mean,
		StdDev:  s.StdDev,
	}, nil
}
