package ode

import (
	"math"
	"slices"
)

// Sliding describes the thresholds in y at which the rates jump. Where the rates on both sides lead back to a
// threshold, the solution slides along it with Filippov's mixture of them.
type Sliding interface {
	// Hold returns the thresholds that hold the solution at t, and moves y onto them. It is given those that held it so
	// far, the rates, the last step, and by how much each component may miss a threshold.
	Hold(held []int, t, step float64, y, dydt, slack []float64) ([]int, error)
	// Rates writes the mixture of the sides' rates that keeps the solution on the thresholds.
	Rates(held []int, t float64, y, dydt []float64)
}

// Slide is a span of time, with both its ends, in which the solution stays on some thresholds.
type Slide struct {
	From, To   float64
	Thresholds []int
}

// followThresholds makes the rates those of the slide, while there is one.
func (r *run) followThresholds() {
	rates := r.Rates
	r.Rates = func(t float64, y, dydt []float64) {
		if len(r.held) == 0 {
			rates(t, y, dydt)
		} else {
			r.Sliding.Rates(r.held, t, y, dydt)
		}
	}
}

// hold asks which thresholds hold a state, and moves it onto them.
func (r *run) hold(t, step float64, y, dydt []float64) ([]int, error) {
	// The error estimate of a step across a jump can be a thousandth of its true error.
	const blindness = 2000
	slack, margin := r.failure, blindness*math.Sqrt(float64(len(y)))
	for i, v := range y {
		slack[i] = margin * (r.AbsTol[i] + r.RelTol*math.Abs(v))
	}
	return r.Sliding.Hold(r.held, min(max(t, r.first), r.last), step, y, dydt, slack)
}

// passesRelease reports whether the step just tried runs over the end of a slide, where the rates kink.
func (r *run) passesRelease(step float64) bool {
	if len(r.held) == 0 || step < max(1e-7*(r.End-r.Start), 1e-12*math.Abs(r.t)) {
		return false
	}
	still, _ := r.hold(r.t+step, step, slices.Clone(r.yNew), r.fNew)
	return slices.ContainsFunc(r.held, func(k int) bool { return !slices.Contains(still, k) })
}

// slide begins, continues or ends a slide at the present time, and reports whether other thresholds now hold.
func (r *run) slide(step float64) (changed bool, err error) {
	s := r.solution
	held, err := r.hold(r.t, step, r.y, r.f)
	if err != nil {
		return false, r.stop(-1, "%v", err)
	}
	changed = !slices.Equal(held, r.held)
	if len(r.held) > 0 {
		last := &s.Slides[len(s.Slides)-1]
		if last.To = r.t; changed {
			last.To = math.Nextafter(r.t, last.From)
		}
	}
	if r.held = held; changed && len(held) > 0 {
		s.Slides = append(s.Slides, Slide{From: r.t, To: r.t, Thresholds: held})
	}
	if changed || len(held) > 0 {
		r.restart()
	}
	return changed, nil
}
