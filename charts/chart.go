package charts

import (
	"cmp"
	"fmt"
	"slices"

	echarts "github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"

	"github.com/tblab-go/tblab/tbmodels"
)

const maxSeries = 2000

// mixedUnit labels an axis whose curves differ in their units.
const mixedUnit = "value"

// Chart draws lines, points and bands against two numeric axes. Values that are not finite, or not positive on a
// logarithmic axis, leave gaps.
type Chart struct {
	Title   string
	X, Y    Axis
	Series  []Series // at most 2000
	Caption string
	Height  int // in pixels; 0 chooses one
	// Separate gives curves a panel and a scale of their own where they are under a tenth of the size of others.
	// It has no effect if Y is logarithmic or has a range.
	Separate bool
	// Model is optional. Its names, wherever the chart shows them, are written as in its equations.
	Model *tbmodels.Model

	ownAxes map[string]Axis // for each name, the Y axis that its series would have alone
	shared  span            // what it has in common with the charts on its scale
	problem error           // why a view of a result has nothing to draw
}

// Axis is one axis of a chart.
type Axis struct {
	Label    string // with the unit, as in "time (year)"
	Log      bool
	Min, Max float64 // the range shown, if Min < Max; otherwise it fits the data
	Marks    []Mark
}

// Mark is a reference line across a chart at one value of an axis.
type Mark struct {
	Value float64
	Label string
}

// Series is one curve or set of points. Series of the same name share a colour and an entry in the legend;
// one without a name has no entry.
type Series struct {
	Name      string
	X, Y      []float64
	Low, High []float64 // optional: a band around a line, or error bars on points; a band needs no Y
	Labels    []string  // optional: text beside each point
	Style     Style
	Color     Color
}

// Style is how a series is drawn.
type Style int

// The styles of a series.
const (
	Solid Style = iota
	Dashed
	Dotted
	Thin  // a faint line, for one of many
	Steps // holds each value until the next
	Points
	OpenPoints
)

func (s Style) isPoints() bool { return s == Points || s == OpenPoints }

// Color is a place in a colour-blind-safe palette that reads on light and dark backgrounds. Zero takes the next
// colour in turn. A model's compartment number i, counted from 0, has Color(i+1) in every view.
type Color int

// The palette, after Okabe and Ito. Higher numbers go round it again.
const (
	Blue Color = iota + 1
	Orange
	Red
	Green
	Pink
	Sky
	Olive
	Grey
)

var palette = [...]string{"#0c7bbf", "#e69f00", "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#a8a02a", "#8c8c8c"}

func (c Color) hex() string { return palette[(max(int(c), 1)-1)%len(palette)] }

func (c Chart) title() string { return c.Title }

func (c Chart) check() error {
	if c.problem != nil {
		return c.problem
	}
	if len(c.Series) > maxSeries {
		return fmt.Errorf("it has %d series, and the limit is %d", len(c.Series), maxSeries)
	}
	for _, s := range c.Series {
		n, band := len(s.X), s.Low != nil || s.High != nil
		switch {
		case len(s.Y) != n && (s.Y != nil || !band):
			return fmt.Errorf("series %q has %d X values and %d Y values", s.Name, n, len(s.Y))
		case band && (len(s.Low) != n || len(s.High) != n):
			return fmt.Errorf("series %q has %d X values, %d Low and %d High", s.Name, n, len(s.Low), len(s.High))
		case s.Labels != nil && len(s.Labels) != n:
			return fmt.Errorf("series %q has %d X values and %d labels", s.Name, n, len(s.Labels))
		}
	}
	return nil
}

func (c Chart) span() span {
	var covered span
	for _, s := range c.Series {
		var own span
		values := slices.Concat(s.Y, s.Low, s.High)
		own.x.add(c.X, s.X...)
		own.y.add(c.Y, values...)
		own.positive.add(Axis{Log: true}, values...)
		own.named, own.settled = map[string]extent{s.Name: own.y}, map[string]extent{s.Name: s.settled(own.x)}
		covered.merge(own)
	}
	covered.positive.addMarks(Axis{Log: true, Marks: c.Y.Marks})
	covered.x.addMarks(c.X)
	covered.y.addMarks(c.Y)
	return covered
}

// isTrace means that the chart shows curves over its X axis, and not a cloud of points or a path.
func (c Chart) isTrace() bool {
	return !slices.ContainsFunc(c.Series, func(s Series) bool { return !slices.IsSorted(s.X) || s.Labels != nil }) &&
		slices.ContainsFunc(c.Series, func(s Series) bool { return !s.Style.isPoints() })
}

func (c Chart) writeHTML(w *htmlWriter) {
	var shared span
	if len(w.sharedSpans) > 0 {
		shared.merge(w.sharedSpans[0])
		w.sharedSpans = w.sharedSpans[1:]
	}
	shared.merge(c.shared)
	covered := c.span()
	covered.merge(shared)
	if err := c.check(); err != nil {
		w.failure(c.Title, err)
		return
	}
	p := newPlot(c.Title, c.X, c.Y)
	colors := map[string]Color{}
	panels := c.panels(covered)
	widths := c.lineWidths(covered, panels)
	for i, s := range c.Series {
		if colors[s.Name] == 0 {
			colors[s.Name] = cmp.Or(s.Color, Color(len(colors)+1))
		}
		s.Color = cmp.Or(s.Color, colors[s.Name])
		p.addSeries(s, c.X, c.Y, widths[i])
	}
	p.Trace, p.Other, p.model = c.isTrace(), c.otherScale(covered), c.Model
	p.fitAxes(c, covered)
	if p.Trace {
		// Left free, the Y axis fits the curves that remain when the legend hides a large one.
		covered.y = shared.y
		covered.y.addMarks(c.Y)
	}
	if panels != nil {
		p.addPanels(c.X, panels, covered, shared)
	} else {
		p.addMarks(c.X, c.Y, covered)
	}
	w.plot(p, c.Height)
	typesetter{model: c.Model}.caption(w, c.Caption)
}

func (p *plot) addSeries(s Series, x, y Axis, width float32) {
	p.omitted.addPoints(s, x, y)
	s = s.thinned(x, y)
	p.omitted.drawn += len(s.X)
	p.addWholeSeries(s, width)
}

func (p *plot) addWholeSeries(s Series, width float32) {
	color := s.Color.hex()
	base := echarts.SingleSeries{Name: s.Name, ItemStyle: &opts.ItemStyle{Color: color}}
	xs := p.column(s.X)
	if s.Y != nil {
		curve := base
		curve.Data = seriesData{Columns: []int{xs, p.column(s.Y)}, Labels: s.Labels}
		styleSeries(&curve, s, width)
		p.config.MultiSeries = append(p.config.MultiSeries, curve)
	}
	if s.Low != nil {
		shape := "band"
		if s.Style.isPoints() {
			shape = "whisker"
		}
		base.Type, base.Encode = "custom", &opts.Encode{X: 0, Y: []int{1, 2}}
		base.Data = seriesData{Columns: []int{xs, p.column(s.Low), p.column(s.High)}, Shape: shape}
		p.config.MultiSeries = append(p.config.MultiSeries, base)
	}
}

func styleSeries(curve *echarts.SingleSeries, s Series, width float32) {
	if s.Style.isPoints() || len(s.X) == 1 {
		curve.Type, curve.SymbolSize = "scatter", 10
		curve.ItemStyle.Opacity = opts.Float(1)
		if len(s.X) > 100 {
			curve.SymbolSize = 4
		}
		if s.Style == OpenPoints {
			curve.Symbol = "emptyCircle"
		}
		return
	}
	curve.Type, curve.Symbol, curve.LineStyle = "line", "none", &opts.LineStyle{Width: width}
	if s.Labels != nil {
		curve.Symbol = "circle"
	}
	switch s.Style {
	case Dashed:
		curve.LineStyle.Type = "dashed"
	case Dotted:
		curve.LineStyle.Type = "dotted"
	case Thin:
		curve.LineStyle = &opts.LineStyle{Width: 1, Opacity: opts.Float(0.55)}
	case Steps:
		curve.Step = "end"
	}
}

// table has a column for each series if all share their X values, and otherwise a row for each point.
func (c Chart) table() (Table, error) {
	if err := c.check(); err != nil {
		return Table{}, fmt.Errorf("chart %q: %w", c.Title, err)
	}
	xName, yName := cmp.Or(c.X.Label, "x"), cmp.Or(c.Y.Label, "y")
	table := Table{Title: c.Title}
	if len(c.Series) > 0 && !slices.ContainsFunc(c.Series, func(s Series) bool {
		return !slices.Equal(s.X, c.Series[0].X) || s.Low != nil || s.Labels != nil
	}) {
		table.Columns = []string{xName}
		for _, s := range c.Series {
			table.Columns = append(table.Columns, cmp.Or(s.Name, yName))
		}
		for i, x := range c.Series[0].X {
			row := []any{x}
			for _, s := range c.Series {
				row = append(row, s.Y[i])
			}
			table.Add(row...)
		}
		return table, nil
	}
	table.Columns = []string{"series", xName, yName}
	bands := slices.ContainsFunc(c.Series, func(s Series) bool { return s.Low != nil })
	labels := slices.ContainsFunc(c.Series, func(s Series) bool { return s.Labels != nil })
	if bands {
		table.Columns = append(table.Columns, "low", "high")
	}
	if labels {
		table.Columns = append(table.Columns, "label")
	}
	for _, s := range c.Series {
		for i, x := range s.X {
			row := []any{s.Name, x, cellAt(s.Y, i)}
			if bands {
				row = append(row, cellAt(s.Low, i), cellAt(s.High, i))
			}
			if labels {
				row = append(row, cellAt(s.Labels, i))
			}
			table.Add(row...)
		}
	}
	return table, nil
}

func cellAt[T any](values []T, i int) any {
	if i >= len(values) {
		return nil
	}
	return values[i]
}
