package expr

// Apply is New with the identities of 0, 1 and signs applied, which keeps derived formulas short.
func Apply(op Op, a, b *Node) *Node {
	switch op {
	case Neg:
		return Negate(a)
	case Add:
		return Plus(a, b)
	case Sub:
		return Minus(a, b)
	case Mul:
		return Times(a, b)
	case Div:
		return Over(a, b)
	case Pow:
		return Power(a, b)
	case Gate:
		return gated(a, b)
	default:
		return New(op, a, b)
	}
}

func (n *Node) isLiteral() bool { return n.Op == Num && n.Name == "" }

// Negate returns -a.
func Negate(a *Node) *Node {
	switch {
	case a.isLiteral():
		return Number(0 - a.Value)
	case a.Op == Neg:
		return a.A
	}
	return New(Neg, a, nil)
}

// Plus returns a + b.
func Plus(a, b *Node) *Node {
	switch {
	case a.Is(0):
		return b
	case b.Is(0):
		return a
	case a.isLiteral() && b.isLiteral():
		return Number(a.Value + b.Value)
	case b.Op == Neg:
		return New(Sub, a, b.A)
	case b.isLiteral() && b.Value < 0:
		return New(Sub, a, Negate(b))
	}
	return New(Add, a, b)
}

// Minus returns a - b.
func Minus(a, b *Node) *Node { return Plus(a, Negate(b)) }

// Times returns a*b.
func Times(a, b *Node) *Node {
	switch {
	case a.Is(0) || b.Is(0):
		return Zero
	case a.Is(1):
		return b
	case b.Is(1):
		return a
	case a.isLiteral() && b.isLiteral():
		return Number(a.Value * b.Value)
	case a.Op == Neg || a.Is(-1):
		return Negate(Times(Negate(a), b))
	case b.Op == Neg || b.Is(-1):
		return Negate(Times(a, Negate(b)))
	}
	return New(Mul, a, b)
}

// Over returns a/b.
func Over(a, b *Node) *Node {
	switch {
	case a.Is(0) || b.Is(1):
		return a
	case a.Op == Neg:
		return Negate(Over(a.A, b))
	}
	return New(Div, a, b)
}

// Power returns a^b.
func Power(a, b *Node) *Node {
	switch {
	case b.Is(0):
		return One
	case b.Is(1), a.Is(0) && b.Op == Num && b.Value > 0:
		return a
	}
	return New(Pow, a, b)
}

// WholePower returns a^n.
func WholePower(a *Node, n int) *Node {
	if n == 1 {
		return a
	}
	return Power(a, Number(float64(n)))
}

// If returns yes where the condition is not 0, and otherwise no. The one not chosen may be undefined.
func If(condition, yes, no *Node) *Node {
	unmet := New(AtMost, New(Abs, condition, nil), Zero)
	if condition.Op == Less || condition.Op == AtMost {
		unmet = New(Less+AtMost-condition.Op, condition.B, condition.A)
	}
	return Plus(gated(condition, yes), gated(unmet, no))
}

func gated(condition, value *Node) *Node {
	if value.Is(0) || condition.Is(0) {
		return Zero
	}
	return New(Gate, condition, value)
}

// Sum adds the nodes in order.
func Sum(nodes ...*Node) *Node {
	sum := Zero
	for _, n := range nodes {
		sum = Plus(sum, n)
	}
	return sum
}

// Substitute replaces variables. A let whose body changes loses its name.
func Substitute(root *Node, with map[Slot]*Node) *Node { return NewSubstitution(with, false).In(root) }

// Substitution replaces variables in many formulas, and keeps what they share shared.
type Substitution struct {
	with      map[Slot]*Node
	keepNames bool
	done      map[*Node]*Node
}

// NewSubstitution returns a substitution. With keepNames a let keeps its name although its body changes.
func NewSubstitution(with map[Slot]*Node, keepNames bool) *Substitution {
	return &Substitution{with: with, keepNames: keepNames, done: map[*Node]*Node{}}
}

// In returns the formula with its variables replaced. It returns nil for nil.
func (s *Substitution) In(n *Node) *Node {
	if n == nil || n.uses == 0 {
		return n
	}
	if known := s.done[n]; known != nil {
		return known
	}
	result := n
	switch a, b := s.In(n.A), s.In(n.B); {
	case n.Op == Var && s.with[n.Slot] != nil:
		result = s.with[n.Slot]
	case a == n.A && b == n.B:
	case n.form != nil && s.keepNames:
		result = n.form.with(s.In).on(a)
	case n.Op == Let && s.keepNames:
		result = Named(n.Name, a)
	case n.Op == Let:
		result = a
	default:
		result = Apply(n.Op, a, b)
	}
	s.done[n] = result
	return result
}

// Summands splits a sum into its signed terms, looking through factors that use none of the varying classes.
func Summands(n *Node, varying Classes) []*Node {
	each := func(inner *Node, wrap func(*Node) *Node) []*Node {
		terms := Summands(inner, varying)
		for i, term := range terms {
			terms[i] = wrap(term)
		}
		return terms
	}
	switch {
	case !n.Uses(varying):
		return []*Node{n}
	case n.Op == Add:
		return append(Summands(n.A, varying), Summands(n.B, varying)...)
	case n.Op == Sub:
		return append(Summands(n.A, varying), each(n.B, Negate)...)
	case n.Op == Neg:
		return each(n.A, Negate)
	case n.Op == Mul && !n.A.Uses(varying):
		return each(n.B, func(term *Node) *Node { return Times(n.A, term) })
	case (n.Op == Mul || n.Op == Div) && !n.B.Uses(varying):
		return each(n.A, func(term *Node) *Node { return Apply(n.Op, term, n.B) })
	}
	return []*Node{n}
}
