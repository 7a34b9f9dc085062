package algebra

import "math/big"

// Numbers are never changed, so they are shared. Most are 1 or -1, for which math/big would allocate and reduce.
var (
	ratOne      = big.NewRat(1, 1)
	ratMinusOne = big.NewRat(-1, 1)
)

func isUnit(v *big.Rat) bool { return v.IsInt() && v.Num().CmpAbs(bigOne) == 0 }

func isOne(v *big.Rat) bool { return isUnit(v) && v.Sign() > 0 }

func ratOf(whole *big.Int) *big.Rat {
	switch {
	case whole.CmpAbs(bigOne) != 0:
		return new(big.Rat).SetInt(whole)
	case whole.Sign() < 0:
		return ratMinusOne
	}
	return ratOne
}

func negated(v *big.Rat) *big.Rat {
	switch {
	case !isUnit(v):
		return new(big.Rat).Neg(v)
	case v.Sign() < 0:
		return ratOne
	}
	return ratMinusOne
}

func absolute(v *big.Rat) *big.Rat {
	if v.Sign() < 0 {
		return negated(v)
	}
	return v
}

func multiplied(a, b *big.Rat) *big.Rat {
	if isUnit(a) {
		a, b = b, a
	}
	switch {
	case !isUnit(b):
		return new(big.Rat).Mul(a, b)
	case b.Sign() < 0:
		return negated(a)
	}
	return a
}

func divided(a, b *big.Rat) *big.Rat {
	switch {
	case isUnit(b):
		return multiplied(a, b)
	case isOne(a):
		return new(big.Rat).Inv(b)
	}
	return new(big.Rat).Quo(a, b)
}

// isDecimal reports whether a number is a decimal of few digits.
func isDecimal(v *big.Rat) bool { return isDecimalQuotient(v.Num(), v.Denom()) }

func isDecimalQuotient(above, below *big.Int) bool {
	const digits = 10
	if above.BitLen() <= 16 && below.IsInt64() && 10_000*above.Int64()%below.Int64() == 0 {
		return true // at most five digits before the point and four after it
	}
	v := new(big.Rat).SetFrac(above, below)
	rounded, ok := new(big.Rat).SetString(new(big.Float).SetRat(v).Text('e', digits-1))
	return ok && rounded.Cmp(v) == 0
}
