package charts

import (
	"cmp"
	"math"
	"slices"
	"strconv"
)

// panelRatio is how many times smaller than the largest curve of its panel a curve may be.
const panelRatio = 10

// A panel is the part of a chart that holds the curves of one size, on a Y axis of its own.
type panel struct {
	names []string
	size  float64 // of its largest curve
	axis  Axis
}

// curveSize is a curve's peak, and the level at which it must be readable. That is lower than the peak for a curve
// that soon falls from its start and then stays, as active TB does.
type curveSize struct{ peak, level float64 }

func (s span) sizeOf(name string) curveSize {
	peak, level := s.named[name].size(), s.settled[name].size()
	if level*panelRatio < peak {
		level = peak // it dies out, which a panel of its own would show no better
	}
	return curveSize{peak: peak, level: level}
}

// settled returns the range of the series after the first fifth of its X values, which lie within x.
func (s Series) settled(x extent) (y extent) {
	for i := range min(len(s.X), len(s.Y)) {
		if s.X[i] >= x.low+x.length()/5 {
			y.add(Axis{}, s.Y[i])
		}
	}
	return y
}

// OnOneScale returns the charts with the same panels and ranges, so that their heights can be compared.
func OnOneScale(charts ...Chart) []Chart {
	var covered span
	for _, c := range charts {
		covered.merge(c.span())
	}

	charts = slices.Clone(charts)
	for i := range charts {
		charts[i].shared = covered
	}
	return charts
}

// panels groups the curves by size, largest first. There are none if the chart is drawn in one piece.
func (c Chart) panels(covered span) []panel {
	if !c.Separate || c.Y.Log || c.Y.fixed() || !c.isTrace() {
		return nil
	}
	size := func(name string) float64 { return covered.named[name].size() }
	var names []string
	for _, s := range c.Series {
		if !slices.Contains(names, s.Name) {
			names = append(names, s.Name)
		}
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(size(b), size(a)) })

	sizes := make([]curveSize, len(names))
	for i, name := range names {
		sizes[i] = covered.sizeOf(name)
	}
	var panels []panel
	for len(names) > 0 {
		n := firstPanel(sizes)
		panels = append(panels, panel{names: names[:n], size: sizes[0].peak})
		names, sizes = names[n:], sizes[n:]
	}
	if len(panels) < 2 {
		return nil
	}

	for i := range panels {
		panels[i].axis.Label = c.unitOf(panels[i].names)
	}
	for _, mark := range c.Y.Marks {
		home := &panels[c.panelOfMark(panels, mark)]
		home.axis.Marks = append(home.axis.Marks, mark)
	}
	return panels
}

// firstPanel returns how many of the descending sizes share the first panel. Of the cuts that lead to the fewest
// panels, it takes the one at the widest gap.
func firstPanel(sizes []curveSize) int {
	best := mostInPanel(sizes)
	if best == len(sizes) {
		return best
	}
	fewest := fewestPanels(sizes[best:])
	for n := best - 1; n > 0 && fewestPanels(sizes[n:]) == fewest; n-- {
		if sizes[n-1].peak/sizes[n].peak > sizes[best-1].peak/sizes[best].peak {
			best = n
		}
	}
	return best
}

// mostInPanel counts the sizes that can share a panel with the first. A curve that is all zero fits anywhere.
func mostInPanel(sizes []curveSize) int {
	dwarfed := func(size curveSize) bool { return size.peak > 0 && size.level*panelRatio < sizes[0].peak }
	if n := slices.IndexFunc(sizes, dwarfed); n > 0 {
		return n
	}
	return len(sizes)
}

func fewestPanels(sizes []curveSize) (count int) {
	for ; len(sizes) > 0; count++ {
		sizes = sizes[mostInPanel(sizes):]
	}
	return count
}

// unitOf labels a panel. In a chart of mixed units, that is the unit which its curves have in common.
func (c Chart) unitOf(names []string) string {
	unit := c.ownAxes[names[0]].Label
	differs := func(name string) bool { return c.ownAxes[name].Label != unit }
	if c.Y.Label != mixedUnit || slices.ContainsFunc(names, differs) {
		return c.Y.Label
	}
	return cmp.Or(unit, c.Y.Label)
}

// panelOfMark puts a mark with the curve that it belongs to, or else with the smallest curves that it does not dwarf.
func (c Chart) panelOfMark(panels []panel, mark Mark) int {
	home := 0
	for i, p := range panels {
		if slices.ContainsFunc(p.names,
			func(name string) bool { return slices.Contains(c.ownAxes[name].Marks, mark) }) {
			return i
		}
		if math.Abs(mark.Value) <= 2*p.size {
			home = i
		}
	}
	return home
}

// panelAxis is what sets a panel's Y axis apart in the browser.
type panelAxis struct {
	Name  string `json:"name"`
	Scale bool   `json:"scale"` // it need not include zero
}

// addPanels moves each series to its panel, and gives every panel its marks and its range.
func (p *plot) addPanels(x Axis, panels []panel, covered, shared span) {
	x.Marks = slices.Clone(x.Marks)
	for k, panel := range panels {
		var own, kept extent
		for _, name := range panel.names {
			own.merge(covered.named[name])
			kept.merge(shared.named[name])
		}
		kept.addMarks(panel.axis)
		p.Panels = append(p.Panels, panelAxis{Name: panel.axis.Label, Scale: !own.constant()})
		p.addMarks(x, panel.axis, span{x: covered.x, y: kept})

		all := p.config.MultiSeries
		all[len(all)-1].Id += strconv.Itoa(k)
		for i, s := range all {
			belongs := i == len(all)-1 || s.Id == "" && slices.Contains(panel.names, s.Name)
			if data, ok := s.Data.(seriesData); ok && belongs {
				data.Panel = k
				all[i].Data = data
			}
		}
		for i := range x.Marks {
			x.Marks[i].Label = "" // said once, above the first panel
		}
	}
}

// otherScale is the Y axis that the toolbar switches to: logarithmic for a linear chart, and the reverse.
type otherScale struct {
	Min   float64   `json:"min,omitempty"`
	Max   float64   `json:"max,omitempty"`
	Ticks []float64 `json:"ticks,omitempty"`
}

func (c Chart) otherScale(covered span) *otherScale {
	if c.Y.Log {
		return &otherScale{}
	}
	shown := covered.positive
	if !shown.known {
		return nil
	}

	// A curve that dies out leaves the axis six decades below the lowest peak, and does not squeeze the others.
	lowestPeak := shown.high
	for _, curve := range covered.named {
		if curve.high > 0 {
			lowestPeak = min(lowestPeak, curve.high)
		}
	}
	shown.low = max(shown.low, lowestPeak/1e6)
	low, high := shown.logLimits()
	return &otherScale{Min: low, Max: high, Ticks: logTicks("log", low, high)}
}
