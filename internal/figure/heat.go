package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

const (
	shades   = 128
	keyWidth = 14 * Pixel
	keyGap   = 14 * Pixel
)

// viridis has the stops of the colour scale in charts/script/layout.js.
var viridis = [...]string{"#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"}

func shadeColor(shade int) color.Color {
	along := float64(shade) / (shades - 1) * float64(len(viridis)-1)
	stop := min(int(along), len(viridis)-2)
	from, to := parseColor(viridis[stop]), parseColor(viridis[stop+1])
	mix := func(a, b uint8) uint8 {
		return uint8(math.Round(float64(a) + (along-float64(stop))*(float64(b)-float64(a))))
	}
	return color.NRGBA{R: mix(from.R, to.R), G: mix(from.G, to.G), B: mix(from.B, to.B), A: 255}
}

// scale spans the values, with ticks for the key.
func (h *heat) scale() scale {
	return newScale(axis{Scale: true, Min: &h.Range[0], Max: &h.Range[1]}, h.Range[:], 4)
}

// room is the width that the key takes on the right.
func (h *heat) room(names notation) vg.Length {
	style := names.style(tickSize, text.XLeft, text.YCenter)
	var widest vg.Length
	for _, tick := range h.scale().ticks {
		widest = max(widest, style.Width(tick.Label))
	}
	return keyGap + keyWidth + widest + 4*margin + (ascent+descent)*textSize
}

// draw makes one shape of all the cells of a shade, which keeps a fine grid small.
func (h *heat) draw(f *frame) {
	z, across := h.scale(), len(h.xEdges)-1
	shadeOf := func(v float64) int {
		if math.IsNaN(v) {
			return -1
		}
		return int(math.Round(min(max(z.share(v), 0), 1) * (shades - 1)))
	}
	overlap := vg.Point{X: Pixel / 2, Y: Pixel / 2} // or the paper would show between the cells
	var paths [shades]vg.Path
	for j := range len(h.yEdges) - 1 {
		row := h.cells.values[2][j*across:][:across]
		for start, end := 0, 0; start < across; start = end {
			shade := shadeOf(row[start])
			for end < across && shadeOf(row[end]) == shade {
				end++
			}
			run := vg.Rectangle{
				Min: f.at(h.xEdges[start], h.yEdges[j]).Sub(overlap), Max: f.at(h.xEdges[end], h.yEdges[j+1]).Add(overlap),
			}
			if shade >= 0 && !isGap(run.Size()) {
				paths[shade] = append(paths[shade], run.Path()...)
			}
		}
	}
	for shade, path := range paths {
		if path != nil {
			f.SetColor(shadeColor(shade))
			f.Fill(path)
		}
	}
	h.drawKey(f, z)
}

func (h *heat) drawKey(f *frame, z scale) {
	left := f.Max.X + keyGap
	for shade := range shades {
		top := min(f.Y(float64(shade+2)/shades), f.Max.Y)
		f.SetColor(shadeColor(shade))
		f.Fill(vg.Rectangle{
			Min: vg.Point{X: left, Y: f.Y(float64(shade) / shades)}, Max: vg.Point{X: left + keyWidth, Y: top},
		}.Path())
	}
	style := f.names.style(tickSize, text.XLeft, text.YCenter)
	for _, tick := range z.ticks {
		f.FillText(style, vg.Point{X: left + keyWidth + margin, Y: f.Y(tick.Value)}, tick.Label)
	}
	style = f.names.style(textSize, text.XCenter, text.YBottom)
	style.Rotation = math.Pi / 2
	f.FillText(style, vg.Point{X: f.Max.X + h.room(f.names) - margin, Y: f.Center().Y},
		wrap(h.Label, style, f.Size().Y+panelGap, 1))
}
