package charts

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/tbmodels"
)

func timeAxis(m *tbmodels.Model) Axis {
	if m.TimeUnit() == "" {
		return Axis{Label: "time"}
	}
	return Axis{Label: "time (" + m.TimeUnit() + ")"}
}

// stateUnit guesses the compartments' unit, which the model language does not state.
func stateUnit(m *tbmodels.Model) string {
	total := 0.0
	for _, state := range m.States() {
		total += state.Value
	}
	switch {
	case len(m.Infected()) == 0:
		return "value"
	case math.Abs(total-1) < 0.01:
		return "share of the population"
	}
	return "individuals"
}

// curve is a formula as the charts of one model present it.
type curve struct {
	formula, title, unit string
	color                Color // of a compartment or a control; otherwise 0
	isControl, isRt      bool
}

func newCurve(m *tbmodels.Model, formula string) curve {
	c := curve{formula: formula, title: formula, unit: formula}
	compartments := compartmentsOf(m)
	if name, isTotal := strings.CutPrefix(formula, "sum("); isTotal &&
		compartmentIndex(compartments, strings.TrimSuffix(name, ")")) >= 0 {
		formula = strings.TrimSuffix(name, ")")
	}
	c.title = describe(tbmodels.Quantity{Name: formula, Description: m.Description(formula)})
	for j, control := range m.Controls() {
		if control.Name == formula {
			c.unit, c.color, c.isControl = "control level", Color(j+1), true
			return c
		}
	}

	// In a sum of names, that of an array stands for its total.
	states, terms, ofPeople := m.States(), strings.Split(formula, "+"), true
	for k, term := range terms {
		name := strings.TrimSpace(term)
		ofPeople = ofPeople && (compartmentIndex(compartments, name) >= 0 || stateIndex(states, name) >= 0)
		if array, found := arrayNamed(m, name); found && array.Additive {
			terms[k] = "sum(" + name + ")"
		}
	}
	c.formula = strings.Join(terms, "+")
	if ofPeople {
		c.unit, c.color = stateUnit(m), Color(compartmentIndex(compartments, formula)+1)
	} else if _, err := m.Expression(formula); err != nil && (formula == "Rt" || formula == "R_t") {
		c.title, c.unit, c.isRt = "Rₜ: effective reproduction number", "cases per case", true
	}
	return c
}

// eachEntry replaces the name of an array whose total means nothing, such as a rate by age, with its entries.
func eachEntry(m *tbmodels.Model, formulas []string) []string {
	var all []string
	for _, formula := range formulas {
		if array, found := arrayNamed(m, formula); found && !array.Additive {
			all = append(all, array.Entries...)
		} else {
			all = append(all, formula)
		}
	}
	return all
}

func (c curve) along(tr *tbmodels.Trajectory) ([]float64, error) {
	if c.isRt {
		return tr.Rt()
	}
	if output, ok := tr.Outputs[c.formula]; ok {
		return output, nil // with a gap where it is undefined
	}
	return tr.Series(c.formula)
}

func (c curve) axis() Axis {
	if c.isRt {
		return Axis{Label: c.unit, Marks: []Mark{{1, "Rₜ = 1"}}}
	}
	return Axis{Label: c.unit}
}

// lineStyle tells apart the curves whose colours repeat.
func lineStyle(color Color) Style { return Style(max(int(color)-1, 0) / len(palette) % 3) }

func usable(tr *tbmodels.Trajectory) bool { return tr != nil && tr.Model != nil && len(tr.T) > 0 }

// Trajectory plots formulas along a solution in one chart, by default all the compartments. A formula is anything in
// the model's names, such as "I", "u" or "1e5*I/N", or else "Rt" for the effective reproduction number. The name of a
// compartment or a counter with strata stands for its total (see [Split]), and that of any other array for each entry.
// Curves of very different sizes get separate panels, unless the chart's Separate is cleared.
func Trajectory(tr *tbmodels.Trajectory, formulas ...string) Chart {
	if !usable(tr) {
		return Chart{problem: errNoResult}
	}
	m := tr.Model
	if len(formulas) == 0 {
		formulas = defaults.Compartments(m)
	}
	formulas = eachEntry(m, formulas)
	chart := Chart{
		Title: m.Title(), X: runAxis(m), Caption: strings.Join(tr.Notes, " "),
		Separate: true, Model: m, ownAxes: map[string]Axis{},
	}
	curves := make([]curve, len(formulas))
	taken := map[Color]bool{}
	for i, formula := range formulas {
		if curves[i] = newCurve(m, formula); !curves[i].isControl {
			taken[curves[i].color] = true
		}
	}
	for i, c := range curves {
		values, err := c.along(tr)
		if err != nil {
			chart.problem = err
			return chart
		}
		if c.color == 0 || c.isControl {
			// A colour that no compartment of the model has is the first choice for anything else.
			c.color = freeColor(cmp.Or(c.color, Color(len(compartmentsOf(m))+1)), taken)
			taken[c.color] = true
		}
		if i == 0 {
			chart.Y.Label = c.unit
		} else if chart.Y.Label != c.unit {
			chart.Y.Label = mixedUnit
		}
		chart.ownAxes[c.title] = c.axis()
		chart.Y.Marks = append(chart.Y.Marks, c.axis().Marks...)
		chart.Series = append(chart.Series, Series{
			Name:  c.title,
			X:     tr.T,
			Y:     values,
			Color: c.color,
			Style: lineStyle(c.color),
		})
	}
	return chart
}

// freeColor returns the wish if it can, and goes round the palette again only when all of it is taken. It avoids grey,
// the colour of baselines and axes.
func freeColor(wish Color, taken map[Color]bool) Color {
	for _, first := range []Color{wish, Blue} {
		for color := first; color < Grey; color++ {
			if !taken[color] {
				return color
			}
		}
	}
	color := Grey + 1
	for taken[color] {
		color++
	}
	return color
}

// Run is a named solution, to be compared with others by [Overlay] or [Panels].
type Run struct {
	Name       string
	Trajectory *tbmodels.Trajectory
	// Baseline, which is optional, is the same scenario without control. It is drawn dashed: once and in grey if
	// all the runs have the same, and otherwise in the run's colour.
	Baseline *tbmodels.Trajectory
	Style    Style

	problem error
}

// Versus makes a run of an optimal solution, and simulates its baseline with the controls at rest.
func Versus(name string, solution *tbmodels.Solution) Run {
	if !solved(solution) {
		return Run{Name: name}
	}
	baseline, err := solution.Model.Simulate(context.Background(), nil)
	return Run{Name: name, Trajectory: solution.Trajectory, Baseline: baseline, problem: err}
}

func baselineName(m *tbmodels.Model) string {
	if slices.ContainsFunc(m.Controls(), func(c tbmodels.Control) bool { return c.Value != 0 }) {
		return "controls at rest"
	}
	return "no control"
}

// isBaseline reports whether the run is the one against which the others are measured.
func (r Run) isBaseline() bool {
	return slices.Contains([]string{"baseline", "no control", "controls at rest"}, strings.ToLower(r.Name))
}

// Overlay plots one formula (see [Trajectory]) for several runs, each in its own colour. A run named "baseline" or
// "no control" is grey, as in every view.
func Overlay(runs []Run, formula string) Chart {
	if len(runs) == 0 || slices.ContainsFunc(runs, func(r Run) bool { return !usable(r.Trajectory) }) {
		return Chart{problem: errNoResult}
	}
	m := runs[0].Trajectory.Model
	c := newCurve(m, formula)
	chart := Chart{Title: c.title, X: runAxis(m), Y: c.axis(), Model: m}
	add := func(tr *tbmodels.Trajectory, s Series) {
		values, err := c.along(tr)
		s.X, s.Y = tr.T, values
		chart.Series, chart.problem = append(chart.Series, s), cmp.Or(chart.problem, err)
	}
	others, shared := 0, c.sharedBaseline(runs)
	for _, run := range runs {
		chart.problem = cmp.Or(chart.problem, run.problem)
		s := Series{Name: run.Name, Color: Grey, Style: run.Style}
		if !run.isBaseline() {
			others++
			s.Color, s.Style = scenarioColor(others), cmp.Or(run.Style, Style((others-1)/(len(palette)-1)%3))
			if len(runs) == 1 {
				s.Color = cmp.Or(c.color, Blue)
			}
		}
		if !usable(run.Baseline) {
			add(run.Trajectory, s)
			continue
		}
		s.Name = cmp.Or(run.Name, "controlled")
		add(run.Trajectory, s)
		if !c.isControl && shared == nil {
			s.Name, s.Style = strings.TrimPrefix(run.Name+", "+baselineName(run.Baseline.Model), ", "), Dashed
			add(run.Baseline, s)
		}
	}
	if !c.isControl && shared != nil {
		add(shared, Series{Name: baselineName(shared.Model), Style: Dashed, Color: Grey})
	}
	return chart
}

// sharedBaseline returns the baseline of all the runs, or nil if theirs differ.
func (c curve) sharedBaseline(runs []Run) *tbmodels.Trajectory {
	first := runs[0].Baseline
	if !usable(first) {
		return nil
	}
	values, _ := c.along(first) // the caller meets any error when it draws
	for _, run := range runs[1:] {
		if !usable(run.Baseline) || !maps.EqualFunc(run.Baseline.States, first.States, slices.Equal) {
			return nil
		}
		if own, _ := c.along(run.Baseline); !slices.Equal(own, values) || !slices.Equal(run.Baseline.T, first.T) {
			return nil
		}
	}
	return first
}

// Panels sets side by side an [Overlay] for each formula, by default each compartment.
func Panels(runs []Run, formulas ...string) View {
	if len(runs) == 0 || !usable(runs[0].Trajectory) {
		return explain(errNoResult)
	}
	if len(formulas) == 0 {
		formulas = defaults.Compartments(runs[0].Trajectory.Model)
	}
	const maxPanels = 24
	var notes []string
	if formulas = eachEntry(runs[0].Trajectory.Model, formulas); len(formulas) > maxPanels &&
		len(runs[0].Trajectory.Model.Arrays()) > 0 {
		notes = append(notes, fmt.Sprintf("Only the first %d of %d panels are drawn.", maxPanels, len(formulas)))
		formulas = formulas[:maxPanels]
	}
	var panels []View
	columns := 3
	for _, formula := range formulas {
		chart := Overlay(runs, formula)
		if len(chart.Series) > 2 || len(formulas) == 4 {
			columns = 2
		}
		panels = append(panels, chart)
	}
	for _, run := range runs {
		if run.Trajectory != nil {
			for _, note := range run.Trajectory.Notes {
				if slices.ContainsFunc(runs, func(other Run) bool {
					return other.Trajectory != nil && !slices.Contains(other.Trajectory.Notes, note)
				}) {
					note = strings.TrimPrefix(run.Name+": "+note, ": ")
				}
				if !slices.Contains(notes, note) {
					notes = append(notes, note)
				}
			}
		}
	}
	return Group(Grid(min(columns, len(panels)), panels...), warnings(notes))
}

// Phase plots one formula against another along each trajectory, with its start marked. Equilibria may be nil;
// stable ones are filled points and the others open.
func Phase(x, y string, equilibria *tbmodels.Equilibria, trajectories ...*tbmodels.Trajectory) Chart {
	if len(trajectories) == 0 ||
		slices.ContainsFunc(trajectories, func(tr *tbmodels.Trajectory) bool { return !usable(tr) }) {
		return Chart{problem: errNoResult}
	}
	m := trajectories[0].Model
	across, up := newCurve(m, x), newCurve(m, y)
	chart := Chart{Title: "Phase plane", X: Axis{Label: across.title}, Y: Axis{Label: up.title}, Model: m}
	starts := Series{Name: "start", Style: Points, Color: Grey}
	for _, tr := range trajectories {
		xs, errX := across.along(tr)
		ys, errY := up.along(tr)
		if chart.problem = cmp.Or(errX, errY); chart.problem != nil {
			return chart
		}
		path := Series{Name: "trajectory", X: xs, Y: ys, Color: Blue}
		if len(trajectories) > 4 {
			path.Style = Thin
		}
		chart.Series = append(chart.Series, path)
		starts.X, starts.Y = append(starts.X, xs[0]), append(starts.Y, ys[0])
	}
	chart.Series = append(chart.Series, starts)
	if equilibria == nil {
		return chart
	}
	for _, point := range equilibria.Points {
		px, errX := across.at(m, point.State)
		py, errY := up.at(m, point.State)
		chart.problem = cmp.Or(chart.problem, errX, errY)
		s := Series{
			Name:  string(point.Stability.Verdict) + " equilibrium",
			X:     []float64{px},
			Y:     []float64{py},
			Style: OpenPoints,
			Color: Red,
		}
		if point.Stability.Verdict == tbmodels.Stable {
			s.Style, s.Color = Points, Green
		}
		chart.Series = append(chart.Series, s)
	}
	return chart
}

func (c curve) at(m *tbmodels.Model, state tbmodels.Values) (float64, error) {
	if c.isRt {
		return m.Rt(state)
	}
	expression, err := m.Expression(c.formula)
	if err != nil {
		return 0, err
	}
	return expression.At(state)
}
