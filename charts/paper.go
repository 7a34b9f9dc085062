package charts

import (
	"fmt"
	"strings"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/tbmodels"
)

// Sources tabulates a paper's parameters, initial values, controls and horizon, each with where it comes from.
func Sources(p *tbmodels.Paper) View {
	if p == nil || p.Controlled == nil {
		return explain(errNoResult)
	}
	m := p.Controlled
	table := Table{
		Title: "Values and their sources", Columns: []string{"symbol", "value", "meaning", "origin",
			"source in the paper"},
		Caption: "Printed: the paper states it. Inferred: it follows from what the paper states. Assumed: the paper " +
			"gives none, and the value is ours.",
	}
	add := func(name string, shown, value any, meaning string) {
		source, _ := p.Source(name)
		origin := Note("%s", source.Origin)
		if source.Origin != data.Printed && source.Origin != data.Inferred {
			origin = Warning("%s", source.Origin)
		}
		table.Add(shown, value, meaning, origin, source.Note)
	}
	for _, q := range m.Parameters() {
		add(q.Name, symbol(q), q.Value, q.Description)
	}
	for _, q := range m.States() {
		add(q.Name, tbmodels.Formula{Text: q.Name + "(0)", LaTeX: q.LaTeX + "(0)"}, q.Value, q.Description)
	}
	for _, u := range m.Controls() {
		add(u.Name, symbol(u.Quantity), formatNumber(u.Min)+" to "+formatNumber(u.Max), u.Description)
	}
	add("horizon", "horizon", m.Horizon(), timeAxis(m).Label)
	return Group(Note("%s.", p.Citation), typeset(m, table))
}

// Overview sets papers side by side, one in each row.
func Overview(papers ...*tbmodels.Paper) View {
	table := Table{
		Title: "The models side by side",
		Columns: []string{
			"paper", "compartments", "controls", "R₀", "starting population", "long-run limit", "horizon", "unit",
			"assumed values",
		},
	}
	for _, p := range papers {
		if p == nil || p.Model == nil || p.Controlled == nil {
			return explain(errNoResult)
		}
		var r0, limit any = "none", "none found"
		if r, err := p.R0(); err == nil {
			r0 = r.Value
		} else {
			table.Caption += fmt.Sprintf("For %s there is %v. ", p.Authors, err)
		}
		population := p.Population()
		if population.Bounded {
			limit = population.Limit
		}
		assumed := 0
		for _, source := range p.Sources {
			if source.Origin == data.Assumed {
				assumed += len(source.Names)
			}
		}
		var states []any
		for _, state := range p.States() {
			states = append(states, symbol(state))
		}
		compartments := Note(strings.TrimSpace(strings.Repeat("%s ", len(states))), states...)
		table.Add(p.Title(), compartments, len(p.Controlled.Controls()), r0, population.Initial, limit,
			p.Horizon(), p.TimeUnit(), assumed)
	}
	return table
}
