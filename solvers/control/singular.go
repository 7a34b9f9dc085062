package control

import (
	"math"
	"slices"
)

// SingularArc is a time in which a control lies between its bounds although the Hamiltonian is linear in it.
type SingularArc struct {
	Control  int
	From, To float64
	// Resolved means that two grids agreed on the control there. Otherwise only its running average is reliable.
	Resolved bool
}

// arc is a singular arc as it is being located.
type arc struct {
	control int
	ends    [2]junction
}

// junction is an end of an arc. Unless that is the end of a piece too, the control jumps there to or from a bound.
type junction struct {
	time  float64
	jumps bool
	side  float64 // -1 at the start of the arc, and 1 at its end
	bound float64 // the value outside the arc; NaN unless that is a bound
	reach float64 // how far on either side the grid lets the jump move
}

func (a *arc) length() float64 { return a.ends[1].time - a.ends[0].time }

// findArcs returns the singular arcs of the present controls, however ragged these are on them.
func (d *descent) findArcs(tolerance float64) (arcs []arc) {
	defer d.round(d.rounding)
	d.round(0)
	objective := d.forward(d.controls, d.mesh)
	copy(d.prices, d.multipliers)
	if math.IsInf(objective, 1) || !d.backward(make([]float64, len(d.controls))) {
		return nil
	}

	stretches := make([][][2]int, d.m) // all are found first, since the trials below overwrite the states
	for j := range d.m {
		stretches[j] = d.undecidedStretches(j)
	}
	for j := range d.m {
		for _, s := range stretches[j] {
			// A ramp across a switch, or a control without effect, does as well on one of its bounds.
			least := objective + 30*tolerance*d.scale
			if d.objectiveWith(j, s, d.Lower[j]) > least && d.objectiveWith(j, s, d.Upper[j]) > least {
				ends := [2]junction{d.junctionAt(s[0], j, -1), d.junctionAt(s[1], j, 1)}
				arcs = append(arcs, arc{control: j, ends: ends})
			}
		}
	}
	return arcs
}

// undecidedStretches returns the first and last knot of each stretch in which the Hamiltonian does not decide
// control j. Brief visits to a bound do not end a stretch, except beside a seam, after which they may be needed.
func (d *descent) undecidedStretches(j int) (stretches [][2]int) {
	const briefly, fewestKnots = 0.02, 3
	h := newHamiltonian(d.Problem, d.system)
	for k := range d.knots {
		if !d.undecided(h, k, j) {
			continue
		}
		if n := len(stretches); n > 0 {
			last := stretches[n-1][1]
			before, _ := d.line.pieceAt(d.knots[last])
			piece, _ := d.line.pieceAt(d.knots[k])
			if last == k-1 || before == piece && d.knots[k-1]-d.knots[last+1] < briefly*d.duration() {
				stretches[n-1][1] = k
				continue
			}
		}
		stretches = append(stretches, [2]int{k, k})
	}

	return slices.DeleteFunc(stretches, func(s [2]int) bool {
		between := 0.0
		for k := s[0]; k <= s[1]; k++ {
			if d.betweenBounds(k, j) {
				between += d.span(k)
			}
		}
		length := d.knots[s[1]] - d.knots[s[0]]
		before, after := d.controlsOf(max(s[0]-1, 0))[j], d.controlsOf(min(s[1]+1, len(d.knots)-1))[j]
		switches := math.Abs(after-before) > 0.99*d.width(j) && length < briefly/4*d.duration()
		return switches || s[1]-s[0]+1 < fewestKnots || between < length/4
	})
}

func (d *descent) betweenBounds(k, j int) bool {
	u, margin := d.controlsOf(k)[j], 1e-6*d.width(j)
	return u > d.Lower[j]+margin && u < d.Upper[j]-margin
}

// undecided reports whether at a knot control j is held by no bound or limit, and the Hamiltonian is linear in it.
func (d *descent) undecided(h *hamiltonian, k, j int) bool {
	if !d.betweenBounds(k, j) {
		return false
	}
	for i, side := range d.sides {
		if !side.final && d.excesses[2*k*len(d.sides)+i] > -1e-3 {
			return false
		}
	}

	d.moveToKnot(h, k)
	u := slices.Clone(d.controlsOf(k))
	slope := h.gradient(u)[d.n+j]
	rounding := 1e-12 * (math.Abs(slope) + d.scale/(d.duration()*d.width(j)))
	for _, share := range []float64{0.01, 0.618, 0.99} {
		u[j] = d.Lower[j] + share*d.width(j)
		if !(math.Abs(h.gradient(u)[d.n+j]-slope) <= rounding) {
			return false
		}
	}

	// The slope of a curved Hamiltonian vanishes too where its costates do, so its parts must be straight as well.
	var rates [3][]float64
	for i := range rates {
		u[j] = d.Lower[j] + float64(i)/2*d.width(j)
		rates[i] = make([]float64, d.n+1)
		d.system.Rates(h.t, h.x, u, rates[i])
	}
	for i, middle := range rates[1] {
		low, high := rates[0][i], rates[2][i]
		if !(math.Abs(low+high-2*middle) <= 1e-6*math.Abs(high-low)+1e-12*math.Abs(middle)) {
			return false
		}
	}
	return true
}

// objectiveWith returns the objective, with any penalties, if control j is held at a value along a stretch.
func (d *descent) objectiveWith(j int, stretch [2]int, value float64) float64 {
	trial := slices.Clone(d.controls)
	for k := stretch[0]; k <= stretch[1]; k++ {
		trial[k*d.m+j] = value
	}
	return d.forward(trial, d.mesh)
}

// junctionAt returns the end of an arc of control j whose outermost knot is k, on the given side.
func (d *descent) junctionAt(k, j, side int) junction {
	if !d.insidePiece(k) {
		return junction{time: d.knots[k]}
	}
	if !d.insidePiece(k+side) && math.Abs(d.knots[k+side]-d.knots[k]) < 1e-4*d.duration() {
		return junction{time: d.knots[k+side]} // a sliver on a bound, as endOnLaw leaves, is part of the zigzag
	}
	end := junction{time: (d.knots[k] + d.knots[k+side]) / 2, jumps: true, side: float64(side), bound: math.NaN()}
	if !d.betweenBounds(k+side, j) {
		end.bound = d.controlsOf(k + side)[j]
	}
	return end
}
