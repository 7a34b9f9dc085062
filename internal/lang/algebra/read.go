package algebra

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Rational returns the number that a finite float stands for: the decimal that was typed, such as 1/10 for 0.1, or
// a fraction of small terms that rounds to it, such as 1/3.
func Rational(v float64) *big.Rat {
	const typedDigits, smallBits = 12, 40
	if v == math.Trunc(v) && math.Abs(v) < 1e9 {
		return new(big.Rat).SetInt64(int64(v))
	}
	text := strconv.FormatFloat(v, 'e', -1, 64)
	decimal, _ := new(big.Rat).SetString(text)
	if strings.Index(text, "e") <= typedDigits+2 {
		return decimal
	}

	// Try the convergents of its continued fraction.
	p, q, lastP, lastQ := big.NewInt(1), big.NewInt(0), big.NewInt(0), big.NewInt(1)
	above, below := new(big.Int).Set(decimal.Num()), new(big.Int).Set(decimal.Denom())
	for below.Sign() != 0 {
		whole, rest := new(big.Int).DivMod(above, below, new(big.Int))
		above, below = below, rest
		p, lastP = lastP.Add(lastP, new(big.Int).Mul(whole, p)), p
		q, lastQ = lastQ.Add(lastQ, new(big.Int).Mul(whole, q)), q
		if p.BitLen()+q.BitLen() > smallBits {
			break
		}
		convergent := new(big.Rat).SetFrac(p, q)
		if rounded, _ := convergent.Float64(); rounded == v {
			return convergent
		}
	}
	return decimal
}

// Reader turns formulas into fractions.
type Reader struct {
	Ring *Ring
	// Leaf gives the meaning of what is not arithmetic: a variable, a let, pi, a function, or a power that is not
	// whole.
	Leaf func(*expr.Node) Fraction

	done map[*expr.Node]Fraction
}

// Read converts a formula.
func (c *Reader) Read(n *expr.Node) Fraction {
	f, ok := c.done[n]
	if !ok {
		c.Ring.Spend(1)
		f = c.convert(n)
		if c.done == nil {
			c.done = map[*expr.Node]Fraction{}
		}
		c.done[n] = f
	}
	return f
}

func (c *Reader) convert(n *expr.Node) Fraction {
	switch n.Op {
	case expr.Num:
		if math.IsInf(n.Value, 0) || math.IsNaN(n.Value) {
			panic(stop{ErrDivision})
		}
		if n.Name == "" {
			return Number(Rational(n.Value))
		}
	case expr.Neg:
		return c.Read(n.A).Neg()
	case expr.Add, expr.Sub:
		var terms []Fraction
		for ; n.Op == expr.Add || n.Op == expr.Sub; n = n.A {
			if n.Op == expr.Add {
				terms = append(terms, c.Read(n.B))
			} else {
				terms = append(terms, c.Read(n.B).Neg())
			}
		}
		return c.Ring.Add(append(terms, c.Read(n))...)
	case expr.Mul:
		return c.Read(n.A).Mul(c.Read(n.B))
	case expr.Div:
		return c.Read(n.A).Div(c.Read(n.B))
	case expr.Pow:
		if exponent, ok := c.Exponent(n); ok {
			return c.Read(n.A).Pow(exponent)
		}
	default:
	}
	return c.Leaf(n)
}

// Exponent returns that of a power, if it is a small whole number.
func (c *Reader) Exponent(power *expr.Node) (int, bool) {
	const maxBits = 5
	v, ok := c.Read(power.B).Rat()
	if !ok || !v.IsInt() || v.Num().BitLen() > maxBits {
		return 0, false
	}
	return int(v.Num().Int64()), true
}
