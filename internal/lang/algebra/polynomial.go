package algebra

import (
	"cmp"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

var bigOne = big.NewInt(1)

// monomial lists its symbols in order, a byte each, as often as their powers say.
type monomial string

// compare orders monomials by falling degree and then alphabetically, which multiplication preserves.
func (m monomial) compare(n monomial) int {
	if len(m) != len(n) {
		return len(n) - len(m)
	}
	return cmp.Compare(m, n)
}

func (m monomial) times(n monomial) monomial {
	if m == "" || n == "" {
		return m + n
	}

	product := make([]byte, 0, 32)
	for m != "" && n != "" {
		if m[0] > n[0] {
			m, n = n, m
		}
		product = append(product, m[0])
		m = m[1:]
	}
	return monomial(append(append(product, m...), n...))
}

// split returns the part of m that it shares with n, and the rest.
func (m monomial) split(n monomial) (shared, rest monomial) {
	both, left := make([]byte, 0, 32), make([]byte, 0, 32)
	for i := range len(m) {
		for n != "" && n[0] < m[i] {
			n = n[1:]
		}
		if n != "" && n[0] == m[i] {
			both, n = append(both, m[i]), n[1:]
		} else {
			left = append(left, m[i])
		}
	}
	return monomial(both), monomial(left)
}

func (m monomial) over(n monomial) (monomial, bool) {
	shared, rest := m.split(n)
	return rest, len(shared) == len(n)
}

// part separates the symbols of a set from the others.
func (m monomial) part(set Set) (inside, outside monomial) {
	in, out := make([]byte, 0, 32), make([]byte, 0, 32)
	for i := range len(m) {
		if set.Has(Symbol(m[i])) {
			in = append(in, m[i])
		} else {
			out = append(out, m[i])
		}
	}
	return monomial(in), monomial(out)
}

func (m monomial) degree(s Symbol) int {
	count := 0
	for i := range len(m) {
		if Symbol(m[i]) == s {
			count++
		}
	}
	return count
}

type term struct {
	monomial    monomial
	coefficient *big.Int // never changed, so it may be shared
}

// polynomial has its terms in order, and none that is zero.
type polynomial []term

func constant(c *big.Int) polynomial { return polynomial{{coefficient: c}} }

func (p polynomial) symbols() Set {
	var set Set
	for _, t := range p {
		for i := range len(t.monomial) {
			set[t.monomial[i]/64] |= 1 << (t.monomial[i] % 64)
		}
	}
	return set
}

func (p polynomial) degree(s Symbol) int {
	degree := 0
	for _, t := range p {
		degree = max(degree, t.monomial.degree(s))
	}
	return degree
}

func (p polynomial) termsWith(s Symbol) int {
	count := 0
	for _, t := range p {
		count += min(t.monomial.degree(s), 1)
	}
	return count
}

// key is equal for equal polynomials only.
func (p polynomial) key() string {
	var key strings.Builder
	var digits []byte
	for _, t := range p {
		if t.coefficient.IsInt64() {
			digits = strconv.AppendInt(digits[:0], t.coefficient.Int64(), 32)
		} else {
			digits = t.coefficient.Append(digits[:0], 32)
		}
		key.Write(digits)
		key.Write([]byte{' ', byte(len(t.monomial) >> 8), byte(len(t.monomial))})
		key.WriteString(string(t.monomial))
	}
	return key.String()
}

// weight is the cost of handling each term once.
func (p polynomial) weight() int {
	weight := 0
	for _, t := range p {
		weight += 1 + len(t.coefficient.Bits())/4 + len(t.monomial)/16
	}
	return weight
}

// collect groups the terms by their part in a set of symbols. The parts come in order.
func (p polynomial) collect(set Set) (parts []monomial, coefficients map[monomial]polynomial) {
	coefficients = map[monomial]polynomial{}
	for _, t := range p {
		inside, outside := t.monomial.part(set)
		if coefficients[inside] == nil {
			parts = append(parts, inside)
		}
		coefficients[inside] = append(coefficients[inside], term{monomial: outside, coefficient: t.coefficient})
	}
	slices.SortFunc(parts, monomial.compare)
	return parts, coefficients
}

func (r *Ring) plus(p, q polynomial) polynomial {
	r.Spend(1 + (len(p)+len(q))/4)
	sum := make(polynomial, 0, len(p)+len(q))
	for len(p) > 0 && len(q) > 0 {
		switch order := p[0].monomial.compare(q[0].monomial); {
		case order < 0:
			sum, p = append(sum, p[0]), p[1:]
		case order > 0:
			sum, q = append(sum, q[0]), q[1:]
		default:
			if c := new(big.Int).Add(p[0].coefficient, q[0].coefficient); c.Sign() != 0 {
				sum = append(sum, term{monomial: p[0].monomial, coefficient: c})
			}
			p, q = p[1:], q[1:]
		}
	}
	return append(append(sum, p...), q...)
}

func (r *Ring) times(p, q polynomial) polynomial {
	if len(p) > len(q) {
		p, q = q, p
	}
	switch len(p) {
	case 0:
		return nil
	case 1:
		r.Spend(p.weight() * q.weight())
		product := make(polynomial, len(q))
		for i, t := range q {
			product[i] = term{monomial: t.monomial.times(p[0].monomial), coefficient: t.coefficient}
			switch {
			case t.coefficient.Cmp(bigOne) == 0:
				product[i].coefficient = p[0].coefficient
			case p[0].coefficient.Cmp(bigOne) != 0:
				product[i].coefficient = new(big.Int).Mul(t.coefficient, p[0].coefficient)
			}
		}
		return product
	}
	return r.plus(r.times(p[:len(p)/2], q), r.times(p[len(p)/2:], q))
}

// divide returns p/d, if that is a polynomial with whole coefficients.
func (r *Ring) divide(p, d polynomial) (polynomial, bool) {
	r.Spend(1)
	if _, ok := p[len(p)-1].monomial.over(d[len(d)-1].monomial); !ok {
		return nil, false
	}

	var quotient polynomial
	for len(p) > 0 {
		m, ok := p[0].monomial.over(d[0].monomial)
		if !ok {
			return nil, false
		}
		c, remainder := new(big.Int).QuoRem(p[0].coefficient, d[0].coefficient, new(big.Int))
		if remainder.Sign() != 0 {
			return nil, false
		}
		quotient = append(quotient, term{monomial: m, coefficient: c})
		p = r.plus(p, r.times(d, polynomial{{monomial: m, coefficient: new(big.Int).Neg(c)}}))
	}
	return quotient, true
}

func (p polynomial) derivative(s Symbol) polynomial {
	var slope polynomial
	for _, t := range p {
		if degree := t.monomial.degree(s); degree > 0 {
			m, _ := t.monomial.over(monomial([]byte{byte(s)}))
			c := new(big.Int).Mul(t.coefficient, big.NewInt(int64(degree)))
			slope = append(slope, term{monomial: m, coefficient: c})
		}
	}
	return slope
}

// sign is 1 or -1 if all coefficients have that sign, and otherwise 0.
func (p polynomial) sign() int {
	if len(p) == 0 {
		return 0
	}

	sign := p[0].coefficient.Sign()
	if slices.ContainsFunc(p, func(t term) bool { return t.coefficient.Sign() != sign }) {
		return 0
	}
	return sign
}
