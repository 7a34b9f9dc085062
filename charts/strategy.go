package charts

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/tbmodels"
)

// Strategy shows an optimal solution against no control: its [Controls], its [Objective] and the [Controlled] panels.
func Strategy(s *tbmodels.Solution, formulas ...string) View {
	if !solved(s) {
		return explain(errNoResult)
	}
	return Group(Controlled(s, formulas...), Grid(2, Controls(s), Objective(s)))
}

// Comparison tabulates strategies in order of cost, and draws the cost-effectiveness plane with its efficient frontier.
func Comparison(c *tbmodels.Comparison) View {
	if c == nil || c.Model == nil {
		return explain(errNoResult)
	}
	table := Table{
		Title:   "Strategies compared",
		Columns: []string{"strategy", "objective", "infections", "averted", "cost", "ICER", "standing"},
		Caption: "Cost is the part of the objective that pays for the controls. The ICER is the extra cost of each " +
			"extra infection averted, against the previous strategy on the frontier.",
	}
	frontier := Series{Name: "efficient frontier", Color: Blue}
	efficient := Series{Name: frontier.Name, Style: Points, Color: Blue}
	beaten := Series{Name: "dominated", Style: OpenPoints, Color: Red}
	barred := Series{Name: "breaks a limit", Style: OpenPoints, Color: Orange}
	outcomes := slices.Clone(c.Outcomes)
	slices.SortStableFunc(outcomes, func(a, b tbmodels.Outcome) int { return cmp.Compare(a.Cost, b.Cost) })
	labels := planeLabels(outcomes)
	for i, o := range outcomes {
		var ratio any
		standing, points := Good("%s", o.Standing), &efficient
		switch o.Standing {
		case tbmodels.Efficient:
			ratio, standing = o.ICER, Good("efficient, after %s", o.Against)
		case tbmodels.Dominated:
			standing, points = Bad("dominated by %s", o.Against), &beaten
		case tbmodels.ExtendedlyDominated:
			standing, points = Warning("%s", o.Standing), &beaten
		case tbmodels.BreaksLimit:
			standing, points = Bad("not ranked: breaks %s", strings.Join(o.Broken, "; ")), &barred
		case tbmodels.Tied:
			standing, points = Note("same as %s", o.Against), &Series{} // its twin stands for it
		}
		table.Add(o.Strategy.Name, o.Objective, o.Infections, o.Averted, o.Cost, ratio, standing)
		points.X, points.Y, points.Labels = append(points.X, o.Averted), append(points.Y, o.Cost),
			append(points.Labels, labels[i])
	}
	frontier.X, frontier.Y = efficient.X, efficient.Y
	plane := Chart{
		Title: "Cost-effectiveness plane", Series: []Series{frontier, efficient},
		X: Axis{Label: "infections averted (" + stateUnit(c.Model) + ")"}, Y: Axis{Label: "cost of the controls"},
		Model: c.Model,
	}
	if len(beaten.X) > 0 {
		plane.Series = append(plane.Series, beaten)
	}
	if len(barred.X) > 0 {
		plane.Series = append(plane.Series, barred)
	}
	return Group(table, plane, warnings(c.Notes))
}

// planeLabels names each point, and a tied strategy beside its twin. The browser keeps the labels apart.
func planeLabels(outcomes []tbmodels.Outcome) []string {
	labels := make([]string, len(outcomes))
	for i, o := range outcomes {
		labels[i] = o.Strategy.Name
		for _, twin := range outcomes {
			if twin.Standing == tbmodels.Tied && twin.Against == o.Strategy.Name {
				labels[i] += " = " + twin.Strategy.Name
			}
		}
	}
	return labels
}
