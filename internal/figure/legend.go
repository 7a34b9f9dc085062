package figure

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	legendRow     = 18 * Pixel
	maxLegendRows = 16
	sampleWidth   = 22 * Pixel
)

// A legend runs in rows above its panel, where it covers nothing. gonum/plot's own is a column inside the plot.
type legend struct {
	entries []legendEntry
	rows    int
	style   text.Style
}

type legendEntry struct {
	label  string
	series []*series
	at     vg.Point // from the top left corner
}

// newLegend has an entry for each name, unless there is one name and the chart has said it elsewhere.
func newLegend(all []*series, said []string, names notation, width vg.Length) legend {
	l := legend{style: names.style(textSize, text.XLeft, text.YCenter)}
	var order []string
	named := map[string][]*series{}
	for _, s := range all {
		if s.Name != "" && s.Data.Shape != "interval" {
			if named[s.Name] == nil {
				order = append(order, s.Name)
			}
			named[s.Name] = append(named[s.Name], s)
		}
	}
	if len(order) == 1 && slices.Contains(said, order[0]) {
		return l
	}
	used := width
	for i, name := range order {
		entry := legendEntry{label: wrap(name, l.style, width-sampleWidth-margin, 1), series: named[name]}
		size := sampleWidth + margin + l.style.Width(entry.label)
		if used+size > width {
			l.rows, used = l.rows+1, 0
		}
		if l.rows > maxLegendRows {
			entry = legendEntry{label: fmt.Sprintf("and %d more", len(order)-i)}
		}
		entry.at = vg.Point{X: used, Y: -(vg.Length(l.rows) - 0.5) * legendRow}
		if l.entries, used = append(l.entries, entry), used+size+3*margin; l.rows > maxLegendRows {
			break
		}
	}
	return l
}

func (l legend) height() vg.Length { return vg.Length(l.rows) * legendRow }

func (l legend) draw(c draw.Canvas, corner vg.Point) {
	for _, entry := range l.entries {
		start := corner.Add(entry.at)
		end, half := start.Add(vg.Point{X: sampleWidth}), vg.Point{Y: 5 * Pixel}
		var drawn []string
		for _, s := range entry.series {
			kind := s.Type + s.Data.Shape
			if slices.Contains(drawn, kind) {
				continue
			}
			drawn = append(drawn, kind)
			switch {
			case s.Type == "line":
				c.StrokeLines(s.lineStyle(), []vg.Point{start, end})
			case s.Type == "scatter" || s.Data.Shape == "whisker":
				glyph := draw.GlyphStyle{Color: s.color(), Radius: 4 * Pixel, Shape: dot{open: entry.series[0].isOpen()}}
				c.DrawGlyphNoClip(glyph, start.Add(end).Scale(0.5))
			default:
				c.SetColor(faded(s.color(), sampleOpacity(s, l.entries)))
				c.Fill(vg.Rectangle{Min: start.Sub(half), Max: end.Add(half)}.Path())
			}
		}
		c.FillText(l.style, end.Add(vg.Point{X: margin}), entry.label)
	}
}

// sampleOpacity makes the sample of a band as dark as the band is on top of the earlier ones of its colour.
func sampleOpacity(s *series, entries []legendEntry) float64 {
	if s.Data.Shape != "band" {
		return 1
	}
	through := 1.0
	for _, entry := range entries {
		if slices.ContainsFunc(entry.series, func(other *series) bool {
			return other.Data.Shape == "band" && other.ItemStyle == s.ItemStyle
		}) {
			through *= 1 - bandOpacity
		}
		if slices.Contains(entry.series, s) {
			break
		}
	}
	return 1 - through
}
