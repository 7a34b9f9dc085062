// Package figure draws charts and flow diagrams as SVG, PDF and PNG with gonum/plot, and needs no browser.
//
// It reads them from the HTML that package charts writes, so it draws a view that was saved in a notebook as well as
// a new one, and no cell has to link it.
package figure

import (
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"io"
	"math"

	"golang.org/x/net/html"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/tblab-go/tblab/internal/markup"
)

// Pixel is the unit of a web page, in which a chart gives its height.
const Pixel = vg.Inch / 96

const (
	usualWidth = 640 * Pixel
	minWidth   = 40 * vg.Millimeter
	maxSide    = 400 * vg.Inch
)

// A Figure is one chart or flow diagram.
type Figure struct {
	Title string

	content content
}

type content interface {
	// arrange returns the height that it takes at a width, and how to draw it. The height asked for may be 0.
	arrange(width, height vg.Length) (vg.Length, func(draw.Canvas))
}

// Size is that of a whole figure. A zero side is chosen. The height grows if legends and labels need the room.
type Size struct{ Width, Height vg.Length }

// Find returns the figures of a page or fragment in reading order. A slider stands for its opening frame.
func Find(page string) ([]*Figure, error) {
	root, err := markup.Parse(page)
	if err != nil {
		return nil, err
	}
	markup.OpenSliders(root)
	var figures []*Figure
	for node := range root.Descendants() {
		read := ReadChart
		if markup.HasClass(node, "tblab-diagram") {
			read = readDiagram
		} else if !markup.HasClass(node, "tblab-chart") {
			continue
		}
		found, err := read(node)
		if err != nil {
			return nil, fmt.Errorf("figure %d: %w", len(figures)+1, err)
		}
		figures = append(figures, found)
	}
	return figures, nil
}

// ReadChart reads an element of the class tblab-chart.
func ReadChart(element *html.Node) (*Figure, error) {
	c, err := parseChart(markup.Attribute(element, "data-spec"))
	if err != nil {
		return nil, fmt.Errorf("its data are damaged: %w", err)
	}
	var pixels int
	if _, err := fmt.Sscanf(markup.Attribute(element, "style"), "height:%d", &pixels); err != nil || pixels <= 0 {
		pixels = 380
	}
	c.height = vg.Length(pixels) * Pixel
	return &Figure{Title: c.title, content: c}, nil
}

// Write draws the figure in black on white. The format is "svg", "pdf" or "png".
//
// SVG keeps text as text. PDF and PNG hold the outlines of the letters, and refuse one that the font lacks.
func (f *Figure) Write(w io.Writer, format string, size Size) error {
	width := cmp.Or(size.Width, usualWidth)
	if !(minWidth <= width && width <= maxSide) || size.Height < 0 || math.IsNaN(float64(size.Height)) {
		return errors.New("a figure must be from 40 mm to 10 m wide, and its height cannot be negative")
	}
	height, paint := f.content.arrange(width, size.Height)
	if !(height <= maxSide) {
		return errors.New("the figure would be over 10 m high")
	}
	sheet, err := newSheet(format, width, height)
	if err != nil {
		return err
	}
	canvas := draw.NewCanvas(sheet, width, height)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	paint(canvas)
	_, err = sheet.WriteTo(w)
	return err
}
