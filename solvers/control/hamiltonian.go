package control

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// hamiltonian is H = L + λ·f + prices·g at one time, as a function of the controls.
type hamiltonian struct {
	*Problem
	system  System
	t       float64
	x       []float64
	weights []float64 // λ and then 1
	out     []float64

	// Only for limits that hold at all times.
	limiter                      Limiter
	prices, limited, limitSlopes []float64
}

func newHamiltonian(p *Problem, system System) *hamiltonian {
	n := len(p.Initial)
	h := &hamiltonian{
		Problem: p,
		system:  system,
		weights: make([]float64, n+1),
		out:     make([]float64, n+len(p.Lower)),
	}
	if p.hasPathLimits() {
		h.limiter, _ = system.(Limiter)
		h.prices = make([]float64, len(p.Limits))
		h.limited = make([]float64, len(p.Limits))
		h.limitSlopes = make([]float64, len(h.out))
	}
	return h
}

func (h *hamiltonian) moveTo(t float64, x, lambda []float64) {
	h.t = t
	h.x = x
	copy(h.weights, lambda)
	h.weights[len(lambda)] = 1
}

func (h *hamiltonian) value(u []float64) float64 {
	rates := h.out[:len(h.weights)]
	h.system.Rates(h.t, h.x, u, rates)
	value := floats.Dot(rates, h.weights)
	if h.priced() {
		h.limiter.Limited(h.t, h.x, u, h.limited)
		value += floats.Dot(h.limited, h.prices)
	}
	return value
}

func (h *hamiltonian) priced() bool {
	return slices.ContainsFunc(h.prices, func(price float64) bool { return price != 0 })
}

// gradient returns the derivatives by the states and then the controls. The next call overwrites them.
func (h *hamiltonian) gradient(u []float64) []float64 {
	h.system.Gradient(h.t, h.x, u, h.weights, h.out)
	if h.priced() {
		h.limiter.LimitGradient(h.t, h.x, u, h.prices, h.limitSlopes)
		floats.Add(h.out, h.limitSlopes)
	}
	return h.out
}

// derivatives returns the first and second derivative by control j.
// The second is a difference of exact slopes, and so is exact for a quadratic cost.
func (h *hamiltonian) derivatives(u []float64, j int) (slope, curvature float64) {
	v := u[j]
	step := 1e-3 * h.width(j)
	if step == 0 {
		return 0, 0
	}
	if v+step > h.Upper[j] {
		step = -step
	}

	u[j] = v + step
	beside := h.gradient(u)[len(h.x)+j]
	u[j] = v
	slope = h.gradient(u)[len(h.x)+j]

	if math.Abs(beside-slope) <= 1e-13*math.Abs(slope) {
		return slope, 0
	}
	return slope, (beside - slope) / step
}

// minimise moves u to the minimum of H within the bounds, one control at a time, and returns by how much H fell.
func (h *hamiltonian) minimise(u []float64) float64 {
	const rounds = 30
	first := h.value(u)
	best := first
	for range rounds {
		moved := false
		for j, old := range u {
			best = h.improve(u, j, best)
			moved = moved || math.Abs(u[j]-old) > 1e-7*h.width(j)
		}
		if !moved {
			break
		}
	}
	return first - best
}

// improve changes control j if that lowers H below its present value, and returns the new value.
func (h *hamiltonian) improve(u []float64, j int, best float64) float64 {
	try := func(v float64) bool {
		kept := u[j]
		if v == kept {
			return false
		}
		u[j] = v
		if value := h.value(u); value < best {
			best = value
			return true
		}
		u[j] = kept
		return false
	}

	// Take Newton's step, shortened until it gains.
	if slope, curvature := h.derivatives(u, j); curvature > 0 {
		old := u[j]
		step := h.clamp(j, old-slope/curvature) - old
		for math.Abs(step) > 1e-8*h.width(j) && !try(h.clamp(j, old+step)) {
			step /= 8
		}
	}

	// H need not be convex, so the bounds are candidates too.
	try(h.Lower[j])
	try(h.Upper[j])
	return best
}
