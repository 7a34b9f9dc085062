package charts

import (
	"cmp"
	"fmt"
	"slices"

	echarts "github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"

	"github.com/tblab-go/tblab/tbmodels"
)

const maxBars = 1000

// BarChart draws horizontal bars, with the categories from top to bottom. It holds at most 1000 bars.
type BarChart struct {
	Title      string
	Axis       Axis // the axis of the values
	Categories []string
	Bars       []Bars
	Stacked    bool
	Caption    string
	// Model is optional. Its names, wherever the chart shows them, are written as in its equations.
	Model *tbmodels.Model
}

// Bars is one bar for each category.
type Bars struct {
	Name      string
	Values    []float64
	Low, High []float64 // optional: an interval on each bar
	Color     Color
}

func (c BarChart) title() string { return c.Title }

func (c BarChart) check() error {
	n := len(c.Categories)
	if n*len(c.Bars) > maxBars {
		return fmt.Errorf("it has %d bars, and the limit is %d", n*len(c.Bars), maxBars)
	}
	for _, b := range c.Bars {
		if len(b.Values) != n {
			return fmt.Errorf("bars %q have %d values for %d categories", b.Name, len(b.Values), n)
		}
		if (b.Low != nil || b.High != nil) && (len(b.Low) != n || len(b.High) != n) {
			return fmt.Errorf("bars %q have %d Low and %d High values for %d categories", b.Name, len(b.Low),
				len(b.High), n)
		}
	}
	return nil
}

func (c BarChart) writeHTML(w *htmlWriter) {
	if err := c.check(); err != nil {
		w.failure(c.Title, err)
		return
	}
	p := newPlot(c.Title, c.Axis, Axis{})
	p.model = c.Model
	p.x.Scale = nil // bars start at zero
	p.y = opts.YAxis{Type: "category", Data: c.Categories, Inverse: opts.Bool(true)}
	rows := make([]float64, len(c.Categories))
	for i := range rows {
		rows[i] = float64(i)
	}
	var covered span
	covered.x.addMarks(c.Axis)
	covered.y.add(Axis{}, rows...)
	row, perCategory := p.column(rows), len(c.Bars)
	for i, b := range c.Bars {
		bars := echarts.SingleSeries{
			Name: b.Name, Type: "bar", BarGap: "10%", BarCategoryGap: "30%",
			ItemStyle: &opts.ItemStyle{Color: cmp.Or(b.Color, Color(i+1)).hex()},
			Data:      seriesData{Columns: []int{p.column(c.Axis.shown(b.Values)), row}},
		}
		p.omitted.addValues(c.Axis, b.Values, b.Low, b.High)
		if c.Stacked {
			bars.Stack, perCategory = "all", 1
		}
		p.config.MultiSeries = append(p.config.MultiSeries, bars)
		if b.Low != nil {
			columns := []int{row, p.column(c.Axis.shown(b.Low)), p.column(c.Axis.shown(b.High))}
			p.config.MultiSeries = append(p.config.MultiSeries, echarts.SingleSeries{
				Name: b.Name, Type: "custom", Encode: &opts.Encode{X: []int{1, 2}, Y: 0},
				Data: seriesData{Columns: columns, Shape: "interval"},
			})
		}
	}
	p.addMarks(c.Axis, Axis{}, covered)
	w.plot(p, 130+len(c.Categories)*(10+12*perCategory))
	typesetter{model: c.Model}.caption(w, c.Caption)
}

func (c BarChart) table() (Table, error) {
	if err := c.check(); err != nil {
		return Table{}, fmt.Errorf("chart %q: %w", c.Title, err)
	}
	table := Table{Title: c.Title, Columns: []string{"category"}}
	var columns [][]float64
	for _, b := range c.Bars {
		name := cmp.Or(b.Name, c.Axis.Label, "value")
		table.Columns, columns = append(table.Columns, name), append(columns, b.Values)
		if b.Low != nil {
			table.Columns, columns = append(table.Columns, name+" low", name+" high"), append(columns, b.Low, b.High)
		}
	}
	for i, category := range c.Categories {
		row := slices.Grow([]any{category}, len(columns))
		for _, column := range columns {
			row = append(row, column[i])
		}
		table.Add(row...)
	}
	return table, nil
}
