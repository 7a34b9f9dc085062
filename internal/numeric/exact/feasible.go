package exact

import (
	"math/big"
	"slices"
)

// Weights returns n numbers, each at least 1, whose product with every row is at most 0, or nil if there are none.
// It is the dual simplex method without an objective, and Bland's rule of the least index makes it end.
func (r *Root) Weights(rows [][]Polynomial, n int) []Polynomial {
	// Variable k < n is weight k less 1, and the others are the rows' slacks. A line of the table gives its basic
	// variable by the free ones, with the constant last.
	one := Constant(big.NewRat(1, 1))
	table, basic, free := make([][]Polynomial, len(rows)), make([]int, len(rows)), make([]int, n)
	for k := range free {
		free[k] = k
	}
	for i, row := range rows {
		table[i], basic[i] = make([]Polynomial, n+1), n+i
		for k, entry := range row {
			table[i][k] = entry.Neg()
			table[i][n] = table[i][n].Plus(table[i][k])
		}
	}

	for {
		i := leastWhere(basic, func(i int) bool { return r.Sign(table[i][n]) < 0 })
		if i < 0 {
			break
		}
		k := leastWhere(free, func(k int) bool { return r.Sign(table[i][k]) > 0 })
		if k < 0 {
			return nil
		}
		r.pivot(table, i, k)
		basic[i], free[k] = free[k], basic[i]
	}

	weights := slices.Repeat([]Polynomial{one}, n)
	for i, variable := range basic {
		if variable < n {
			weights[variable] = one.Plus(table[i][n])
		}
	}
	return weights
}

// leastWhere returns the place of the least variable that passes the test, or -1.
func leastWhere(variables []int, test func(place int) bool) int {
	best := -1
	for place, variable := range variables {
		if (best < 0 || variable < variables[best]) && test(place) {
			best = place
		}
	}
	return best
}

// pivot solves line i for free variable k, and puts the result into the other lines.
func (r *Root) pivot(table [][]Polynomial, i, k int) {
	solved := table[i]
	inverse := r.Div(Constant(big.NewRat(1, 1)), solved[k])
	for j := range solved {
		solved[j] = r.Mul(solved[j], inverse).Neg()
	}
	solved[k] = inverse

	for other, line := range table {
		if other == i || len(line[k]) == 0 {
			continue
		}
		multiple := line[k]
		line[k] = nil
		for j := range line {
			line[j] = line[j].Plus(r.Mul(multiple, solved[j]))
		}
	}
}
