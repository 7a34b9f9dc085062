package algebra

import (
	"math/big"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// factor is a symbol, or a polynomial that could not be split. Its coefficients share no divisor, and the first is
// positive. A ring holds each factor once.
type factor struct {
	id         int
	polynomial polynomial
	symbols    Set
	layout     *layout    // how it is written, once that is known
	alias      *expr.Node // a let that is written in its place, or nil
}

func (f *factor) isSymbol() bool { return len(f.polynomial) == 1 }

func (r *Ring) newFactor(p polynomial) *factor {
	f := &factor{id: len(r.factors), polynomial: p, symbols: p.symbols()}
	r.factors = append(r.factors, f)
	return f
}

// factorize writes a polynomial as a product.
func (r *Ring) factorize(p polynomial) Fraction {
	if len(p) == 0 {
		return Fraction{}
	}
	r.Spend(2 * p.weight())
	if len(p) == 1 {
		return Fraction{number: ratOf(p[0].coefficient), powers: r.powersOf(p[0].monomial)}
	}

	// Take out the number and the monomial that all terms share.
	content, shared := new(big.Int).Abs(p[0].coefficient), p[0].monomial
	for _, t := range p[1:] {
		if content.Cmp(bigOne) != 0 && content.CmpAbs(t.coefficient) != 0 {
			content.GCD(nil, nil, content, t.coefficient)
		}
		if shared != "" {
			shared, _ = shared.split(t.monomial)
		}
	}
	if p[0].coefficient.Sign() < 0 {
		content.Neg(content)
	}

	primitive := p
	if shared != "" || content.Cmp(bigOne) != 0 {
		primitive = make(polynomial, len(p))
		for i, t := range p {
			m, _ := t.monomial.over(shared)
			primitive[i] = term{monomial: m, coefficient: bigOne}
			if t.coefficient.Cmp(content) != 0 {
				primitive[i].coefficient = new(big.Int).Quo(t.coefficient, content)
			}
		}
	}
	key := primitive.key()
	if r.factored[key] == nil {
		r.factored[key] = r.split(primitive)
	}
	return Fraction{number: ratOf(content), powers: mergePowers(r.powersOf(shared), r.factored[key], add)}
}

func (r *Ring) powersOf(m monomial) []power {
	powers := make([]power, 0, len(m))
	for i := range len(m) {
		if i > 0 && m[i] == m[i-1] {
			powers[len(powers)-1].exponent++
		} else {
			powers = append(powers, power{factor: r.symbols[m[i]].factor, exponent: 1})
		}
	}
	return powers
}

// split factors a polynomial whose terms share nothing. A factor that lacks a symbol divides each coefficient of
// that symbol, so it is among the factors of the shortest.
func (r *Ring) split(p polynomial) []power {
	all := p.symbols()
	symbols := all.List()
	r.Spend(len(p) * len(symbols) / 4)
	linear := slices.IndexFunc(symbols, func(s Symbol) bool { return p.degree(s) == 1 })
	if linear >= 0 {
		symbols = symbols[linear : linear+1] // only one factor can have this symbol
	}

	for _, s := range symbols {
		if p.termsWith(s) == 1 {
			continue // the shortest coefficient is one term, and the terms of p share no symbol
		}
		parts, coefficients := p.collect(SetOf(s))
		shortest := slices.MinFunc(parts, func(a, b monomial) int {
			return len(coefficients[a]) - len(coefficients[b])
		})
		for _, candidate := range r.factorize(coefficients[shortest]).powers {
			if powers := r.takeOut(p, candidate.factor); powers != nil {
				return powers
			}
		}
	}

	// What is left are factors that have every symbol. Those met before are the ones that might cancel.
	if linear < 0 {
		r.Spend(len(r.factors) / 16)
		for _, known := range r.factors {
			if known.symbols != all {
				continue
			}
			if powers := r.takeOut(p, known); powers != nil {
				return powers
			}
		}
	}
	return []power{{factor: r.newFactor(p), exponent: 1}}
}

// takeOut returns the factors of p if f is one of them, and otherwise nil.
func (r *Ring) takeOut(p polynomial, f *factor) []power {
	if f.isSymbol() {
		return nil
	}

	quotient, ok := r.divide(p, f.polynomial)
	if !ok {
		return nil
	}
	return mergePowers(r.factorize(quotient).powers, []power{{factor: f, exponent: 1}}, add)
}
