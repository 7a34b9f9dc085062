package algebra

import (
	"math/big"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Simplex says that some symbols add up to at most a positive bound, or to exactly that.
type Simplex struct {
	Symbols []Symbol
	Bound   *big.Rat
	Exact   bool
}

// Sign returns 1 or -1 if it can show that f has that sign wherever all its symbols are positive and inside the
// simplices, which must not overlap. It returns 0 if it cannot, and for f = 0. On the boundary of that region f is
// zero, undefined or of the same sign.
//
// Each factor is written in the symbols and what they lack to their bounds, that is, in the Bernstein basis. It has
// a sign if all its coefficients then do.
func (r *Ring) Sign(f Fraction, region []Simplex) int {
	if f.IsZero() {
		return 0
	}

	sign := f.number.Sign()
	for _, p := range f.powers {
		form := p.factor.polynomial
		for k, simplex := range region {
			if form.sign() == 0 && p.factor.symbols.Meets(SetOf(simplex.Symbols...)) {
				form = r.homogenize(form, simplex, k)
			}
		}
		if form.sign() == 0 {
			return 0
		}
		if p.exponent%2 != 0 {
			sign *= form.sign()
		}
	}
	return sign
}

// homogenize brings all terms to one degree in the symbols of the kth simplex, by multiplying them with powers of
// (their sum + slack)/bound, which is 1. The result is a positive multiple of p.
func (r *Ring) homogenize(p polynomial, simplex Simplex, k int) polynomial {
	for len(r.slacks) <= k {
		r.slacks = append(r.slacks, r.newSymbol(expr.Zero))
	}
	var sum polynomial
	for _, s := range simplex.Symbols {
		sum = r.plus(sum, r.symbols[s].factor.polynomial)
	}
	if !simplex.Exact {
		sum = r.plus(sum, r.symbols[r.slacks[k]].factor.polynomial)
	}
	sum = r.times(sum, constant(simplex.Bound.Denom()))

	set := SetOf(simplex.Symbols...)
	var byDegree []polynomial
	for _, t := range p {
		inside, _ := t.monomial.part(set)
		for len(byDegree) <= len(inside) {
			byDegree = append(byDegree, nil)
		}
		byDegree[len(inside)] = append(byDegree[len(inside)], t)
	}

	// Horner's rule, with the bound's numerator cleared.
	var form polynomial
	scale := bigOne
	for _, part := range byDegree {
		form = r.plus(r.times(form, sum), r.times(part, constant(scale)))
		scale = new(big.Int).Mul(scale, simplex.Bound.Num())
	}
	return form
}
