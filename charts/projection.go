package charts

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/tbmodels"
)

// scenarioColor gives the baseline grey, and each scenario its own colour in every view.
func scenarioColor(k int) Color {
	if k == 0 {
		return Grey
	}
	return Color((k-1)%(len(palette)-1) + 1)
}

func scenarioLabel(r tbmodels.ScenarioRuns, name string) string {
	if slices.Contains(r.PastChanged, name) {
		return name + changesThePast
	}
	return name
}

// withInterval writes a central value and its 95% interval.
func withInterval(centre float64, s tbmodels.Summary, scale float64, unit string) any {
	if math.IsNaN(centre) {
		return nil
	}
	text := func(v float64) string { return formatNumber(threeDigits(scale * v)) }
	return fmt.Sprintf("%s%s (%s to %s)", text(centre), unit, text(s.Low), text(s.High))
}

func runsCaption(r tbmodels.ScenarioRuns) string {
	return strings.TrimSpace(fmt.Sprintf("Every scenario runs on the same %d draws. %s", r.Draws-r.Failed,
		strings.Join(r.Notes, " ")))
}

// Projection plots each formula's median and 95% band in every scenario, with its targets, then tabulates the totals,
// what each scenario averts, and the chance of meeting each target.
func Projection(p *tbmodels.Projection) View {
	if p == nil || p.Posterior == nil || p.Posterior.Model == nil || len(p.Scenarios) == 0 {
		return explain(errNoResult)
	}
	baseline := p.Scenarios[0]
	for _, s := range p.Scenarios {
		if len(s.Bands) != len(baseline.Bands) || len(s.Totals) != len(baseline.Totals) ||
			len(s.Targets) != len(baseline.Targets) {
			return explain(errNoResult)
		}
	}

	var panels []View
	for f := range baseline.Bands {
		panels = append(panels, projectionPanel(p, f))
	}
	views := []View{warnings(p.Warnings), Grid(min(len(panels), 2), panels...)}
	if len(baseline.Totals) > 0 {
		views = append(views, totalsTable(p))
	}
	if len(baseline.Targets) > 0 {
		views = append(views, targetsTable(p))
	}
	return Group(views...)
}

func projectionPanel(p *tbmodels.Projection, f int) Chart {
	baseline := p.Scenarios[0]
	chart, _ := bandPanel(p.Posterior.Model, baseline.Bands[f])
	chart.Height, chart.Caption = 380, "Medians, with bands that hold 95% of the draws."
	chart.X.Marks = []Mark{{Value: p.From}}
	for k, s := range p.Scenarios {
		band, first := s.Bands[f], 0
		if slices.ContainsFunc([][]float64{band.Median, band.Low95, band.High95, baseline.Bands[f].Median},
			func(values []float64) bool { return len(values) != len(p.T) }) {
			return Chart{problem: errNoResult}
		}
		// The past that a scenario shares with the baseline is drawn once, as the baseline's.
		shared := func(i int) bool {
			return p.T[i] < p.From &&
				math.Abs(band.Median[i]-baseline.Bands[f].Median[i]) <= 1e-5*math.Abs(band.Median[i])
		}
		for k > 0 && first+1 < len(p.T) && shared(first) && shared(first+1) {
			first++
		}
		chart.Series = append(chart.Series, Series{
			Name:  scenarioLabel(p.ScenarioRuns, s.Name),
			X:     p.T[first:],
			Y:     band.Median[first:],
			Low:   band.Low95[first:],
			High:  band.High95[first:],
			Color: scenarioColor(k),
		})
	}
	targets := Series{Name: "target", Style: OpenPoints, Color: Pink}
	for _, a := range baseline.Targets {
		if a.Formula == baseline.Bands[f].Formula {
			targets.X, targets.Y = append(targets.X, a.Time), append(targets.Y, a.Ceiling.Median)
		}
	}
	if targets.X != nil {
		chart.Series = append(chart.Series, targets)
	}
	return chart
}

func totalsTable(p *tbmodels.Projection) Table {
	table := Table{
		Title:   fmt.Sprintf("Totals from %s to %s", formatNumber(p.From), formatNumber(p.Until)),
		Columns: []string{"of", "scenario", "total", "averted", "share averted"},
		Caption: "Medians with 95% intervals. What is averted is reckoned draw by draw. " + runsCaption(p.ScenarioRuns),
	}
	for j := range p.Scenarios[0].Totals {
		for k, s := range p.Scenarios {
			t := s.Totals[j]
			row := []any{t.Formula, scenarioLabel(p.ScenarioRuns, s.Name), withInterval(t.Value.Median, t.Value, 1, "")}
			if k > 0 {
				row = append(row, withInterval(t.Averted.Median, t.Averted, 1, ""),
					withInterval(t.ShareAverted.Median, t.ShareAverted, 100, "%"))
			}
			table.Add(row...)
		}
	}
	return table
}

func targetsTable(p *tbmodels.Projection) Table {
	table := Table{
		Title:   "Chance of meeting each target",
		Columns: []string{"of", "at", "target"},
		Caption: "The share of draws that meet it, if the model is right, with the median value in brackets. A " +
			"reduction is from each draw's own value.",
	}
	observed := slices.ContainsFunc(p.Scenarios[0].Targets, func(a tbmodels.Attainment) bool { return a.Observed != nil })
	if observed {
		table.Columns = append(table.Columns, "the data")
		table.Caption += " The data are set against their own earlier value."
	}
	for _, s := range p.Scenarios {
		table.Columns = append(table.Columns, scenarioLabel(p.ScenarioRuns, s.Name))
	}
	for j, a := range p.Scenarios[0].Targets {
		target := "at most " + formatNumber(a.Level)
		if a.Reduction != 0 {
			target = fmt.Sprintf("%s%% below %s: about %s", formatNumber(100*a.Reduction), formatNumber(a.Since),
				formatNumber(threeDigits(a.Ceiling.Median)))
		}
		row := []any{a.Formula, a.Time, target}
		if observed {
			row = append(row, observedTarget(a.Observed))
		}
		for _, s := range p.Scenarios {
			met := s.Targets[j]
			row = append(row,
				fmt.Sprintf("%s (%s)", chanceText(met.Chance), formatNumber(threeDigits(met.Value.Median))))
		}
		table.Add(row...)
	}
	return table
}

func observedTarget(o *tbmodels.ObservedTarget) any {
	if o == nil {
		return nil
	}
	verdict, tone := "missed", Note
	switch {
	case o.Met && o.Early:
		verdict = "already met"
	case o.Met:
		verdict = "met"
	case o.Early:
		verdict = "not yet met"
	}
	if o.Contradicted {
		tone = Warning
	}
	return tone("%s in %s: %s against %s", verdict, calendar.Format(o.Time), formatNumber(threeDigits(o.Value)),
		formatNumber(threeDigits(o.Ceiling)))
}

// chanceText claims no certainty, which a sample cannot show.
func chanceText(chance float64) string {
	switch {
	case chance < 0.01:
		return "under 1%"
	case chance > 0.99:
		return "over 99%"
	}
	return fmt.Sprintf("%.0f%%", 100*chance)
}

// Appraisal tabulates scenarios against the baseline, and draws their draws on the cost-effectiveness plane beside
// the acceptability curves.
func Appraisal(a *tbmodels.Appraisal) View {
	const shown = 300
	if a == nil || len(a.Options) == 0 {
		return explain(errNoResult)
	}
	table := Table{
		Title:   fmt.Sprintf("Costs and effects from %s to %s", formatNumber(a.From), formatNumber(a.Until)),
		Columns: []string{"scenario", "extra cost", "averted", "ICER", "standing"},
		Caption: fmt.Sprintf("Means with 95%% intervals, against the baseline. The cost is %q and the harm is %q, "+
			"both discounted by %s%% a year. The ICER is the extra cost of each extra unit averted, against the "+
			"previous scenario on the frontier. %s", a.Cost, a.Harm, formatNumber(100*a.Discount),
			runsCaption(a.ScenarioRuns)),
	}
	plane := Chart{
		Title: "Cost-effectiveness plane", Height: 380,
		X: Axis{Label: a.Harm + " averted", Marks: []Mark{{Value: 0}}},
		Y: Axis{Label: "extra cost", Marks: []Mark{{Value: 0}}},
	}
	curves := Chart{
		Title: "Acceptability", Height: 380,
		X: Axis{Label: "willingness to pay for one unit of " + a.Harm + " averted"},
		Y: Axis{Label: "chance of being the best choice", Min: 0, Max: 1},
	}
	for k, o := range a.Options {
		var ratio any
		o.Name = scenarioLabel(a.ScenarioRuns, o.Name)
		standing := Good("%s", o.Standing)
		switch o.Standing {
		case tbmodels.Efficient:
			ratio, standing = threeDigits(o.ICER), Good("efficient, after %s", o.Against)
		case tbmodels.Dominated:
			standing = Bad("dominated by %s", o.Against)
		case tbmodels.ExtendedlyDominated:
			standing = Warning("%s", o.Standing)
		case tbmodels.Tied:
			standing = Note("same as %s", o.Against)
		}
		curves.Series = append(curves.Series,
			Series{Name: o.Name, X: a.Willingness, Y: o.Acceptability, Color: scenarioColor(k)})
		if k == 0 {
			table.Add(o.Name, nil, nil, ratio, standing)
			continue
		}
		table.Add(o.Name, withInterval(o.ExtraCost.Mean, o.ExtraCost, 1, ""),
			withInterval(o.Averted.Mean, o.Averted, 1, ""), ratio, standing)
		plane.Caption = someOf(shown, len(o.AvertedDraws), "draws")
		plane.Series = append(plane.Series, Series{
			Name:  o.Name,
			X:     evenly(o.AvertedDraws, shown),
			Y:     evenly(o.ExtraCostDraws, shown),
			Style: OpenPoints,
			Color: scenarioColor(k),
		})
	}
	return Group(warnings(a.Warnings), table, Grid(2, plane, curves))
}
