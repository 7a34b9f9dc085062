package exact

import "math/big"

// Root is a positive root of a polynomial. Its methods compute with numbers that are polynomials in it.
type Root struct {
	polynomial Polynomial // without multiple roots
	low, high  *big.Rat   // it is the only root above low and up to high
	spend      func(int)
}

// PositiveRoots returns the distinct positive roots in ascending order. All work on them is reported to spend.
func PositiveRoots(p Polynomial, spend func(int)) []*Root {
	for p = p.trimmed(); len(p) > 0 && p[0].Sign() == 0; {
		p = p[1:]
	}
	if len(p) < 2 {
		return nil
	}
	spend(len(p) * len(p) * p.words())
	repeated, _ := gcd(p, p.derivative())
	p, _ = p.divide(repeated)
	p = p.Scale(new(big.Rat).Inv(p[len(p)-1]))

	// A power of two above Cauchy's bound.
	bits := 0
	for _, c := range p {
		bits = max(bits, c.Num().BitLen()-c.Denom().BitLen()+2)
	}
	bound := new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), uint(bits)))

	var roots []*Root
	var isolate func(low, high *big.Rat)
	sequence := newSturm(p)
	isolate = func(low, high *big.Rat) {
		spend(len(p) * p.words())
		switch count := sequence.count(low, high); {
		case count == 1:
			roots = append(roots, &Root{polynomial: p, low: low, high: high, spend: spend})
		case count > 1:
			isolate(low, middle(low, high))
			isolate(middle(low, high), high)
		}
	}
	isolate(new(big.Rat), bound)
	return roots
}

func middle(a, b *big.Rat) *big.Rat {
	sum := new(big.Rat).Add(a, b)
	return sum.Mul(sum, big.NewRat(1, 2))
}

// Reduce returns a polynomial of the least degree with the same value at the root.
func (r *Root) Reduce(p Polynomial) Polynomial {
	words := p.words()
	r.spend(1 + words/4 + words*words/256)
	_, remainder := p.trimmed().divide(r.polynomial)
	return remainder
}

// Mul returns a*b.
func (r *Root) Mul(a, b Polynomial) Polynomial { return r.Reduce(a.times(b)) }

// Div returns a/b, for a b whose Sign is not 0.
func (r *Root) Div(a, b Polynomial) Polynomial {
	for {
		r.spend(len(r.polynomial) * b.words())
		common, inverse := gcd(b, r.polynomial)
		if len(common) == 1 {
			return r.Mul(a, inverse.Scale(new(big.Rat).Inv(common[0])))
		}
		r.polynomial, _ = r.polynomial.divide(common) // b is zero at other roots, which are of no interest
	}
}

// Sign returns that of a number.
func (r *Root) Sign(p Polynomial) int {
	for tries := 0; ; tries++ {
		if p = r.Reduce(p); len(p) == 0 {
			return 0
		}
		if low, high := r.enclose(p); low.Sign() == high.Sign() && low.Sign() != 0 {
			return low.Sign()
		}

		// No enclosure shows that a number is zero, but a common factor does.
		if tries == 0 {
			if common, _ := gcd(p, r.polynomial); len(common) > 1 && newSturm(common).count(r.low, r.high) > 0 {
				r.polynomial = common
				return 0
			}
		}
		r.narrow()
	}
}

// Float returns a number to the precision of a float64.
func (r *Root) Float(p Polynomial) float64 {
	if r.Sign(p) == 0 {
		return 0
	}

	for {
		low, high := r.enclose(r.Reduce(p))
		if ratio, _ := new(big.Rat).Quo(low, high).Float64(); ratio == 1 {
			value, _ := low.Float64()
			return value
		}
		r.narrow()
	}
}

// enclose bounds a polynomial over the root's interval, on which every power rises.
func (r *Root) enclose(p Polynomial) (low, high *big.Rat) {
	low, high = new(big.Rat), new(big.Rat)
	least, most := big.NewRat(1, 1), big.NewRat(1, 1)
	for _, c := range p {
		a, b := new(big.Rat).Mul(c, least), new(big.Rat).Mul(c, most)
		if c.Sign() < 0 {
			a, b = b, a
		}
		low.Add(low, a)
		high.Add(high, b)
		least.Mul(least, r.low)
		most.Mul(most, r.high)
	}
	return low, high
}

// narrow halves the interval several times.
func (r *Root) narrow() {
	const halvings = 16
	atHigh := r.polynomial.at(r.high).Sign()
	for range halvings {
		r.spend(r.polynomial.words() + Polynomial{r.high}.words())
		if atHigh == 0 {
			r.polynomial = Polynomial{new(big.Rat).Neg(r.high), big.NewRat(1, 1)}
			return
		}

		x := middle(r.low, r.high)
		if sign := r.polynomial.at(x).Sign(); sign == -atHigh {
			r.low = x
		} else {
			r.high, atHigh = x, sign
		}
	}
}
