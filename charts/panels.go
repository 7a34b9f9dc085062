package charts

import (
	"cmp"
	"maps"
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

	var panels []panel
	for _, name := range names {
		// A curve that is zero throughout needs no scale of its own.
		if len(panels) == 0 || size(name) > 0 && size(name)*panelRatio < panels[len(panels)-1].size {
			panels = append(panels, panel{size: size(name)})
		}
		last := &panels[len(panels)-1]
		last.names = append(last.names, name)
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

// unitOf labels a panel. In a chart of mixed units, that is the unit which its curves have in common.
func (c Chart) unitOf(names []string) string {
	unit := c.ownAxes[names[0]].Label
	if c.Y.Label != mixedUnit || slices.ContainsFunc(names, func(name string) bool { return c.ownAxes[name].Label != unit }) {
		return c.Y.Label
	}
	return cmp.Or(unit, c.Y.Label)
}

// panelOfMark puts a mark with the curve that it belongs to, or else with the smallest curves that it does not dwarf.
func (c Chart) panelOfMark(panels []panel, mark Mark) int {
	home := 0
	for i, p := range panels {
		if slices.ContainsFunc(p.names, func(name string) bool { return slices.Contains(c.ownAxes[name].Marks, mark) }) {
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
			if data, ok := s.Data.(seriesData); ok && (i == len(all)-1 || s.Id == "" && slices.Contains(panel.names, s.Name)) {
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
	for curve := range maps.Values(covered.named) {
		if curve.high > 0 {
			lowestPeak = min(lowestPeak, curve.high)
		}
	}
	shown.low = max(shown.low, lowestPeak/1e6)
	low, high := shown.logLimits()
	return &otherScale{Min: low, Max: high, Ticks: logTicks("log", low, high)}
}
