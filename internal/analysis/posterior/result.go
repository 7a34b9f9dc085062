package posterior

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tblab-go/tblab/internal/analysis/calibration"
	"github.com/tblab-go/tblab/internal/analysis/prior"
	"github.com/tblab-go/tblab/internal/analysis/uncertainty"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/mcmc"
)

// Result is draws from a posterior. tbmodels.Posterior describes the fields.
type Result struct {
	Best            *system.System
	Unknowns        []Unknown
	Converged       bool
	Modes           []Mode
	Checks          []Check
	Evaluations     int
	Warnings, Notes []string
	// Begin and End are the span of the data in the model's time, and Clock turns the data's times into the model's.
	Begin, End float64
	Clock      calibration.Clock

	density *density
	chains  [][]mcmc.Draw
	values  [][]float64 // of each draw, chain after chain
}

// Summary describes the draws of one number. Low and High hold the central 95%.
type Summary struct {
	Mean, SD, Low, Median, High float64
}

// Unknown is one parameter that has a prior.
type Unknown struct {
	Name string
	Summary
	mcmc.Diagnosis
	Draws      [][]float64
	Prior      string
	PriorDraws []float64
}

// Mode is a group of draws that lies apart from the rest.
type Mode struct {
	Share    float64
	Unknowns []Summary
}

// Summarise describes some draws.
func Summarise(draws []float64) Summary {
	sorted := slices.Sorted(slices.Values(draws))
	mean, sd := stat.MeanStdDev(sorted, nil)
	return Summary{
		Mean:   mean,
		SD:     sd,
		Low:    mcmc.Quantile(sorted, 0.025),
		Median: mcmc.Quantile(sorted, 0.5),
		High:   mcmc.Quantile(sorted, 0.975),
	}
}

// Column returns entry j of every row.
func Column(rows [][]float64, j int) []float64 {
	column := make([]float64, len(rows))
	for i, row := range rows {
		column[i] = row[j]
	}
	return column
}

// Spaced returns the values of at most count draws, taken evenly from all chains.
func (r *Result) Spaced(count int) [][]float64 { return spaced(r.values, count) }

// Lines returns the observe lines, each with its data.
func (r *Result) Lines() []*calibration.Line { return r.density.evidence.Lines }

// With returns the model with the values of a draw.
func (r *Result) With(values []float64) (*system.System, error) {
	return uncertainty.WithSample(r.density.model, r.density.unknowns, values)
}

// describe says all that follows from the draws alone, so that saved draws give the same result.
func (d *density) describe(ctx context.Context, chains [][]mcmc.Draw, s Settings) (*Result, error) {
	r := &Result{density: d, chains: chains}
	r.Warnings, r.Notes = slices.Clone(d.evidence.Warnings), slices.Clone(d.evidence.Notes)
	var free [][]float64
	best, draws := 0, slices.Concat(chains...)
	for i, draw := range draws {
		values, _, err := d.joint.Bound(draw.X)
		if err != nil {
			return nil, err
		}
		r.values, free = append(r.values, values), append(free, draw.X)
		if draw.LogDensity > draws[best].LogDensity {
			best = i
		}
	}
	var err error
	if r.Best, err = r.With(r.values[best]); err != nil {
		return nil, err
	}

	r.describeUnknowns()
	r.judgeConvergence(cmp.Or(s.ESS, 1000))
	r.separateModes(free)
	r.judgePriors()
	r.Begin = d.evidence.Begin(r.Best)
	if r.End, err = d.evidence.End(r.Best); err != nil {
		return nil, err
	}
	if d.evidence.Values == 0 {
		r.Warnings = append(d.model.Warnings(), r.Warnings...)
		r.note("The model has no observe line, so these are draws from the priors.")
		return r, nil
	}
	r.Clock = d.evidence.Clock()
	if err := r.check(ctx, s.Workers); err != nil {
		return nil, err
	}
	r.handDown()
	return r, nil
}

func (r *Result) describeUnknowns() {
	const priorDraws = 2000
	joint, random := r.density.joint, rand.New(rand.NewPCG(1, 1))
	var before [][]float64
	for range priorDraws {
		if values, err := joint.Draw(random); err == nil {
			before = append(before, values)
		}
	}
	for j, name := range joint.Names {
		all := Column(r.values, j)
		chains := slices.Collect(slices.Chunk(all, len(r.chains[0])))
		r.Unknowns = append(r.Unknowns, Unknown{
			Name:       name,
			Summary:    Summarise(all),
			Diagnosis:  mcmc.Diagnose(chains),
			Draws:      chains,
			Prior:      prior.Text(joint.Priors[j]),
			PriorDraws: Column(before, j),
		})
	}
}

func (r *Result) judgeConvergence(size float64) {
	var short []string
	for _, u := range r.Unknowns {
		if !(u.RHat <= mcmc.MaxRHat && min(u.Bulk, u.Tail) >= size) {
			short = append(short,
				fmt.Sprintf("%s (R-hat %.3f, effective size %.0f)", u.Name, u.RHat, min(u.Bulk, u.Tail)))
		}
	}
	if r.Converged = short == nil; !r.Converged {
		r.warn("The chains did not converge, so do not report these numbers. R-hat must be at most %v and the "+
			"effective size at least %.0f, which fails for %s. Allow more evaluations, or look in the pairs for "+
			"unknowns that the data cannot tell apart.", mcmc.MaxRHat, size, system.List(short))
	}
}

// separateModes summarises each mode by itself, and withholds the centres that would lie between them.
func (r *Result) separateModes(free [][]float64) {
	groups, divided := mcmc.Modes(free)
	if len(groups) < 2 {
		return
	}
	for _, group := range groups {
		mode := Mode{Share: float64(len(group)) / float64(len(free))}
		if !r.Converged {
			mode.Share = math.NaN()
		}
		members := flat.Pick(r.values, group)
		for j := range r.Unknowns {
			mode.Unknowns = append(mode.Unknowns, Summarise(Column(members, j)))
		}
		r.Modes = append(r.Modes, mode)
	}

	var names []string
	for j := range r.Unknowns {
		if u := &r.Unknowns[j]; divided[j] {
			u.Mean, u.SD, u.Median = math.NaN(), math.NaN(), math.NaN()
			names = append(names, u.Name)
		}
	}
	weights := "The chains crossed between them, so each mode's share of the draws is its probability."
	if !r.Converged {
		weights = "The chains did not converge, so how likely each is remains unknown."
	}
	r.warn("The posterior has %d separate modes, which differ in %s. An average would describe none of them, so "+
		"each is given by itself. %s", len(groups), system.List(names), weights)
}

// judgePriors warns where the data contradict a prior, and of values that were set in vain.
func (r *Result) judgePriors() {
	changes := r.density.model.Changes()
	for _, u := range r.Unknowns {
		if _, set := changes[u.Name]; set {
			r.note("%s has a prior, so the value set for it is only a first guess. To fix it, remove its prior.",
				u.Name)
		}
		if len(u.PriorDraws) == 0 {
			continue
		}
		sorted := slices.Sorted(slices.Values(u.PriorDraws))
		if u.Median < mcmc.Quantile(sorted, 0.002) || u.Median > mcmc.Quantile(sorted, 0.998) {
			r.warn("The data pull %s to %.4g, at the very edge of its prior, %s, or beyond it. The prior or the "+
				"model is at odds with the data, and the estimate depends on which.", u.Name, u.Median, u.Prior)
		}
	}
}
