// Package expr holds the formulas of a model as immutable graphs, and differentiates, simplifies,
// bounds, prints and compiles them.
package expr

import "math"

// Op is the operation at a node.
type Op uint8

// The operations. Step is 0, 1/2 or 1 by the sign of its argument and arises only in derivatives.
const (
	Num Op = iota
	Var
	Let
	Neg
	Add
	Sub
	Mul
	Div
	Pow
	Exp
	Log
	Sqrt
	Sin
	Cos
	Tanh
	Abs
	Min
	Max
	Step
	Less   // 1 where A < B, and otherwise 0
	AtMost // 1 where A <= B, and otherwise 0
	Floor
	Gate   // B where A is not 0; otherwise 0, even if B is undefined
	Lookup // a curve of A; see Curve
	expm1  // only in compiled programs
)

var functionNames = [...]string{
	Exp: "exp", Log: "log", Sqrt: "sqrt", Sin: "sin", Cos: "cos", Tanh: "tanh",
	Abs: "abs", Min: "min", Max: "max", Step: "step",
	Less: "less", AtMost: "atmost", Floor: "floor", Gate: "gate", Lookup: "curve",
}

// Function returns the operation that a model calls by this name.
func Function(name string) (Op, bool) {
	for op := Exp; op <= Max; op++ {
		if functionNames[op] == name {
			return op, true
		}
	}
	return 0, false
}

// FunctionNames lists the functions that a model may call.
func FunctionNames() []string { return append([]string(nil), functionNames[Exp:Max+1]...) }

// Class is the role of a variable. Factors print in this order.
type Class uint8

// The classes of variable.
const (
	Param Class = iota
	Time
	Control
	State
	Costate
	classCount
)

// Classes is a set of classes.
type Classes uint8

// Of returns the set of the given classes.
func Of(classes ...Class) Classes {
	var set Classes
	for _, c := range classes {
		set |= 1 << c
	}
	return set
}

// Slot identifies a variable.
type Slot struct {
	Class Class
	Index int
}

// Node is a formula. Nodes are never changed, so they may be shared freely.
type Node struct {
	A, B  *Node   // operands; a Let keeps its body in A
	Value float64 // of a Num
	Name  string  // of a Var, a Let or a named Num
	Slot  Slot    // of a Var
	Op    Op

	uses        Classes
	kinks       bool
	size, depth int32
	curve       *curve    // of the second operand of a Lookup
	form        *notation // of a Let that stands for a call or a condition
}

// Zero and One are the two commonest numbers.
var (
	Zero = Number(0)
	One  = Number(1)
)

// Number returns a constant.
func Number(v float64) *Node { return &Node{Op: Num, Value: v, size: 1} }

// Pi returns the constant that prints as pi.
func Pi() *Node { return &Node{Op: Num, Value: math.Pi, Name: "pi", size: 1} }

// Variable returns a reference to a slot.
func Variable(name string, slot Slot) *Node {
	return &Node{Op: Var, Name: name, Slot: slot, uses: Of(slot.Class), size: 1}
}

// Named returns body under a name, which is what prints.
func Named(name string, body *Node) *Node {
	n := New(Let, body, nil)
	n.Name = name
	return n
}

// New applies an operation exactly as written; b is nil for a unary one.
func New(op Op, a, b *Node) *Node {
	n := &Node{Op: op, A: a, B: b, kinks: op >= Abs, size: 1}
	for _, operand := range [2]*Node{a, b} {
		if operand != nil {
			n.uses |= operand.uses
			n.kinks = n.kinks || operand.kinks
			n.size = min(n.size+operand.size, math.MaxInt32/4)
			n.depth = max(n.depth, operand.depth+1)
		}
	}
	return n
}

// Uses reports whether a variable of one of the classes occurs.
func (n *Node) Uses(classes Classes) bool { return n.uses&classes != 0 }

// HasKinks reports whether an operation occurs that can kink or jump, such as min, abs or a comparison.
func (n *Node) HasKinks() bool { return n.kinks }

// Size counts the nodes that the formula has with every let written out.
func (n *Node) Size() int { return int(n.size) }

// Depth is the longest chain of operations, with every let written out.
func (n *Node) Depth() int { return int(n.depth) }

// Is reports whether the node is the number v.
func (n *Node) Is(v float64) bool { return n.Op == Num && n.Value == v }

// expectedNodes guesses the number of distinct nodes, since growing a map of them takes as long as filling it.
func expectedNodes(roots ...*Node) int {
	const most = 800 // sizes count shared operands many times
	total := 0
	for _, root := range roots {
		if root != nil {
			total = min(total+root.Size()/2, most)
		}
	}
	return total
}

// Walk visits each distinct node below the roots once, operands first.
func Walk(visit func(*Node), roots ...*Node) {
	seen := make(map[*Node]bool, expectedNodes(roots...))
	var walk func(*Node)
	walk = func(n *Node) {
		if n == nil || seen[n] {
			return
		}
		seen[n] = true
		walk(n.A)
		walk(n.B)
		visit(n)
	}
	for _, root := range roots {
		walk(root)
	}
}

// Slots returns the variables that occur below the roots.
func Slots(roots ...*Node) map[Slot]bool {
	slots := map[Slot]bool{}
	Walk(func(n *Node) {
		if n.Op == Var {
			slots[n.Slot] = true
		}
	}, roots...)
	return slots
}
