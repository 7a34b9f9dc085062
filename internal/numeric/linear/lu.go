// Package linear solves small dense systems without allocating. It serves inner loops, where gonum's
// set-up costs more than the arithmetic, and complex matrices, which gonum does not factorise.
package linear

import (
	"math"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
)

// LU is a square matrix and, after Factor, its factors with partial pivoting.
type LU[T float64 | complex128] struct {
	Matrix []T // row by row; Factor overwrites it
	pivot  []int
	size   func(T) float64
	// addScaled adds a multiple of one row to another with vector instructions, which pays for long rows.
	addScaled func(to []T, multiple T, row []T)
}

const longRow = 32

// Real returns an n by n real matrix of zeros.
func Real(n int) *LU[float64] {
	return &LU[float64]{make([]float64, n*n), make([]int, n), math.Abs, floats.AddScaled}
}

// Complex returns an n by n complex matrix of zeros.
func Complex(n int) *LU[complex128] {
	size := func(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }
	return &LU[complex128]{make([]complex128, n*n), make([]int, n), size, cmplxs.AddScaled}
}

// Factor factorises the matrix, and reports false if it is singular or not finite.
func (lu *LU[T]) Factor() bool {
	a, n := lu.Matrix, len(lu.pivot)
	for k := range n {
		best, largest := k, lu.size(a[k*n+k])
		for i := k + 1; i < n; i++ {
			if a[i*n+k] == 0 {
				continue
			}
			if size := lu.size(a[i*n+k]); size > largest {
				best, largest = i, size
			}
		}
		if !(largest > 0 && largest <= math.MaxFloat64) {
			return false
		}
		lu.pivot[k] = best
		if best != k {
			for j := range n {
				a[k*n+j], a[best*n+j] = a[best*n+j], a[k*n+j]
			}
		}
		inverse := 1 / a[k*n+k]
		a[k*n+k] = inverse
		top := a[k*n+k+1 : (k+1)*n]
		for i := k + 1; i < n; i++ {
			if a[i*n+k] == 0 {
				continue
			}
			a[i*n+k] *= inverse
			multiple, row := a[i*n+k], a[i*n+k+1:][:len(top)]
			if len(top) >= longRow {
				lu.addScaled(row, -multiple, top)
				continue
			}
			for j, v := range top {
				row[j] -= multiple * v
			}
		}
	}
	return true
}

// Solve replaces b with the solution of Matrix x = b.
func (lu *LU[T]) Solve(b []T) {
	a, n := lu.Matrix, len(lu.pivot)
	for i, p := range lu.pivot {
		b[i], b[p] = b[p], b[i]
		sum := b[i]
		for j, v := range a[i*n : i*n+i] {
			sum -= v * b[j]
		}
		b[i] = sum
	}
	for i := n - 1; i >= 0; i-- {
		sum, known := b[i], b[i+1:n]
		for j, v := range a[i*n+i+1:][:len(known)] {
			sum -= v * known[j]
		}
		b[i] = sum * a[i*n+i]
	}
}

// SpectralRadius estimates the largest modulus of an n by n matrix's eigenvalues by power iteration.
// work holds at least 2n numbers.
func SpectralRadius(a []float64, n int, work []float64) float64 {
	const rounds, settling = 6, 2
	v, next := work[:n], work[n:2*n]
	for i := range v {
		v[i] = 1 / (1.3 + float64(i))
	}
	growth := 1.0
	for round := range rounds {
		largest := 0.0
		for i := range next {
			sum := 0.0
			for j, entry := range a[i*n:][:n] {
				sum += entry * v[j]
			}
			if next[i] = sum; !(math.Abs(sum) <= largest) {
				largest = math.Abs(sum)
			}
		}
		if largest == 0 {
			return 0
		}
		shrink := 1 / largest
		for i := range v {
			v[i] = next[i] * shrink
		}
		if round >= settling {
			growth *= largest
		}
	}
	return math.Sqrt(math.Sqrt(growth))
}

// Finite reports whether no value is NaN or infinite.
func Finite(values ...float64) bool {
	for _, v := range values {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// Rows returns a matrix of zeros whose rows share one allocation.
func Rows(rows, columns int) [][]float64 {
	all, matrix := make([]float64, rows*columns), make([][]float64, rows)
	for i := range matrix {
		matrix[i] = all[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return matrix
}

// Grid returns points evenly spaced from first to exactly last.
func Grid(first, last float64, points int) []float64 {
	grid := make([]float64, points)
	for k := range grid {
		grid[k] = first + (last-first)*float64(k)/float64(max(points-1, 1))
	}
	grid[points-1] = last
	return grid
}
