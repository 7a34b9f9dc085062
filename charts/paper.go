package charts

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/tbmodels"
)

// Sources tabulates a paper's parameters, initial values, controls and horizon, each with where it comes from.
func Sources(p *tbmodels.Paper) View {
	if p == nil || p.Controlled == nil {
		return explain(errNoResult)
	}
	m := p.Controlled
	table := Table{
		Title: "Values and their sources", Columns: []string{"symbol", "value", "meaning", "origin", "source in the paper"},
		Caption: "Printed: the paper states it. Inferred: it follows from what the paper states. Assumed: the paper gives none, and the value is ours.",
	}
	add := func(name string, shown, value any, meaning string) {
		source, _ := p.Source(name)
		origin := Note("%s", source.Origin)
		if source.Origin == data.Assumed {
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
	return Group(Note("%s.", p.Citation), table)
}

// Overview sets papers side by side, one in each row.
func Overview(papers ...*tbmodels.Paper) View {
	table := Table{
		Title:   "The models side by side",
		Columns: []string{"paper", "compartments", "controls", "R₀", "starting population", "long-run limit", "horizon", "unit", "assumed values"},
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
		table.Add(p.Title(), strings.Join(quantityNames(p.States()), " "), len(p.Controlled.Controls()), r0, population.Initial, limit,
			p.Horizon(), p.TimeUnit(), assumed)
	}
	return table
}

// Audit tabulates each claim of a paper: where it stands, the printed and the computed value, and the verdict.
// If verdicts are given, it lists only the claims that got one of them.
func Audit(a *tbmodels.Audit, only ...tbmodels.Agreement) View {
	if a == nil || a.Paper == nil {
		return explain(errNoResult)
	}
	table := Table{
		Title: "Printed against computed", Columns: []string{"place", "claim", "printed", "computed", "verdict", "remarks"},
		Caption: "For a formula the table gives its value, and for an inequality its bound. A general claim is tried at many sampled points; " +
			"the row shows the first that fails, or else the first. The claims were read from a transcription, so a slip may be the transcription's.",
	}
	for _, f := range a.Findings {
		if len(only) > 0 && !slices.Contains(only, f.Verdict) {
			continue
		}
		verdict, computed := Warning("%s", f.Verdict), any(nil)
		switch f.Verdict {
		case tbmodels.Agrees:
			verdict = Good("%s", f.Verdict)
		case tbmodels.Differs:
			verdict = Bad("%s", f.Verdict)
		}
		if linear.Finite(f.Computed) {
			computed = f.Computed
		}
		table.Add(f.Claim.Place, f.Claim.About, printedSigns.Replace(f.Printed), computed, verdict, remarks(a.Paper, f))
	}
	return Group(Note("Of %d claims of %s, %d agree, %d differ and %d cannot be checked from what is printed.", len(a.Findings),
		a.Paper.Authors, a.Count(tbmodels.Agrees), a.Count(tbmodels.Differs), a.Count(tbmodels.Unchecked)), table)
}

// printedSigns sets a printed value as the table sets numbers, and leaves its digits alone.
var printedSigns = strings.NewReplacer("<=", "≤", ">=", "≥", "e-0", "e−", "e+0", "e", "-", "−")

func remarks(p *tbmodels.Paper, f tbmodels.Finding) string {
	var parts []string
	if f.Reason != "" {
		parts = append(parts, sentence(f.Reason))
	}
	if f.Verdict == tbmodels.Differs && f.Claim.Note != "" {
		parts = append(parts, f.Claim.Note)
	}
	if len(f.Claim.Set) > 0 {
		parts = append(parts, "With "+listValues(f.Claim.Set)+".")
	}
	if f.Verdict == tbmodels.Agrees && f.Comparisons > 1 {
		parts = append(parts, fmt.Sprintf("%d comparisons.", f.Comparisons))
	} else if len(f.Sample) > 0 {
		parts = append(parts, "At a sampled point.")
	}
	lead := "Rests on"
	if f.Verdict == tbmodels.Differs && f.Claim.Over != "" {
		lead = "The example uses" // a general claim is wrong whatever we assume
	}
	for _, origin := range []data.Origin{data.Assumed, data.Inferred} {
		names := slices.DeleteFunc(slices.Clone(f.RestsOn), func(name string) bool {
			source, _ := p.Source(name)
			return source.Origin != origin
		})
		const listed = 4
		if len(names) > listed {
			parts = append(parts, fmt.Sprintf("%s %d %s values.", lead, len(names), origin))
		} else if len(names) > 0 {
			parts = append(parts, fmt.Sprintf("%s %s %s.", lead, origin, strings.Join(names, ", ")))
		}
	}
	return strings.Join(parts, " ")
}
