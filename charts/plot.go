package charts

import (
	"cmp"
	"encoding/json"
	"fmt"
	"html"
	"math"
	"slices"
	"strconv"
	"strings"

	echarts "github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/tbmodels"
)

// plot is what runtime.js receives: a go-echarts option whose series refer to shared columns of numbers.
// go-echarts' own renderer is not used: it loads ECharts from the web, emits an empty option after one NaN,
// does not escape "</script>", and links html/template into every notebook cell.
type plot struct {
	Option  map[string]any    `json:"option"`
	Columns []json.RawMessage `json:"columns"`
	Thinned bool              `json:"thinned,omitempty"`
	Trace   bool              `json:"trace,omitempty"` // the tooltip reads all series at one X, not the nearest point
	Heat    *heatScale        `json:"heat,omitempty"`
	Ticks   [2][]float64      `json:"ticks"` // of the logarithmic axes
	Panels  []panelAxis       `json:"panels,omitempty"`
	Other   *otherScale       `json:"other,omitempty"`
	Symbols symbols           `json:"symbols,omitempty"`

	model      *tbmodels.Model // whose names are written as symbols
	markLabels []string
	omitted    omissions
	config     echarts.BaseConfiguration
	x          opts.XAxis
	y          opts.YAxis
	columnAt   map[string]int
}

// seriesData stands in for a series' data until the browser zips the columns into points.
type seriesData struct {
	Columns []int    `json:"columns"`
	Labels  []string `json:"labels,omitempty"`
	Shape   string   `json:"shape,omitempty"` // how a custom series is drawn
	Panel   int      `json:"panel,omitempty"`
}

func newPlot(title string, x, y Axis) *plot {
	p := &plot{
		x:        opts.XAxis{Type: x.kind(), Name: x.Label, Scale: opts.Bool(true)},
		y:        opts.YAxis{Type: y.kind(), Name: y.Label, Scale: opts.Bool(true)},
		columnAt: map[string]int{},
	}
	p.config.Title = opts.Title{Title: title}
	p.config.Animation = opts.Bool(false)
	if x.fixed() {
		p.x.Min, p.x.Max = x.Min, x.Max
	}
	if y.fixed() {
		p.y.Min, p.y.Max = y.Min, y.Max
	}
	return p
}

// column stores values once however many series use them, to six digits of their range, with null for a gap.
// It keeps those that a logarithmic axis cannot show, for the linear scale and for the CSV.
func (p *plot) column(values []float64) int {
	var e extent
	e.add(Axis{}, values...)
	digits := 6
	if ratio := max(math.Abs(e.low), math.Abs(e.high)) / (e.high - e.low); ratio >= 10 && linear.Finite(ratio) {
		digits = min(17, digits+int(math.Log10(ratio)))
	}
	text := []byte{'['}
	for i, v := range values {
		if i > 0 {
			text = append(text, ',')
		}
		switch {
		case !linear.Finite(v):
			text = append(text, "null"...)
		case v == math.Trunc(v): // counts stay exact
			text = strconv.AppendFloat(text, v, 'g', -1, 64)
		default:
			text = strconv.AppendFloat(text, v, 'g', digits, 64)
		}
	}
	text = append(text, ']')
	index, ok := p.columnAt[string(text)]
	if !ok {
		index = len(p.Columns)
		p.columnAt[string(text)], p.Columns = index, append(p.Columns, text)
	}
	return index
}

// fitAxes ends the X axis where curves over it end, and keeps rounding noise in a constant from filling the Y axis.
func (p *plot) fitAxes(c Chart, covered span) {
	if p.Trace && !c.X.fixed() && covered.x.low < covered.x.high {
		p.x.Min, p.x.Max = covered.x.low, covered.x.high
	}
	if !c.Y.Log && covered.y.constant() {
		p.y.Scale = nil
	}
	if c.X.Log && p.x.Min == nil && covered.x.known {
		p.x.Min, p.x.Max = covered.x.logLimits()
	}
	if c.Y.Log && p.y.Min == nil && covered.y.known {
		p.y.Min, p.y.Max = covered.y.logLimits()
	}
}

// addMarks adds a series that the legend cannot hide. It carries the reference lines, and two invisible points
// that stretch the axes over them and over the other frames of a slider.
func (p *plot) addMarks(x, y Axis, covered span) {
	lines := append(markLines("xAxis", x), markLines("yAxis", y)...)
	series := echarts.SingleSeries{
		Id:        "frame",
		Type:      "scatter",
		Symbol:    "none",
		MarkLines: &opts.MarkLines{Data: lines},
	}
	for _, mark := range slices.Concat(x.Marks, y.Marks) {
		p.markLabels = append(p.markLabels, mark.Label)
	}
	xs, ys := []float64{}, []float64{}
	if covered.x.known && covered.y.known {
		if !p.Trace && p.y.Type != "category" {
			covered = span{x: covered.x.padded(x, 0.02), y: covered.y.padded(y, 0.04)}
		}
		xs, ys = []float64{covered.x.low, covered.x.high}, []float64{covered.y.low, covered.y.high}
	}
	series.Data = seriesData{Columns: []int{p.column(xs), p.column(ys)}}
	p.config.MultiSeries = append(p.config.MultiSeries, series)
}

func markLines(key string, axis Axis) []any {
	var lines []any
	for _, mark := range axis.Marks {
		if axis.shows(mark.Value) {
			lines = append(lines, map[string]any{key: mark.Value, "name": mark.Label})
		}
	}
	return lines
}

func (w *htmlWriter) plot(p *plot, height int) {
	if !slices.ContainsFunc(p.Columns, func(column json.RawMessage) bool { return len(column) > len("[]") }) {
		Warning("%s: there is nothing to draw.", cmp.Or(p.config.Title.Title, "Chart")).writeHTML(w)
		return
	}
	p.Ticks = [2][]float64{logTicks(p.x.Type, p.x.Min, p.x.Max), logTicks(p.y.Type, p.y.Min, p.y.Max)}
	p.Thinned = p.omitted.thinned()
	p.Symbols = symbolsIn(p.model, p.texts()...)
	p.Option = p.config.JSON()
	p.Option["xAxis"], p.Option["yAxis"] = p.x, p.y
	spec, err := json.Marshal(p)
	if err != nil {
		w.failure(p.config.Title.Title, err)
		return
	}
	if height <= 0 {
		height = max(380, 90+150*len(p.Panels))
		if w.inGrid {
			height = max(290, 90+140*len(p.Panels))
		}
	}
	w.needsScript = true
	// json.Marshal has escaped <, > and &, which leaves the attribute's quote.
	w.printf(`<div class="tblab-chart" role="img" aria-label="%s" style="height:%dpx" data-spec='%s'>`,
		html.EscapeString(cmp.Or(p.config.Title.Title, "chart")), height,
		strings.ReplaceAll(string(spec), "'", `\u0027`))
	w.printf("This chart needs scripts: run the cell, or trust the notebook.</div>")
	p.omitted.explain(w)
}

func (w *htmlWriter) failure(title string, err error) {
	explain(fmt.Errorf("%s cannot be drawn: %w", cmp.Or(title, "The chart"), err)).writeHTML(w)
}
