package question

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/tbmodels"
)

// Date is a model at one time, beside what the rates of that time would lead to.
type Date struct {
	Time, Infectious float64
	R0               Number
	// Lasting has the infectious people at each stable equilibrium of those rates.
	Lasting []float64
	Notes   []string
}

// Dates asks for R0 and the number of infectious people at some times, by default five across the run.
func Dates(times ...float64) Question[[]Date] {
	return Question[[]Date]{
		Analyse: func(ctx context.Context, s *Subject) (dates []Date, err error) {
			path, err := s.simulate(ctx)
			if err != nil {
				return nil, err
			}
			chosen := times
			if len(chosen) == 0 {
				chosen = acrossRun(s.Model)
			}
			dates = make([]Date, len(chosen))
			for i, time := range chosen {
				if dates[i], err = dateOf(ctx, s, path, time); err != nil {
					return nil, err
				}
			}
			return dates, nil
		},
		View: datesTable,
	}
}

// acrossRun returns five times, which are whole numbers if the run is long enough.
func acrossRun(m *tbmodels.Model) []float64 {
	step := (m.Horizon() - m.Start()) / 4
	times := []float64{m.Start()}
	for k := 1.0; k < 4; k++ {
		time := m.Start() + k*step
		if step >= 2 {
			time = math.Round(time)
		}
		times = append(times, time)
	}
	return append(times, m.Horizon())
}

func dateOf(ctx context.Context, s *Subject, path *tbmodels.Trajectory, time float64) (date Date, err error) {
	infectious, err := s.Model.Expression(s.infectious())
	if err != nil {
		return date, err
	}
	state, err := stateAt(path, time)
	if err != nil {
		return date, err
	}
	if date.Infectious, err = infectious.At(state); err != nil {
		return date, err
	}
	then, err := s.AsOf(time)
	if err != nil {
		return date, err
	}
	if date.R0, err = evaluate(ctx, then, "R₀"); err != nil {
		return date, err
	}
	date.Time, date.Notes = time, remarks([]Number{date.R0})

	found, err := then.Model.Equilibria(ctx)
	if Unanswerable(err) {
		date.Notes = append(date.Notes, charts.Reason(err).String())
		return date, nil
	} else if err != nil {
		return date, err
	}
	date.Notes = append(date.Notes, found.Notes...)
	for _, point := range found.Points {
		if point.Stability.Verdict == tbmodels.Stable {
			maps.Copy(state, point.State) // which lacks the time and any running totals
			count, err := infectious.At(state)
			if err != nil {
				return date, err
			}
			date.Lasting = append(date.Lasting, count)
		}
	}
	return date, nil
}

func datesTable(s *Subject, dates []Date) charts.View {
	name := strings.Join(defaults.Infectious(s.Model), " + ")
	table := charts.Table{
		Columns: []string{"time", "R₀", name, name + " if these rates lasted"},
		Caption: "R₀ and the last column hold the rates at that time for ever. The last column has every stable equilibrium.",
	}
	cases, notes := make([]*Subject, len(dates)), make([][]string, len(dates))
	for i, date := range dates {
		var lasting any = "no stable equilibrium was found"
		if len(date.Lasting) == 1 {
			lasting = date.Lasting[0]
		} else if len(date.Lasting) > 1 {
			var counts []string
			for _, count := range date.Lasting {
				counts = append(counts, number(count))
			}
			lasting = strings.Join(counts, " or ")
		}
		table.Add(exact(date.Time), date.R0.cell(), date.Infectious, lasting)
		cases[i] = &Subject{Label: "t = " + exact(date.Time)}
		for _, note := range date.Notes {
			// The caption says this for all the dates.
			held := fmt.Sprintf("This is for the rates at t = %v, as if they never changed.", date.Time)
			if note = strings.TrimSpace(strings.TrimPrefix(note, held)); note != "" && !slices.Contains(notes[i], note) {
				notes[i] = append(notes[i], note)
			}
		}
	}
	return charts.Group(table, notesByCase(cases, notes))
}

// Tally is some running totals at the horizon, in the baseline or in one scenario.
type Tally struct {
	tbmodels.ScenarioRun
	Totals []Number
}

// Totals asks for running totals in the baseline and in each scenario of the model's text: by default the counters and
// the new infections, and otherwise the integral of each formula.
func Totals(formulas ...string) Question[[]Tally] {
	return Question[[]Tally]{
		Analyse: func(ctx context.Context, s *Subject) ([]Tally, error) {
			if len(s.Model.ScenarioNames()) == 0 {
				return nil, noScenarios(s)
			}
			totals := totalsOf(s.Model, formulas)
			if len(totals) == 0 {
				return nil, noAnswer("table of totals", "the model counts nothing; add a line such as  count deaths : d*I")
			}
			asked := Value(totals...)
			baseline, err := asked.Analyse(ctx, s)
			if err != nil {
				return nil, err
			}
			runs, err := s.Model.RunScenarios(ctx)
			if err != nil {
				return nil, err
			}
			tallies := []Tally{{ScenarioRun: runs[0], Totals: baseline}}
			for _, run := range runs[1:] {
				tally := Tally{ScenarioRun: run}
				if run.Trajectory != nil {
					if tally.Totals, err = asked.Analyse(ctx, Of(run.Trajectory.Model)); err != nil {
						return nil, err
					}
				}
				tallies = append(tallies, tally)
			}
			return tallies, nil
		},
		View: totalsTable,
	}
}

func totalsOf(m *tbmodels.Model, formulas []string) (totals []string) {
	counters := defaults.Counters(m)
	for _, formula := range orElse(formulas, counters) {
		of := "total"
		if slices.Contains(counters, formula) {
			of = "final"
		}
		totals = append(totals, fmt.Sprintf("%s: %s(%[1]s)", formula, of))
	}
	if incidence := m.Incidence().Text; len(formulas) == 0 && incidence != "" && incidence != "0" {
		totals = append(totals, "new infections: total("+incidence+")")
	}
	return totals
}

func totalsTable(s *Subject, tallies []Tally) charts.View {
	table := charts.Table{
		Columns: []string{"scenario"},
		Caption: fmt.Sprintf("Totals from t = %s to %s.", exact(s.Model.Start()), exact(s.Model.Horizon())),
	}
	baseline := tallies[0].Totals
	for _, total := range baseline {
		table.Columns = append(table.Columns, total.Name, total.Name+" averted")
	}
	var warnings []charts.View
	for k, tally := range tallies {
		if tally.Trajectory == nil {
			warnings = append(warnings, charts.Warning("%s", tally.LeftOut))
			continue
		}
		row := []any{tally.Name}
		if tally.PastChanged != "" {
			row[0] = tally.Name + " (changes the past)"
			warnings = append(warnings, charts.Warning("%s", tally.PastChanged))
		}
		for i, total := range tally.Totals {
			var averted any
			if difference := baseline[i].Value - total.Value; k > 0 && !math.IsNaN(difference) {
				averted = difference
			}
			row = append(row, total.cell(), averted)
		}
		table.Add(row...)
		for _, remark := range remarks(tally.Totals) {
			warnings = append(warnings, charts.Warning("%s: %s", tally.Name, remark))
		}
	}
	return charts.Group(append([]charts.View{table}, warnings...)...)
}
