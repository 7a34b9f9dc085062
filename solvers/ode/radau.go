package ode

import (
	"math"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

const sqrt6 = 2.449489742783178

// The nodes of Radau IIA, the weights of its error estimate, and the eigenvalues of the inverse of its
// coefficient matrix with the real basis that splits each Newton step into one real and one complex system.
var (
	radauNodes   = [3]float64{(4 - sqrt6) / 10, (4 + sqrt6) / 10, 1}
	radauError   = [3]float64{(-13 - 7*sqrt6) / 3, (-13 + 7*sqrt6) / 3, -1. / 3}
	radauReal    = 3 + math.Cbrt(9) - math.Cbrt(3)
	radauComplex = complex(3+(math.Cbrt(3)-math.Cbrt(9))/2, -(math.Pow(3, 5./6)+math.Pow(3, 7./6))/2)
	radauBasis   = [3][3]float64{
		{0.09443876248897524, -0.14125529502095421, 0.03002919410514742},
		{0.25021312296533332, 0.20412935229379994, -0.38294211275726192},
		{1, 1, 0},
	}
	radauInverse = [3][3]float64{
		{4.17871859155190428, 0.32768282076106237, 0.52337644549944951},
		{-4.17871859155190428, -0.32768282076106237, 0.47662355450055044},
		{0.50287263494578682, -2.57192694985560522, 0.59603920482822492},
	}
)

// radau is the three-stage Radau IIA collocation method, of order 5 and L-stable.
type radau struct {
	*run
	jacobian     []float64
	jacobianTime float64
	real         *linear.LU[float64]
	complex      *linear.LU[complex128]
	z, w, rates  [][]float64 // stage increments, the same in the split basis, and stage rates
	pair         []complex128
	scratch      []float64
	previous     []float64 // the curve of the last good step, which predicts the stages
	previousStep float64
	factoredStep float64 // of a large problem: the step for which the systems were last factorised

	steps, attempts     int // the attempts are those not yet paid for from the credit
	credit, fastestRate float64
}

func newRadau(r *run) *radau {
	n := len(r.y)
	work := linear.Rows(9, n)
	m := &radau{
		run:          r,
		credit:       trialCredit,
		jacobianTime: math.NaN(),
		z:            work[:3],
		w:            work[3:6],
		rates:        work[6:],
		pair:         make([]complex128, n),
		scratch:      make([]float64, 2*n),
		previous:     make([]float64, n*curveTerms),
	}
	if r.Linear == nil {
		m.jacobian, m.real, m.complex = make([]float64, n*n), linear.Real(n), linear.Complex(n)
	}
	return m
}

func (m *radau) updateJacobian() {
	n := len(m.y)
	m.jacobianTime = m.t
	if m.Jacobian != nil && len(m.held) == 0 {
		if m.Jacobian(m.t, m.y, m.jacobian); linear.Finite(m.jacobian...) {
			return
		}
	}
	copy(m.stage, m.y)
	for j, y := range m.y {
		m.stage[j] += 1.5e-8 * max(math.Abs(y), m.AbsTol[j]/m.RelTol)
		m.Rates(m.t, m.stage, m.fNew)
		for i := range n {
			m.jacobian[i*n+j] = (m.fNew[i] - m.f[i]) / (m.stage[j] - y)
		}
		m.stage[j] = y
	}
	m.solution.Evaluations += n
}

// findStages factorises the two systems for a step, and solves for its stages.
func (m *radau) findStages(h float64) bool {
	if m.Linear != nil {
		return m.findLargeStages(h)
	}
	n := len(m.y)
	if m.jacobianTime != m.t {
		m.updateJacobian()
	}
	for i, v := range m.jacobian {
		m.real.Matrix[i], m.complex.Matrix[i] = -v, complex(-v, 0)
	}
	for i := range n {
		m.real.Matrix[i*n+i] += radauReal / h
		m.complex.Matrix[i*n+i] += radauComplex / complex(h, 0)
	}
	return m.real.Factor() && m.complex.Factor() && m.solveStages(h)
}

// solve solves the real system, and the complex one unless pair is nil.
func (m *radau) solve(single []float64, pair []complex128) {
	if m.Linear != nil {
		m.Linear.Solve(single, pair)
		return
	}
	m.real.Solve(single)
	if pair != nil {
		m.complex.Solve(pair)
	}
}

func (m *radau) try(h float64) (failure, growth float64) {
	m.attempts++
	if !m.findStages(h) {
		m.previousStep = 0
		return math.Inf(1), 0.4
	}
	for i, y := range m.y {
		m.yNew[i] = y + m.z[2][i]
	}
	if failure = m.estimateError(h, m.f); failure > 1 {
		// A second pass damps the stiff components of the estimate.
		for i, y := range m.y {
			m.stage[i] = y + m.failure[i]
		}
		m.Rates(m.t, m.stage, m.fNew)
		m.solution.Evaluations++
		failure = m.estimateError(h, m.fNew)
	}
	if failure <= 1 {
		m.Rates(m.t+h, m.yNew, m.fNew)
		m.solution.Evaluations++
		if !linear.Finite(m.fNew...) {
			return math.Inf(1), 0.4
		}
		m.solution.StiffSteps++
		m.rememberCurve(h)
	}
	return failure, stepGrowth(failure, 8)
}

func (m *radau) estimateError(h float64, rates []float64) float64 {
	for i := range m.failure {
		m.failure[i] = rates[i] + (radauError[0]*m.z[0][i]+radauError[1]*m.z[1][i]+radauError[2]*m.z[2][i])/h
	}
	m.solve(m.failure, nil)
	return m.errorSize()
}

func transform(matrix *[3][3]float64, vectors [][]float64, i int) (a, b, c float64) {
	x, y, z := vectors[0][i], vectors[1][i], vectors[2][i]
	return matrix[0][0]*x + matrix[0][1]*y + matrix[0][2]*z,
		matrix[1][0]*x + matrix[1][1]*y + matrix[1][2]*z,
		matrix[2][0]*x + matrix[2][1]*y + matrix[2][2]*z
}

// solveStages runs the simplified Newton iteration and reports whether it converged.
func (m *radau) solveStages(h float64) bool {
	const maxIterations = 8
	z, w, change := m.z, m.w, m.failure
	for i, y := range m.y {
		for s, node := range radauNodes {
			if z[s][i] = 0; m.previousStep > 0 {
				z[s][i] = interpolate(m.previous[i*curveTerms:], 1+node*h/m.previousStep) - y
			}
		}
		w[0][i], w[1][i], w[2][i] = transform(&radauInverse, z, i)
	}
	tolerance, previous := max(2e-15/m.RelTol, min(0.03, math.Sqrt(m.RelTol)), 1e-3), math.Inf(1)
	for range maxIterations {
		for s, node := range radauNodes {
			for i, y := range m.y {
				m.stage[i] = y + z[s][i]
			}
			m.Rates(m.t+node*h, m.stage, m.rates[s])
		}
		m.solution.Evaluations += 3
		for i := range m.y {
			a, b, c := transform(&radauInverse, m.rates, i)
			change[i] = a - radauReal/h*w[0][i]
			m.pair[i] = complex(b, c) - radauComplex*complex(w[1][i]/h, w[2][i]/h)
		}
		m.solve(change, m.pair)
		size := 0.0
		for i, y := range m.y {
			a, b, c := change[i], real(m.pair[i]), imag(m.pair[i])
			w[0][i], w[1][i], w[2][i] = w[0][i]+a, w[1][i]+b, w[2][i]+c
			z[0][i], z[1][i], z[2][i] = transform(&radauBasis, w, i)
			scale := m.AbsTol[i] + m.RelTol*max(math.Abs(y), math.Abs(y+z[2][i]))
			a, b, c = a/scale, b/scale, c/scale
			size += a*a + b*b + c*c
		}
		size = math.Sqrt(size / float64(3*len(m.y)))
		rate := size / previous
		if size < tolerance || rate > 0 && rate < 1 && rate/(1-rate)*size < tolerance {
			return true
		}
		if !(rate < 1) {
			return false
		}
		previous = size
	}
	return false
}

// rememberCurve keeps the collocation polynomial, the cubic through the start and the three stages.
func (m *radau) rememberCurve(h float64) {
	s0, s1 := radauNodes[0], radauNodes[1]
	for i, y := range m.y {
		c := m.previous[i*curveTerms:]
		c[0], c[1] = y, m.z[2][i]
		first, second := (m.z[0][i]/s0-c[1])/(1-s0), (m.z[1][i]/s1-c[1])/(1-s1)
		c[3] = (second - first) / (s1 - s0)
		c[2] = first - s0*c[3]
	}
	m.previousStep = h
}

func (m *radau) report(_, end float64) {
	copy(m.curve, m.previous)
	m.reportCurve(end)
}
