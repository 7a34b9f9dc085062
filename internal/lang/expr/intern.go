package expr

import "math"

// formula stands for all nodes of one shape, with lets written out, and holds what the compiler knows about them.
type formula struct {
	*Node
	a, b   *formula
	number uint64 // from 1, in order of appearance

	users          int
	constant, body *formula // of a product, once it has been factored
	register       uint32
	hasRegister    bool
}

// shape is an operation with the numbers of its operands, the bits of a constant or the slot of a variable.
type shape struct {
	op, first, second uint64
	curve             *curve
}

// interner finds the formula of a node.
type interner struct {
	byNode  map[*Node]*formula
	byShape map[shape]*formula
	// variables counts those of each class, up to the last that occurs.
	variables [classCount]int
}

func newInterner(roots []*Node) interner {
	size := expectedNodes(roots...)
	return interner{byNode: make(map[*Node]*formula, size), byShape: make(map[shape]*formula, size/2)}
}

func (in *interner) intern(n *Node) *formula {
	if n == nil {
		return nil
	}
	if known := in.byNode[n]; known != nil {
		return known
	}

	var f *formula
	switch a, b := in.intern(n.A), in.intern(n.B); {
	case n.Op == Let:
		f = a
	case n.Op == Pow && b.Is(2):
		f = in.intern(New(Mul, a.Node, a.Node))
	case n.Op == Sub && a.Is(1) && b.Op == Exp: // the chance of infection, which cancels badly when it is small
		f = in.intern(New(Neg, New(expm1, b.A, nil), nil))
	default:
		f = in.ofShape(n, a, b)
	}
	in.byNode[n] = f
	return f
}

// ofShape returns the formula that applies a node's operation to these operands.
func (in *interner) ofShape(n *Node, a, b *formula) *formula {
	key := shape{op: uint64(n.Op), curve: n.curve}
	var first, second *Node
	switch {
	case n.Op == Var:
		key.first, key.second = uint64(n.Slot.Class), uint64(n.Slot.Index)
		in.variables[n.Slot.Class] = max(in.variables[n.Slot.Class], n.Slot.Index+1)
	case a == nil:
		key.first = math.Float64bits(n.Value)
	case b == nil:
		key.first, first = a.number, a.Node
	default:
		key.first, key.second, first, second = a.number, b.number, a.Node, b.Node
	}
	if known := in.byShape[key]; known != nil {
		return known
	}

	f := &formula{Node: n, a: a, b: b, number: uint64(len(in.byShape) + 1)}
	if first != n.A || second != n.B {
		f.Node = New(n.Op, first, second)
		in.byNode[f.Node] = f
	}
	in.byShape[key] = f
	return f
}
