package charts

import (
	"math"
	"slices"
)

const (
	usualLine, widestLine = 2, 8 // pixels
	// maxCompared bounds the work. So many curves are not told apart one by one.
	maxCompared = 24
)

// lineWidths gives each series its width. A curve that later ones would hide is wider, and shows on both sides of them.
func (c Chart) lineWidths(covered span, panels []panel) []float32 {
	widths := slices.Repeat([]float32{usualLine}, len(c.Series))
	var lines []int
	for i, s := range c.Series {
		if len(s.Y) > 1 && !s.Style.isPoints() && s.Style != Thin && slices.IsSorted(s.X) {
			lines = append(lines, i)
		}
	}
	if len(lines) > maxCompared {
		return widths
	}
	for k, i := range slices.Backward(lines) {
		under := c.Series[i]
		home, y := c.panelOf(under.Name, covered, panels)
		// About the width of a line in a plot of the usual height.
		near := math.Abs(c.Y.position(y.high)-c.Y.position(y.low)) / 150
		for _, j := range lines[k+1:] {
			over := c.Series[j]
			other, _ := c.panelOf(over.Name, covered, panels)
			opaque := over.Style == Solid || over.Style == Steps || over.Style == under.Style
			if other == home && opaque && over.Name != under.Name && c.hides(over, under, near) {
				widths[i] = min(max(widths[i], widths[j]+3), widestLine)
			}
		}
	}
	return widths
}

// panelOf returns the number and the range of the panel that holds the series of a name.
func (c Chart) panelOf(name string, covered span, panels []panel) (number int, y extent) {
	number = slices.IndexFunc(panels, func(p panel) bool { return slices.Contains(p.names, name) })
	switch {
	case number >= 0:
		for _, member := range panels[number].names {
			y.merge(covered.named[member])
		}
	case c.Y.fixed():
		y.add(c.Y, c.Y.Min, c.Y.Max)
	default:
		y = covered.y
	}
	return number, y
}

// hides reports whether one curve lies near another all along the other's way. One that parts from it, as a scenario
// does from the baseline, can be followed back from there.
func (c Chart) hides(over, under Series, near float64) bool {
	const samples = 200
	var way extent
	way.add(c.X, under.X...)
	start, end := c.X.position(way.low), c.X.position(way.high)
	for k := range samples {
		x := c.X.valueAt(start + (float64(k)+0.5)/samples*(end-start))
		if !(math.Abs(c.Y.position(over.at(x))-c.Y.position(under.at(x))) <= near) {
			return false
		}
	}
	return true
}

// at reads a curve whose X values ascend. It gives NaN beyond the ends.
func (s Series) at(x float64) float64 {
	i, found := slices.BinarySearch(s.X, x)
	switch {
	case found:
		return s.Y[i]
	case i == 0 || i == len(s.X):
		return math.NaN()
	case s.Style == Steps:
		return s.Y[i-1]
	}
	return s.Y[i-1] + (s.Y[i]-s.Y[i-1])*(x-s.X[i-1])/(s.X[i]-s.X[i-1])
}
