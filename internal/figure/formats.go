package figure

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"slices"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

const (
	dotsPerInch = 300
	maxDots     = 100e6
)

func newSheet(format string, width, height vg.Length) (vg.CanvasWriterTo, error) {
	switch format {
	case "svg":
		return svgSheet{vgsvg.New(width, height)}, nil
	case "pdf":
		return &outlined{CanvasWriterTo: pdfSheet{vgpdf.New(width, height)}}, nil
	case "png":
		if width.Dots(dotsPerInch)*height.Dots(dotsPerInch) > maxDots {
			return nil, fmt.Errorf("the figure is too large for a PNG of %d dots per inch; use SVG or PDF", dotsPerInch)
		}
		image := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dotsPerInch))
		return &outlined{CanvasWriterTo: vgimg.PngCanvas{Canvas: image}}, nil
	}
	return nil, fmt.Errorf("the format must be svg, pdf or png, not %q", format)
}

// svgSheet names fonts of the same widths for readers who lack Liberation, and rounds the joins of lines.
type svgSheet struct{ *vgsvg.Canvas }

func (s svgSheet) WriteTo(w io.Writer) (int64, error) {
	var plain bytes.Buffer
	if _, err := s.Canvas.WriteTo(&plain); err != nil {
		return 0, err
	}
	// A user's text has its quotes and brackets escaped, so it cannot match these.
	text := bytes.Replace(plain.Bytes(), []byte("<svg "), []byte(`<svg stroke-linejoin="round" `), 1)
	for family, others := range map[string]string{"Sans": "Arial,Helvetica,sans-serif", "Serif": "Times New Roman,serif"} {
		named := `style="font-family:Liberation ` + family
		text = bytes.ReplaceAll(text, []byte(named), []byte(named+","+others))
	}
	return bytes.NewReader(text).WriteTo(w)
}

// pdfSheet keeps translucent colours from darkening: vgpdf takes premultiplied values for straight ones.
type pdfSheet struct{ *vgpdf.Canvas }

func (s pdfSheet) SetColor(c color.Color) {
	straight, _ := color.NRGBAModel.Convert(c).(color.NRGBA)
	s.Canvas.SetColor(color.RGBA(straight))
}

// outlined draws letters as shapes, since vgpdf's own text has no Greek.
type outlined struct {
	vg.CanvasWriterTo
	missing []rune
}

func (o *outlined) FillString(face font.Face, at vg.Point, text string) {
	var buffer sfnt.Buffer
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	unit := face.Font.Size / vg.Length(em)
	var path vg.Path
	var previous sfnt.GlyphIndex
	for _, letter := range text {
		glyph, _ := face.Face.GlyphIndex(&buffer, letter) // the fonts are our own, and 0 stands for any fault
		if glyph == 0 && !slices.Contains(o.missing, letter) {
			o.missing = append(o.missing, letter)
		}
		kern, _ := face.Face.Kern(&buffer, previous, glyph, em, 0)
		at.X += vg.Length(kern) * unit
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, em, nil)
		path = appendOutline(path, segments, at, unit)
		advance, _ := face.Face.GlyphAdvance(&buffer, glyph, em, 0)
		at.X, previous = at.X+vg.Length(advance)*unit, glyph
	}
	if len(path) > 0 {
		o.Fill(path)
	}
}

// appendOutline writes quadratic curves as cubic ones, which are all that PDF has.
func appendOutline(path vg.Path, segments sfnt.Segments, origin vg.Point, unit vg.Length) vg.Path {
	for _, segment := range segments {
		var p [3]vg.Point
		for i, arg := range segment.Args {
			p[i] = origin.Add(vg.Point{X: vg.Length(arg.X), Y: -vg.Length(arg.Y)}.Scale(unit))
		}
		switch segment.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(p[0])
		case sfnt.SegmentOpLineTo:
			path.Line(p[0])
		case sfnt.SegmentOpQuadTo:
			pull := p[0].Scale(2.0 / 3)
			path.CubeTo(path[len(path)-1].Pos.Scale(1.0/3).Add(pull), p[1].Scale(1.0/3).Add(pull), p[1])
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(p[0], p[1], p[2])
		}
	}
	return path
}

func (o *outlined) WriteTo(w io.Writer) (int64, error) {
	if o.missing != nil {
		return 0, fmt.Errorf("the font of PDF and PNG figures lacks %q; SVG leaves such letters to its reader",
			string(o.missing[:min(len(o.missing), 20)]))
	}
	return o.CanvasWriterTo.WriteTo(w)
}
