package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/tbmodels"
)

func (f *fitFlags) runPosterior(ctx context.Context, model *tbmodels.Model, paths []string, stdout io.Writer) error {
	series, err := f.observedSeries(model, paths)
	if err != nil {
		return err
	}
	f.sampling.Start, f.sampling.Seed = f.settings.Start, f.settings.Seed
	f.sampling.Progress = charts.Progress("sampling")
	p, err := model.Posterior(ctx, series, &f.sampling)
	if err != nil {
		return err
	}

	// The result comes first, so that a file that cannot be written loses nothing.
	if f.asJSON {
		err = writeJSON(stdout, posteriorJSON(p))
	} else {
		err = printPosterior(stdout, p)
	}
	if f.saveDraws != "" {
		err = errors.Join(err, p.Save(f.saveDraws))
	}
	for _, path := range f.outputs {
		err = errors.Join(err, charts.Save(path, charts.Heading(model.Title()), charts.Posterior(p),
			charts.Predictive(p), charts.Marginals(p), charts.Pairs(p), charts.Traces(p)))
	}
	return err
}

func printPosterior(w io.Writer, posterior *tbmodels.Posterior) error {
	p := newPrinter(w, posterior.Model.Title())
	for _, c := range posterior.Checks {
		times := c.Data.Times
		p.line("  %q ~ %s: %d values from %s to %s, %d outside the 95%% prediction", c.Data.Name, c.Law, len(times),
			calendar.Format(times[0]), calendar.Format(times[len(times)-1]), c.Outside)
	}

	const headings = "name\tmean\tsd\t95%% from\tmedian\tto"
	row := func(name string, s tbmodels.Summary) string {
		if math.IsNaN(s.Median) {
			return fmt.Sprintf("%s\tsee the modes\t\t%.5g\t\t%.5g", name, s.Low, s.High)
		}
		return fmt.Sprintf("%s\t%.5g\t%.3g\t%.5g\t%.5g\t%.5g", name, s.Mean, s.SD, s.Low, s.Median, s.High)
	}
	p.heading(headings + "\tR-hat\tESS\ttail ESS")
	for _, u := range posterior.Unknowns {
		p.line("%s\t%.3f\t%.0f\t%.0f", row(u.Name, u.Summary), u.RHat, u.ESS, u.TailESS)
	}
	for k, mode := range posterior.Modes {
		share := "of unknown probability"
		if !math.IsNaN(mode.Share) {
			share = fmt.Sprintf("with probability %.2f", mode.Share)
		}
		p.heading("Mode %d, %s", k+1, share)
		p.line(headings)
		for j, u := range posterior.Unknowns {
			p.line("%s", row(u.Name, mode.Unknowns[j]))
		}
	}

	verdict, draws := "NOT converged", posterior.Unknowns[0].Draws
	if posterior.Converged {
		verdict = "Converged"
	}
	p.heading("%s: %d chains of %d draws, from %d runs of the model.", verdict, len(draws), len(draws[0]),
		posterior.Evaluations)
	p.notes(posterior.Notes)
	for _, warning := range posterior.Warnings {
		p.line("  Warning: %s", warning)
	}
	return p.Flush()
}

// finite gives null for a number that JSON cannot hold.
func finite(value float64) any { return known(value, !math.IsInf(value, 0)) }

func summaryJSON(s tbmodels.Summary) map[string]any {
	return map[string]any{
		"mean":   finite(s.Mean),
		"sd":     finite(s.SD),
		"low":    finite(s.Low),
		"median": finite(s.Median),
		"high":   finite(s.High),
	}
}

func posteriorJSON(p *tbmodels.Posterior) map[string]any {
	unknowns := map[string]any{}
	for _, u := range p.Unknowns {
		entry := summaryJSON(u.Summary)
		entry["rhat"], entry["ess"], entry["ess_tail"] = finite(u.RHat), finite(u.ESS), finite(u.TailESS)
		unknowns[u.Name] = entry
	}
	modes := []any{}
	for _, mode := range p.Modes {
		within := map[string]any{}
		for j, u := range p.Unknowns {
			within[u.Name] = summaryJSON(mode.Unknowns[j])
		}
		modes = append(modes, map[string]any{"share": finite(mode.Share), "posterior": within})
	}
	series := []any{}
	for _, c := range p.Checks {
		series = append(series, map[string]any{
			"name":           c.Data.Name,
			"place":          c.Data.Place,
			"likelihood":     c.Law,
			"t":              c.Data.Times,
			"observed":       c.Data.Values,
			"expected":       c.Expected.Median,
			"predicted_low":  c.Predicted.Low95,
			"predicted_high": c.Predicted.High95,
		})
	}
	return map[string]any{
		"posterior":   unknowns,
		"converged":   p.Converged,
		"modes":       modes,
		"series":      series,
		"evaluations": p.Evaluations,
		"warnings":    append([]string{}, p.Warnings...),
		"notes":       append([]string{}, p.Notes...),
	}
}
