package ode

import (
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// A component under a root or a fractional power can reach zero in a finite time, and then every step that overshoots
// is undefined. Zero becomes a floor for it. One whose rate at zero is negative does leave the domain, and
// gets no floor.

// findFloors gives a floor to the components that would reach zero within a span, if the rates end there.
// It returns those components.
func (r *run) findFloors(span float64) []int {
	var falling []int
	for i, y := range r.y {
		if y >= 0 && r.f[i] < 0 && y+span*r.f[i] <= 0 {
			falling = append(falling, i)
		}
	}
	if len(falling) == 0 {
		return nil
	}
	definedAt := func(value float64) bool {
		copy(r.stage, r.y)
		for _, i := range falling {
			r.stage[i] = value
		}
		r.Rates(r.t, r.stage, r.fNew)
		r.solution.Evaluations++
		return linear.Finite(r.fNew...)
	}
	isNew := func(i int) bool { return !slices.Contains(r.solution.floored, i) }
	if slices.ContainsFunc(falling, isNew) && definedAt(-1e-100) || !definedAt(0) {
		return nil
	}
	falling = slices.DeleteFunc(falling, func(i int) bool { return r.fNew[i] < 0 })
	for _, i := range falling {
		if r.solution.floored == nil {
			r.keepAboveFloors()
		}
		if isNew(i) {
			r.solution.floored = append(r.solution.floored, i)
		}
	}
	return falling
}

// keepAboveFloors makes the rates below a floor, where they are undefined, those on it, unless they lead further down.
func (r *run) keepAboveFloors() {
	rates, raised, onFloor := r.Rates, make([]float64, len(r.y)), make([]float64, len(r.y))
	r.Rates = func(t float64, y, dydt []float64) {
		if rates(t, y, dydt); linear.Finite(dydt...) {
			return
		}
		copy(raised, y)
		for _, i := range r.solution.floored {
			raised[i] = max(y[i], 0)
		}
		rates(t, raised, onFloor)
		if !slices.ContainsFunc(r.solution.floored, func(i int) bool { return y[i] < 0 && onFloor[i] < 0 }) {
			copy(dydt, onFloor)
		}
	}
}

// overshoots reports whether the step just tried ends below a floor. An overshoot within the tolerance is taken back.
func (r *run) overshoots() bool {
	for _, i := range r.solution.floored {
		if r.yNew[i] < 0 && r.y[i] >= 0 && r.fNew[i] >= 0 {
			if r.yNew[i] < -r.AbsTol[i] {
				return true
			}
			r.yNew[i] = 0
		}
	}
	return false
}

// land puts on their floors the components that reach them sooner than the clock can tell, and reports whether any did.
func (r *run) land() bool {
	landed := r.findFloors(1e-12 * math.Abs(r.t))
	if len(landed) == 0 {
		return false
	}
	for _, i := range landed {
		r.y[i] = 0
	}
	r.restart()
	return true
}

// onOrAbove keeps a value between two of a component from dipping below its floor.
func (s *Solution) onOrAbove(component int, value, before, after float64) float64 {
	if value < 0 && before >= 0 && after >= 0 && slices.Contains(s.floored, component) {
		return 0
	}
	return value
}
