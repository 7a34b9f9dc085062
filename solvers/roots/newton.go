// Package roots solves systems of nonlinear equations, searches for all their roots, and follows roots as a parameter
// changes.
//
// Unknowns and residuals should be scaled so that a change of 1 is large and 1e-12 is negligible; logarithms serve
// well.
package roots

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// System is a set of equations f(x) = 0. There may be more or fewer equations than unknowns.
type System struct {
	Equations int
	// Evaluate writes f(x) and, row by row, df/dx. A residual that is not finite marks x as outside the domain.
	Evaluate func(x, f, jacobian []float64)
}

const (
	residualTolerance = 1e-12
	largestStep       = 3
)

// Newton looks for a root from one start by damped Newton steps, or Levenberg-Marquardt steps where the
// Jacobian is singular or not square. It reports whether it reached a residual below 1e-12.
func Newton(system System, start []float64) (root []float64, ok bool) {
	return newSolver(system, len(start)).solve(start, nil, 100)
}

type solver struct {
	System
	n                       int
	f, jacobian, step, next []float64
	nextF, nextJacobian     []float64
	lu                      *linear.LU[float64]
	damped                  *dampedSystem // made on first use
}

func newSolver(system System, n int) *solver {
	m := system.Equations
	return &solver{
		System: system, n: n, lu: linear.Real(n), step: make([]float64, n), next: make([]float64, n),
		f: make([]float64, m), nextF: make([]float64, m), jacobian: make([]float64, m*n),
		nextJacobian: make([]float64, m*n),
	}
}

// solve iterates from start, repelled from the known roots by deflation (Farrell, Birkisson and Funke, 2015).
func (s *solver) solve(start []float64, known [][]float64, iterations int) ([]float64, bool) {
	x := slices.Clone(start)
	s.Evaluate(x, s.f, s.jacobian)
	for slow := 0; iterations > 0 && slow < 8; iterations-- {
		size := floats.Norm(s.f, 2)
		if size == 0 || !linear.Finite(size) || !linear.Finite(s.jacobian...) {
			break
		}
		moved := s.newtonStep() && s.descend(x, known) || s.dampedStep(0.01*size) && s.descend(x, known)
		if !moved || floats.Norm(s.step, math.Inf(1)) < 1e-13 {
			break
		}
		if slow++; floats.Norm(s.f, 2) < 0.99*size {
			slow = 0
		}
	}
	return x, linear.Finite(s.f...) && floats.Norm(s.f, math.Inf(1)) <= residualTolerance
}

func (s *solver) newtonStep() bool {
	if s.Equations != s.n {
		return false
	}
	copy(s.lu.Matrix, s.jacobian)
	if !s.lu.Factor() {
		return false
	}
	floats.ScaleTo(s.step, -1, s.f)
	s.lu.Solve(s.step)
	return floats.Norm(s.step, math.Inf(1)) < 1e6
}

// dampedStep minimises |J step + f|² + damping²|step|².
func (s *solver) dampedStep(damping float64) bool {
	if s.damped == nil {
		s.damped = newDampedSystem(s.Equations, s.n)
	}
	return s.damped.solve(s.step, s.jacobian, s.f, max(damping, 1e-12))
}

// descend moves x along the step far enough to lower the deflated residual.
func (s *solver) descend(x []float64, known [][]float64) bool {
	repulsion, slope := deflation(x, s.step, known)
	floats.Scale(1/(1-slope), s.step)
	if length := floats.Norm(s.step, math.Inf(1)); length > largestStep {
		floats.Scale(largestStep/length, s.step)
	}
	size, halvings := floats.Norm(s.f, 2), 10
	if size < residualTolerance {
		halvings = 1 // what is left is mostly rounding
	}
	for range halvings {
		floats.AddTo(s.next, x, s.step)
		s.Evaluate(s.next, s.nextF, s.nextJacobian)
		nextRepulsion, _ := deflation(s.next, s.step, known)
		if linear.Finite(s.nextF...) && nextRepulsion*floats.Norm(s.nextF, 2) < repulsion*size {
			copy(x, s.next)
			s.f, s.nextF, s.jacobian, s.nextJacobian = s.nextF, s.f, s.nextJacobian, s.jacobian
			return true
		}
		floats.Scale(0.5, s.step)
	}
	return false
}

// deflation returns the product of 1 + 1/|x - root| over the known roots, and the slope of its logarithm along step.
func deflation(x, step []float64, known [][]float64) (factor, slope float64) {
	factor = 1
	for _, root := range known {
		distance, along := floats.Distance(x, root, 2), 0.0
		for i := range x {
			along += (x[i] - root[i]) * step[i]
		}
		factor *= 1 + 1/distance
		slope -= along / (distance * distance * (1 + distance))
	}
	return factor, slope
}

// softest returns the direction in which the residual changes least at x, and how fast it changes there.
func (s *solver) softest(x []float64) (direction []float64, slope float64) {
	s.Evaluate(x, s.f, s.jacobian)
	padded := mat.NewDense(max(s.Equations, s.n), s.n, nil)
	copy(padded.RawMatrix().Data, s.jacobian)
	var svd mat.SVD
	if !linear.Finite(s.jacobian...) || !svd.Factorize(padded, mat.SVDThinV) {
		return make([]float64, s.n), math.NaN()
	}
	var v mat.Dense
	svd.VTo(&v)
	return mat.Col(nil, s.n-1, &v), svd.Values(nil)[s.n-1]
}
