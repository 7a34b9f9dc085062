package algebra

import "slices"

// Determinant returns that of a square matrix, given by rows.
func (r *Ring) Determinant(a [][]Fraction) Fraction {
	_, determinant := r.triangulate(a, make([]Fraction, len(a)))
	return determinant
}

// Solve returns x with a x = b. A singular matrix stops the calculation with [ErrDivision].
func (r *Ring) Solve(a [][]Fraction, b []Fraction) []Fraction {
	rows, determinant := r.triangulate(a, b)
	if determinant.IsZero() {
		panic(stop{ErrDivision})
	}

	n := len(a)
	x := make([]Fraction, n)
	for i, row := range slices.Backward(rows) {
		x[i] = r.Sub(row[n], r.Dot(row[i+1:n], x[i+1:])).Div(row[i])
	}
	return x
}

// Dot returns the sum of the products.
func (r *Ring) Dot(a, b []Fraction) Fraction {
	products := make([]Fraction, len(a))
	for i := range a {
		products[i] = a[i].Mul(b[i])
	}
	return r.Add(products...)
}

// triangulate is Gaussian elimination on a with b as a last column. The shortest entry of a column is its pivot.
func (r *Ring) triangulate(a [][]Fraction, b []Fraction) (rows [][]Fraction, determinant Fraction) {
	for i, row := range a {
		rows = append(rows, append(slices.Clone(row), b[i]))
	}

	determinant = One
	for k := range rows {
		pivot := -1
		for i := k; i < len(rows); i++ {
			if !rows[i][k].IsZero() && (pivot < 0 || rows[i][k].Size() < rows[pivot][k].Size()) {
				pivot = i
			}
		}
		if pivot < 0 {
			return nil, Fraction{}
		}
		if pivot != k {
			rows[k], rows[pivot] = rows[pivot], rows[k]
			determinant = determinant.Neg()
		}
		determinant = determinant.Mul(rows[k][k])

		for _, row := range rows[k+1:] {
			if row[k].IsZero() {
				continue
			}
			multiple := row[k].Div(rows[k][k])
			for j := k + 1; j < len(row); j++ {
				row[j] = r.Sub(row[j], multiple.Mul(rows[k][j]))
			}
		}
	}
	return rows, determinant
}
