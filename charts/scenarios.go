package charts

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/tbmodels"
)

// runAxis is the time axis of a run, with its instant moves marked.
func runAxis(m *tbmodels.Model) Axis {
	const maxMarks = 40
	axis := timeAxis(m)
	if m.Start() >= 1000 && (m.TimeUnit() == "" || strings.HasPrefix(m.TimeUnit(), "year")) {
		axis.Label = "year"
	}
	labelled := math.Inf(-1)
	for _, move := range m.Moves() {
		for _, t := range move.Times {
			axis.Marks = append(axis.Marks, Mark{Value: t})
		}
		// One label for each statement, unless it would cover the one before.
		if first := move.Times[0]; math.Abs(first-labelled) > (m.Horizon()-m.Start())/5 {
			label := cmp.Or(move.Description, strings.TrimSpace(move.From+" → "+move.To))
			axis.Marks[len(axis.Marks)-len(move.Times)].Label, labelled = label, first
		}
	}
	if len(axis.Marks) > maxMarks { // they would hide the curves
		axis.Marks = slices.DeleteFunc(axis.Marks, func(mark Mark) bool { return mark.Label == "" })
		for i := range axis.Marks {
			axis.Marks[i].Label += ", repeatedly from here"
		}
	}
	return axis
}

// Scenarios simulates the model as it is and in each scenario of its text, and sets side by side an [Overlay] of them
// for each formula: by default its outputs and counters, or else its compartments.
func Scenarios(m *tbmodels.Model, formulas ...string) View {
	if m == nil {
		return explain(errNoResult)
	}
	baseline, err := m.Simulate(context.Background(), nil)
	if err != nil {
		return explain(err)
	}
	var runs []Run
	for _, name := range m.ScenarioNames() {
		run := Run{Name: name}
		scenario, err := m.WithScenario(name)
		if err == nil {
			run.Trajectory, err = scenario.Simulate(context.Background(), nil)
		}
		if err != nil {
			return explain(fmt.Errorf("the scenario %q: %w", name, err))
		}
		runs = append(runs, run)
	}
	// The baseline is drawn last, so that the history which all share has its colour.
	runs = append(runs, Run{Name: "baseline", Trajectory: baseline})
	if len(formulas) == 0 {
		formulas = outputNames(m)
	}
	return Panels(runs, formulas...)
}

// outputNames lists the outputs and counters as they were declared.
func outputNames(m *tbmodels.Model) []string {
	var names []string
	for _, entry := range m.Outputs() {
		name, _, _ := strings.Cut(entry, "[")
		names = append(names, name)
	}
	return slices.Compact(names)
}
