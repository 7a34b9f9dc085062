package charts

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/tbmodels"
)

// maxSplit is the most curves that Split draws; neighbouring levels are pooled to keep within it.
const maxSplit = 10

// Split plots a compartment or a counter by the levels of one stratum, totalled over the others.
// Several may be added up, as in "L + I".
func Split(tr *tbmodels.Trajectory, compartments, stratum string) Chart {
	if !usable(tr) {
		return Chart{problem: errNoResult}
	}
	m := tr.Model
	whole := newCurve(m, compartments)
	chart := Chart{
		Title: whole.title + ", by " + stratum,
		X:     runAxis(m), Y: whole.axis(),
		Caption:  strings.Join(tr.Notes, " "),
		Separate: true, Model: m,
	}
	for name := range strings.SplitSeq(compartments, "+") {
		array, axis, err := splittable(m, strings.TrimSpace(name), stratum)
		if err != nil {
			chart.problem = err
			return chart
		}

		levels := array.Strata[axis].Levels
		pooled := (len(levels) + maxSplit - 1) / maxSplit
		if chart.Series == nil {
			chart.Series = levelSeries(tr.T, levels, pooled)
		}
		stride := 1
		for _, later := range array.Strata[axis+1:] {
			stride *= len(later.Levels)
		}
		for k, entry := range array.Entries {
			values, isState := tr.States[entry]
			if !isState {
				values = tr.Outputs[entry]
			}
			floats.Add(chart.Series[k/stride%len(levels)/pooled].Y, values)
		}
	}
	return chart
}

// splittable returns an array whose entries may be added up, and the place of a stratum among its own.
func splittable(m *tbmodels.Model, name, stratum string) (array tbmodels.Array, axis int, err error) {
	array, found := arrayNamed(m, name)
	if !found {
		return array, 0, fmt.Errorf("the model has nothing with strata that is called %q", name)
	}
	if !array.Additive {
		return array, 0, fmt.Errorf("%s is no compartment or counter, so its entries cannot be added up; Trajectory "+
			"draws each of them", name)
	}
	var known []string
	for axis, s := range array.Strata {
		if s.Name == stratum {
			return array, axis, nil
		}
		known = append(known, s.Name)
	}
	return array, 0, fmt.Errorf("%s has no stratum %q; it has %s", name, stratum, strings.Join(known, ", "))
}

// levelSeries returns a series of zeros for each run of so many levels.
func levelSeries(times []float64, levels []string, pooled int) []Series {
	var all []Series
	for run := range slices.Chunk(levels, pooled) {
		name := run[0]
		if len(run) > 1 {
			name += " to " + run[len(run)-1]
		}
		color := Color(len(all) + 1)
		all = append(all, Series{
			Name:  name,
			X:     times,
			Y:     make([]float64, len(times)),
			Color: color,
			Style: lineStyle(color),
		})
	}
	return all
}

// ContactMatrix draws a parameter or a let that has two indices as a heat map, and says which way round the model
// reads it.
func ContactMatrix(m *tbmodels.Model, name string) View {
	if m == nil {
		return explain(errNoResult)
	}
	array, found := arrayNamed(m, name)
	if !found || len(array.Strata) != 2 {
		return explain(fmt.Errorf("the model has nothing with two indices that is called %q", name))
	}
	rows, columns := array.Strata[0], array.Strata[1]
	if len(array.Entries) > maxHeatCells {
		return Warning("%s has %d entries, and a heat map has room for %d.", name, len(array.Entries), maxHeatCells)
	}
	values := make([]float64, len(array.Entries))
	for k, entry := range array.Entries {
		var err error
		if values[k], err = m.Value(entry); err != nil {
			return explain(err)
		}
	}

	var captions []string
	for _, note := range m.Notes() {
		if slices.Contains(strings.Fields(note), name) {
			captions = append(captions, note)
		}
	}
	places := func(s tbmodels.Stratum) []float64 { return linear.Grid(0, float64(len(s.Levels)-1), len(s.Levels)) }
	return HeatMap{
		Title:   describe(tbmodels.Quantity{Name: name, Description: array.Description}),
		X:       Axis{Label: columns.Name + " (column: second index)"},
		Y:       Axis{Label: rows.Name + " (row: first index)"},
		XValues: places(columns),
		YValues: places(rows),
		Z:       slices.Collect(slices.Chunk(values, len(columns.Levels))),
		ZLabel:  name,
		Caption: strings.Join(captions, " "),
		levels:  [2][]string{columns.Levels, rows.Levels},
		Model:   m,
	}
}
