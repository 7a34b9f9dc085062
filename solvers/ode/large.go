package ode

import "math"

// Linear does the implicit method's linear algebra with the Jacobian J = df/dy, which need never be written out.
type Linear interface {
	// Factor takes J at a point, and prepares to solve with shift·I - J for a real and a complex shift.
	// It reports false if it cannot.
	Factor(t float64, y []float64, realShift float64, complexShift complex128) bool
	// Solve replaces the right-hand side of each system with its solution. The complex one may be nil.
	Solve(realSide []float64, complexSide []complex128)
	// FastestRate estimates the largest modulus of an eigenvalue of J, as Factor last took it.
	FastestRate() float64
}

// worthFactoring is how many explicit steps must lie ahead of a large problem before implicit ones can pay.
const worthFactoring = 4000

// findLargeStages keeps the last factors for as long as Newton's method converges with them, since they cost far more
// than its iterations.
func (m *radau) findLargeStages(h float64) bool {
	if ratio := h / m.factoredStep; ratio > 0.8 && ratio < 1.25 && m.solveStages(h) {
		return true
	}
	m.factoredStep = 0
	// A step starts on its own side of a break.
	if !m.Linear.Factor(math.Max(m.t, m.first), m.y, radauReal/h, radauComplex/complex(h, 0)) {
		return false
	}
	m.factoredStep = h
	return m.solveStages(h)
}

// largeUnsuited gives way as soon as the explicit method would be stable at the same step.
func (m *radau) largeUnsuited(h float64) bool {
	if m.calmSigns++; h*m.Linear.FastestRate() > 2 {
		m.calmSigns = 0
	}
	return m.calmSigns >= 20
}
