package posterior

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/calibration"
	"github.com/tblab-go/tblab/internal/analysis/uncertainty"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/sampling"
)

// Check sets a series beside what the draws predict for it. tbmodels.PredictiveCheck describes the fields.
type Check struct {
	Data                data.Series
	Law, Compared       string
	Shape               calibration.Shape
	Expected, Predicted uncertainty.Band
	Outside             int
}

// check simulates the data again from some of the draws, and warns where the real data look different.
func (r *Result) check(ctx context.Context, workers int) error {
	d, draws := r.density, r.Spaced(400)
	n := d.evidence.Values
	// Each draw gives every value's centre, then a replicate of each, each error in standard deviations, each
	// spread and each correlation.
	all := make(uncertainty.Summaries, 5*n)
	run := func(draw int, out []float64) error {
		expected, _, err := d.expect(ctx, draws[draw], loose)
		if err != nil {
			return err
		}
		terms, random := d.evidence.Terms(expected), rand.New(rand.NewPCG(uint64(draw), 1))
		d.evidence.Each(func(l *calibration.Line, k, i int) {
			out[i], out[n+i], out[2*n+i] = expected[i].Centre, l.Replicate(expected[i], random),
				l.Standardised(k, terms[i])
			out[3*n+i], out[4*n+i] = expected[i].Spread, expected[i].Memory
		})
		return nil
	}
	_, err := sampling.Sweep(ctx, sampling.Problem{
		Runs:      len(draws),
		Outputs:   len(all),
		NewWorker: func() sampling.Run { return run },
		Collect:   all.Add,
	}, &sampling.Settings{Workers: workers})
	if err != nil {
		return err
	}
	if _, notes, err := d.expect(ctx, draws[0], loose); err == nil {
		r.Warnings = system.AddNotes(r.Warnings, notes...)
	}

	first := 0
	for _, l := range d.evidence.Lines {
		count, formula := len(l.Data.Values), []string{l.Arguments[0].String()}
		band := func(part int) uncertainty.Band { return all[part*n+first:][:count].Bands(formula)[0] }
		c := Check{Data: l.Data, Law: l.Law(), Compared: l.Compared, Expected: band(0), Predicted: band(1)}
		typical, spreads, memories := make([]calibration.Expectation, count), band(3).Median, band(4).Median
		for k := range l.Data.Values {
			typical[k] = calibration.Expectation{Centre: c.Expected.Median[k], Spread: spreads[k], Memory: memories[k]}
			if y := l.Value(k); y < c.Predicted.Low95[k] || y > c.Predicted.High95[k] {
				c.Outside++
			}
		}
		c.Shape = l.Shape(typical)
		r.judgeErrors(l, band(2).Median)
		r.Checks = append(r.Checks, c)
		first += count
	}
	return nil
}

// handDown puts first the warnings of series that the model does not follow, and gives the best draw those that hold
// for all its results.
func (r *Result) handDown() {
	var names, misfits []string
	for _, c := range r.Checks {
		if c.Shape.Misfit != "" {
			names, misfits = append(names, c.Data.Name), append(misfits, c.Shape.Misfit)
		}
	}
	inherited := calibration.Unfollowed(names)
	r.Warnings = slices.Concat(inherited, misfits, r.Warnings)
	if !r.Converged {
		inherited = append(inherited, "The model's values are from chains that did not converge.")
	}
	r.Best = r.Best.Fitted(r.End, inherited)
}

// judgeErrors warns if a line's errors, in standard deviations, are too large or run in streaks.
func (r *Result) judgeErrors(l *calibration.Line, errors []float64) {
	n, squares := len(errors), floats.Dot(errors, errors)
	if (distuv.ChiSquared{K: float64(n)}).Survival(squares) < 0.001 {
		r.warn("The model does not reproduce %s: its errors are %.1f times as large as the observe line allows, so "+
			"the intervals are too narrow. Check the formula and its units, or allow more scatter.",
			l.Column, math.Sqrt(squares/float64(n)))
	}
	if neighbours, streaky := calibration.Streaks(errors); streaky && squares > float64(n)/4 {
		advice := "The intervals assume independent errors and may be much too narrow."
		switch {
		case len(l.Arguments) > 2:
			advice = "That is beyond the correlation that its observe line allows for, so the intervals may be too " +
				"narrow."
		case !l.IsCount():
			advice += " A third argument of " + l.Family + " gives the errors a correlation."
		}
		r.warn("The errors in %s run in streaks (neighbours correlate at %.2f): the model misses a pattern, or the "+
			"data are smoothed estimates. %s", l.Column, neighbours, advice)
	}
}
