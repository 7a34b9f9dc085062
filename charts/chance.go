package charts

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/tbmodels"
)

// Ensemble plots, for the named states or else all, the first stochastic runs, the band that holds 95% of all runs,
// their mean, and the solution of the differential equations.
func Ensemble(e *tbmodels.Ensemble, states ...string) View {
	if e == nil || e.Model == nil || !usable(e.Deterministic) {
		return explain(errNoResult)
	}
	if len(states) == 0 {
		states = defaults.Compartments(e.Model)
	}
	var panels []View
	for _, state := range states {
		formula, entries := state, []string{state}
		if array, found := arrayNamed(e.Model, state); found {
			formula, entries = "sum("+state+")", array.Entries
		}
		total := func(series map[string][]float64) []float64 {
			sum := make([]float64, len(e.T))
			for _, entry := range entries {
				floats.Add(sum, series[entry])
			}
			return sum
		}
		i := slices.IndexFunc(e.Bands, func(b tbmodels.Band) bool { return b.Formula == formula })
		if i < 0 {
			return explain(fmt.Errorf("the model has no state %q", state))
		}
		band := e.Bands[i]
		chart, color := bandPanel(e.Model, band)
		chart.Series = []Series{{Name: "95% of runs", X: e.T, Low: band.Low95, High: band.High95, Color: color}}
		for _, path := range e.Paths {
			chart.Series = append(chart.Series, Series{
				Name:  "single runs",
				X:     e.T,
				Y:     total(path),
				Style: Thin,
				Color: color,
			})
		}
		chart.Series = append(chart.Series,
			Series{Name: "mean", X: e.T, Y: band.Mean, Color: color},
			Series{Name: "equations", X: e.T, Y: total(e.Deterministic.States), Style: Dashed, Color: Grey})
		panels = append(panels, chart)
	}
	drawn := Note("%d exact runs, of which the first %d are drawn.", e.Runs, len(e.Paths))
	return Group(Grid(min(len(panels), 2), panels...), drawn, warnings(e.Notes))
}

// Extinction tabulates the chance that the infection dies out, beside the branching process's prediction.
func Extinction(e *tbmodels.Extinction) View {
	if e == nil || e.Runs == 0 {
		return explain(errNoResult)
	}
	table := Table{
		Title: "Chance that the infection dies out", Columns: []string{"by", "probability", "95% from", "to"},
		Caption: fmt.Sprintf("%d runs died out, %d reached %d further infections, and %d were undecided at the "+
			"horizon.", e.Extinct, e.Outbreaks, e.Outbreak, e.Undecided),
	}
	table.Add(fmt.Sprintf("%d exact runs", e.Runs), e.Probability, e.Low, e.High)
	if !linear.Finite(e.Branching) {
		return Group(table, warnings(e.Notes))
	}
	table.Add("branching process", e.Branching, nil, nil)
	verdict := Good("The branching process's prediction lies within the interval.")
	if slack := 1e-6; e.Branching < e.Low-slack || e.Branching > e.High+slack {
		verdict = Warning("The branching process's prediction lies outside the interval. That happens by chance " +
			"once in twenty times, and more often in a small or changing population or near the threshold.")
	}
	return Group(table, verdict, warnings(e.Notes))
}

// ExtinctionCurve plots extinction probabilities against whatever was varied to get them, such as R0.
func ExtinctionCurve(label string, values []float64, results []*tbmodels.Extinction) View {
	if len(results) == 0 || slices.Contains(results, nil) {
		return explain(errNoResult)
	}
	runs := Series{Name: "exact runs, with 95% interval", X: values, Style: Points}
	theory := Series{Name: "branching process", X: values, Style: Dashed}
	var notes []string
	for i, e := range results {
		runs.Y, runs.Low, runs.High = append(runs.Y, e.Probability), append(runs.Low, e.Low), append(runs.High, e.High)
		theory.Y = append(theory.Y, e.Branching)
		for _, note := range e.Notes {
			notes = append(notes, fmt.Sprintf("At %s = %s: %s", label, cellText(cellAt(values, i)), note))
		}
	}
	series := []Series{runs}
	if slices.ContainsFunc(theory.Y, func(p float64) bool { return linear.Finite(p) }) {
		series = append(series, theory)
	}
	return Group(Chart{
		Title: "Chance that the infection dies out", X: Axis{Label: label},
		Y:      Axis{Label: "probability", Min: 0, Max: 1},
		Series: series,
	}, warnings(notes))
}
