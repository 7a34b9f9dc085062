package figure

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func (f *frame) marks() (all []mark) {
	for _, s := range f.series {
		all = append(all, s.MarkLine.Data...)
	}
	return all
}

// roomForMarks is the margin on the right for the labels of level marks, unless they would take too much of the sheet.
func (f *frame) roomForMarks(sheetWidth vg.Length) (room vg.Length) {
	for _, m := range f.marks() {
		size := f.names.style(tickSize, 0, 0).Width(m.Name) + 2*margin
		if m.YAxis != nil && size < sheetWidth/6 {
			room = max(room, size)
		}
	}
	return room
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}

func around(centre vg.Point, width, height vg.Length) vg.Rectangle {
	half := vg.Point{X: width / 2, Y: height / 2}
	return vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)}
}

// drawMarks draws the reference lines. Their labels stand outside the plot if they can, and step aside for each other.
func (f *frame) drawMarks(sheetWidth vg.Length) {
	rule := draw.LineStyle{Color: axisColor, Width: Pixel, Dashes: []vg.Length{4 * Pixel, 2 * Pixel}}
	style := f.names.style(tickSize, text.XCenter, text.YCenter)
	var taken []vg.Rectangle
	for _, m := range f.marks() {
		label := wrap(m.Name, style, f.Size().X, 1)
		width, height := style.Width(label), style.Height(label)
		var from, to, at vg.Point
		switch {
		case m.XAxis != nil:
			x := f.X(f.xScale.share(*m.XAxis))
			from, to = vg.Point{X: x, Y: f.Min.Y}, vg.Point{X: x, Y: f.Max.Y}
			at = vg.Point{X: min(max(x, f.Min.X+width/2), sheetWidth-margin-width/2), Y: f.Max.Y + height/2 + margin/2}
		case m.YAxis != nil:
			y := f.Y(f.yScale.share(*m.YAxis))
			from, to = vg.Point{X: f.Min.X, Y: y}, vg.Point{X: f.Max.X, Y: y}
			at = vg.Point{X: f.Max.X + margin + width/2, Y: y}
			if f.Max.X+margin+width > sheetWidth || f.keyed {
				at = vg.Point{X: f.Max.X - margin - width/2, Y: y + height/2 + Pixel}
			}
		}
		if !f.clip().Contains(to) {
			continue
		}
		f.stroke(rule, from, to)
		if label == "" {
			continue
		}
		for slices.ContainsFunc(taken, func(r vg.Rectangle) bool { return overlap(r, around(at, width+margin, height)) }) {
			at.Y -= height / 4
		}
		taken = append(taken, around(at, width, height))
		if f.Contains(at) {
			f.SetColor(faded(color.NRGBA{R: 255, G: 255, B: 255}, 0.75))
			f.Fill(around(at, width, height).Path())
		}
		f.FillText(style, at, label)
	}
}

type pointLabel struct {
	text  string
	point vg.Point
}

// obstacles is what the label of a point should not cover.
type obstacles struct {
	boxes []vg.Rectangle
	lines [][2]vg.Point
}

// drawLabels gives each labelled point the nearest place where its label covers no other label or point, and if it
// can, no line. In a crowd, a label that finds none close by is left out.
func (f *frame) drawLabels() {
	style := f.names.style(textSize, text.XCenter, text.YCenter)
	var labels []pointLabel
	var taken obstacles
	for _, s := range f.series {
		if s.isFrame() || s.Data.Shape != "" {
			continue
		}
		points := f.points(s, 1)
		for i, p := range points {
			if s.Type == "line" && i > 0 && len(points) < 200 {
				taken.lines = append(taken.lines, [2]vg.Point{points[i-1], p})
			}
			if i < len(s.Data.Labels) && f.clip().Contains(p) {
				taken.boxes = append(taken.boxes, around(p, 12*Pixel, 12*Pixel))
				if s.Data.Labels[i] != "" {
					labels = append(labels, pointLabel{wrap(s.Data.Labels[i], style, f.Size().X/2, 3), p})
				}
			}
		}
	}
	farthest := 200 * Pixel
	if len(labels) > 100 {
		farthest = 8 * Pixel
	}
	// Short labels go first, as they leave most room for the others and their leaders.
	slices.SortStableFunc(labels, func(a, b pointLabel) int { return cmp.Compare(len(a.text), len(b.text)) })
	for _, label := range labels {
		place, end, found := f.findPlace(label.point, style.Width(label.text)+margin, style.Height(label.text), farthest, taken)
		if !found {
			continue
		}
		taken.boxes = append(taken.boxes, place)
		if gap := end.Sub(label.point); gap.Dot(gap) > 64*Pixel*Pixel {
			taken.lines = append(taken.lines, [2]vg.Point{label.point, end})
			f.StrokeLines(draw.LineStyle{Color: axisColor, Width: 0.7 * Pixel}, []vg.Point{label.point, end})
		}
		f.FillText(style, place.Min.Add(place.Max).Scale(0.5), label.text)
	}
}

// findPlace returns the box of a label, and the end of the line that leads to it from its point.
func (f *frame) findPlace(point vg.Point, width, height, farthest vg.Length, taken obstacles,
) (place vg.Rectangle, end vg.Point, found bool) {
	directions := []vg.Point{{Y: 1}, {X: 1}, {X: -1}, {Y: -1}}
	for k := range 36 {
		sin, cos := math.Sincos((float64(k) + 0.5) * math.Pi / 18)
		directions = append(directions, vg.Point{X: vg.Length(cos), Y: vg.Length(sin)})
	}
	area := draw.Crop(f.Canvas, -margin, margin, -margin, height)
	least := vg.Length(math.Inf(1))
	for reach := 7 * Pixel; reach < min(farthest, least); reach += 9 * Pixel {
		for _, direction := range directions {
			tip := point.Add(direction.Scale(reach))
			shift := vg.Point{X: vg.Length(math.Copysign(float64(width/2), float64(direction.X)))}
			if direction.X == 0 {
				shift = direction.Scale(height / 2)
			}
			candidate := around(tip.Add(shift), width, height)
			if !area.Contains(candidate.Min) || !area.Contains(candidate.Max) ||
				slices.ContainsFunc(taken.boxes, func(r vg.Rectangle) bool { return overlap(r, candidate) }) {
				continue
			}
			if cost := reach + taken.penalty(candidate, [2]vg.Point{point, tip}); cost < least {
				least, place, end, found = cost, candidate, tip, true
			}
		}
	}
	return place, end, found
}

// penalty is the distance that it is worth moving a label to clear the lines under it and the boxes under its leader.
func (o obstacles) penalty(label vg.Rectangle, leader [2]vg.Point) (cost vg.Length) {
	for _, line := range o.lines {
		if crosses(label, line) {
			cost += 100 * Pixel
		}
	}
	for _, other := range o.boxes {
		if other.Size().X > 13*Pixel && crosses(other, leader) {
			cost += 150 * Pixel
		}
	}
	return cost
}

func crosses(r vg.Rectangle, line [2]vg.Point) bool {
	area := draw.Canvas{Rectangle: r}
	return !isGap(line[0]) && !isGap(line[1]) && len(area.ClipLinesXY(line[:])) > 0
}
