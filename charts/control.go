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
	var costs, ends []string
	running, terminal := m.Costs()
	if running.LaTeX != "" {
		costs = append(costs, `\int_0^T \mathcal{L}\, dt`)
	}
	if terminal.LaTeX != "" {
		costs = append(costs, `\left.\left(`+terminal.LaTeX+`\right)\right|_{t=T}`)
	}
	objective := aligned{Math("J = " + strings.Join(costs, " + "))}
	if running.LaTeX != "" {
		objective = append(objective, Math(`\mathcal{L} = `+running.LaTeX))
	}
	var endValues []any
	for _, condition := range system.Transversality {
		ends, endValues = append(ends, "%s"), append(endValues, condition)
	}
	views := []View{
		Note("The controls minimise"), objective,
		Note("The Hamiltonian is"), Aligned(Math(`\mathcal{H} = ` + system.Hamiltonian.LaTeX)),
		Note("The costates follow the adjoint system"), alignEquations(system.Adjoint),
		newText("", "backwards from "+strings.Join(ends, ", ")+".", endValues),
		Note("At each time the optimal controls minimise the Hamiltonian between their bounds:"),
	}
	var laws []tbmodels.Equation
	var remarks []View
	for _, law := range system.Laws {
		laws = append(laws, law.Law)
		switch law.Form {
		case tbmodels.BangBang:
			remarks = append(remarks, Note("%s is bang-bang, with the switching function %s. Where that stays 0, the control is singular.", law.Control, law.Slope))
		case tbmodels.Implicit:
			remarks = append(remarks, Note("%s has no closed form. Between its bounds it is a root of %s.", law.Control, law.Slope))
		}
	}
	return Group(slices.Concat(views, []View{alignEquations(laws)}, remarks)...)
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
	chart.Title, chart.Caption = "Optimal controls", ""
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
	chart := Chart{Title: "Costates", X: timeAxis(s.Model), Y: Axis{Label: "marginal cost"}}
	for i, state := range s.Model.States() {
		color := Color(i + 1)
		chart.Series = append(chart.Series, Series{Name: state.Name, X: s.T, Y: s.Costates[state.Name], Color: color, Style: lineStyle(color)})
	}
	return chart
}

// Objective tabulates the objective term by term, under the optimal controls and under none.
func Objective(s *tbmodels.Solution) View {
	if !solved(s) {
		return explain(errNoResult)
	}
	table := Table{
		Title: "Objective by term", Columns: []string{"term", "kind", "optimal"},
		Caption: fmt.Sprintf("The optimality residual is %.1e; it is 0 where Pontryagin's principle holds exactly.", s.Residual),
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
	var runs []Run
	for i, optimum := range s.Optima {
		excess := 0.0
		if i > 0 {
			excess = 100 * (optimum.Objective - s.Objective.Total) / math.Abs(s.Objective.Total)
		}
		table.Add(i+1, optimum.Objective, excess, strings.Join(optimum.Starts, "; "))
		runs = append(runs, Run{Name: fmt.Sprintf("optimum %d", i+1), Trajectory: optimum.Trajectory, Style: Style(i % 3)})
	}
	if len(runs) < 2 {
		return table
	}
	return Group(table, Panels(runs, s.Optimized...))
}
