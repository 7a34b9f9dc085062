package charts

import (
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/tbmodels"
)

// discCharts draws the row discs and the column discs. If some are specks beside the largest, close-ups follow.
func discCharts(g *tbmodels.Gershgorin) View {
	var rowRadii, columnRadii []float64
	for _, disc := range g.Discs {
		rowRadii, columnRadii = append(rowRadii, disc.RowRadius), append(columnRadii, disc.ColumnRadius)
	}
	rows, columns := discChart(g, "Discs by rows", rowRadii), discChart(g, "Discs by columns", columnRadii)
	rows.Caption = "The discs look oval because the two axes have different scales."
	return Grid(2, rows, columns, closeUp(g, rows, rowRadii), closeUp(g, columns, columnRadii))
}

func discChart(g *tbmodels.Gershgorin, title string, radii []float64) Chart {
	chart := Chart{
		Title: title, Model: g.Model,
		X: Axis{Label: "real part", Marks: []Mark{{Label: "threshold"}}}, Y: Axis{Label: "imaginary part"},
	}
	for i, disc := range g.Discs {
		circle := Series{Name: disc.State, Color: Color(i + 1)}
		for _, angle := range linear.Grid(0, 2*math.Pi, 61) {
			circle.X = append(circle.X, disc.Center+radii[i]*math.Cos(angle))
			circle.Y = append(circle.Y, radii[i]*math.Sin(angle))
		}
		chart.Series = append(chart.Series, circle)
	}
	eigenvalues := Series{Name: "eigenvalues", Style: Points, Color: Grey}
	for _, z := range g.Eigenvalues {
		eigenvalues.X, eigenvalues.Y = append(eigenvalues.X, real(z)), append(eigenvalues.Y, imag(z))
	}
	chart.Series = append(chart.Series, eigenvalues)
	return chart
}

// closeUp is the chart about the discs that are under a tenth of its width, or nil if there are none.
func closeUp(g *tbmodels.Gershgorin, chart Chart, radii []float64) View {
	whole := chart.span().x.length()
	var x, y extent
	for i, disc := range g.Discs {
		if 2*radii[i]*panelRatio < whole {
			x.add(Axis{}, disc.Center-radii[i], disc.Center+radii[i], 0)
			y.add(Axis{}, -radii[i], radii[i])
		}
	}
	if x.length() == 0 {
		return nil
	}
	y.add(Axis{}, -x.length()/10, x.length()/10)
	x, y = x.padded(Axis{}, 0.1), y.padded(Axis{}, 0.1)
	chart.X.Min, chart.X.Max, chart.Y.Min, chart.Y.Max = x.low, x.high, y.low, y.high
	chart.Title, chart.Caption, chart.Series = chart.Title+": the small ones", "", slices.Clone(chart.Series)
	for i, disc := range g.Discs {
		if 50*radii[i] < x.length() {
			chart.Series[i].X, chart.Series[i].Y, chart.Series[i].Style = []float64{disc.Center}, []float64{0}, OpenPoints
			chart.Caption = "A ring marks the centre of a disc that is too small to draw."
		}
	}
	return chart
}
