package ode

import (
	"math"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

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

// dormandPrinceTableau has the nodes and weights that [dormandPrince.try] spells out: those of the six stages after the
// first, and then the weights of the error estimate.
var dormandPrinceTableau = [7]struct {
	node    float64
	weights []float64
}{
	{1. / 5, []float64{1. / 5}},
	{3. / 10, []float64{3. / 40, 9. / 40}},
	{4. / 5, []float64{44. / 45, -56. / 15, 32. / 9}},
	{8. / 9, []float64{19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729}},
	{1, []float64{9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656}},
	{1, []float64{35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84}},
	{1, []float64{71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40}},
}

// tryLarge is try with each stage as one operation on whole vectors.
func (d *dormandPrince) tryLarge(h float64) (failure, growth float64) {
	slopes := [7][]float64{d.f, d.k[0], d.k[1], d.k[2], d.k[3], d.k[4], d.fNew}
	var weights [8]float64
	for stage, row := range dormandPrinceTableau {
		vectors := slopes
		for j, w := range row.weights {
			weights[j] = h * w
		}
		if stage == 6 {
			linear.Combine(d.failure, weights[:], vectors[:])
			break
		}
		point := d.stage
		if stage == 5 {
			point = d.yNew
		}
		vectors[stage+1], weights[stage+1] = d.y, 1 // last, so that the small terms are added up first
		linear.Combine(point, weights[:], vectors[:stage+2])
		d.Rates(d.t+row.node*h, point, slopes[stage+1])
	}
	d.solution.Evaluations += 6
	failure = d.errorSize()
	if !(failure <= 1) {
		return failure, stepGrowth(failure, 10)
	}
	// The steps of a large model are mostly held down by stability. There the last error must count too, or many fail
	// (Gustafsson's control, with the exponents of Hairer and Wanner's DOPRI5).
	growth = 0.9 * math.Pow(failure, -0.17/2) * math.Pow(max(d.lastFailure, 1e-8), 0.04/2)
	d.lastFailure = failure
	return failure, min(max(growth, 0.2), 8)
}

// reportLarge is report for chosen times, with the interpolant written as weights of the stages.
func (d *dormandPrince) reportLarge(h, end float64) {
	vectors := [][]float64{d.f, d.k[1], d.k[2], d.k[3], d.k[4], d.fNew, d.failure, d.y}
	linear.Combine(d.failure, []float64{1, -1}, [][]float64{d.yNew, d.y})
	times, first := d.due(end)
	for k, t := range times {
		values := d.yNew
		if s := (t - d.t) / (end - d.t); s < 1 {
			// The factors of c2, c3 and c4 in the curve.
			second, third, fourth := s*(1-s), s*s*(1-s), h*s*s*(1-s)*(1-s)
			weights := []float64{
				h*(second-third) - fourth*(12715105075./11282082432),
				fourth * (87487479700. / 32700410799),
				-fourth * (10690763975. / 1880347072),
				fourth * (701980252875. / 199316789632),
				-fourth * (1453857185. / 822651844),
				fourth*(69997945./29380423) - h*third,
				s - second + 2*third,
				1,
			}
			values = d.curve[:len(d.y)]
			linear.Combine(values, weights, vectors)
		}
		for i, series := range d.solution.Y {
			series[first+k] = values[i]
		}
		for _, i := range d.solution.floored {
			d.solution.Y[i][first+k] = d.solution.onOrAbove(i, values[i], d.y[i], d.yNew[i])
		}
	}
}
