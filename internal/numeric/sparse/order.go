package sparse

import (
	"iter"
	"math/bits"
	"slices"
)

// bitset is a set of columns or of rows.
type bitset []uint64

func newBitsets(n int) []bitset {
	words := (n + 63) / 64
	sets, all := make([]bitset, n), make([]uint64, n*words)
	for i := range sets {
		sets[i] = all[i*words:][:words]
	}
	return sets
}

func (s bitset) has(i int) bool { return s[i/64]>>(i%64)&1 != 0 }
func (s bitset) add(i int)      { s[i/64] |= 1 << (i % 64) }
func (s bitset) remove(i int)   { s[i/64] &^= 1 << (i % 64) }

func (s bitset) members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(64*w + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// absorb adds the members of another set, drops two, and returns how many there now are.
func (s bitset) absorb(other bitset, first, second int) (count int) {
	for w, word := range other {
		s[w] |= word
	}
	s.remove(first)
	s.remove(second)
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}

// plan is an order of elimination, and where it leaves entries. All but covered are by place in that order.
type plan struct {
	covered      []bitset // the entries that it allows for
	order, place []int
	// The first rows are eliminated one by one on the diagonal. What is left is so full that it is treated as dense.
	sparseRows   int
	lower, upper [][]int32
}

// covers reports whether the plan allows for every entry of a matrix.
func (p *plan) covers(m *Matrix) bool {
	if len(p.covered) != len(m.Rows) {
		return false
	}
	for i, row := range m.Rows {
		for _, e := range row {
			if e.Value != 0 && !p.covered[i].has(e.Column) {
				return false
			}
		}
	}
	return true
}

// extend makes the plan afresh for a matrix and all earlier ones. Each pivot is the one that changes fewest entries.
func (p *plan) extend(m *Matrix) {
	n := len(m.Rows)
	if len(p.covered) != n {
		p.covered = newBitsets(n)
	}
	rows, columns := newBitsets(n), newBitsets(n)
	inRow, inColumn, left := make([]int, n), make([]int, n), make([]int, n)
	for i, row := range m.Rows {
		left[i] = i
		for _, e := range row {
			if e.Value != 0 {
				p.covered[i].add(e.Column)
			}
		}
		for j := range p.covered[i].members() {
			if j != i {
				rows[i].add(j)
				columns[j].add(i)
				inRow[i]++
				inColumn[j]++
			}
		}
	}

	p.order = make([]int, 0, n)
	for len(left) > 0 {
		best, least := 0, n*n
		for k, i := range left {
			if cost := inRow[i] * inColumn[i]; cost < least {
				best, least = k, cost
			}
			if least == 0 {
				break
			}
		}
		if 3*least > len(left)*len(left) {
			break
		}
		pivot := left[best]
		p.order, left = append(p.order, pivot), slices.Delete(left, best, best+1)
		for i := range columns[pivot].members() {
			inRow[i] = rows[i].absorb(rows[pivot], i, pivot)
		}
		for j := range rows[pivot].members() {
			inColumn[j] = columns[j].absorb(columns[pivot], j, pivot)
		}
	}
	p.sparseRows, p.order = len(p.order), append(p.order, left...)
	p.record(rows, columns)
}

// record lists the entries of the factors, from each pivot's row and column as they were when it was eliminated.
func (p *plan) record(rows, columns []bitset) {
	n := len(p.order)
	p.place, p.lower, p.upper = make([]int, n), make([][]int32, n), make([][]int32, n)
	for k, i := range p.order {
		p.place[i] = k
	}
	for k, pivot := range p.order[:p.sparseRows] {
		for j := range rows[pivot].members() {
			p.upper[k] = append(p.upper[k], int32(p.place[j]))
		}
		for i := range columns[pivot].members() {
			p.lower[p.place[i]] = append(p.lower[p.place[i]], int32(k))
		}
	}
}
