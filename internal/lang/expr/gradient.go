package expr

import "slices"

// Derivatives holds the partial derivatives of one formula.
type Derivatives map[Slot]*Node

// By returns the derivative with respect to a variable.
func (d Derivatives) By(class Class, index int) *Node {
	if n := d[Slot{class, index}]; n != nil {
		return n
	}
	return Zero
}

// Gradient differentiates exactly with respect to every variable of the classes.
// It works in reverse mode, so all derivatives together are about as large as the formula.
func Gradient(root *Node, classes Classes) Derivatives {
	// List the nodes that vary, operands first.
	var order []*Node
	adjoint := make(map[*Node]*Node, expectedNodes(root))
	var list func(*Node)
	list = func(n *Node) {
		if n == nil || !n.Uses(classes) {
			return
		}
		if _, listed := adjoint[n]; !listed {
			adjoint[n] = nil
			list(n.A)
			list(n.B)
			order = append(order, n)
		}
	}
	list(root)

	gradient := Derivatives{}
	adjoint[root] = One
	for _, n := range slices.Backward(order) {
		if n.Op == Var {
			gradient[n.Slot] = Plus(adjoint[n], gradient.By(n.Slot.Class, n.Slot.Index))
			continue
		}
		for i, operand := range [2]*Node{n.A, n.B} {
			if operand == nil || !operand.Uses(classes) {
				continue
			}
			share := chain(n, adjoint[n], i == 0)
			if earlier := adjoint[operand]; earlier != nil {
				share = Plus(share, earlier)
			}
			adjoint[operand] = share
		}
	}
	return gradient
}

// chain multiplies outer by the derivative of n with respect to its first or second operand.
func chain(n, outer *Node, first bool) *Node {
	if outer.Op == Gate { // a branch that is not taken may have an undefined derivative
		return gated(outer.A, chain(n, outer.B, first))
	}
	own, other := n.A, n.B
	if !first {
		own, other = other, own
	}
	two := Number(2)
	switch n.Op {
	case Neg:
		return Negate(outer)
	case Sub:
		if first {
			return outer
		}
		return Negate(outer)
	case Mul:
		if first {
			return Times(other, outer)
		}
		return Times(outer, other)
	case Div:
		if first {
			return Over(outer, n.B)
		}
		return Negate(Times(Over(outer, n.B), n))
	case Pow:
		if first {
			return Times(outer, Times(n.B, Power(n.A, Minus(n.B, One))))
		}
		return Times(outer, Times(n, New(Log, n.A, nil)))
	case Exp:
		return Times(outer, n)
	case Log:
		return Over(outer, own)
	case Sqrt:
		return Over(outer, Times(two, n))
	case Sin:
		return Times(outer, New(Cos, own, nil))
	case Cos:
		return Negate(Times(outer, New(Sin, own, nil)))
	case Tanh:
		return Times(outer, Minus(One, Power(n, two)))
	case Abs:
		return Times(outer, Minus(Times(two, New(Step, own, nil)), One))
	case Min:
		return Times(outer, New(Step, Minus(other, own), nil))
	case Max:
		return Times(outer, New(Step, Minus(own, other), nil))
	case Step, Less, AtMost, Floor:
		return Zero
	case Gate:
		if first {
			return Zero
		}
		return gated(n.A, outer)
	case Lookup:
		return Times(outer, n.B.curve.slope(n.A))
	default: // Add, Let
		return outer
	}
}
