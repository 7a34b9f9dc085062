package expr

import "sync"

// Compile translates formulas into a register program. Variables of the varying classes change between runs;
// all that depends only on the others is computed once, by Bind. Each sum is regrouped as constants times
// products of varying factors, so a compartment model costs about one instruction per three terms.
func Compile(outputs []*Node, varying Classes) *Program {
	program := &Program{formulas: outputs, spareMachines: new(sync.Pool), spareSeries: new(sync.Pool)}
	c := compiler{interner: newInterner(outputs), program: program, varying: varying}
	c.zero, c.one = c.intern(Zero), c.intern(One)
	roots := make([]*formula, len(outputs))
	for i, n := range outputs {
		roots[i] = c.intern(n)
		roots[i].countUse()
	}

	c.reserveInputs()
	c.program.outputs = make([]uint32, len(roots))
	for i, f := range roots {
		c.program.outputs[i] = c.lower(f)
	}
	c.program.zero = c.lower(c.zero)
	c.program.arrangeBatches(varying)
	return c.program
}

type compiler struct {
	interner
	program   *Program
	varying   Classes
	zero, one *formula
}

// reserveInputs gives the variables of each class a run of registers, so that they load with one copy.
func (c *compiler) reserveInputs() {
	total := 0
	for class, n := range c.variables {
		c.program.inputs[class] = [2]int{total, total + n}
		total += n
	}
	c.program.registers = make([]float64, total)
}

// countUse notes one more user of a formula, and at the first the formula's own use of its operands.
func (f *formula) countUse() {
	if f == nil {
		return
	}
	if f.users++; f.users == 1 {
		f.a.countUse()
		f.b.countUse()
	}
}

// factor splits a product into its constant and its varying part.
func (c *compiler) factor(f *formula) (constant, body *formula) {
	if f.body != nil {
		return f.constant, f.body
	}
	switch {
	case !f.Uses(c.varying):
		constant, body = f, c.one
	case f.Op == Neg:
		constant, body = c.factor(f.a)
		constant = c.intern(Negate(constant.Node))
	case f.Op == Mul || f.Op == Div:
		ca, a := c.factor(f.a)
		cb, b := c.factor(f.b)
		product := Apply(f.Op, ca.Node, cb.Node)
		if product.Is(0) {
			product = New(f.Op, ca.Node, cb.Node) // 0/0 must stay undefined
		}
		constant, body = c.intern(product), c.intern(Apply(f.Op, a.Node, b.Node))
	default:
		constant, body = c.one, f
	}
	f.constant, f.body = constant, body
	return constant, body
}

// combination is a sum of constants times varying bodies, in order of first appearance.
type combination struct {
	bodies []*formula
	weight map[*formula]*Node
}

func (c *compiler) collect(sum *combination, f *formula, weight *Node, outermost bool) {
	constant, body := c.factor(f)
	weight = Times(weight, constant.Node)
	// A sum that others use too is computed once instead of being spread over them.
	isUnshared := body.users <= 1 && (outermost || f.users <= 1)
	if (body.Op == Add || body.Op == Sub) && (outermost && body == f || isUnshared) {
		c.collect(sum, body.a, weight, false)
		if body.Op == Sub {
			weight = Negate(weight)
		}
		c.collect(sum, body.b, weight, false)
		return
	}
	if earlier := sum.weight[body]; earlier != nil {
		weight = Plus(earlier, weight)
	} else {
		sum.bodies = append(sum.bodies, body)
	}
	sum.weight[body] = weight
}

func (c *compiler) lower(f *formula) uint32 {
	if f.hasRegister {
		return f.register
	}
	var r uint32
	switch {
	case f.Op == Num:
		r = c.allocate(f.Value)
	case f.Op == Var:
		r = uint32(c.program.inputs[f.Slot.Class][0] + f.Slot.Index)
	case f.Uses(c.varying) && (f.Op == Add || f.Op == Sub || c.hasConstantFactor(f)):
		r = c.lowerSum(f)
	default:
		in := instruction{op: f.Op}
		in.arg[0] = c.lower(f.a)
		if f.Op == Lookup {
			in.arg[1] = uint32(len(c.program.curves))
			c.program.curves = append(c.program.curves, f.b.curve)
		} else if f.b != nil {
			in.arg[1] = c.lower(f.b)
		}
		r = c.emit(in, f.Uses(c.varying))
	}
	f.register, f.hasRegister = r, true
	return r
}

func (c *compiler) hasConstantFactor(f *formula) bool {
	constant, _ := c.factor(f)
	return !constant.Is(1)
}

func (c *compiler) lowerSum(f *formula) uint32 {
	sum := combination{weight: map[*formula]*Node{}}
	c.collect(&sum, f, One, true)
	total := c.lower(c.zero)
	pairs := make([]uint32, 0, 2*len(sum.bodies))
	for _, body := range sum.bodies {
		switch weight := sum.weight[body]; {
		case body.Is(1):
			total = c.lower(c.intern(weight))
		case weight.Is(1) && body.Op == Mul:
			pairs = append(pairs, c.lower(body.a), c.lower(body.b))
		default:
			pairs = append(pairs, c.lower(c.intern(weight)), c.lower(body))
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
