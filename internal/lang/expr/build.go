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

// Sum adds the nodes in order.
func Sum(nodes ...*Node) *Node {
	sum := Zero
	for _, n := range nodes {
		sum = Plus(sum, n)
	}
	return sum
}

// Substitute replaces variables. A let whose body changes loses its name.
func Substitute(root *Node, with map[Slot]*Node) *Node {
	changed := map[*Node]*Node{}
	current := func(n *Node) *Node {
		if c, ok := changed[n]; ok {
			return c
		}
		return n
	}
	Walk(func(n *Node) {
		a, b := current(n.A), current(n.B)
		switch {
		case n.Op == Var && with[n.Slot] != nil:
			changed[n] = with[n.Slot]
		case a == n.A && b == n.B:
		case n.Op == Let:
			changed[n] = a
		default:
			changed[n] = Apply(n.Op, a, b)
		}
	}, root)
	return current(root)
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
