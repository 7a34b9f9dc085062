package algebra

import "github.com/tblab-go/tblab/internal/lang/expr"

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

func (s *simplifier) shortenSum(n *expr.Node) *expr.Node {
	// Summands over different denominators stay apart.
	var order []string
	written, values := map[string][]*expr.Node{}, map[string][]Fraction{}
	var all []*expr.Node
	for _, summand := range summands(n) {
		summand = s.shorten(summand)
		value := s.product(summand)
		key := value.Denominator().Key()
		if written[key] == nil {
			order = append(order, key)
		}
		all, written[key], values[key] = append(all, summand), append(written[key], summand), append(values[key], value)
	}

	plain, gathered := expr.Sum(all...), expr.Zero
	for _, key := range order {
		best := expr.Sum(written[key]...)
		if other := s.ring.Node(s.ring.Add(values[key]...)); Names(other) < Names(best) {
			best = other
		}
		gathered = expr.Sum(append([]*expr.Node{gathered}, summands(best)...)...)
	}
	if Names(gathered) < Names(plain) {
		return gathered
	}
	return plain
}

func summands(n *expr.Node) []*expr.Node {
	switch n.Op {
	case expr.Add:
		return append(summands(n.A), summands(n.B)...)
	case expr.Sub:
		return append(summands(n.A), expr.Negate(n.B))
	default:
		return []*expr.Node{n}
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
