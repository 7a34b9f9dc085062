package algebra

import (
	"math/big"
	"slices"
	"strconv"
)

// Fraction is a rational function. It never changes, and its zero value is 0.
type Fraction struct {
	number *big.Rat // nil for 0
	powers []power  // in the order of the factors' ids
}

type power struct {
	factor   *factor
	exponent int
}

// One is the number 1.
var One = Fraction{number: ratOne}

// Number returns a constant.
func Number(v *big.Rat) Fraction {
	if v.Sign() == 0 {
		return Fraction{}
	}
	return Fraction{number: v}
}

// Int returns a whole number.
func Int(v int) Fraction { return Number(big.NewRat(int64(v), 1)) }

// Var returns a symbol as a function.
func (r *Ring) Var(s Symbol) Fraction { return r.symbols[s].factor.alone() }

func (f *factor) alone() Fraction {
	return Fraction{number: ratOne, powers: []power{{factor: f, exponent: 1}}}
}

// IsZero reports whether f is 0 for all values of its symbols.
func (f Fraction) IsZero() bool { return f.number == nil }

// Rat returns the value of a function without symbols, which the caller must not change.
func (f Fraction) Rat() (*big.Rat, bool) {
	if f.IsZero() {
		return new(big.Rat), true
	}
	return f.number, len(f.powers) == 0
}

// Symbol returns the symbol that f is, if it is one.
func (f Fraction) Symbol() (Symbol, bool) {
	if len(f.powers) != 1 || f.powers[0].exponent != 1 || !f.powers[0].factor.isSymbol() || !isOne(f.number) {
		return 0, false
	}
	return Symbol(f.powers[0].factor.polynomial[0].monomial[0]), true
}

// Symbols returns the symbols that occur.
func (f Fraction) Symbols() Set {
	var set Set
	for _, p := range f.powers {
		set = set.Union(p.factor.symbols)
	}
	return set
}

// Uses reports whether one of the symbols occurs.
func (f Fraction) Uses(set Set) bool { return f.Symbols().Meets(set) }

// Size counts the symbols in the factors, each multiplied out.
func (f Fraction) Size() int {
	size := 0
	for _, p := range f.powers {
		for _, t := range p.factor.polynomial {
			size += len(t.monomial)
		}
	}
	return size
}

// Key is equal for two functions of one ring that are the same product.
func (f Fraction) Key() string {
	if f.IsZero() {
		return "0"
	}

	key := []byte{'1'}
	if !isOne(f.number) {
		key = []byte(f.number.RatString())
	}
	for _, p := range f.powers {
		key = strconv.AppendInt(append(key, '*'), int64(p.factor.id), 32)
		key = strconv.AppendInt(append(key, '^'), int64(p.exponent), 32)
	}
	return string(key)
}

// Factor is a symbol or a polynomial, to a power that is not 0.
type Factor struct {
	Base     Fraction
	Exponent int
}

// Factors returns f as a number times factors.
func (f Fraction) Factors() (number Fraction, factors []Factor) {
	for _, p := range f.powers {
		factors = append(factors, Factor{Base: p.factor.alone(), Exponent: p.exponent})
	}
	return Fraction{number: f.number}, factors
}

// Split separates the factors that use one of the symbols from the rest, which keeps the number.
func (f Fraction) Split(set Set) (rest, using Fraction) {
	rest, using = Fraction{number: f.number}, One
	for _, p := range f.powers {
		if p.factor.symbols.Meets(set) {
			using.powers = append(using.powers, p)
		} else {
			rest.powers = append(rest.powers, p)
		}
	}
	return rest, using
}

// Numerator returns the number and the factors above the line.
func (f Fraction) Numerator() Fraction {
	above := slices.DeleteFunc(slices.Clone(f.powers), func(p power) bool { return p.exponent < 0 })
	return Fraction{number: f.number, powers: above}
}

// Denominator returns the factors below the line.
func (f Fraction) Denominator() Fraction {
	if !slices.ContainsFunc(f.powers, func(p power) bool { return p.exponent < 0 }) {
		return One
	}
	return Fraction{number: ratOne, powers: mergePowers(nil, f.powers, func(_, e int) int { return max(-e, 0) })}
}

func add(a, b int) int      { return a + b }
func subtract(a, b int) int { return a - b }
func least(a, b int) int    { return min(a, b) }

// mergePowers combines the exponents of each factor, taking 0 where it is absent.
func mergePowers(a, b []power, combine func(int, int) int) []power {
	merged := make([]power, 0, len(a)+len(b))
	for len(a) > 0 || len(b) > 0 {
		var next power
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].factor.id < b[0].factor.id:
			next, a = power{factor: a[0].factor, exponent: combine(a[0].exponent, 0)}, a[1:]
		case len(a) == 0 || b[0].factor.id < a[0].factor.id:
			next, b = power{factor: b[0].factor, exponent: combine(0, b[0].exponent)}, b[1:]
		default:
			next, a, b = power{factor: a[0].factor, exponent: combine(a[0].exponent, b[0].exponent)}, a[1:], b[1:]
		}
		if next.exponent != 0 {
			merged = append(merged, next)
		}
	}
	return merged
}

// Neg returns -f.
func (f Fraction) Neg() Fraction {
	if f.IsZero() {
		return f
	}
	return Fraction{number: negated(f.number), powers: f.powers}
}

// Mul returns f*g.
func (f Fraction) Mul(g Fraction) Fraction {
	if f.IsZero() || g.IsZero() {
		return Fraction{}
	}

	product := Fraction{number: multiplied(f.number, g.number), powers: f.powers}
	if len(g.powers) > 0 {
		product.powers = mergePowers(f.powers, g.powers, add)
	}
	return product
}

// Div returns f/g.
func (f Fraction) Div(g Fraction) Fraction { return f.Mul(g.Pow(-1)) }

// Pow returns f to a whole power.
func (f Fraction) Pow(n int) Fraction {
	const maxBits, maxExponent = 1 << 16, 1 << 10
	switch {
	case n == 0:
		return One
	case f.IsZero() && n < 0:
		panic(stop{ErrDivision})
	case f.IsZero() || n == 1:
		return f
	}

	result := Fraction{number: ratOne, powers: mergePowers(f.powers, nil, func(e, _ int) int { return e * n })}
	size := max(n, -n)
	if size*(f.number.Num().BitLen()+f.number.Denom().BitLen()) > maxBits ||
		slices.ContainsFunc(result.powers, func(p power) bool { return max(p.exponent, -p.exponent) > maxExponent }) {
		panic(stop{ErrTooLong})
	}
	if !isOne(f.number) {
		above := new(big.Int).Exp(f.number.Num(), big.NewInt(int64(size)), nil)
		below := new(big.Int).Exp(f.number.Denom(), big.NewInt(int64(size)), nil)
		if n < 0 {
			above, below = below, above
		}
		result.number = new(big.Rat).SetFrac(above, below)
	}
	return result
}

// Sub returns f - g.
func (r *Ring) Sub(f, g Fraction) Fraction { return r.Add(f, g.Neg()) }

// Equal reports whether f and g are the same function.
func (r *Ring) Equal(f, g Fraction) bool { return r.Sub(f, g).IsZero() }

// Add returns the sum.
func (r *Ring) Add(terms ...Fraction) Fraction {
	terms = slices.DeleteFunc(slices.Clone(terms), Fraction.IsZero)
	switch len(terms) {
	case 0:
		return Fraction{}
	case 1:
		return terms[0]
	}

	// What the terms share, with their common denominator, stays factored.
	shared, denominator := terms[0].powers, bigOne
	for _, t := range terms {
		shared = mergePowers(shared, t.powers, least)
		if !t.number.IsInt() {
			missing := new(big.Int).GCD(nil, nil, denominator, t.number.Denom())
			denominator = missing.Mul(denominator, missing.Quo(t.number.Denom(), missing))
		}
	}

	var sum polynomial
	for _, t := range terms {
		whole := t.number.Num()
		if t.number.Denom().Cmp(denominator) != 0 {
			multiple := new(big.Int).Quo(denominator, t.number.Denom())
			whole = multiple.Mul(multiple, whole)
		}
		powers := t.powers
		if len(shared) > 0 {
			powers = mergePowers(powers, shared, subtract)
		}
		sum = r.plus(sum, r.multiplyOut(whole, powers))
	}
	return r.factorize(sum).Mul(Fraction{number: divided(ratOne, ratOf(denominator)), powers: shared})
}

// multiplyOut expands a number times the factors with positive exponents.
func (r *Ring) multiplyOut(number *big.Int, powers []power) polynomial {
	product := constant(number)
	for _, symbols := range []bool{true, false} { // symbols first, while the product is a single term
		for _, p := range powers {
			if p.factor.isSymbol() != symbols {
				continue
			}
			for range p.exponent {
				product = r.times(product, p.factor.polynomial)
			}
		}
	}
	return product
}
