// Package exact decides signs without rounding: of numbers built from a root of a polynomial, of linear inequalities
// in them, and of the eigenvalues of a rational matrix.
//
// Roots are isolated by Sturm's theorem, and arithmetic with one is that of polynomials modulo its own (Basu, Pollack
// and Roy, Algorithms in Real Algebraic Geometry, 2006).
package exact

import (
	"math/big"
	"slices"
)

// Polynomial has the coefficients of the powers 0, 1, ..., of which the last is not zero. They are never changed.
type Polynomial []*big.Rat

// Constant returns a number as a polynomial.
func Constant(v *big.Rat) Polynomial { return Polynomial{v}.trimmed() }

func (p Polynomial) trimmed() Polynomial {
	for len(p) > 0 && p[len(p)-1].Sign() == 0 {
		p = p[:len(p)-1]
	}
	return p
}

// Plus returns p + q.
func (p Polynomial) Plus(q Polynomial) Polynomial {
	if len(p) < len(q) {
		p, q = q, p
	}

	sum := slices.Clone(p)
	for k, c := range q {
		sum[k] = new(big.Rat).Add(sum[k], c)
	}
	return sum.trimmed()
}

// Neg returns -p.
func (p Polynomial) Neg() Polynomial {
	negative := make(Polynomial, len(p))
	for k, c := range p {
		negative[k] = new(big.Rat).Neg(c)
	}
	return negative
}

// Scale returns c*p.
func (p Polynomial) Scale(c *big.Rat) Polynomial { return p.times(Constant(c)) }

func (p Polynomial) times(q Polynomial) Polynomial {
	if len(p) == 0 || len(q) == 0 {
		return nil
	}

	product := make(Polynomial, len(p)+len(q)-1)
	for i, a := range p {
		for j, b := range q {
			term := new(big.Rat).Mul(a, b)
			if product[i+j] != nil {
				term.Add(term, product[i+j])
			}
			product[i+j] = term
		}
	}
	return product
}

func (p Polynomial) divide(d Polynomial) (quotient, remainder Polynomial) {
	for len(p) >= len(d) {
		step := slices.Repeat(Polynomial{new(big.Rat)}, len(p)-len(d)+1)
		step[len(step)-1] = new(big.Rat).Quo(p[len(p)-1], d[len(d)-1])
		quotient, p = quotient.Plus(step), p.Plus(step.times(d).Neg())
	}
	return quotient, p
}

// gcd returns a greatest common divisor g, and the u with u*p = g modulo q.
func gcd(p, q Polynomial) (g, u Polynomial) {
	u, next := Constant(big.NewRat(1, 1)), Polynomial(nil)
	for len(q) > 0 {
		quotient, remainder := p.divide(q)
		p, q = q, remainder
		u, next = next, u.Plus(quotient.times(next).Neg())
	}
	return p, u
}

func (p Polynomial) derivative() Polynomial {
	var slope Polynomial
	for k := 1; k < len(p); k++ {
		slope = append(slope, new(big.Rat).Mul(p[k], big.NewRat(int64(k), 1)))
	}
	return slope
}

func (p Polynomial) at(x *big.Rat) *big.Rat {
	value := new(big.Rat)
	for _, c := range slices.Backward(p) {
		value.Add(value.Mul(value, x), c)
	}
	return value
}

// words is the size of the coefficients.
func (p Polynomial) words() int {
	words := 0
	for _, c := range p {
		words += 1 + len(c.Num().Bits()) + len(c.Denom().Bits())
	}
	return words
}

// sturm is the Sturm sequence of a polynomial without multiple roots.
type sturm []Polynomial

func newSturm(p Polynomial) sturm {
	var sequence sturm
	for q := p.derivative(); len(q) > 0; {
		_, remainder := p.divide(q)
		sequence, p, q = append(sequence, p), q, remainder.Neg()
	}
	return append(sequence, p)
}

// count returns the number of roots above low and up to high.
func (s sturm) count(low, high *big.Rat) int { return s.changes(low) - s.changes(high) }

func (s sturm) changes(x *big.Rat) int {
	changes, last := 0, 0
	for _, p := range s {
		if sign := p.at(x).Sign(); sign != 0 {
			if sign == -last {
				changes++
			}
			last = sign
		}
	}
	return changes
}
