package control

import "math"

// Smoother is what a System may also be if f, L, Φ or a limit has kinks in x or u, as min, max and abs give.
// A minimum tends to lie on a kink, where methods that follow gradients stall. Solve therefore rounds the kinks off,
// ever less as it refines the grid, and judges the answer on the system as it is.
type Smoother interface {
	// Smooth rounds each kink over about this share of the range of its argument. Zero undoes that.
	Smooth(width float64)
}

// The widths of the first and the narrowest rounding.
const firstRounding, leastRounding = 1e-2, 1e-13

// round sets the width over which kinks are rounded, if the system has any.
func (d *descent) round(width float64) {
	if d.smoother != nil {
		d.rounding = width
		d.smoother.Smooth(width)
	}
}

// sharpen narrows the rounding by as much as halving the intervals cuts the error of the states, unless it no longer
// matters to the objective, which it then reports.
func (d *descent) sharpen(tolerance float64) (sharp bool) {
	if d.smoother == nil {
		return true
	}
	width := d.rounding
	rounded := d.forward(d.controls, d.mesh)
	d.round(0)
	sharp = math.Abs(d.forward(d.controls, d.mesh)-rounded) <= tolerance*d.scale
	if !sharp {
		width = max(width/4, leastRounding)
	}
	d.round(width)
	return sharp
}
