package charts

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/tbmodels"
)

func solved(s *tbmodels.Solution) bool { return s != nil && usable(s.Trajectory) }

// OptimalitySystem typesets the objective, the Hamiltonian, the adjoint system and the control laws for the named
// controls, or for all of them; or it gives the reason why there are none.
func OptimalitySystem(m *tbmodels.Model, only ...string) View {
	if m == nil {
		return explain(errNoResult)
	}
	system, err := m.OptimalitySystem(only...)
	if err != nil {
		return explain(err)
	}

	var ends []string
	var endValues []any
	for _, condition := range system.Transversality {
		ends = append(ends, "%s")
		endValues = append(endValues, condition)
	}
	views := append(goal(m, system),
		Note("The Hamiltonian is"), displayed(joined(" = ", script(m, "H"), system.Hamiltonian)),
		Note("The costates follow the adjoint system"), displayed(system.Adjoint...),
		newText("", "backwards from "+strings.Join(ends, ", ")+", where %s is the horizon.",
			append(endValues, m.OwnSymbol("T"))),
	)
	for _, jump := range system.Jumps {
		views = append(views,
			Note("They jump %s. In terms of the costates just after the move and the states just before it,",
				jump.When),
			displayed(jump.Costates...))
	}

	views = append(views, controlLaws(system.Laws)...)
	for _, limit := range system.Limits {
		views = append(views,
			Note("%s, the multiplier of %s, %s.", limit.Multiplier, limit.Text, limit.Role),
			displayed(limit.Slackness))
	}
	return typeset(m, Group(views...))
}

// script is a calligraphic capital, which on a page is never one of the model's names.
func script(m *tbmodels.Model, capital string) tbmodels.Formula {
	return tbmodels.Formula{Text: m.OwnSymbol(capital).Text, LaTeX: `\mathcal{` + capital + "}"}
}

// goal states what the controls minimise, and within which limits.
func goal(m *tbmodels.Model, system *tbmodels.OptimalitySystem) []View {
	var costs, definitions []tbmodels.Formula
	running, terminal := m.Costs()
	end := m.OwnSymbol("T")
	if running.LaTeX != "" {
		start := tbmodels.Formula{Text: exactly(m.Start()), LaTeX: exactly(m.Start())}
		costs = append(costs, compose("the integral from %s to %s of %s", `\int_{%s}^{%s} %s\, dt`, start, end,
			script(m, "L")))
		definitions = append(definitions, joined(" = ", script(m, "L"), running))
	}
	if terminal.LaTeX != "" {
		costs = append(costs, compose("(%s) at t = %s", `\left.\left(%s\right)\right|_{t=%s}`, terminal, end))
	}
	objective := displayed(slices.Insert(definitions, 0, joined(" = ", m.OwnSymbol("J"), joined(" + ", costs...)))...)

	views := []View{Note("The controls minimise"), objective}
	if m.Maximizes() {
		views[0] = Note("The controls maximise the objective, which is to minimise its negative,")
	}
	var limits []string
	for _, limit := range system.Limits {
		limits = append(limits, limit.Text)
	}
	if len(limits) > 0 {
		views = append(views, Note("subject to %s.", strings.Join(limits, ", ")))
	}
	return views
}

func controlLaws(laws []tbmodels.ControlLaw) []View {
	var equations []tbmodels.Equation
	var remarks []View
	for _, law := range laws {
		equations = append(equations, law.Law)
		switch law.Form {
		case tbmodels.BangBang:
			remarks = append(remarks, Note("%s is bang-bang, with the switching function %s. Where that stays 0, "+
				"the control is singular.", law.Control, law.Slope))
		case tbmodels.Implicit:
			remarks = append(remarks, Note("%s has no closed form. Between its bounds it is a root of %s.",
				law.Control, law.Slope))
		}
	}
	return append([]View{
		Note("At each time the optimal controls minimise the Hamiltonian between their bounds:"),
		displayed(equations...),
	}, remarks...)
}

// Controlled compares an optimal solution with no control, in a panel for each formula (see [Trajectory]),
// by default each compartment.
func Controlled(s *tbmodels.Solution, formulas ...string) View {
	return Panels([]Run{Versus("", s)}, formulas...)
}

// Controls plots the optimised controls over time.
func Controls(s *tbmodels.Solution) Chart {
	if !solved(s) {
		return Chart{problem: errNoResult}
	}
	chart := Trajectory(s.Trajectory, s.Optimized...)
	chart.Title, chart.Caption = "Optimal controls", strings.Join(s.Model.Warnings(), " ")
	for _, arc := range s.SingularArcs {
		chart.Caption = strings.TrimSpace(chart.Caption + " " + arc.String())
	}
	var bounds, used extent
	for _, control := range s.Model.Controls() {
		if slices.Contains(s.Optimized, control.Name) {
			bounds.add(Axis{}, control.Min, control.Max)
			used.add(Axis{}, s.Controls[control.Name]...)
		}
	}
	// Show the whole allowed range, unless the bounds are so wide that the curves would be flat.
	if bounds.high-bounds.low <= max(1, 5*(used.high-used.low)) {
		chart.Y.Min, chart.Y.Max = bounds.low, bounds.high
	}
	// Controls often lie on the same bound, where only different dashes keep them all visible.
	for i := 1; i < len(chart.Series); i++ {
		chart.Series[i].Style = []Style{Dotted, Dashed}[i%2]
	}
	return chart
}

// Costates plots each compartment's costate: what one more individual in it would add to the objective.
func Costates(s *tbmodels.Solution) Chart {
	if !solved(s) {
		return Chart{problem: errNoResult}
	}
	chart := Chart{
		Title: "Costates",
		X:     runAxis(s.Model), Y: Axis{Label: "marginal cost"},
		Separate: true, Model: s.Model,
	}
	if s.Model.Maximizes() {
		chart.Y.Label = "marginal loss"
	}
	for i, state := range s.Model.States() {
		color := Color(i + 1)
		chart.Series = append(chart.Series, Series{
			Name:  state.Name,
			X:     s.T,
			Y:     s.Costates[state.Name],
			Color: color,
			Style: lineStyle(color),
		})
	}
	return chart
}

// Objective tabulates the objective term by term, under the optimal controls and under none, and then any limits
// with their prices.
func Objective(s *tbmodels.Solution) View {
	if !solved(s) {
		return explain(errNoResult)
	}
	if len(s.Constraints) == 0 {
		return Group(warnings(s.Model.Warnings()), objectiveTerms(s))
	}

	limits := Table{Title: "Limits", Columns: []string{"limit", "reaches", "price"}}
	for _, c := range s.Constraints {
		limits.Add(c.Text, c.Value, c.Price)
	}
	return typeset(s.Model, Group(warnings(s.Model.Warnings()), objectiveTerms(s), limits))
}

func objectiveTerms(s *tbmodels.Solution) View {
	table := Table{
		Title: "Objective by term", Columns: []string{"term", "kind", "optimal"},
		Caption: fmt.Sprintf("The optimality residual is %.2g; it is 0 where Pontryagin's principle holds exactly.",
			s.Residual),
	}
	for _, term := range s.Objective.Terms {
		kind := "state"
		if term.Terminal {
			kind = "terminal"
		} else if term.OfControl {
			kind = "control"
		}
		table.Add(term.Formula, kind, term.Value)
	}
	table.Add("total", nil, s.Objective.Total)

	if len(s.Constraints) > 0 {
		table.Caption += " The run without control need not keep to the limits."
	}

	run := Versus("", s)
	var baseline tbmodels.Objective
	err := run.problem
	if err == nil {
		baseline, err = run.Baseline.Cost()
	}
	if err != nil {
		return Group(table, Warning("There is no objective without control: %v.", err))
	}
	if len(baseline.Terms) == len(s.Objective.Terms) {
		table.Columns = append(table.Columns, baselineName(s.Model))
		for i, term := range append(baseline.Terms, tbmodels.ObjectiveTerm{Value: baseline.Total}) {
			table.Rows[i] = append(table.Rows[i], term.Value)
		}
	}
	return table
}

// Optima lists the distinct local optima with the starts that led to them and, if there are several, plots
// their controls.
func Optima(s *tbmodels.Solution) View {
	if !solved(s) {
		return explain(errNoResult)
	}
	table := Table{
		Title: "Local optima", Columns: []string{"optimum", "objective", "above the best (%)", "reached from"},
		Caption: "The best of these is not proved to be the global optimum.",
	}
	if s.Model.Maximizes() {
		table.Columns[2] = "below the best (%)"
	}
	var runs []Run
	for i, optimum := range s.Optima {
		excess := 0.0
		if i > 0 {
			excess = 100 * math.Abs(optimum.Objective-s.Objective.Total) / math.Abs(s.Objective.Total)
		}
		table.Add(i+1, optimum.Objective, excess, strings.Join(optimum.Starts, "; "))
		runs = append(runs, Run{
			Name:       fmt.Sprintf("optimum %d", i+1),
			Trajectory: optimum.Trajectory,
			Style:      Style(i % 3),
		})
	}
	if len(runs) < 2 {
		return typeset(s.Model, table)
	}
	return Group(typeset(s.Model, table), Panels(runs, s.Optimized...))
}
