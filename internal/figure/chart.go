package figure

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	margin = 4 * Pixel
	// axisGap parts the axes from the plot, so that they hide no curve that runs along its edge.
	axisGap        = 6 * Pixel
	panelGap       = 22 * Pixel
	underPanel     = 14 * Pixel // for its axis, above the next one's legend
	minPanelHeight = 80 * Pixel
)

var axisColor = color.Gray{Y: 0x77}

// A panel is the part of a chart that has one Y axis.
type panel struct {
	y      axis
	series []*series
}

// A frame is a panel with its place on the sheet.
type frame struct {
	draw.Canvas // of the plot itself, inside the axes
	*panel
	xScale, yScale scale
	names          notation
	legend         legend
	axes           *plot.Plot
	label          string // of the Y axis, in lines
	keyed          bool   // the right margin holds a colour key
}

func (f *frame) at(x, y float64) vg.Point {
	return vg.Point{X: f.X(f.xScale.share(x)), Y: f.Y(f.yScale.share(y))}
}

// extents returns the values that the X and Y axes must cover.
func (p *panel) extents() (xs, ys []float64) {
	stacks := map[[2]float64]float64{}
	for _, s := range p.series {
		switch {
		case s.Data.Shape == "interval":
			xs = slices.Concat(xs, s.values[1], s.values[2])
		case s.Type == "bar":
			_, ends := barEnds(s, stacks)
			xs = append(xs, ends...)
		default:
			xs, ys = append(xs, s.values[0]...), append(ys, slices.Concat(s.values[1:]...)...)
		}
	}
	return xs, ys
}

func (c *chart) arrange(width, height vg.Length) (vg.Length, func(draw.Canvas)) {
	titleStyle := c.names.style(titleSize, text.XLeft, text.YTop)
	labelStyle := c.names.style(textSize, text.XCenter, text.YBottom)
	title, xLabel := wrap(c.title, titleStyle, width-2*margin, 4), wrap(c.x.Name, labelStyle, 0.75*width, 3)

	head, foot := margin, margin+32*Pixel-textSize
	if title != "" {
		head += titleStyle.Height(title) + margin
	}
	if xLabel != "" {
		foot += labelStyle.Height(xLabel) + margin
	}
	frames := make([]*frame, len(c.panels))
	fixed := head + foot + vg.Length(len(frames)-1)*underPanel
	for k, p := range c.panels {
		said := []string{c.title, p.y.Name}
		if len(frames) > 1 {
			said = nil
		}
		frames[k] = &frame{
			panel: p, names: c.names, keyed: c.heat != nil, legend: newLegend(p.series, said, c.names, width-2*margin),
		}
		fixed += frames[k].legend.height() + panelGap
	}
	n := vg.Length(len(frames))
	each := max((cmp.Or(height, c.height)-fixed)/n, minPanelHeight, frames[0].roomForCategories(width))

	return fixed + n*each, func(sheet draw.Canvas) {
		sheet.FillText(titleStyle, vg.Point{X: margin, Y: sheet.Max.Y - margin}, title)
		left, right := c.fitAxes(frames, sheet, each)
		top := sheet.Max.Y - head
		for _, f := range frames {
			f.legend.draw(sheet, vg.Point{X: margin, Y: top})
			top -= f.legend.height() + panelGap
			f.Canvas = sheet
			f.Rectangle = vg.Rectangle{Min: vg.Point{X: left, Y: top - each}, Max: vg.Point{X: right, Y: top}}
			top -= each + underPanel
			f.drawAxes()
			if c.heat != nil {
				c.heat.draw(f)
			}
			f.drawSeries()
			f.drawMarks(sheet.Max.X)
			f.drawLabels()
		}
		half := labelStyle.Width(xLabel) / 2
		sheet.FillText(labelStyle, vg.Point{X: min((left+right)/2, sheet.Max.X-margin-half), Y: margin}, xLabel)
	}
}

// fitAxes gives each frame its scales and axes, and returns the left and right ends of the plots, which all share.
func (c *chart) fitAxes(frames []*frame, sheet draw.Canvas, height vg.Length) (left, right vg.Length) {
	var xs []float64
	room := 16 * Pixel
	labelStyle := c.names.style(textSize, text.XCenter, text.YTop)
	for _, f := range frames {
		own, ys := f.extents()
		xs = append(xs, own...)
		f.yScale = newScale(f.y, ys, min(int(height/(40*Pixel)), 5))
		for row, category := range f.y.Data {
			f.yScale.addTick(float64(row), cmp.Or(f.categoryLabel(category, sheet.Max.X), " "))
		}
		f.axes = c.newAxes(f.yScale)
		f.label = wrap(f.y.Name, labelStyle, height+panelGap, 3)
		start := f.axes.DataCanvas(sheet).Min.X + margin
		if f.label != "" {
			start += labelStyle.Height(f.label) + margin
		}
		left, room = max(left, start), max(room, f.roomForMarks(sheet.Max.X))
	}
	if c.heat != nil {
		room = c.heat.room(c.names)
	}

	tickStyle := frames[0].axes.X.Tick.Label
	var x scale
	for intervals := 7; intervals >= 2; intervals-- {
		x, right = newScale(c.x, xs, intervals), sheet.Max.X-room
		if len(x.ticks) > 0 {
			last := x.ticks[len(x.ticks)-1]
			overhang := tickStyle.Width(last.Label)/2 - vg.Length(1-last.Value)*(right-left)
			right = min(right, sheet.Max.X-margin-overhang)
		}
		right = max(right, left+20*Pixel)
		if !crowded(x.ticks, tickStyle, right-left) {
			break
		}
	}
	for crowded(x.ticks, tickStyle, right-left) {
		x.ticks = everyOther(x.ticks)
	}
	for k, f := range frames {
		f.xScale = x
		f.axes.X.Tick.Marker = x.ticks
		if k < len(frames)-1 {
			f.axes.X.Tick.Label.Handler = unlabelled{}
		}
	}
	return left, right
}

// unlabelled is the text.Handler of an axis whose labels stand under a lower panel.
type unlabelled struct{ notation }

func (unlabelled) Draw(vg.Canvas, string, text.Style, vg.Point) {}

func crowded(ticks []plot.Tick, style text.Style, length vg.Length) bool {
	for i := 1; i < len(ticks); i++ {
		needed := (style.Width(ticks[i-1].Label)+style.Width(ticks[i].Label))/2 + 16*Pixel
		if vg.Length(ticks[i].Value-ticks[i-1].Value)*length < needed {
			return true
		}
	}
	return false
}

func everyOther(ticks []plot.Tick) (kept []plot.Tick) {
	for i := 0; i < len(ticks); i += 2 {
		kept = append(kept, ticks[i])
	}
	return kept
}

func (c *chart) newAxes(y scale) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		a.Min, a.Max, a.Padding = 0, 1, axisGap
		a.LineStyle = draw.LineStyle{Color: axisColor, Width: Pixel}
		a.Tick.LineStyle, a.Tick.Length = a.LineStyle, 4*Pixel
	}
	p.X.Tick.Label, p.X.Tick.Marker = c.names.style(tickSize, text.XCenter, text.YTop), plot.ConstantTicks{}
	p.Y.Tick.Label, p.Y.Tick.Marker = c.names.style(tickSize, text.XRight, text.YCenter), y.ticks
	if c.heat == nil {
		rule := draw.LineStyle{Color: color.Gray{Y: 0xe8}, Width: Pixel}
		grid := &plotter.Grid{Vertical: rule, Horizontal: rule}
		if c.panels[0].y.Data != nil {
			grid.Horizontal.Color, p.Y.Tick.Length = nil, 0
		}
		p.Add(grid)
	}
	return p
}

// drawAxes draws the axes about the frame. gonum/plot fits a plot into an outer canvas, so that is searched for.
func (f *frame) drawAxes() {
	outer := f.Canvas
	outer.Min = outer.Min.Sub(vg.Point{X: f.Min.X, Y: 30 * Pixel})
	for range 6 {
		inner := f.axes.DataCanvas(outer)
		outer.Min, outer.Max = outer.Min.Add(f.Min.Sub(inner.Min)), outer.Max.Add(f.Max.Sub(inner.Max))
	}
	f.axes.Draw(outer)

	style := f.names.style(textSize, text.XCenter, text.YTop)
	style.Rotation = math.Pi / 2
	f.FillText(style, vg.Point{X: margin, Y: f.Center().Y}, f.label)
}
