package figure

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const bandOpacity = 0.22

func isGap(p vg.Point) bool { return math.IsNaN(float64(p.X + p.Y)) }

// points returns the places of a series' X values against one of its other columns.
func (f *frame) points(s *series, column int) []vg.Point {
	points := make([]vg.Point, len(s.values[0]))
	for i, x := range s.values[0] {
		y := s.values[column][i]
		if f.yScale.log && s.Data.Shape != "" {
			y = max(y, f.yScale.low) // a band that reaches zero runs down to the axis
		}
		points[i] = f.at(x, y)
	}
	return points
}

// stretches returns the ranges of 0 to n that have no gap.
func stretches(n int, gap func(i int) bool) (ranges [][2]int) {
	for start, end := 0, 0; start < n; start = end + 1 {
		for end = start; end < n && !gap(end); {
			end++
		}
		if end > start {
			ranges = append(ranges, [2]int{start, end})
		}
	}
	return ranges
}

// clip is the plot with a little to spare, so that rounding cuts no curve that runs along its edge.
func (f *frame) clip() *draw.Canvas {
	return new(draw.Crop(f.Canvas, -Pixel/2, Pixel/2, -Pixel/2, Pixel/2))
}

// layer orders the drawing as charts/script/series.js does: no band or dot covers a curve.
func (s *series) layer() int {
	switch {
	case s.Data.Shape == "band", s.Data.Shape == "whisker":
		return 1
	case s.Data.Shape == "interval", s.Type == "scatter" && (s.isOpen() || s.Data.Labels != nil || len(s.values[0]) == 1):
		return 4
	case s.Type == "line":
		return 3
	}
	return 2
}

func (s *series) isOpen() bool { return s.Symbol == "emptyCircle" }

func (f *frame) drawSeries() {
	f.drawBars()
	byLayer := func(a, b *series) int { return cmp.Compare(a.layer(), b.layer()) }
	for _, s := range slices.SortedStableFunc(slices.Values(f.series), byLayer) {
		switch {
		case s.isFrame():
		case s.Data.Shape == "band":
			f.drawBand(s)
		case s.Data.Shape == "whisker":
			low, high := f.points(s, 1), f.points(s, 2)
			for i := range low {
				f.stroke(draw.LineStyle{Color: s.color(), Width: 1.3 * Pixel}, low[i], high[i])
			}
		case s.Type == "line":
			f.drawLine(s)
		case s.Type == "scatter":
			f.drawDots(s, f.points(s, 1), s.radius())
		}
	}
}

// stroke draws the part of a line that is inside the plot.
func (f *frame) stroke(style draw.LineStyle, points ...vg.Point) {
	if !slices.ContainsFunc(points, isGap) {
		f.StrokeLines(style, f.clip().ClipLinesXY(points)...)
	}
}

func (f *frame) fill(c color.Color, points ...vg.Point) {
	if !slices.ContainsFunc(points, isGap) {
		f.FillPolygon(c, f.clip().ClipPolygonXY(points))
	}
}

func (f *frame) drawBand(s *series) {
	low, high := f.points(s, 1), f.points(s, 2)
	for _, r := range stretches(len(low), func(i int) bool { return isGap(low[i]) || isGap(high[i]) }) {
		back := slices.Clone(high[r[0]:r[1]])
		slices.Reverse(back)
		f.fill(faded(s.color(), bandOpacity), slices.Concat(low[r[0]:r[1]], back)...)
	}
}

func (s *series) lineStyle() draw.LineStyle {
	width := vg.Length(min(max(cmp.Or(s.LineStyle.Width, 2), 0.5), 8)) * Pixel
	style := draw.LineStyle{Color: faded(s.color(), cmp.Or(s.LineStyle.Opacity, 1)), Width: width}
	switch s.LineStyle.Type {
	case "dashed":
		style.Dashes = []vg.Length{8 * Pixel, 4 * Pixel}
	case "dotted":
		style.Dashes = []vg.Length{width, width}
	}
	return style
}

func (f *frame) drawLine(s *series) {
	points := f.points(s, 1)
	for _, r := range stretches(len(points), func(i int) bool { return isGap(points[i]) }) {
		line := []vg.Point{points[r[0]]}
		for _, p := range points[r[0]+1 : r[1]] {
			if s.Step != "" {
				line = append(line, vg.Point{X: p.X, Y: line[len(line)-1].Y})
			}
			line = append(line, p)
		}
		if len(line) == 1 {
			f.drawDots(s, line, 1.5*Pixel)
		}
		f.stroke(s.lineStyle(), line...)
	}
	if s.Symbol == "circle" {
		f.drawDots(s, points, 2.5*Pixel)
	}
}

func (s *series) radius() vg.Length { return vg.Length(min(max(s.SymbolSize, 2), 20)) * Pixel / 2 }

func (f *frame) drawDots(s *series, points []vg.Point, radius vg.Length) {
	area := f.clip()
	for _, p := range points {
		area.DrawGlyph(draw.GlyphStyle{Color: s.color(), Radius: radius, Shape: dot{open: s.isOpen()}}, p)
	}
}

// dot stands in for gonum/plot's round glyphs, whose arcs vgpdf paints twice.
type dot struct{ open bool }

func (d dot) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, centre vg.Point) {
	corner := vg.Point{X: style.Radius, Y: style.Radius}
	circle := rounded(vg.Rectangle{Min: centre.Sub(corner), Max: centre.Add(corner)}, style.Radius)
	if d.open {
		c.SetLineStyle(draw.LineStyle{Color: style.Color, Width: min(2*Pixel, 0.6*style.Radius)})
		c.Stroke(circle)
		return
	}
	c.Fill(circle)
}

// rounded outlines a rectangle whose corners are quarter circles.
func rounded(r vg.Rectangle, radius vg.Length) vg.Path {
	const handle = 1 - 0.5523 // brings a cubic curve closest to a quarter circle
	var path vg.Path
	corners := []vg.Point{{X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}, r.Min}
	back := vg.Point{X: -radius}
	for i, corner := range corners {
		on := vg.Point{X: back.Y, Y: -back.X}
		if i == 0 {
			path.Move(corner.Add(back))
		} else if r.Size().X > 2.01*radius {
			path.Line(corner.Add(back))
		}
		path.CubeTo(corner.Add(back.Scale(handle)), corner.Add(on.Scale(handle)), corner.Add(on))
		back = on.Scale(-1)
	}
	path.Close()
	return path
}
