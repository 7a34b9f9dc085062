package sparse

import "github.com/tblab-go/tblab/internal/numeric/linear"

// LU solves (shift·I - A) x = b. The zero value works, and keeps its order of elimination for later matrices.
//
// The sparse part takes its pivots from the diagonal. That is stable for the nearly diagonally dominant matrices of
// compartment models, but not for every matrix, so callers iterate on a residual.
type LU[T float64 | complex128] struct {
	plan
	below, above [][]T // the factors, at the plan's lower and upper entries
	inverse      []T   // of each pivot
	tail         *linear.LU[T]
	work         []T
}

func (lu *LU[T]) allocate() {
	n := len(lu.order)
	lu.below, lu.above, lu.inverse, lu.work = make([][]T, n), make([][]T, n), make([]T, n), make([]T, n)
	for k := range n {
		lu.below[k], lu.above[k] = make([]T, len(lu.lower[k])), make([]T, len(lu.upper[k]))
	}
	switch tail := any(&lu.tail).(type) {
	case **linear.LU[float64]:
		*tail = linear.Real(n - lu.sparseRows)
	case **linear.LU[complex128]:
		*tail = linear.Complex(n - lu.sparseRows)
	}
}

// Factor factorises shift·I - A, and reports false if that is singular or not finite.
func (lu *LU[T]) Factor(a *Matrix, shift T) bool {
	if !lu.covers(a) {
		lu.extend(a)
		lu.allocate()
	}
	work, first := lu.work, lu.sparseRows
	clear(work)
	for k, i := range lu.order {
		work[k] = shift
		if i >= a.Order {
			work[k] = 1
		}
		lu.subtract(a.Rows[i])
		for e, j := range lu.lower[k] {
			multiple := work[j] * lu.inverse[j]
			lu.below[k][e], work[j] = multiple, 0
			above := lu.above[j]
			for f, column := range lu.upper[j][:len(above)] {
				work[column] -= multiple * above[f]
			}
		}

		if k >= first {
			copy(lu.tail.Matrix[(k-first)*(len(work)-first):], work[first:])
			clear(work[first:])
			continue
		}
		if work[k] == 0 || work[k]*0 != 0 {
			return false
		}
		lu.inverse[k], work[k] = 1/work[k], 0
		for f, column := range lu.upper[k] {
			lu.above[k][f], work[column] = work[column], 0
		}
	}
	return lu.tail.Factor()
}

// subtract takes a row of the matrix from the row being eliminated.
func (lu *LU[T]) subtract(row []Entry) {
	switch work := any(lu.work).(type) {
	case []float64:
		for _, e := range row {
			work[lu.place[e.Column]] -= e.Value
		}
	case []complex128:
		for _, e := range row {
			work[lu.place[e.Column]] -= complex(e.Value, 0)
		}
	}
}

// Solve replaces b, which is as long as the matrix's order, with the solution.
func (lu *LU[T]) Solve(b []T) {
	x := lu.work
	clear(x)
	for i, v := range b {
		x[lu.place[i]] = v
	}
	for k, columns := range lu.lower {
		x[k] -= gather(lu.below[k], columns, x)
	}
	lu.tail.Solve(x[lu.sparseRows:])
	for k := lu.sparseRows - 1; k >= 0; k-- {
		x[k] = (x[k] - gather(lu.above[k], lu.upper[k], x)) * lu.inverse[k]
	}
	for i := range b {
		b[i] = x[lu.place[i]]
	}
}

func gather[T float64 | complex128](values []T, columns []int32, x []T) (sum T) {
	for e, j := range columns[:len(values)] {
		sum += values[e] * x[j]
	}
	return sum
}
