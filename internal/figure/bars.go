package figure

import (
	"math"
	"strings"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// barEnds returns where each bar starts and ends. Stacks holds what earlier bars reach, by row and sign.
func barEnds(s *series, stacks map[[2]float64]float64) (starts, ends []float64) {
	for i, value := range s.values[0] {
		start := 0.0
		if key := [2]float64{s.values[1][i], math.Copysign(1, value)}; s.Stack != "" && !math.IsNaN(value) {
			start = stacks[key]
			stacks[key] += value
		}
		starts, ends = append(starts, start), append(ends, min(max(start+value, -math.MaxFloat64), math.MaxFloat64))
	}
	return starts, ends
}

// barsInRow counts the bars that stand side by side.
func (p *panel) barsInRow() int {
	count := 0
	for _, s := range p.series {
		if s.Type == "bar" && s.Stack == "" {
			count++
		}
	}
	return max(count, 1)
}

func (f *frame) drawBars() {
	const filled = 0.7 // the share of a row that its bars take
	pitch := filled / float64(f.barsInRow())
	stacks, place := map[[2]float64]float64{}, 0
	offset := 0.0
	var intervals []func()
	for _, s := range f.series {
		if s.Data.Shape == "interval" {
			shift := offset
			intervals = append(intervals, func() { f.drawIntervals(s, shift) })
		}
		if s.Type != "bar" {
			continue
		}
		if s.Stack == "" {
			offset = (float64(place)+0.5)*pitch - filled/2
			place++
		}
		starts, ends := barEnds(s, stacks)
		for i, row := range s.values[1] {
			if f.xScale.log {
				starts[i] = max(starts[i], f.xScale.low)
			}
			upper, lower := row+offset-0.46*pitch, row+offset+0.46*pitch
			f.fill(s.color(), f.at(starts[i], upper), f.at(ends[i], upper), f.at(ends[i], lower), f.at(starts[i], lower))
		}
	}
	for _, drawOnTop := range intervals {
		drawOnTop()
	}
}

func (f *frame) drawIntervals(s *series, offset float64) {
	style, serif := draw.LineStyle{Color: ink, Width: 1.3 * Pixel}, vg.Point{Y: 3 * Pixel}
	for i, row := range s.values[0] {
		low, high := f.at(s.values[1][i], row+offset), f.at(s.values[2][i], row+offset)
		f.stroke(style, low.Sub(serif), low.Add(serif), low, high, high.Sub(serif), high.Add(serif))
	}
}

func (f *frame) categoryLabel(category string, sheetWidth vg.Length) string {
	return wrap(category, f.names.style(tickSize, text.XRight, text.YCenter), 0.4*sheetWidth, 3)
}

// roomForCategories is the height at which the labels of the rows do not touch.
func (f *frame) roomForCategories(sheetWidth vg.Length) vg.Length {
	lines := 0
	for _, category := range f.y.Data {
		lines = max(lines, strings.Count(f.categoryLabel(category, sheetWidth), "\n")+1)
	}
	return vg.Length(len(f.y.Data)) * (vg.Length(lines)*(ascent+descent)*tickSize + margin)
}
