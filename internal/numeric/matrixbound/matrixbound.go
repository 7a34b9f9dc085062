// Package matrixbound holds the matrix tools of stability proofs: Gershgorin's radii, the second
// additive compound matrix and the Lozinskii measure. Matrices are square and given by rows.
package matrixbound

import "math"

// Radii returns the radii of Gershgorin's discs: for each row and each column, the sum of the
// absolute values of its entries off the diagonal.
func Radii(a [][]float64) (rows, columns []float64) {
	rows, columns = make([]float64, len(a)), make([]float64, len(a))
	for i, row := range a {
		for j, entry := range row {
			if i != j {
				rows[i] += math.Abs(entry)
				columns[j] += math.Abs(entry)
			}
		}
	}
	return rows, columns
}

// Lozinskii returns the measure lim (|I + hA| - 1)/h for the sum norm and for the maximum norm.
// Each is the rightmost point of a family of Gershgorin's discs.
func Lozinskii(a [][]float64) (sumNorm, maxNorm float64) {
	rows, columns := Radii(a)
	sumNorm, maxNorm = math.Inf(-1), math.Inf(-1)
	for i := range a {
		sumNorm = max(sumNorm, a[i][i]+columns[i])
		maxNorm = max(maxNorm, a[i][i]+rows[i])
	}
	return sumNorm, maxNorm
}

// Pairs lists the index pairs i < j below n, in the order of the rows of a second compound matrix.
func Pairs(n int) [][2]int {
	var pairs [][2]int
	for i := range n {
		for j := i + 1; j < n; j++ {
			pairs = append(pairs, [2]int{i, j})
		}
	}
	return pairs
}

// Compound returns the second additive compound of a, which moves areas as a moves vectors:
// it takes x∧y to Ax∧y + x∧Ay. Its eigenvalues are the sums of pairs of those of a.
func Compound(a [][]float64) [][]float64 {
	pairs := Pairs(len(a))
	compound := make([][]float64, len(pairs))
	for r, row := range pairs {
		compound[r] = make([]float64, len(pairs))
		i, j := row[0], row[1]
		for c, column := range pairs {
			k, l := column[0], column[1]
			entry := &compound[r][c]
			if j == l {
				*entry += a[i][k]
			}
			if i == k {
				*entry += a[j][l]
			}
			if j == k {
				*entry -= a[i][l]
			}
			if i == l {
				*entry -= a[j][k]
			}
		}
	}
	return compound
}
