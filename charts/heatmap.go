package charts

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	echarts "github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/tbmodels"
)

const maxHeatCells = 250 * 250

// HeatMap colours a grid of at most 62,500 values, and draws contours through it. Values that are not finite
// stay blank.
type HeatMap struct {
	Title            string
	X, Y             Axis
	XValues, YValues []float64   // increasing, at least two of each
	Z                [][]float64 // Z[j][i] is the value at XValues[i], YValues[j]
	ZLabel           string
	Contours         []float64 // levels of Z
	Series           []Series  // drawn on top, such as the point where the model stands
	Caption          string
	// Model is optional. Its names, wherever the chart shows them, are written as in its equations.
	Model *tbmodels.Model

	levels [2][]string // names for the values 0, 1, 2 and so on of X and Y, whose cells are then all of one size
}

type heatScale struct {
	Label  string      `json:"label"`
	Range  []float64   `json:"range"`
	Edges  [2]int      `json:"edges"` // the columns that hold the cells' borders
	Levels [2][]string `json:"levels"`
}

func (h HeatMap) title() string { return h.Title }

func (h HeatMap) check() error {
	for _, side := range []struct {
		name   string
		axis   Axis
		values []float64
	}{{"XValues", h.X, h.XValues}, {"YValues", h.Y, h.YValues}} {
		if len(side.values) < 2 {
			return fmt.Errorf("it needs at least two %s", side.name)
		}
		for i, v := range side.values {
			if !side.axis.shows(v) || i > 0 && v <= side.values[i-1] {
				return fmt.Errorf("%s must be finite and increasing, and positive on a logarithmic axis", side.name)
			}
		}
	}
	if len(h.Z) != len(h.YValues) ||
		slices.ContainsFunc(h.Z, func(row []float64) bool { return len(row) != len(h.XValues) }) {
		return fmt.Errorf("it needs %d rows of %d values in Z", len(h.YValues), len(h.XValues))
	}
	return Chart{Series: h.Series}.check()
}

func (h HeatMap) writeHTML(w *htmlWriter) {
	err := h.check()
	if cells := len(h.XValues) * len(h.YValues); cells > maxHeatCells {
		err = fmt.Errorf("it has %d cells, and the limit is %d", cells, maxHeatCells)
	}
	if err != nil {
		w.failure(h.Title, err)
		return
	}
	h.X.Min, h.X.Max = h.XValues[0], h.XValues[len(h.XValues)-1]
	h.Y.Min, h.Y.Max = h.YValues[0], h.YValues[len(h.YValues)-1]
	xEdges, yEdges := cellEdges(h.XValues, h.X), cellEdges(h.YValues, h.Y)
	if h.levels[0] != nil {
		h.X.Min, h.X.Max, h.Y.Min, h.Y.Max = -0.5, h.X.Max+0.5, -0.5, h.Y.Max+0.5
		xEdges, yEdges = linear.Steps(h.X.Min, h.X.Max, 1), linear.Steps(h.Y.Min, h.Y.Max, 1)
	}
	p := newPlot(h.Title, h.X, h.Y)
	p.model = h.Model
	values := slices.Concat(h.Z...)
	var z extent
	z.add(Axis{}, values...)
	p.Heat = &heatScale{
		Label: h.ZLabel, Range: []float64{z.low, z.high},
		Edges:  [2]int{p.column(xEdges), p.column(yEdges)},
		Levels: h.levels,
	}
	columns := []int{p.column(h.XValues), p.column(h.YValues), p.column(values)}
	p.omitted.addValues(Axis{}, values)
	p.config.MultiSeries = append(p.config.MultiSeries, echarts.SingleSeries{
		Type: "custom", Encode: &opts.Encode{X: 0, Y: 1}, Data: seriesData{Columns: columns, Shape: "cell"},
	})
	for i, level := range h.Contours {
		contour := h.contour(level)
		if len(contour.X) == 0 {
			h.Caption += fmt.Sprintf(" There is no contour %s in this region.", contour.Name)
			continue
		}
		contour.Color = []Color{Red, Pink, Orange}[i%3]
		p.addWholeSeries(contour, usualLine)
	}
	for _, s := range h.Series {
		s.Color = cmp.Or(s.Color, Orange)
		p.addSeries(s, h.X, h.Y, usualLine)
	}
	p.addMarks(h.X, h.Y, span{})
	w.plot(p, 440)
	typesetter{model: h.Model}.caption(w, h.Caption)
}

func cellEdges(centres []float64, axis Axis) []float64 {
	edges := []float64{centres[0]}
	for i := 1; i < len(centres); i++ {
		edges = append(edges, axis.valueAt(axis.position(centres[i-1])/2+axis.position(centres[i])/2))
	}
	return append(edges, centres[len(centres)-1])
}

// contour finds where Z crosses the level by marching squares. It returns segments separated by gaps.
func (h HeatMap) contour(level float64) Series {
	line := Series{Name: cmp.Or(h.ZLabel, "z") + " = " + formatNumber(level)}
	for j := 1; j < len(h.YValues); j++ {
		for i := 1; i < len(h.XValues); i++ {
			x := [4]float64{h.XValues[i-1], h.XValues[i], h.XValues[i], h.XValues[i-1]}
			y := [4]float64{h.YValues[j-1], h.YValues[j-1], h.YValues[j], h.YValues[j]}
			z := [4]float64{h.Z[j-1][i-1], h.Z[j-1][i], h.Z[j][i], h.Z[j][i-1]}
			mean := (z[0] + z[1] + z[2] + z[3]) / 4
			if !linear.Finite(mean) {
				continue
			}
			// At a saddle the crossings pair up around the corners that lie on the other side from the centre.
			first, crossings := 0, 0
			if (z[0] > level) != (mean > level) {
				first = 3
			}
			for side := range 4 {
				a, b := (first+side)%4, (first+side+1)%4
				if (z[a] > level) == (z[b] > level) {
					continue
				}
				share := (level - z[a]) / (z[b] - z[a])
				line.X = append(line.X, x[a]+share*(x[b]-x[a]))
				line.Y = append(line.Y, y[a]+share*(y[b]-y[a]))
				if crossings++; crossings%2 == 0 {
					line.X, line.Y = append(line.X, math.NaN()), append(line.Y, math.NaN())
				}
			}
		}
	}
	return line
}

func (h HeatMap) table() (Table, error) {
	if err := h.check(); err != nil {
		return Table{}, fmt.Errorf("chart %q: %w", h.Title, err)
	}
	table := Table{
		Title:   h.Title,
		Columns: []string{cmp.Or(h.X.Label, "x"), cmp.Or(h.Y.Label, "y"), cmp.Or(h.ZLabel, "z")},
	}
	for j, y := range h.YValues {
		for i, x := range h.XValues {
			if h.levels[0] != nil {
				table.Add(h.levels[0][i], h.levels[1][j], h.Z[j][i])
			} else {
				table.Add(x, y, h.Z[j][i])
			}
		}
	}
	return table, nil
}
