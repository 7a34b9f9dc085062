package reproduction

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/numeric/sparse"
)

// pencil is the sparse F and V of a large model, with their signs checked.
type pencil struct{ f, v *sparse.Matrix }

// block is a set of infected compartments whose cases lead to one another.
type block struct {
	entered []int // those that its new infections enter
	radius  float64
}

// less returns weight·F - V. Its [sparse.LU] at a shift of zero solves with V - weight·F.
func (p *pencil) less(weight float64) *sparse.Matrix {
	sum := &sparse.Matrix{Order: p.v.Order, Rows: make([][]sparse.Entry, p.v.Order)}
	work := make([]float64, p.v.Order)
	for i, transitions := range p.v.Rows {
		for _, e := range p.f.Rows[i] {
			work[e.Column] = weight * e.Value
		}
		for _, e := range transitions {
			work[e.Column] -= e.Value
		}
		for _, e := range slices.Concat(p.f.Rows[i], transitions) {
			if work[e.Column] != 0 {
				sum.Rows[i] = append(sum.Rows[i], sparse.Entry{Column: e.Column, Value: work[e.Column]})
			}
			work[e.Column] = 0
		}
	}
	return sum
}

// diluted returns the pencil with one more way out of every compartment.
func (p *pencil) diluted(rate float64) *pencil {
	v := &sparse.Matrix{Order: p.v.Order}
	for i, row := range p.v.Rows {
		row = slices.Clone(row)
		for k := range row {
			if row[k].Column == i {
				row[k].Value += rate
			}
		}
		v.Rows = append(v.Rows, row)
	}
	return &pencil{f: p.f, v: v}
}

// radii checks V, and returns the spectral radius of F V⁻¹ and the blocks that have one above zero.
func (p *pencil) radii(ctx context.Context) (radius float64, blocks []block, err error) {
	// With its signs, V is a non-singular M-matrix exactly when everyone's expected time infected is positive.
	var lu sparse.LU[float64]
	if !lu.Factor(p.less(0).Transpose(), 0) {
		return 0, nil, errNeverEmpty
	}
	stay := slices.Repeat([]float64{1}, p.v.Order)
	lu.Solve(stay)
	for i, row := range p.v.Rows {
		own := slices.IndexFunc(row, func(e sparse.Entry) bool { return e.Column == i })
		if own < 0 || !(stay[i] > 0 && stay[i]*row[own].Value < 1e13) {
			return 0, nil, errNeverEmpty
		}
	}

	for _, members := range p.less(1).Components() {
		part := pencil{f: p.f.Select(members, len(members)), v: p.v.Select(members, len(members))}
		var b block
		for k, row := range part.f.Rows {
			if len(row) > 0 {
				b.entered = append(b.entered, members[k])
			}
		}
		if b.entered == nil {
			continue
		}
		if b.radius, err = part.perronRoot(ctx); err != nil {
			return 0, nil, err
		}
		radius, blocks = max(radius, b.radius), append(blocks, b)
	}
	slices.SortFunc(blocks, func(a, b block) int { return slices.Compare(a.entered, b.entered) })
	return radius, blocks, nil
}

// perronRoot returns the spectral radius of an irreducible pencil. For any positive x it lies between the least and the
// greatest ratio of V⁻¹F x to x (Collatz and Wielandt). Power iteration narrows these bounds, and where that is slow,
// inverse iteration at the upper one (Noda, Numerische Mathematik 17, 1971).
func (p *pencil) perronRoot(ctx context.Context) (float64, error) {
	const powerSteps, inverseSteps, closed, smallest = 60, 300, 1e-13, 1e-250
	var transitions, shifted sparse.LU[float64]
	if !transitions.Factor(p.less(0), 0) {
		return 0, errNeverEmpty
	}
	x, next := slices.Repeat([]float64{1}, p.v.Order), make([]float64, p.v.Order)
	previous := math.Inf(1)
	for step := range powerSteps + inverseSteps {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		p.f.Multiply(x, next)
		transitions.Solve(next)
		lower, upper := math.Inf(1), 0.0
		for i, v := range next {
			if x[i] > smallest {
				lower, upper = min(lower, v/x[i]), max(upper, v/x[i])
			}
		}
		if !linear.Finite(upper) {
			return 0, errors.New("the next-generation matrix overflows")
		}
		// Where the cases crowd into a few strata the lower bound lags, long after the upper one has arrived.
		if upper-lower <= closed*upper || step > powerSteps+1 && previous-upper <= 1e-15*upper {
			return upper, nil
		}

		if previous = upper; step >= powerSteps && shifted.Factor(p.less(1/(upper*(1+1e-12))), 0) {
			p.f.Multiply(x, next)
			shifted.Solve(next)
		}
		top := slices.Max(next)
		for i, v := range next {
			x[i] = max(v/top, smallest)
		}
	}
	return 0, errors.New("the iteration for the spectral radius of the next-generation matrix did not settle")
}

// dominantVectors is [Result.dominantVectors] for a large model, by inverse iteration just above the radius.
func (p *pencil) dominantVectors(radius float64, blocks []block) (w, y []float64, ok bool) {
	ties := 0
	for _, b := range blocks {
		if b.radius > (1-1e-7)*radius {
			ties++
		}
	}
	if ties > 1 {
		return nil, nil, false
	}
	iterate := func(shifted, f *sparse.Matrix) []float64 {
		var lu sparse.LU[float64]
		if !lu.Factor(shifted, 0) {
			return nil
		}
		x, next := slices.Repeat([]float64{1}, f.Order), make([]float64, f.Order)
		for range 8 {
			f.Multiply(x, next)
			lu.Solve(next)
			floats.ScaleTo(x, 1/slices.Max(next), next)
		}
		return x
	}
	shifted := p.less(1 / (radius * (1 + 1e-9)))
	w, y = iterate(shifted.Transpose(), p.f.Transpose()), iterate(shifted, p.f)
	return w, y, w != nil && y != nil && linear.Finite(w...) && linear.Finite(y...)
}

// tabulate writes out F, V and F V⁻¹.
func (p *pencil) tabulate() (f, v, next [][]float64) {
	var lu sparse.LU[float64]
	lu.Factor(p.less(0).Transpose(), 0) // radii has shown that it can be
	next = p.f.Dense()
	for _, row := range next {
		lu.Solve(row)
	}
	return p.f.Dense(), p.v.Dense(), next
}
