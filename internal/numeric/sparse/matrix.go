// Package sparse solves linear systems and finds leading eigenvalues of large matrices that are sparse but for a few
// shared sums, as the Jacobian of a stratified model is sparse but for its forces of infection.
//
// Each shared sum is kept as one more unknown, a link, so that the matrix stays sparse (Griewank and Walther,
// Evaluating Derivatives, 2008, chapter 9). Systems are solved by elimination in the order of Markowitz (1957).
package sparse

import (
	"math"
	"slices"
)

// Entry is a number in a row. A row has each column once at most.
type Entry struct {
	Column int
	Value  float64
}

// Matrix is a square matrix of the given order. The rows and columns after those are links: each stands for the
// combination of columns in its row, which uses only earlier links.
type Matrix struct {
	Order int
	Rows  [][]Entry
}

// Multiply writes the product with v into out.
func (m *Matrix) Multiply(v, out []float64) {
	all := append(make([]float64, 0, len(m.Rows)), v[:m.Order]...)
	times := func(row []Entry) (sum float64) {
		for _, e := range row {
			sum += e.Value * all[e.Column]
		}
		return sum
	}
	for _, row := range m.Rows[m.Order:] {
		all = append(all, times(row))
	}
	for i, row := range m.Rows[:m.Order] {
		out[i] = times(row)
	}
}

// Row returns a row with its links written out. It lies in work, which has a place for each row and link.
func (m *Matrix) Row(i int, work []float64) []float64 {
	clear(work)
	for _, e := range m.Rows[i] {
		work[e.Column] = e.Value
	}
	for link := len(m.Rows) - 1; link >= m.Order; link-- {
		if weight := work[link]; weight != 0 {
			for _, e := range m.Rows[link] {
				work[e.Column] += weight * e.Value
			}
		}
	}
	return work[:m.Order]
}

// Dense writes the matrix out.
func (m *Matrix) Dense() [][]float64 {
	rows, work := make([][]float64, m.Order), make([]float64, len(m.Rows))
	for i := range rows {
		rows[i] = slices.Clone(m.Row(i, work))
	}
	return rows
}

// Select returns the matrix of some rows and the same columns, of which those after the order are links.
func (m *Matrix) Select(chosen []int, order int) *Matrix {
	place := make(map[int]int, len(chosen))
	for k, i := range chosen {
		place[i] = k
	}
	part := &Matrix{Order: order, Rows: make([][]Entry, len(chosen))}
	for k, i := range chosen {
		for _, e := range m.Rows[i] {
			if column, in := place[e.Column]; in && e.Value != 0 {
				part.Rows[k] = append(part.Rows[k], Entry{Column: column, Value: e.Value})
			}
		}
	}
	return part
}

// Transpose returns the transposed matrix.
func (m *Matrix) Transpose() *Matrix {
	place := func(i int) int {
		if i < m.Order {
			return i
		}
		return len(m.Rows) - 1 - (i - m.Order) // the links now depend on each other the other way round
	}
	t := &Matrix{Order: m.Order, Rows: make([][]Entry, len(m.Rows))}
	for i, row := range m.Rows {
		for _, e := range row {
			if e.Value != 0 {
				t.Rows[place(e.Column)] = append(t.Rows[place(e.Column)], Entry{Column: place(i), Value: e.Value})
			}
		}
	}
	return t
}

// Confine zeroes the rows and the columns that are not free.
func (m *Matrix) Confine(free []bool) {
	for i, row := range m.Rows {
		for k, e := range row {
			if i < m.Order && !free[i] || e.Column < m.Order && !free[e.Column] {
				row[k].Value = 0
			}
		}
	}
	m.DropIdleLinks()
}

// DropIdleLinks zeroes the links that count in no row, which may be undefined without harm.
func (m *Matrix) DropIdleLinks() {
	counts := make([]bool, len(m.Rows))
	mark := func(row []Entry) {
		for _, e := range row {
			counts[e.Column] = counts[e.Column] || e.Value != 0
		}
	}
	for _, row := range m.Rows[:m.Order] {
		mark(row)
	}
	for link := len(m.Rows) - 1; link >= m.Order; link-- {
		if counts[link] {
			mark(m.Rows[link])
			continue
		}
		for k := range m.Rows[link] {
			m.Rows[link][k].Value = 0
		}
	}
}

// Finite reports whether no entry is NaN or infinite.
func (m *Matrix) Finite() bool {
	for _, row := range m.Rows {
		for _, e := range row {
			if !(math.Abs(e.Value) <= math.MaxFloat64) {
				return false
			}
		}
	}
	return true
}

// DiagonalRange returns the least and the greatest size of a diagonal entry that is not zero, links aside.
// Both are 1 if there is none.
func (m *Matrix) DiagonalRange() (least, greatest float64) {
	least = math.Inf(1)
	for i, row := range m.Rows[:m.Order] {
		for _, e := range row {
			if e.Column == i && e.Value != 0 {
				least, greatest = min(least, math.Abs(e.Value)), max(greatest, math.Abs(e.Value))
			}
		}
	}
	if greatest == 0 {
		return 1, 1
	}
	return least, greatest
}

// Components returns the sets of rows and links that all depend on each other (Tarjan, 1972), each ascending.
// They are the diagonal blocks of a triangular form, so their eigenvalues together are those of the matrix.
func (m *Matrix) Components() [][]int {
	var components [][]int
	var stack []int
	const finished = math.MaxInt
	lowest, visited := make([]int, len(m.Rows)), 0

	var visit func(i int)
	visit = func(i int) {
		visited++
		own, depth := visited, len(stack)
		lowest[i], stack = own, append(stack, i)
		for _, e := range m.Rows[i] {
			if e.Value == 0 {
				continue
			}
			if lowest[e.Column] == 0 {
				visit(e.Column)
			}
			lowest[i] = min(lowest[i], lowest[e.Column])
		}
		if lowest[i] < own {
			return
		}
		component := slices.Sorted(slices.Values(stack[depth:]))
		for _, member := range component {
			lowest[member] = finished
		}
		components, stack = append(components, component), stack[:depth]
	}
	for i := range m.Rows {
		if lowest[i] == 0 {
			visit(i)
		}
	}
	return components
}
