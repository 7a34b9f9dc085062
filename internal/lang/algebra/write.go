package algebra

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Node writes f as a formula: factored, with each sum grouped so as to need few names.
func (r *Ring) Node(f Fraction) *expr.Node { return r.node(f, false) }

// node leaves a minus sign in front of a summand, where it reads as a subtraction.
func (r *Ring) node(f Fraction, isSummand bool) *expr.Node {
	if f.IsZero() {
		return expr.Zero
	}

	if parts := r.overSymbols(f); parts != nil {
		return r.partsNode(parts, One)
	}

	powers, number := slices.Clone(f.powers), f.number
	slices.SortStableFunc(powers, func(a, b power) int { return cmp.Compare(r.rank(a.factor), r.rank(b.factor)) })
	scales := make([]*big.Rat, len(powers))
	for k, p := range powers {
		scales[k] = ratOne
		if !p.factor.isSymbol() {
			scales[k] = r.layOut(p.factor).scale
			number = divided(number, Number(scales[k]).Pow(p.exponent).number)
		}
	}

	// A lone sum takes the number in, and a difference of abbreviations takes a minus sign.
	if len(powers) == 1 && powers[0].exponent == 1 && powers[0].factor.isBracket() {
		cancels := slices.ContainsFunc(powers[0].factor.polynomial, func(t term) bool {
			return t.coefficient.CmpAbs(f.number.Denom()) == 0 && f.number.Num().CmpAbs(bigOne) == 0
		})
		if isUnit(number) || r.turnable(powers) < 0 && (cancels || isDecimal(number)) {
			return r.sumNode(powers[0].factor, f.number)
		}
	}
	if k := r.turnable(powers); k >= 0 && number.Sign() < 0 && !isSummand {
		scales[k], number = negated(scales[k]), negated(number)
	}

	above, below := numberNodes(absolute(number))
	for k, p := range powers {
		var base *expr.Node
		if s, ok := p.factor.alone().Symbol(); ok {
			base = r.symbols[s].node
		} else if p.factor.alias != nil {
			base = p.factor.alias
		} else {
			base = r.sumNode(p.factor, scales[k])
		}
		if p.exponent > 0 {
			above = expr.Times(above, expr.WholePower(base, p.exponent))
		} else {
			below = expr.Times(below, expr.WholePower(base, -p.exponent))
		}
	}
	if number.Sign() < 0 {
		return expr.Negate(expr.Over(above, below))
	}
	return expr.Over(above, below)
}

// overSymbols returns the summands of a sum over a product of symbols, such as 1/D + mu for (1 + mu*D)/D, if they
// are the shorter.
func (r *Ring) overSymbols(f Fraction) []Fraction {
	below := f.Denominator()
	if len(below.powers) == 0 || slices.ContainsFunc(below.powers, func(p power) bool { return !p.factor.isSymbol() }) {
		return nil
	}

	parts, _ := r.partsOf(f.Numerator())
	cost := 0
	for k := range parts {
		parts[k] = parts[k].Div(below)
		cost += r.cost(parts[k])
	}
	if len(parts) < 2 || cost >= r.cost(f)-bracketCost-differenceCost {
		return nil
	}
	return parts
}

// Readable returns the multiple of a factor's base that Node writes between brackets.
func (r *Ring) Readable(f Factor) Fraction {
	if sum := f.Base.powers[0].factor; !sum.isSymbol() {
		return f.Base.Mul(Number(r.layOut(sum).scale))
	}
	return f.Base
}

// Alias gives a name to a factor that is a sum. From now on Node writes it by that name, wherever it occurs.
func (r *Ring) Alias(f Factor, name string) {
	f.Base.powers[0].factor.alias = expr.Named(name, r.Node(r.Readable(f)))
}

// isBracket reports whether a factor is written as a sum.
func (f *factor) isBracket() bool { return !f.isSymbol() && f.alias == nil }

// rank orders the factors of a product: by the class of their variables, names before brackets.
func (r *Ring) rank(f *factor) int {
	rank := 0
	for s := range f.symbols.all() {
		node, own := r.symbols[s].node, 0
		switch {
		case f.isBracket():
			own = 3
		case node.Op == expr.Let || f.alias != nil:
			own = 1
		case node.Name == "":
			own = 2
		}
		for _, class := range []expr.Class{expr.State, expr.Costate} {
			if node.Uses(expr.Of(class)) {
				own += 4 * int(class)
			}
		}
		rank = max(rank, own*maxSymbols+int(s))
	}
	return rank
}

// turnable returns the place of the difference that has the latest abbreviation, or -1.
func (r *Ring) turnable(powers []power) int {
	place, latest := -1, Symbol(0)
	for k, p := range powers {
		if p.exponent != 1 || !p.factor.isBracket() || p.factor.polynomial.sign() != 0 {
			continue
		}
		for _, s := range p.factor.symbols.List() {
			if r.Env != nil && r.symbols[s].node.Op == expr.Let && s >= latest {
				place, latest = k, s
			}
		}
	}
	return place
}

func (r *Ring) sumNode(f *factor, multiple *big.Rat) *expr.Node {
	l := r.layOut(f)
	return r.partsNode(l.parts, Number(divided(multiple, l.scale)))
}

// partsNode writes a multiple of a sum, with what is added before what is taken away.
func (r *Ring) partsNode(parts []Fraction, multiple Fraction) *expr.Node {
	var added, taken []*expr.Node
	for _, part := range parts {
		node := r.node(part.Mul(multiple), true)
		if node.Op == expr.Neg || node.Op == expr.Num && node.Value < 0 {
			taken = append(taken, node)
		} else {
			added = appendSummands(added, node)
		}
	}
	return expr.Sum(append(added, taken...)...)
}

// numberNodes writes a positive number as a decimal or as a quotient. One of very long terms is rounded.
func numberNodes(v *big.Rat) (above, below *expr.Node) {
	const exactBits = 53
	switch {
	case isOne(v):
		return expr.One, expr.One
	case isDecimal(v) || max(v.Num().BitLen(), v.Denom().BitLen()) > exactBits:
		value, _ := v.Float64()
		return expr.Number(value), expr.One
	}

	numerator, _ := v.Num().Float64()
	denominator, _ := v.Denom().Float64()
	return expr.Number(numerator), expr.Number(denominator)
}

// Names counts the names that a formula shows. A let is one name.
func Names(n *expr.Node) int {
	switch {
	case n == nil:
		return 0
	case n.Name != "":
		return 1
	}
	return Names(n.A) + Names(n.B)
}
