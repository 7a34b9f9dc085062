package charts

import (
	"math"

	"github.com/tblab-go/tblab/tbmodels"
)

// LimitCurve draws the best objective against the bound of a limit, such as a budget, and tabulates its price.
func LimitCurve(c *tbmodels.LimitCurve) View {
	if c == nil || c.Model == nil {
		return explain(errNoResult)
	}

	table := Table{
		Title:   "The price of the limit",
		Columns: []string{"bound", "best objective", "reaches", "gain per unit"},
		Caption: "The gain per unit is the multiplier: how fast the best objective improves as the limit is loosened.",
	}
	line := Series{Color: Blue}
	var remarks []View
	for _, point := range c.Points {
		objective := math.NaN()
		if point.Solution == nil {
			table.Add(point.Bound, Bad("none"), nil, nil)
			remarks = append(remarks, Warning("With the bound at %.6g, %s.", point.Bound, point.Reason))
		} else {
			objective = point.Solution.Objective.Total
			table.Add(point.Bound, objective, point.Limit.Value, point.Limit.Multiplier)
		}
		line.X = append(line.X, point.Bound)
		line.Y = append(line.Y, objective)
	}

	points := line
	points.Style = Points
	chart := Chart{
		Title:   "The best outcome within each limit",
		X:       Axis{Label: "bound on " + c.Limited, Marks: []Mark{{Value: c.Bound, Label: "the model's"}}},
		Y:       Axis{Label: "best objective"},
		Series:  []Series{line, points},
		Caption: "Each point is the best of several local searches, and is not proved to be the global optimum.",
		Model:   c.Model,
	}
	return Group(warnings(c.Model.Warnings()), Grid(2, chart, table), Group(remarks...))
}
