// Package posterior draws the parameters that have priors, given the data of a model's observe lines. Package mcmc does
// the sampling; this package poses the density, summarises and checks the draws, and saves and reads them.
package posterior

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/calibration"
	"github.com/tblab-go/tblab/internal/analysis/prior"
	"github.com/tblab-go/tblab/internal/analysis/uncertainty"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/mcmc"
)

// Settings adjusts Sample. The fields are those of tbmodels.PosteriorSettings.
type Settings struct {
	Start          float64
	Chains         int
	ESS            float64
	MaxEvaluations int
	Seed           uint64
	Workers        int
	Progress       func(done, total int)
}

// The relative tolerances of the solver. The loose one serves unless the data are precise enough to notice.
const loose, tight = 1e-6, 1e-10

// laborious is the runs of the model for each effective draw above which the sampler has had little to guide it.
const laborious = 25

// density is the posterior of the unknowns, freed of their bounds.
type density struct {
	model    *system.System
	joint    *prior.Joint
	unknowns []uncertainty.Range   // only their names
	evidence *calibration.Evidence // with no lines if the model has none
}

func newDensity(m *system.System, series []data.Series, start float64) (*density, error) {
	joint, err := prior.NewJoint(m)
	if err != nil {
		return nil, err
	}
	if err := joint.Need("posterior"); err != nil {
		return nil, err
	}
	d := &density{model: m, joint: joint, evidence: &calibration.Evidence{}}
	for _, name := range joint.Names {
		d.unknowns = append(d.unknowns, uncertainty.Range{Name: name})
	}
	if len(series)+len(m.Def.Observations) > 0 {
		d.evidence, err = calibration.NewEvidence(m, series, start)
	}
	return d, err
}

// Sample draws from the posterior, which for a model without observe lines is the prior.
func Sample(ctx context.Context, m *system.System, series []data.Series, s Settings) (*Result, error) {
	d, err := newDensity(m, series, s.Start)
	if err != nil {
		return nil, err
	}
	settings := &mcmc.Settings{
		Chains:         s.Chains,
		ESS:            s.ESS,
		MaxEvaluations: s.MaxEvaluations,
		Seed:           s.Seed,
		Workers:        s.Workers,
		Progress:       s.Progress,
	}
	sampled, err := mcmc.Sample(ctx, d.problem(ctx, loose), settings)
	if err == nil && d.solverMatters(ctx, sampled.Chains[0]) {
		sampled, err = mcmc.Sample(ctx, d.problem(ctx, tight), settings)
	}
	if err != nil {
		return nil, err
	}

	r, err := d.describe(ctx, sampled.Chains, s)
	if err != nil {
		return nil, err
	}
	r.Evaluations = sampled.Evaluations
	if share := float64(sampled.RuledOut) / float64(sampled.Proposed); share > 0.02 {
		r.warn("The model had no answer at %.0f%% of the values tried, which were taken to be impossible. The first "+
			"was %v.", 100*share, sampled.Failure)
	} else if share > 0 {
		r.note("The model had no answer at %d of %d values tried, which were taken to be impossible.",
			sampled.RuledOut, sampled.Proposed)
	}
	if cost := float64(sampled.Evaluations) / max(s.ESS, 1000); r.Converged && cost > laborious {
		r.note("The posterior was slow to explore. If the pairs show a thin, curved valley, its far ends may have " +
			"too few draws, which narrows the intervals: compare with a larger effective size.")
	}
	if sampled.Agreeing == 1 && sampled.Starts > 1 {
		r.warn("Only one of %d searches reached the main peak, so there may be others that the chains never saw: "+
			"try another seed, or narrower priors.", sampled.Starts)
	}
	return r, nil
}

func (d *density) problem(ctx context.Context, tolerance float64) mcmc.Problem {
	scatter := func(random *rand.Rand, free []float64) {
		clear(free)
		// A prior that an earlier draw makes invalid leaves the rest at 0, which serves as well for a start.
		_, _ = d.joint.Walk(func(k int, law *prior.Law) float64 {
			x := law.Quantile(random.Float64())
			if z := law.Free(x); linear.Finite(z) {
				free[k] = z
			}
			return x
		})
	}

	// The search starts from the written values, where their priors allow them.
	var start, widths []float64
	for k, law := range d.joint.Laws {
		z := law.Free(d.model.Params[d.joint.Priors[k].Param])
		if !linear.Finite(z) {
			z = law.Free(law.Quantile(0.5))
		}
		width := (law.Free(law.Quantile(0.84)) - law.Free(law.Quantile(0.16))) / 2
		if !linear.Finite(z, width, 1/width) {
			z, width = 0, 10
		}
		start, widths = append(start, z), append(widths, width)
	}

	return mcmc.Problem{
		Start:     start,
		Scatter:   scatter,
		Residuals: len(start) + 2*d.evidence.Values,
		LogDensity: func(free, residuals []float64) (float64, error) {
			for k, z := range free {
				residuals[k] = z / widths[k]
			}
			return d.at(ctx, free, tolerance, residuals[len(free):])
		},
		Reported: func(free []float64) []float64 {
			values, _, _ := d.joint.Bound(free) // a chain only visits points where this works
			return values
		},
	}
}

// at returns the log density. Residuals, unless it is nil, gets two numbers for each value of the data.
func (d *density) at(ctx context.Context, free []float64, tolerance float64, residuals []float64) (float64, error) {
	values, logDensity, err := d.joint.Bound(free)
	if err != nil {
		return 0, err
	}
	expected, _, err := d.expect(ctx, values, tolerance)
	if err != nil {
		return 0, err
	}
	terms := d.evidence.Terms(expected)
	d.evidence.Each(func(l *calibration.Line, k, i int) {
		logLikelihood, residual, logSpread := l.Score(k, terms[i])
		logDensity += logLikelihood
		if residuals != nil {
			residuals[2*i], residuals[2*i+1] = residual, logSpread
		}
	})
	return logDensity, nil
}

func (d *density) expect(ctx context.Context, values []float64,
	tolerance float64) ([]calibration.Expectation, []string, error) {
	m, err := uncertainty.WithSample(d.model, d.unknowns, values)
	if err != nil || d.evidence.Values == 0 {
		return nil, nil, uncertainty.AtSample(d.unknowns, values, err)
	}
	expected, notes, err := d.evidence.Expect(ctx, m, tolerance)
	return expected, notes, uncertainty.AtSample(d.unknowns, values, err)
}

// solverMatters reports whether a closer solution changes the density of some draws enough to shift the posterior.
func (d *density) solverMatters(ctx context.Context, chain []mcmc.Draw) bool {
	const noticeable = 0.05
	return slices.ContainsFunc(spaced(chain, 8), func(draw mcmc.Draw) bool {
		closer, err := d.at(ctx, draw.X, tight, nil)
		return err == nil && math.Abs(closer-draw.LogDensity) > noticeable
	})
}

// spaced returns at most count items, taken evenly from a list.
func spaced[T any](list []T, count int) []T {
	chosen := make([]T, min(count, len(list)))
	for k := range chosen {
		chosen[k] = list[k*len(list)/len(chosen)]
	}
	return chosen
}

func (r *Result) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

func (r *Result) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}
