package r0formula

import (
	"slices"

	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Route is one way from a new infection to an infectious compartment, and what it adds to R0.
type Route struct {
	// Path has the states passed, detours left out. Where there are too many paths, one route stands for all
	// between two states, and is Merged.
	Path   []int
	Merged bool
	// It adds Chance, that of arriving by this path, times Time, the time then spent in its last state with all
	// returns, times Rate, the new infections caused there in a unit of time.
	Chance, Time, Rate *expr.Node
}

// writeWithRoutes writes a strain whose number is the trace of its block, the sum of F[i][j] V⁻¹[j][i].
func (r *R0) writeWithRoutes(strain *Strain) {
	const routeLimit, workLimit = 12, 100_000
	s := r.sheet
	for _, merged := range []bool{false, true} {
		err := s.Try(workLimit, func() error {
			routes, parts := r.routes(strain, merged)
			if len(routes) > routeLimit {
				return algebra.ErrTooLong
			}

			nodes := s.Write(append(parts, strain.Matrix[0][0])...)
			for k := range routes {
				routes[k].Chance, routes[k].Time, routes[k].Rate = nodes[3*k], nodes[3*k+1], nodes[3*k+2]
			}
			strain.Routes, strain.Formula = routes, nodes[len(nodes)-1]
			return nil
		})
		if err == nil {
			return
		}
	}
	strain.Formula = s.Write(strain.Matrix[0][0])[0]
}

// routes returns the routes, and the chance, time and rate of one after the other.
func (r *R0) routes(strain *Strain, merged bool) (routes []Route, parts []algebra.Fraction) {
	s := r.sheet
	for j := range r.v {
		var rates []algebra.Fraction
		for _, i := range strain.rows {
			rates = append(rates, r.f[i][j])
		}
		rate := s.Add(rates...)

		for _, i := range strain.rows {
			if r.f[i][j].IsZero() || r.timeFrom(i)[j].IsZero() {
				continue
			}

			time := r.timeFrom(j)[j]
			add := func(path []int, arrival algebra.Fraction) {
				route := Route{Merged: merged && i != j}
				for _, k := range path {
					route.Path = append(route.Path, s.Model.Infected[k])
				}
				chance := r.f[i][j].Div(rate).Mul(arrival)
				routes, parts = append(routes, route), append(parts, chance, time, rate)
			}
			if merged {
				add(slices.Compact([]int{i, j}), r.timeFrom(i)[j].Div(time))
			} else {
				r.walk([]int{i}, algebra.One, j, add)
			}
		}
	}
	return routes, parts
}

// walk extends a path in every way to the end. The chance of a path, with its loops erased, is the product of its
// rates times det(V without the path) / det(V without the end).
func (r *R0) walk(path []int, rates algebra.Fraction, end int, found func([]int, algebra.Fraction)) {
	last := path[len(path)-1]
	r.sheet.Spend(len(r.v))
	if last == end {
		found(path, rates.Mul(r.minor(path)).Div(r.minor([]int{end})))
		return
	}

	for next, row := range r.v {
		if !row[last].IsZero() && !slices.Contains(path, next) {
			r.walk(append(slices.Clip(path), next), rates.Mul(row[last].Neg()), end, found)
		}
	}
}

func (r *R0) minor(without []int) algebra.Fraction {
	r.sheet.Spend(len(r.v) * len(r.v))
	var minor matrix
	for i, row := range r.v {
		if slices.Contains(without, i) {
			continue
		}
		var kept []algebra.Fraction
		for j, entry := range row {
			if !slices.Contains(without, j) {
				kept = append(kept, entry)
			}
		}
		minor = append(minor, kept)
	}
	return r.sheet.Determinant(minor)
}
