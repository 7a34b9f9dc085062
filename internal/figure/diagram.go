package figure

import (
	"cmp"
	"errors"
	"math"
	"strconv"
	"strings"

	"golang.org/x/net/html"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/tblab-go/tblab/internal/markup"
)

// diagram is the drawing that charts/diagram.go has laid out: boxes, arrows and their formulas.
type diagram struct {
	view   []float64 // left, top, width and height, in pixels
	shapes []*html.Node
}

func readDiagram(element *html.Node) (*Figure, error) {
	f := &Figure{}
	var d diagram
	for node := range element.Descendants() {
		switch node.Data {
		case "svg":
			d.view, f.Title = numbers(markup.Attribute(node, "viewBox")), markup.Attribute(node, "aria-label")
		case "rect", "polyline", "polygon", "foreignObject":
			if node.Type == html.ElementNode {
				d.shapes = append(d.shapes, node)
			}
		}
	}
	if len(d.view) != 4 || d.view[2] < 1 || d.view[3] < 1 {
		return nil, errors.New("the flow diagram has no size")
	}
	f.content = d
	return f, nil
}

// numbers reads a list of coordinates. One that is unreadable or absurd counts as 0.
func numbers(list string) (values []float64) {
	for field := range strings.FieldsSeq(strings.ReplaceAll(list, ",", " ")) {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil || !(math.Abs(v) < 1e5) {
			v = 0
		}
		values = append(values, v)
	}
	return values
}

func numberOf(node *html.Node, attribute string) float64 {
	return append(numbers(markup.Attribute(node, attribute)), 0)[0]
}

// arrange shrinks a diagram to fit, and centres one that is smaller.
func (d diagram) arrange(width, height vg.Length) (vg.Length, func(draw.Canvas)) {
	unit := min(Pixel, width/vg.Length(d.view[2]))
	if height > 0 {
		unit = min(unit, height/vg.Length(d.view[3]))
	}
	return cmp.Or(height, unit*vg.Length(d.view[3])), func(c draw.Canvas) {
		place := func(x, y float64) vg.Point {
			offset := vg.Point{X: vg.Length(x - d.view[0] - d.view[2]/2), Y: vg.Length(d.view[1] + d.view[3]/2 - y)}
			return c.Center().Add(offset.Scale(unit))
		}
		for _, shape := range d.shapes {
			drawShape(c, shape, place, unit)
		}
	}
}

func drawShape(c draw.Canvas, shape *html.Node, place func(x, y float64) vg.Point, unit vg.Length) {
	fill := parseColor(markup.Attribute(shape, "fill"))
	line := draw.LineStyle{
		Color: parseColor(markup.Attribute(shape, "stroke")), Width: vg.Length(numberOf(shape, "stroke-width")) * unit,
	}
	if numberOf(shape, "stroke-dasharray") > 0 {
		line.Dashes = []vg.Length{5 * unit, 4 * unit}
	}
	var points []vg.Point
	for list := numbers(markup.Attribute(shape, "points")); len(list) >= 2; list = list[2:] {
		points = append(points, place(list[0], list[1]))
	}
	x, y := numberOf(shape, "x"), numberOf(shape, "y")
	bounds := vg.Rectangle{Min: place(x, y+numberOf(shape, "height")), Max: place(x+numberOf(shape, "width"), y)}

	switch shape.Data {
	case "polyline":
		c.StrokeLines(line, points)
	case "polygon":
		c.FillPolygon(fill, points)
	case "rect":
		outline := rounded(bounds, vg.Length(numberOf(shape, "rx"))*unit)
		c.SetColor(faded(fill, numberOf(shape, "fill-opacity")))
		c.Fill(outline)
		c.SetLineStyle(line)
		c.Stroke(outline)
	default:
		size := 16 * unit
		if shape.PrevSibling != nil && shape.PrevSibling.Data == "rect" {
			size = 21 * unit
		}
		formula := typeset(shape, size)
		if room := bounds.Size().X; formula.width > room && room > 0 {
			formula = typeset(shape, size*room/formula.width)
		}
		c.SetColor(ink)
		offset := vg.Point{X: formula.width, Y: formula.above - formula.below}
		formula.draw(c, bounds.Min.Add(bounds.Max).Sub(offset).Scale(0.5))
	}
}
