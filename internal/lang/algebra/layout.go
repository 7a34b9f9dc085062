package algebra

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// layout is the way to write a factor that is a sum: scale times the factor is the sum of the parts.
type layout struct {
	scale *big.Rat
	parts []Fraction
	cost  int
}

// Costs of writing, by which layouts are chosen.
const (
	nameCost       = 4
	bracketCost    = 1
	differenceCost = 2 // so a*(1 - u) + b*u is preferred to a + u*(b - a)
)

func (r *Ring) layOut(f *factor) *layout {
	if f.layout != nil {
		return f.layout
	}

	parts, cost := r.group(f.polynomial)
	l := &layout{scale: r.scaleOf(f.polynomial), parts: parts, cost: cost}
	for k, part := range parts {
		l.parts[k] = part.Mul(Number(l.scale))
	}
	slices.SortStableFunc(l.parts, func(a, b Fraction) int { return a.Symbols().compare(b.Symbols()) })
	f.layout = l
	return l
}

// group splits a polynomial into parts. It tries gathering the terms of each of the commonest symbols.
func (r *Ring) group(p polynomial) (parts []Fraction, cost int) {
	const thoroughUpTo, thoroughTries = 8, 3
	byName := slices.Clone(p)
	slices.SortStableFunc(byName, func(a, b term) int {
		if a.monomial == "" || b.monomial == "" {
			return len(a.monomial) - len(b.monomial)
		}
		return cmp.Compare(a.monomial, b.monomial)
	})
	var counts [maxSymbols]int
	parts = make([]Fraction, 0, len(p))
	for k := range byName {
		part := r.factorize(byName[k : k+1])
		parts, cost = append(parts, part), cost+r.cost(part)
		for s := range part.Symbols().all() {
			counts[s]++
		}
	}

	common := slices.DeleteFunc(p.symbols().List(), func(s Symbol) bool { return counts[s] < 2 })
	slices.SortStableFunc(common, func(a, b Symbol) int { return counts[b] - counts[a] })
	tries := 1
	if len(p) <= thoroughUpTo {
		tries = thoroughTries
	}
	for _, s := range common[:min(tries, len(common))] {
		with, without := make(polynomial, 0, counts[s]), make(polynomial, 0, len(p)-counts[s])
		for _, t := range p {
			if t.monomial.degree(s) > 0 {
				with = append(with, t)
			} else {
				without = append(without, t)
			}
		}
		gathered := r.factorize(with)
		rest, restCost := r.partsOf(r.factorize(without))
		if total := r.cost(gathered) + restCost; total < cost {
			parts, cost = append([]Fraction{gathered}, rest...), total
		}
	}
	return parts, cost
}

// partsOf returns f as summands, which is f alone unless it is a bare sum.
func (r *Ring) partsOf(f Fraction) (parts []Fraction, cost int) {
	if f.IsZero() {
		return nil, 0
	}
	if len(f.powers) != 1 || f.powers[0].exponent != 1 || !f.powers[0].factor.isBracket() {
		return []Fraction{f}, r.cost(f)
	}

	l := r.layOut(f.powers[0].factor)
	for _, part := range l.parts {
		parts = append(parts, part.Mul(Number(divided(f.number, l.scale))))
	}
	return parts, l.cost
}

func (r *Ring) cost(f Fraction) int {
	cost := 0
	for _, p := range f.powers {
		if s, ok := p.factor.alone().Symbol(); ok {
			cost += nameCost * max(1, Names(r.symbols[s].node))
			continue
		}
		if p.factor.alias != nil {
			cost += nameCost
			continue
		}
		cost += r.layOut(p.factor).cost + bracketCost
		if terms := p.factor.polynomial; terms.sign() == 0 && terms[len(terms)-1].monomial != "" {
			cost += differenceCost
		}
	}
	return cost
}

// scaleOf returns the multiple of a polynomial that reads best: positive, and with 0.4 + u for 2 + 5*u.
func (r *Ring) scaleOf(p polynomial) *big.Rat {
	best, mostOnes := ratOne, 0
	if !slices.ContainsFunc(p, func(t term) bool { return t.coefficient.BitLen() > 2 }) {
		mostOnes = len(p) // small whole numbers read well as they are
	}
	for _, t := range p[:min(len(p), 8)] {
		ones := 0
		for _, other := range p {
			if other.coefficient.CmpAbs(t.coefficient) == 0 {
				ones++
			}
		}
		if ones <= mostOnes {
			continue
		}
		awkward := func(other term) bool { return !isDecimalQuotient(other.coefficient, t.coefficient) }
		if !slices.ContainsFunc(p, awkward) {
			best, mostOnes = divided(ratOne, absolute(ratOf(t.coefficient))), ones
		}
	}

	if p.sign() == 0 && r.isNegative(p) {
		return negated(best)
	}
	return best
}

// isNegative goes by the polynomial's value or, where it has none, by its term of the lowest degree.
func (r *Ring) isNegative(p polynomial) bool {
	value := 0.0
	if r.Env != nil {
		values := map[byte]float64{}
		for _, s := range p.symbols().List() {
			values[byte(s)] = expr.Eval(r.symbols[s].node, r.Env)
		}
		for _, t := range p {
			product, _ := t.coefficient.Float64()
			for i := range len(t.monomial) {
				product *= values[t.monomial[i]]
			}
			value += product
		}
	}
	if value > 0 || value < 0 {
		return value < 0
	}

	last := p[len(p)-1]
	return len(last.monomial) < len(p[0].monomial) && last.coefficient.Sign() < 0
}
