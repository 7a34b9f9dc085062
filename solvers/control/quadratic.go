package control

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// quadratic is a model of the objective in the change of the controls, which is measured in units of their ranges.
// It keeps the structure in time, so that work on it grows only linearly with the knots.
//
// Stage k leads to knot k. Its vector w holds the changes of the states at knot k-1, of the controls there, and of the
// controls at knot k, which are its inputs. The first stage has nothing but inputs, and the last one none.
type quadratic struct {
	n, m, size   int // size is n + 2m, the length of w
	stages       []stage
	rows         []row
	coefficients []float64 // the memory of the rows

	// Scratch for the Riccati recursion.
	value, product []float64
	slope          []float64
}

type stage struct {
	transition []float64 // n by size: the change of the states at the stage's end
	hessian    []float64 // size by size
	gradient   []float64 // by input, of the whole objective
	span       float64   // the share of the time that its inputs stand for

	factor []float64 // the lower triangle of the stage's matrix, with the inputs eliminated
	linear []float64 // the linear term of the system being solved
	w      []float64 // its solution
	point  []float64 // the present iterate
}

// row is an inequality offset + a·w ≤ softness·dual on one stage. A bound of a control is hard. A limit is soft, which
// is the same as the penalty max(0, offset + a·w)²/(2·softness).
type row struct {
	stage    int
	a        []float64 // nil for a bound, where a·w is sign·w[variable]
	variable int
	sign     float64
	entry    int // of a limit, in the ledger
	offset   float64
	softness float64
	counted  float64 // the multiple of a that the gradient already holds

	// The interior point method's iterate, and its step.
	value, slack, dual    float64
	dValue, dSlack, dDual float64
	weight, push          float64
}

func (r *row) times(w []float64) float64 {
	if r.a == nil {
		return r.sign * w[r.variable]
	}
	return dot(r.a, w)
}

// dot and addScaled beat gonum's on the handful of numbers that a stage has, because they are inlined.
func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

func addScaled(to []float64, factor float64, from []float64) {
	from = from[:len(to)]
	for i := range to {
		to[i] += factor * from[i]
	}
}

// addRows adds to a vector the first rows of a matrix of the given width, each times every stride-th factor.
func addRows(to, factors []float64, stride int, matrix []float64, width, rows int) {
	const long = 12
	for j := range rows {
		if factor, from := factors[j*stride], matrix[j*width:][:len(to)]; len(to) >= long {
			floats.AddScaled(to, factor, from)
		} else {
			addScaled(to, factor, from)
		}
	}
}

func newQuadratic(n, m, stages int) *quadratic {
	size := n + 2*m
	q := &quadratic{
		n:       n,
		m:       m,
		size:    size,
		stages:  make([]stage, stages),
		value:   make([]float64, (n+m)*(n+m)),
		product: make([]float64, (n+m)*size),
		slope:   make([]float64, n+m),
	}
	for k, memory := range linear.Rows(stages, (n+2*size+3)*size+m) {
		take := func(count int) []float64 {
			taken := memory[:count:count]
			memory = memory[count:]
			return taken
		}
		q.stages[k] = stage{
			transition: take(n * size),
			hessian:    take(size * size),
			gradient:   take(m),
			factor:     take(size * size),
			linear:     take(size),
			w:          take(size),
			point:      take(size),
		}
	}
	return q
}

// factorise runs the Riccati recursion on the Hessian, plus each row's weight times its square, plus a multiple of
// each input's square (Rao, Wright and Rawlings, Application of interior-point methods to model predictive control,
// Journal of Optimization Theory and Applications 99, 1998). It reports whether that matrix is positive definite.
func (q *quadratic) factorise(damping float64) bool {
	size, carried := q.size, q.n+q.m
	clear(q.value)
	next := len(q.rows) - 1

	for k := len(q.stages) - 1; k >= 0; k-- {
		s := &q.stages[k]
		matrix := s.factor

		// The stage's own terms.
		copy(matrix, s.hessian)
		for j := carried; j < size; j++ {
			matrix[j*size+j] += damping * s.span
		}
		for ; next >= 0 && q.rows[next].stage == k; next-- {
			r := &q.rows[next]
			if r.a == nil {
				matrix[r.variable*(size+1)] += r.weight
			}
			for i, v := range r.a {
				addScaled(matrix[i*size:][:i+1], r.weight*v, r.a)
			}
		}
		q.addLaterStages(s)

		// Eliminate the inputs. What is left is the curvature of the cost from this stage on.
		for j := size - 1; j >= carried; j-- {
			pivotRow := matrix[j*size:][:j+1]
			if !(pivotRow[j] > 0) {
				return false
			}
			pivotRow[j] = 1 / pivotRow[j]
			for i, v := range pivotRow[:j] {
				addScaled(matrix[i*size:][:i+1], -v*pivotRow[j], pivotRow)
			}
		}
		for i := range carried {
			for j, v := range matrix[i*size:][:i+1] {
				q.value[i*carried+j] = v
				q.value[j*carried+i] = v
			}
		}
	}
	return true
}

// addLaterStages adds Tᵀ·value·T to a stage's matrix, where T takes w to the states and controls at the stage's end.
func (q *quadratic) addLaterStages(s *stage) {
	n, size, carried := q.n, q.size, q.n+q.m
	for i := range carried {
		value := q.value[i*carried:][:carried]
		product := q.product[i*size:][:size]
		clear(product[:carried])
		copy(product[carried:], value[n:])
		addRows(product, value, 1, s.transition, size, n)
	}

	for i := range size {
		line := s.factor[i*size:][:i+1]
		addRows(line, s.transition[i:], size, q.product, size, n)
		if i >= carried {
			addScaled(line, 1, q.product[(i-q.m)*size:])
		}
	}
}

// substitute minimises the factorised quadratic with each stage's linear term, into each stage's w.
func (q *quadratic) substitute() {
	n, size, carried := q.n, q.size, q.n+q.m

	// Backward: the slope of the cost from each stage on.
	clear(q.slope)
	for k := len(q.stages) - 1; k >= 0; k-- {
		s := &q.stages[k]
		for j, v := range q.slope[:n] {
			addScaled(s.linear, v, s.transition[j*size:])
		}
		addScaled(s.linear[carried:], 1, q.slope[n:])
		for j := size - 1; j >= carried; j-- {
			addScaled(s.linear[:j], -s.linear[j]*s.factor[j*size+j], s.factor[j*size:])
		}
		copy(q.slope, s.linear)
	}

	// Forward: the best inputs, and the states that follow from them.
	for k := range q.stages {
		s := &q.stages[k]
		if k > 0 {
			before := &q.stages[k-1]
			for i := range n {
				s.w[i] = dot(before.w, before.transition[i*size:])
			}
			copy(s.w[n:carried], before.w[carried:])
		}
		for j := carried; j < size; j++ {
			s.w[j] = -(s.linear[j] + dot(s.w[:j], s.factor[j*size:])) * s.factor[j*size+j]
		}
	}
}

// slopeAlong returns the gradient times the present iterate.
func (q *quadratic) slopeAlong() (sum float64) {
	for k := range q.stages {
		sum += dot(q.stages[k].gradient, q.stages[k].point[q.n+q.m:])
	}
	return sum
}

// fall returns how far the model falls from zero to the present iterate.
func (q *quadratic) fall() float64 {
	rise := q.slopeAlong()
	for k := range q.stages {
		s := &q.stages[k]
		for i, v := range s.point {
			rise += v * dot(s.point, s.hessian[i*q.size:]) / 2
		}
	}
	for i := range q.rows {
		if r := &q.rows[i]; r.softness > 0 {
			before := math.Max(r.offset, 0)
			after := math.Max(r.offset+r.value, 0)
			rise += (after-before)*(after+before)/(2*r.softness) - r.counted*r.value
		}
	}
	return -rise
}
