package expr

import "math"

// Compile translates formulas into a register program. Variables of the varying classes change between runs;
// all that depends only on the others is computed once, by Bind. Each sum is regrouped as constants times
// products of varying factors, so a compartment model costs about one instruction per three terms.
func Compile(outputs []*Node, varying Classes) *Program {
	program := &Program{}
	size := program.reserveInputs(outputs) // growing the maps would take as long as filling them
	c := compiler{
		program:  program,
		varying:  varying,
		interned: make(map[*Node]*Node, 2*size),
		byShape:  make(map[shape]*Node, size),
		users:    make(map[*Node]int, size),
		split:    make(map[*Node][2]*Node, size),
		register: map[*Node]uint32{},
	}
	roots := make([]*Node, len(outputs))
	for i, n := range outputs {
		roots[i] = c.intern(n)
		c.countUse(roots[i])
	}
	for _, n := range roots {
		c.program.outputs = append(c.program.outputs, c.lower(n))
	}
	c.program.zero = c.lower(Zero)
	c.program.arrangeBatches(varying)
	return c.program
}

type shape struct {
	op    Op
	a, b  *Node
	bits  uint64
	slot  Slot
	curve *curve
}

type compiler struct {
	program  *Program
	varying  Classes
	interned map[*Node]*Node
	byShape  map[shape]*Node
	users    map[*Node]int
	split    map[*Node][2]*Node
	register map[*Node]uint32
}

// reserveInputs gives the variables of each class a run of registers, so that they load with one copy.
// It returns the number of nodes.
func (p *Program) reserveInputs(outputs []*Node) (nodes int) {
	var count [classCount]int
	Walk(func(n *Node) {
		if nodes++; n.Op == Var {
			count[n.Slot.Class] = max(count[n.Slot.Class], n.Slot.Index+1)
		}
	}, outputs...)
	total := 0
	for class, n := range count {
		p.inputs[class] = [2]int{total, total + n}
		total += n
	}
	p.registers = make([]float64, total)
	return nodes
}

// countUse notes one more user of a node, and at the first the node's own use of its operands.
func (c *compiler) countUse(n *Node) {
	if n == nil {
		return
	}
	if c.users[n]++; c.users[n] == 1 {
		c.countUse(n.A)
		c.countUse(n.B)
	}
}

// intern returns the one node that stands for all formulas of this shape, with lets written out.
func (c *compiler) intern(n *Node) *Node {
	if n == nil {
		return nil
	}
	if known := c.interned[n]; known != nil {
		return known
	}
	a, b := c.intern(n.A), c.intern(n.B)
	known := a
	switch {
	case n.Op == Let:
	case n.Op == Pow && b.Is(2):
		known = c.intern(New(Mul, a, a))
	case n.Op == Sub && a.Is(1) && b.Op == Exp: // the chance of infection, which cancels badly when it is small
		known = c.intern(New(Neg, New(expm1, b.A, nil), nil))
	default:
		key := shape{n.Op, a, b, math.Float64bits(n.Value), n.Slot, n.curve}
		if known = c.byShape[key]; known == nil {
			known = n
			if a != n.A || b != n.B {
				known = New(n.Op, a, b)
			}
			c.byShape[key], c.interned[known] = known, known
		}
	}
	c.interned[n] = known
	return known
}

// factor splits a product into its constant and its varying part.
func (c *compiler) factor(n *Node) (constant, body *Node) {
	if parts, ok := c.split[n]; ok {
		return parts[0], parts[1]
	}
	switch {
	case !n.Uses(c.varying):
		constant, body = n, One
	case n.Op == Neg:
		constant, body = c.factor(n.A)
		constant = Negate(constant)
	case n.Op == Mul || n.Op == Div:
		ca, a := c.factor(n.A)
		cb, b := c.factor(n.B)
		constant, body = Apply(n.Op, ca, cb), Apply(n.Op, a, b)
		if constant.Is(0) {
			constant = New(n.Op, ca, cb) // 0/0 must stay undefined
		}
	default:
		constant, body = One, n
	}
	constant, body = c.intern(constant), c.intern(body)
	c.split[n] = [2]*Node{constant, body}
	return constant, body
}

// combination is a sum of constants times varying bodies, in order of first appearance.
type combination struct {
	bodies []*Node
	weight map[*Node]*Node
}

func (c *compiler) collect(sum *combination, n, weight *Node, outermost bool) {
	constant, body := c.factor(n)
	weight = Times(weight, constant)
	// A sum that others use too is computed once instead of being spread over them.
	if (body.Op == Add || body.Op == Sub) && (outermost && body == n || c.users[body] <= 1 &&
		(outermost || c.users[n] <= 1)) {
		c.collect(sum, body.A, weight, false)
		if body.Op == Sub {
			weight = Negate(weight)
		}
		c.collect(sum, body.B, weight, false)
		return
	}
	if earlier := sum.weight[body]; earlier != nil {
		weight = Plus(earlier, weight)
	} else {
		sum.bodies = append(sum.bodies, body)
	}
	sum.weight[body] = weight
}

func (c *compiler) lower(n *Node) uint32 {
	n = c.intern(n)
	if r, ok := c.register[n]; ok {
		return r
	}
	var r uint32
	switch {
	case n.Op == Num:
		r = c.allocate(n.Value)
	case n.Op == Var:
		r = uint32(c.program.inputs[n.Slot.Class][0] + n.Slot.Index)
	case n.Uses(c.varying) && (n.Op == Add || n.Op == Sub || c.hasConstantFactor(n)):
		r = c.lowerSum(n)
	default:
		in := instruction{op: n.Op}
		in.arg[0] = c.lower(n.A)
		if n.Op == Lookup {
			in.arg[1] = uint32(len(c.program.curves))
			c.program.curves = append(c.program.curves, n.B.curve)
		} else if n.B != nil {
			in.arg[1] = c.lower(n.B)
		}
		r = c.emit(in, n.Uses(c.varying))
	}
	c.register[n] = r
	return r
}

func (c *compiler) hasConstantFactor(n *Node) bool {
	constant, _ := c.factor(n)
	return !constant.Is(1)
}

func (c *compiler) lowerSum(n *Node) uint32 {
	sum := combination{weight: map[*Node]*Node{}}
	c.collect(&sum, n, One, true)
	total := c.lower(Zero)
	var pairs []uint32
	for _, body := range sum.bodies {
		switch weight := sum.weight[body]; {
		case body.Is(1):
			total = c.lower(weight)
		case weight.Is(1) && body.Op == Mul:
			pairs = append(pairs, c.lower(body.A), c.lower(body.B))
		default:
			pairs = append(pairs, c.lower(weight), c.lower(body))
		}
	}
	for len(pairs) > 0 {
		var in instruction
		used := copy(in.arg[:6], pairs)
		in.op, in.arg[6] = dot1+Op(used/2-1), total
		total, pairs = c.emit(in, true), pairs[used:]
	}
	return total
}

func (c *compiler) allocate(initial float64) uint32 {
	c.program.registers = append(c.program.registers, initial)
	return uint32(len(c.program.registers) - 1)
}

func (c *compiler) emit(in instruction, everyRun bool) uint32 {
	in.to = c.allocate(0)
	if everyRun {
		c.program.body = append(c.program.body, in)
	} else {
		c.program.setup = append(c.program.setup, in)
	}
	return in.to
}
