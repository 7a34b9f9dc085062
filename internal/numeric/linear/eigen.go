package linear

import (
	"cmp"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Eigenvalues returns those of a square matrix, the largest real part first, and whether they could be computed.
func Eigenvalues(rows [][]float64) ([]complex128, bool) {
	if len(rows) == 0 {
		return nil, true
	}
	var eigen mat.Eigen
	if !eigen.Factorize(mat.NewDense(len(rows), len(rows), slices.Concat(rows...)), mat.EigenNone) {
		return nil, false
	}
	values := eigen.Values(nil)
	slices.SortFunc(values, func(a, b complex128) int {
		return cmp.Or(cmp.Compare(real(b), real(a)), cmp.Compare(imag(b), imag(a)))
	})
	return values, !slices.ContainsFunc(values, func(v complex128) bool { return cmplx.IsNaN(v) || cmplx.IsInf(v) })
}

// Block returns the rows and columns of a square matrix that have the given numbers.
func Block(rows [][]float64, chosen []int) [][]float64 {
	block := Rows(len(chosen), len(chosen))
	for r, i := range chosen {
		for c, j := range chosen {
			block[r][c] = rows[i][j]
		}
	}
	return block
}
