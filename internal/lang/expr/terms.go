package expr

import (
	"cmp"
	"math"
	"slices"
	"strconv"
)

// Factor is a base to a whole power.
type Factor struct {
	Base  *Node
	Power int
	key   uint64
}

// Term is a number times a product of factors.
type Term struct {
	Coefficient float64
	Factors     []Factor
}

// Key is equal for terms with the same factors in any order.
func (t Term) Key() uint64 {
	var key uint64
	for _, f := range t.Factors {
		key += mix(f.key, uint64(f.Power))
	}
	return key
}

// Split separates the factors that use one of the classes from the rest, which keeps the coefficient.
func (t Term) Split(classes Classes) (rest, using Term) {
	rest.Coefficient, using.Coefficient = t.Coefficient, 1
	for _, f := range t.Factors {
		if f.Base.Uses(classes) {
			using.Factors = append(using.Factors, f)
		} else {
			rest.Factors = append(rest.Factors, f)
		}
	}
	return rest, using
}

// Node writes the term as a formula, with parameters first and costates last.
func (t Term) Node() *Node {
	size := math.Abs(t.Coefficient)
	above, below := One, One
	isFraction := slices.ContainsFunc(t.Factors, func(f Factor) bool { return f.Power < 0 })
	if inverse := math.Round(1 / size); size > 0 && size < 1 && 1/inverse == size &&
		(isFraction || len(strconv.FormatFloat(size, 'g', -1, 64)) > 8) {
		below = Number(inverse)
	} else if size != 1 {
		above = Number(size)
	}
	factors := append(make([]Factor, 0, 8), t.Factors...) // most stay off the heap
	slices.SortStableFunc(factors, func(a, b Factor) int { return cmp.Compare(a.Base.rank(), b.Base.rank()) })
	for _, f := range factors {
		if f.Power > 0 {
			above = Times(above, WholePower(f.Base, f.Power))
		} else {
			below = Times(below, WholePower(f.Base, -f.Power))
		}
	}
	if t.Coefficient < 0 {
		return Negate(Over(above, below))
	}
	return Over(above, below)
}

func (n *Node) rank() Class {
	for c := Costate; c > Param; c-- {
		if n.Uses(Of(c)) {
			return c
		}
	}
	return Param
}

// SumTerms writes the terms as one formula.
func SumTerms(terms []Term) *Node {
	sum := Zero
	for _, t := range terms {
		sum = Plus(sum, t.Node())
	}
	return sum
}

// Simplify merges like terms and like factors for display. It keeps brackets and the names of lets.
func Simplify(n *Node) *Node { return SumTerms(Expand(n, 0)) }

// Factored is Simplify with the factors that all terms share taken out.
func Factored(n *Node) *Node { return SumTerms(bracket(Expand(n, 0))) }

// Expand multiplies out the brackets and lets that use one of the classes, and merges like terms.
// A product that would have over a thousand terms keeps its brackets.
func Expand(n *Node, classes Classes) []Term {
	const workLimit = 20_000
	e := expander{classes: classes, done: make(map[*Node][]Term, expectedNodes(n)/2), budget: workLimit}
	return e.terms(n)
}

type expander struct {
	classes Classes
	done    map[*Node][]Term
	budget  int // products that may still be formed by multiplying out
}

func (e *expander) terms(n *Node) []Term {
	terms, ok := e.done[n]
	if !ok {
		terms = e.expand(n)
		e.done[n] = terms
	}
	return terms
}

func (e *expander) expand(n *Node) []Term {
	switch {
	case n.isLiteral():
		return merge([]Term{{Coefficient: n.Value}})
	case n.Op == Let && (n.Uses(e.classes) || e.classes != 0 && n.A.A == nil):
		return e.terms(n.A)
	case n.Op == Num || n.Op == Var || n.Op == Let:
		return atom(n, nameKey(n.Name))
	case n.Op == Neg || n.Op == Add || n.Op == Sub:
		return merge(e.appendSummands(make([]Term, 0, min(n.Size()/3+1, 64)), n, 1))
	case n.Op == Mul:
		return e.multiply(e.operand(n.A), e.operand(n.B))
	case n.Op == Gate && n.B.Uses(e.classes) && !n.A.Uses(e.classes):
		return e.multiply(e.terms(New(Gate, n.A, One)), e.terms(n.B))
	case n.Op == Lookup:
		return atom(n, mix(math.Float64bits(n.B.Value), sumKey(e.terms(n.A))))
	case n.Op == Div && len(e.terms(n.B)) > 0:
		return e.multiply(e.operand(n.A), raise(bracket(e.terms(n.B)), -1))
	case n.Op == Pow && n.B.Op == Num && math.Abs(n.B.Value) <= 16 && n.B.Value == math.Trunc(n.B.Value):
		if n.B.Value < 0 && len(e.terms(n.A)) > 0 {
			return raise(bracket(e.terms(n.A)), int(n.B.Value))
		}
		if n.B.Value >= 0 {
			product := []Term{{Coefficient: 1}}
			for range int(n.B.Value) {
				product = e.multiply(product, e.operand(n.A))
			}
			return product
		}
	}
	a := e.terms(n.A)
	if n.B == nil {
		return atom(New(n.Op, SumTerms(a), nil), mix(uint64(n.Op), sumKey(a)))
	}
	b := e.terms(n.B)
	return atom(New(n.Op, SumTerms(a), SumTerms(b)), mix(mix(uint64(n.Op), sumKey(a)), sumKey(b)))
}

// appendSummands walks a chain of additions in one pass, since merging at every link would be quadratic.
func (e *expander) appendSummands(sum []Term, n *Node, sign float64) []Term {
	const chainLimit = 1 << 20 // larger sizes mean shared operands, which the memo handles
	part := func(sum []Term, operand *Node, sign float64) []Term {
		if operand.size < chainLimit && (operand.Op == Neg || operand.Op == Add || operand.Op == Sub) {
			return e.appendSummands(sum, operand, sign)
		}
		for _, t := range e.terms(operand) {
			sum = append(sum, Term{sign * t.Coefficient, t.Factors})
		}
		return sum
	}
	switch n.Op {
	case Neg:
		return part(sum, n.A, -sign)
	case Sub:
		return part(part(sum, n.A, sign), n.B, -sign)
	default:
		return part(part(sum, n.A, sign), n.B, sign)
	}
}

func (e *expander) operand(n *Node) []Term {
	if n.Uses(e.classes) {
		return e.terms(n)
	}
	return bracket(e.terms(n))
}

func (e *expander) multiply(a, b []Term) []Term {
	const termLimit = 1000
	if count := len(a) * len(b); count > 1 {
		if count > min(termLimit, e.budget) {
			a, b = bracket(a), bracket(b)
		} else {
			e.budget -= count
		}
	}
	product := make([]Term, 0, len(a)*len(b))
	for _, x := range a {
		for _, y := range b {
			factors := append(make([]Factor, 0, len(x.Factors)+len(y.Factors)), x.Factors...)
			for _, f := range y.Factors {
				if i := slices.IndexFunc(factors, func(g Factor) bool { return g.key == f.key }); i >= 0 {
					factors[i].Power += f.Power
				} else {
					factors = append(factors, f)
				}
			}
			factors = slices.DeleteFunc(factors, func(f Factor) bool { return f.Power == 0 })
			product = append(product, Term{x.Coefficient * y.Coefficient, factors})
		}
	}
	return merge(product)
}

func raise(single []Term, power int) []Term {
	t := Term{math.Pow(single[0].Coefficient, float64(power)), slices.Clone(single[0].Factors)}
	for i := range t.Factors {
		t.Factors[i].Power *= power
	}
	return []Term{t}
}

func atom(n *Node, key uint64) []Term { return []Term{{1, []Factor{{n, 1, key}}}} }

// bracket turns a sum into one term. Factors that all its terms share stay outside, and so does a sign they share.
func bracket(terms []Term) []Term {
	if len(terms) <= 1 {
		return terms
	}
	sign := 1.0
	if !slices.ContainsFunc(terms, func(t Term) bool { return t.Coefficient > 0 }) {
		sign, terms = -1, slices.Clone(terms)
		for i := range terms {
			terms[i].Coefficient *= -1
		}
	}
	if first := slices.IndexFunc(terms, func(t Term) bool { return t.Coefficient > 0 }); first > 0 {
		terms = slices.Concat(terms[first:first+1], terms[:first], terms[first+1:]) // 1 - p reads better than -p + 1
	}
	var shared []Factor
	for _, f := range terms[0].Factors {
		same := func(g Factor) bool { return g.key == f.key && g.Power == f.Power }
		if slices.ContainsFunc(terms, func(t Term) bool { return !slices.ContainsFunc(t.Factors, same) }) {
			continue
		}
		shared, terms = append(shared, f), slices.Clone(terms)
		for i := range terms {
			terms[i].Factors = slices.DeleteFunc(slices.Clone(terms[i].Factors), same)
		}
	}
	return []Term{{sign, append(shared, Factor{SumTerms(terms), 1, sumKey(terms)})}}
}

func merge(terms []Term) []Term {
	if len(terms) > 1 {
		position := make(map[uint64]int, len(terms))
		merged, gross := terms[:0], make([]float64, 0, len(terms))
		for _, t := range terms {
			key := t.Key()
			if i, ok := position[key]; ok {
				merged[i].Coefficient += t.Coefficient
				gross[i] += math.Abs(t.Coefficient)
			} else {
				position[key] = len(merged)
				merged, gross = append(merged, t), append(gross, math.Abs(t.Coefficient))
			}
		}
		for i := range merged {
			merged[i].Coefficient = asWritten(merged[i].Coefficient, gross[i])
		}
		terms = merged
	}
	return slices.DeleteFunc(terms, func(t Term) bool { return t.Coefficient == 0 })
}

func sumKey(terms []Term) uint64 {
	var key uint64
	for _, t := range terms {
		key += mix(t.Key(), math.Float64bits(t.Coefficient))
	}
	return key
}

func nameKey(name string) uint64 {
	var key uint64
	for _, r := range name {
		key = mix(key, uint64(r))
	}
	return key
}

// mix hashes two words with the SplitMix64 finaliser.
func mix(a, b uint64) uint64 {
	scramble := func(z uint64) uint64 {
		z += 0x9e3779b97f4a7c15
		z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		return z ^ z>>31
	}
	return scramble(scramble(a) ^ b)
}
