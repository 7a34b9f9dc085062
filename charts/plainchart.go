package charts

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// rowsOfAChart is how many points stand for a curve in plain text.
const rowsOfAChart = 11

// chartInWords reduces a chart to a table. Its numbers are the chart's own, and none is interpolated.
func chartInWords(view tabular) View {
	if c, ok := view.(Chart); ok {
		if err := c.check(); err != nil {
			return explain(err)
		}
		curves, rest := c, c
		isCurve := func(s Series) bool { return s.Style != Thin && !s.Style.isPoints() }
		curves.Series = slices.DeleteFunc(slices.Clone(c.Series), func(s Series) bool { return !isCurve(s) })
		rest.Series = slices.DeleteFunc(slices.Clone(c.Series), isCurve)
		table, ok := curves.sampled()
		if !ok {
			table, rest.Series = c.outlined(), nil
		}
		table.Title, table.Caption = c.Title, strings.TrimSpace(table.Caption+c.marksInWords()+" "+c.Caption)
		if len(rest.Series) == 0 {
			return table
		}
		return Group(table, rest.outlined())
	}

	table, err := view.table()
	if err != nil {
		return explain(err)
	}
	switch v := view.(type) {
	case BarChart:
		table.Columns[0], table.Caption = "", v.Caption
		for _, row := range table.Rows {
			for j, cell := range row {
				if value, ok := cell.(float64); ok && math.IsNaN(value) {
					row[j] = nil
				}
			}
		}
	case HeatMap:
		table = coarseGrid(table, len(v.XValues), len(v.YValues))
		table.Caption = strings.TrimSpace(table.Caption + " " + v.Caption)
	}
	return table
}

// sampled gives curves side by side at even steps, if they all have a point at each.
func (c Chart) sampled() (Table, bool) {
	const maxCurves = 40
	if len(c.Series) == 0 || len(c.Series) > maxCurves || slices.ContainsFunc(c.Series, func(s Series) bool {
		return len(s.X) == 0 || !slices.IsSorted(s.X)
	}) {
		return Table{}, false
	}

	table := Table{Columns: []string{cmp.Or(c.X.Label, "x")}}
	for _, s := range c.Series {
		name := cmp.Or(s.Name, c.Y.Label, "y")
		if c.Model != nil && len(c.Series) > 3 && c.ownAxes != nil {
			name, _, _ = strings.Cut(name, ": ") // without the description
		}
		table.Columns = append(table.Columns, name)
	}
	first := c.Series[0].X
	for _, k := range evenPlaces(first) {
		row := []any{exactly(first[k])}
		for _, s := range c.Series {
			at := k
			if !slices.Equal(s.X, first) {
				at = nearest(s.X, first[k])
			}
			if math.Abs(s.X[at]-first[k]) > 1e-9*(first[len(first)-1]-first[0]) {
				return Table{}, false
			}
			row = append(row, s.valueAt(at))
		}
		table.Add(row...)
	}
	if c.Y.Label != "" && c.Y.Label != mixedUnit && !slices.Contains(table.Columns, c.Y.Label) {
		table.Caption = "Shown: " + c.Y.Label + "."
	}
	return table, true
}

// exactly writes a time with enough digits to tell the months of a year apart.
func exactly(x float64) string { return strconv.FormatFloat(x, 'g', 8, 64) }

// evenPlaces returns the places of the sorted values that are nearest to even steps, or all of a few.
func evenPlaces(sorted []float64) []int {
	var places []int
	if len(sorted) <= 2*rowsOfAChart {
		for k := range sorted {
			places = append(places, k)
		}
		return places
	}
	for _, x := range linear.Grid(sorted[0], sorted[len(sorted)-1], rowsOfAChart) {
		places = append(places, nearest(sorted, x))
	}
	return slices.Compact(places)
}

// nearest takes the last of equal values, which at an instant move is the one after it.
func nearest(sorted []float64, x float64) int {
	best := 0
	for k, value := range sorted {
		if math.Abs(value-x) <= math.Abs(sorted[best]-x) {
			best = k
		}
	}
	return best
}

func (s Series) valueAt(k int) any {
	if s.Low == nil {
		return s.Y[k]
	}
	if math.IsNaN(s.Low[k]) && s.Y != nil {
		return plainNumber(s.Y[k])
	}
	band := plainNumber(s.Low[k]) + " to " + plainNumber(s.High[k])
	if s.Y == nil {
		return band
	}
	return plainNumber(s.Y[k]) + " (" + band + ")"
}

// outlined gives a row to each of a few points, and otherwise the extent of all that has one name.
func (c Chart) outlined() Table {
	table := Table{Columns: []string{"", cmp.Or(c.X.Label, "x"), cmp.Or(c.Y.Label, "y")}}
	var names []string
	named := map[string][]Series{}
	for _, s := range c.Series {
		if named[s.Name] == nil {
			names = append(names, s.Name)
		}
		named[s.Name] = append(named[s.Name], s)
	}

	for _, name := range names {
		var x, y extent
		count := 0
		for _, s := range named[name] {
			if s.Style.isPoints() && len(s.X) <= rowsOfAChart {
				for k := range s.X {
					label := name
					if s.Labels != nil {
						label = strings.TrimPrefix(name+": "+s.Labels[k], ": ")
					}
					table.Add(label, cellText(s.X[k]), cellText(s.valueAt(k)))
				}
				continue
			}
			x.add(Axis{}, s.X...)
			y.add(Axis{}, slices.Concat(s.Y, s.Low, s.High)...)
			if slices.ContainsFunc(slices.Concat(s.Y, s.Low), func(v float64) bool { return linear.Finite(v) }) {
				count++
			}
		}

		switch first := named[name][0]; {
		case count == 0:
			continue
		case count > 1:
			name += fmt.Sprintf(" (%d series)", count)
		case first.Style.isPoints():
			name += fmt.Sprintf(" (%d points)", len(first.X))
		}
		table.Add(name, x.inWords(), y.inWords())
	}
	return table
}

func (e extent) inWords() string {
	if e.low == e.high {
		return plainNumber(e.low)
	}
	return "between " + plainNumber(e.low) + " and " + plainNumber(e.high)
}

func (c Chart) marksInWords() string {
	var marks []string
	for _, axis := range []Axis{c.X, c.Y} {
		for _, mark := range axis.Marks {
			if mark.Label != "" && axis.Label != "" {
				marks = append(marks, fmt.Sprintf("%s (%s: %s)", mark.Label, axis.Label, plainNumber(mark.Value)))
			}
		}
	}
	if marks == nil {
		return ""
	}
	return " Marked: " + strings.Join(marks, "; ") + "."
}

// coarseGrid lays a map's table out as a grid of a few of its rows and columns, the outermost among them.
func coarseGrid(cells Table, columns, rows int) Table {
	few := func(n, most int) (places []int) {
		for _, at := range linear.Grid(0, float64(n-1), min(n, most)) {
			places = append(places, int(math.Round(at)))
		}
		return places
	}
	grid := Table{
		Title: cells.Title, Columns: []string{""},
		Caption: fmt.Sprintf("Shown: %s, with %s across and %s down.", cells.Columns[2], cells.Columns[0],
			cells.Columns[1]),
	}
	across := few(columns, 9)
	for _, i := range across {
		grid.Columns = append(grid.Columns, cellText(cells.Rows[i][0]))
	}
	for _, j := range few(rows, rowsOfAChart) {
		row := []any{cells.Rows[j*columns][1]}
		for _, i := range across {
			row = append(row, cells.Rows[j*columns+i][2])
		}
		grid.Add(row...)
	}
	return grid
}
