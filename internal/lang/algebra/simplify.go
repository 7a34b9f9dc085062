package algebra

import (
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Simplify returns an equal formula for display, with fewer names if it can find one. It keeps the names of lets,
// and brackets around states and costates, such as the difference of two costates.
func Simplify(n *expr.Node) *expr.Node {
	const workLimit, sizeLimit = 20_000, 2_000
	n = expr.Simplify(n)
	if n.A == nil || n.Size() > sizeLimit {
		return n
	}

	s := simplifier{ring: NewRing(), done: map[*expr.Node]*expr.Node{}}
	s.reader = Reader{Ring: s.ring, Leaf: func(leaf *expr.Node) Fraction { return s.ring.Var(s.ring.Symbol(leaf)) }}
	simple := n
	if err := s.ring.Try(workLimit, func() error { simple = s.shorten(n); return nil }); err != nil {
		return n
	}
	// Gathering takes a bracket as one symbol, and so can leave a - (a - b).
	if merged := expr.Simplify(simple); Names(merged) < Names(simple) {
		return merged
	}
	return simple
}

type simplifier struct {
	ring   *Ring
	reader Reader
	done   map[*expr.Node]*expr.Node
}

// shorten rewrites each sum, the innermost first.
func (s *simplifier) shorten(n *expr.Node) *expr.Node {
	if n == nil || n.Name != "" || n.A == nil || n.Op > expr.Max {
		return n
	}
	if short, ok := s.done[n]; ok {
		return short
	}

	short := n
	if isSum(n) {
		short = s.shortenSum(n)
	} else if a, b := s.shorten(n.A), s.shorten(n.B); a != n.A || b != n.B {
		short = expr.Apply(n.Op, a, b)
	}
	s.done[n] = short
	return short
}

func isSum(n *expr.Node) bool { return n.Op == expr.Add || n.Op == expr.Sub }

// likeFractions is the summands of a sum that have one denominator.
type likeFractions struct {
	denominator string
	written     []*expr.Node
	values      []Fraction
}

func (s *simplifier) shortenSum(n *expr.Node) *expr.Node {
	// Summands over different denominators stay apart.
	var groups []likeFractions
	all := appendSummands(nil, n)
	for k := range all {
		all[k] = s.shorten(all[k])
		value := s.product(all[k])
		key := value.Denominator().Key()
		place := slices.IndexFunc(groups, func(g likeFractions) bool { return g.denominator == key })
		if place < 0 {
			place, groups = len(groups), append(groups, likeFractions{denominator: key})
		}
		g := &groups[place]
		g.written, g.values = append(g.written, all[k]), append(g.values, value)
	}

	var gathered []*expr.Node
	isShorter := false
	for _, g := range groups {
		if short := s.gather(g); short != nil {
			g.written, isShorter = []*expr.Node{short}, true
		}
		for _, part := range g.written {
			gathered = appendSummands(gathered, part)
		}
	}
	if isShorter {
		return expr.Sum(gathered...)
	}
	return expr.Sum(all...)
}

// gather returns the sum of like fractions if that has fewer names than they have, and otherwise nil.
func (s *simplifier) gather(g likeFractions) *expr.Node {
	written, distinct := 0, 0
	var symbols Set
	for k, value := range g.values {
		written += Names(g.written[k])
		symbols = symbols.Union(value.Symbols())
	}
	for symbol := range symbols.all() {
		distinct += Names(s.ring.Written(symbol))
	}
	if distinct >= written {
		return nil // no name comes twice
	}

	if sum := s.ring.Node(s.ring.Add(g.values...)); Names(sum) < written {
		return sum
	}
	return nil
}

func appendSummands(list []*expr.Node, n *expr.Node) []*expr.Node {
	switch n.Op {
	case expr.Add:
		return appendSummands(appendSummands(list, n.A), n.B)
	case expr.Sub:
		return append(appendSummands(list, n.A), expr.Negate(n.B))
	default:
		return append(list, n)
	}
}

// product reads a summand, taking each bracket around states or costates as one symbol.
func (s *simplifier) product(n *expr.Node) Fraction {
	switch {
	case !n.Uses(expr.Of(expr.State, expr.Costate)):
		return s.reader.Read(n)
	case n.Op == expr.Neg:
		return s.product(n.A).Neg()
	case n.Op == expr.Mul:
		return s.product(n.A).Mul(s.product(n.B))
	case n.Op == expr.Div:
		return s.product(n.A).Div(s.product(n.B))
	case n.Op == expr.Pow:
		if exponent, ok := s.reader.Exponent(n); ok {
			return s.product(n.A).Pow(exponent)
		}
	}
	return s.reader.Leaf(n)
}
