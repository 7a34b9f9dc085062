// Package r0formula derives the basic reproduction number as a formula: the spectral radius of F V⁻¹ at the
// disease-free state (van den Driessche and Watmough, 2002).
//
// The next-generation matrix falls into blocks, one for each strain, and R0 is the largest of their radii. Rows and
// columns that are multiples of each other are merged, which keeps the eigenvalues other than 0. What is left has a
// formula if it has one row or two.
package r0formula

import (
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
)

type matrix = [][]algebra.Fraction

// R0 is the formula and what it is made of.
type R0 struct {
	// Symbol is written as R0, or as a free name like it, and Formula is what it stands for.
	Symbol  algebra.Fraction
	Formula *expr.Node
	Strains []*Strain

	sheet *rational.Sheet
	f, v  matrix
	time  map[int][]algebra.Fraction // columns of V⁻¹
}

// Strain is one irreducible block of the next-generation matrix.
type Strain struct {
	// Entries are the states in which its new infections arrive.
	Entries []int
	// Matrix has one row or two.
	Matrix  [][]algebra.Fraction
	Formula *expr.Node
	// Routes add up to Formula. A strain whose Matrix has two rows has none.
	Routes []Route

	rows   []int // of Entries, in F
	symbol algebra.Fraction
	named  matrix // symbols for a Matrix of two rows
}

// Derive finds R0 at a disease-free state.
func Derive(s *rational.Sheet, diseaseFree map[algebra.Symbol]algebra.Fraction) (*R0, error) {
	gains, losses := make([]rational.Sum, len(s.States)), make([]rational.Sum, len(s.States))
	for _, i := range s.Model.Infected {
		gains[i], losses[i] = s.Abbreviate(s.Gains[i]), s.Abbreviate(s.Losses[i])
	}
	r := &R0{sheet: s, f: s.Linearize(gains, diseaseFree), v: s.Linearize(losses, diseaseFree)}
	r.time = map[int][]algebra.Fraction{}
	name := s.Fresh("R0", "Rc", "Rzero")

	// Only the compartments that receive new infections have a row that is not zero.
	var receiving []int
	for i, row := range r.f {
		if slices.ContainsFunc(row, func(f algebra.Fraction) bool { return !f.IsZero() }) {
			receiving = append(receiving, i)
		}
	}
	next := func(i, j int) algebra.Fraction { return s.Dot(r.f[i], r.timeFrom(j)) }
	reach := rational.Reach(len(receiving), func(from, to int) bool {
		return !next(receiving[to], receiving[from]).IsZero()
	})

	for _, set := range rational.Cycles(reach) {
		strain := &Strain{}
		for _, k := range set {
			strain.rows = append(strain.rows, receiving[k])
			strain.Entries = append(strain.Entries, s.Model.Infected[receiving[k]])
		}
		for _, i := range strain.rows {
			var row []algebra.Fraction
			for _, j := range strain.rows {
				row = append(row, next(i, j))
			}
			strain.Matrix = append(strain.Matrix, row)
		}
		if strain.Matrix = r.reduce(strain.Matrix); len(strain.Matrix) > 2 {
			return nil, fmt.Errorf("R0 is the largest eigenvalue of a matrix with %d independent rows, one for each "+
				"way of being newly infected; only one or two give a short formula", len(strain.Matrix))
		}
		r.Strains = append(r.Strains, strain)
	}

	r.write(name)
	return r, nil
}

// timeFrom returns the time that someone who starts in one infected compartment spends in each.
func (r *R0) timeFrom(start int) []algebra.Fraction {
	if r.time[start] == nil {
		unit := make([]algebra.Fraction, len(r.v))
		unit[start] = algebra.One
		r.time[start] = r.sheet.Solve(r.v, unit)
	}
	return r.time[start]
}

// reduce merges proportional rows and columns.
func (r *R0) reduce(m matrix) matrix {
	for {
		size := len(m)
		if m = transpose(r.mergeRow(transpose(r.mergeRow(m)))); len(m) == size {
			return m
		}
	}
}

// mergeRow removes a row that is c times another. Then M = U W, where W lacks the row, and W U is returned.
func (r *R0) mergeRow(m matrix) matrix {
	for i := range m {
		for j := range i {
			multiple, ok := r.ratio(m[i], m[j])
			if !ok {
				continue
			}

			merged := slices.Delete(slices.Clone(m), i, i+1)
			for k, row := range merged {
				row = slices.Clone(row)
				row[j] = r.sheet.Add(row[j], multiple.Mul(row[i]))
				merged[k] = slices.Delete(row, i, i+1)
			}
			return merged
		}
	}
	return m
}

func (r *R0) ratio(a, b []algebra.Fraction) (algebra.Fraction, bool) {
	first := slices.IndexFunc(b, func(f algebra.Fraction) bool { return !f.IsZero() })
	if first < 0 {
		return algebra.Fraction{}, false
	}

	ratio := a[first].Div(b[first])
	for k := range a {
		if a[k].Key() != ratio.Mul(b[k]).Key() {
			return algebra.Fraction{}, false
		}
	}
	return ratio, true
}

func transpose(m matrix) matrix {
	columns := make(matrix, len(m))
	for _, row := range m {
		for j, entry := range row {
			columns[j] = append(columns[j], entry)
		}
	}
	return columns
}

func (r *R0) write(name string) {
	s := r.sheet
	r.Formula = expr.Zero
	for k, strain := range r.Strains {
		if len(strain.Matrix) == 1 {
			r.writeWithRoutes(strain)
		} else {
			r.writeRoot(strain)
		}

		part := strain.Formula
		if len(r.Strains) > 1 {
			strain.symbol = s.Named(s.Fresh(fmt.Sprintf("R0_%d", k+1)), strain.Formula)
			part = s.Node(strain.symbol)
		}
		if k == 0 {
			r.Formula = part
		} else {
			r.Formula = expr.New(expr.Max, r.Formula, part)
		}
	}

	r.Symbol = s.Named(name, r.Formula)
	if len(r.Strains) == 1 {
		r.Strains[0].symbol = r.Symbol
	}
}

// writeRoot writes the larger eigenvalue of a matrix of two rows.
func (r *R0) writeRoot(strain *Strain) {
	s := r.sheet
	strain.named = matrix{make([]algebra.Fraction, 2), make([]algebra.Fraction, 2)}
	entries := s.Write(slices.Concat(strain.Matrix...)...)
	for k, entry := range entries {
		if !entry.Is(0) {
			index := fmt.Sprintf("%d%d", k/2+1, k%2+1)
			strain.named[k/2][k%2] = s.Named(s.Fresh("K_"+index, "M_"+index), entry)
			entries[k] = s.Node(strain.named[k/2][k%2])
		}
	}

	a, across, d, two := entries[0], expr.Times(entries[1], entries[2]), entries[3], expr.Number(2)
	if a.Is(0) && d.Is(0) {
		strain.Formula = expr.New(expr.Sqrt, across, nil)
		return
	}
	gap := expr.Minus(a, d)
	if a.Is(0) {
		gap = d
	}
	root := expr.New(expr.Sqrt, expr.Plus(expr.Power(gap, two), expr.Times(expr.Number(4), across)), nil)
	strain.Formula = expr.Over(expr.Sum(a, d, root), two)
}

// Gap returns det(I - Matrix), which is zero where the strain's number is 1.
func (r *R0) Gap(strain *Strain) algebra.Fraction {
	s, m := r.sheet, strain.Matrix
	gap := s.Sub(algebra.One, m[0][0])
	if len(m) == 1 {
		return gap
	}
	return s.Sub(gap.Mul(s.Sub(algebra.One, m[1][1])), m[0][1].Mul(m[1][0]))
}

// Rational returns R0 as a rational function, if it is one.
func (r *R0) Rational() (algebra.Fraction, bool) {
	if r == nil || len(r.Strains) != 1 || len(r.Strains[0].Matrix) != 1 {
		return algebra.Fraction{}, false
	}
	return r.Strains[0].Matrix[0][0], true
}
