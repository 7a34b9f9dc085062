package ode

import (
	"math"
	"slices"
)

// pieces walks through the stretches between breaks and jumps, on each of which the rates are smooth.
type pieces struct {
	breaks      []float64 // those still ahead
	jumped      int       // the jumps already made
	pieceEnd    float64
	first, last float64 // the times at which the rates may be asked for in this piece
}

// keepWithinPieces makes each step see its own side of a break, where the rates may jump.
func (r *run) keepWithinPieces() {
	if len(r.breaks) == 0 {
		return
	}
	rates, jacobian := r.Rates, r.Jacobian
	r.Rates = func(t float64, y, dydt []float64) { rates(min(max(t, r.first), r.last), y, dydt) }
	if jacobian != nil {
		r.Jacobian = func(t float64, y, out []float64) { jacobian(min(max(t, r.first), r.last), y, out) }
	}
}

// enterPiece makes the jump that is due at the present time, and takes the rates afresh on its far side.
func (r *run) enterPiece() error {
	if r.jumped < len(r.Jumps) && r.Jumps[r.jumped] == r.t {
		if err := r.Jump(r.jumped, r.y); err != nil {
			return err
		}
		r.jumped++
		r.reportPresent()
	}
	if r.t == r.End {
		return nil
	}
	r.first, r.last, r.pieceEnd = r.t, math.Inf(1), r.End
	for len(r.breaks) > 0 && r.breaks[0] <= r.t {
		if r.breaks[0] == r.t {
			r.first = math.Nextafter(r.t, math.Inf(1))
		}
		r.breaks = r.breaks[1:]
	}
	if len(r.breaks) > 0 {
		r.pieceEnd = min(r.pieceEnd, r.breaks[0])
		r.last = math.Nextafter(r.breaks[0], math.Inf(-1))
	}
	if r.jumped < len(r.Jumps) {
		r.pieceEnd = min(r.pieceEnd, r.Jumps[r.jumped])
	}
	r.Rates(r.t, r.y, r.f)
	r.solution.Evaluations++
	return r.checkRates(r.f)
}

// restart goes on from a state that has been corrected.
func (r *run) restart() {
	r.reportPresent()
	r.Rates(r.t, r.y, r.f)
	r.solution.Evaluations++
}

// reportPresent records the state after a jump in place of the one before it.
func (r *run) reportPresent() {
	s := r.solution
	k, _ := slices.BinarySearch(s.T, r.t)
	for ; k < len(s.T) && s.T[k] == r.t; k++ {
		for i, y := range r.y {
			s.Y[i][k] = y
		}
	}
	r.due(r.t)
}
