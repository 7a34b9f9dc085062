package charts

import (
	"cmp"
	"context"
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
	all, err := m.RunScenarios(context.Background())
	if err != nil {
		return explain(err)
	}
	var runs []Run
	var remarks []View
	// The baseline is drawn last, so that the history which all share has its colour.
	for _, s := range append(all[1:], all[0]) {
		if s.Trajectory == nil {
			remarks = append(remarks, Warning("%s", s.LeftOut))
			continue
		}
		if s.PastChanged != "" {
			remarks, s.Name = append(remarks, Warning("%s", s.PastChanged)), s.Name+changesThePast
		}
		runs = append(runs, Run{Name: s.Name, Trajectory: s.Trajectory})
	}
	if len(formulas) == 0 {
		formulas = outputNames(m)
	}
	return Group(Group(remarks...), Panels(runs, formulas...))
}

// changesThePast follows the name of such a scenario in every legend and table.
const changesThePast = " (changes the past)"

// outputNames lists the outputs and counters as they were declared.
func outputNames(m *tbmodels.Model) []string {
	var names []string
	for _, entry := range m.Outputs() {
		name, _, _ := strings.Cut(entry, "[")
		names = append(names, name)
	}
	return slices.Compact(names)
}
