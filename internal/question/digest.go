package question

import (
	"context"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/tbmodels"
)

// Analysis asks for the part of a [Report] on positivity, R0 and the equilibria.
func Analysis() Question[charts.View] {
	return Question[charts.View]{
		Titled: true,
		Analyse: func(ctx context.Context, s *Subject) (charts.View, error) {
			r := &report{ctx: ctx, subject: s.Remembering()}
			r.add(howRead(s.Model), charts.Heading("Positivity and boundedness"))
			include(r, Positivity())
			r.add(charts.Heading("The basic reproduction number"))
			if _, answered := include(r, R0()); answered {
				include(r, Sensitivity())
			}
			r.add(charts.Heading("Equilibria and their stability"))
			if found, answered := include(r, Equilibria()); answered && len(found.Points) > 0 {
				r.add(Stability().View(s, found))
			}
			return charts.Group(r.views...), r.mistake
		},
		View: func(_ *Subject, view charts.View) charts.View { return view },
	}
}

// Formulas asks for all the closed forms and proofs. The parameter is that of the [Threshold].
func Formulas(parameter string) Question[*tbmodels.Derivation] {
	return derived(parameter, ofResult(charts.Derivation))
}

// Simulation is [Plot] for the compartments and the outputs. At times that the user chose, it is a table of them all.
func Simulation() Question[*tbmodels.Trajectory] {
	q := Plot()
	q.Titled = true
	q.View = func(s *Subject, tr *tbmodels.Trajectory) charts.View {
		compartments := charts.Trajectory(tr)
		compartments.Title, compartments.Caption = "Compartments", ""
		drawn := []charts.Chart{compartments}
		if len(s.Model.Outputs()) > 0 {
			outputs := charts.Trajectory(tr, reported(s.Model)...)
			outputs.Title, outputs.Caption = "Outputs", ""
			drawn = append(drawn, outputs)
		}

		views := []charts.View{howRead(s.Model)}
		for _, chart := range drawn {
			if len(s.Simulate.Times) > 0 {
				views = append(views, everyPoint(chart, tr.T))
			} else {
				views = append(views, chart)
			}
		}
		for _, note := range tr.Notes {
			views = append(views, charts.Warning("%s", note))
		}
		return charts.Group(views...)
	}
	return q
}

func everyPoint(chart charts.Chart, times []float64) charts.Table {
	table := charts.Table{Title: chart.Title, Columns: []string{chart.X.Label}}
	for _, series := range chart.Series {
		table.Columns = append(table.Columns, series.Name)
	}
	for k, time := range times {
		row := []any{rounded(time, 10)}
		for _, series := range chart.Series {
			row = append(row, series.Y[k])
		}
		table.Add(row...)
	}
	return table
}

// Optimisation is [Control] between the [OptimalitySystem] and the [Optima].
func Optimisation() Question[*tbmodels.Solution] {
	const readable = 30
	q := Control()
	q.Titled = true
	q.View = func(s *Subject, best *tbmodels.Solution) charts.View {
		var system charts.View = charts.Note("It has an equation for each of %d states, and is left out above %d. "+
			"Ask for OptimalitySystem to see it.", len(best.States), readable)
		if len(best.States) <= readable {
			system = OptimalitySystem().View(s, nil)
		}
		return charts.Group(howRead(s.Model), charts.Heading("The optimality system"), system,
			charts.Heading("The optimal solution"), Control().View(s, best), Optima().View(s, best))
	}
	return q
}

// howRead gives the notes on a model's text, for answers that do not show its [Equations].
func howRead(m *tbmodels.Model) charts.View {
	var views []charts.View
	for _, note := range m.Notes() {
		views = append(views, charts.Note("%s", note))
	}
	return charts.Group(views...)
}
