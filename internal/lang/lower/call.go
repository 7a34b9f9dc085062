package lower

import (
	"math"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/syntax"
)

var functions = []string{
	"exp", "log", "sqrt", "sin", "cos", "tanh", "abs", "min", "max", "floor", "mod", "if",
	"linear", "steps", "smooth", "sum",
}

var remainder = operation{
	cost: 6,
	make: func(x ...*expr.Node) *expr.Node {
		whole := expr.New(expr.Floor, expr.Over(x[0], x[1]), nil)
		return expr.AsCall(expr.Minus(x[0], expr.Times(x[1], whole)), "mod", x...)
	},
	value: func(x ...float64) float64 { return x[0] - x[1]*math.Floor(x[0]/x[1]) },
}

func (c *compiler) call(e *syntax.Call) term {
	// A model may declare the newer functions' names. With one argument the call could then be a product.
	if len(e.Arguments) == 1 && c.isDeclared(e.Text) && (e.Text != "sum" || c.arrays[word(e.Arguments[0])] == nil) {
		c.failCall(e)
	}

	switch e.Text {
	case "if":
		arity(e, 3, "write if(condition, value, other value)")
		return c.choose(e)
	case "mod":
		arity(e, 2, "write mod(x, y)")
		return c.apply(e, remainder)
	case "floor":
		arity(e, 1, "write floor(x)")
		return c.apply(e, primitive(expr.Floor))
	case "linear", "steps", "smooth":
		return c.curve(e)
	case "sum":
		return c.sum(e)
	case "regroup":
		return c.filled(e, c.regroup(e))
	}

	op, known := expr.Function(e.Text)
	switch {
	case !known:
		c.failCall(e)
	case op == expr.Min || op == expr.Max:
		arity(e, 2, "write "+e.Text+"(x, y), or "+e.Text+"(x, "+e.Text+"(y, z)), and decimals with a point")
	case op == expr.Log:
		arity(e, 1, "log(x) is the natural logarithm; to the base b, write (log(x)/log(b)), and decimals with a point")
	default:
		arity(e, 1, "write "+e.Text+"(x), and decimals with a point")
	}
	return c.apply(e, primitive(op))
}

func arity(e *syntax.Call, want int, usage string) {
	if len(e.Arguments) != want {
		fail(e, usage, "%s takes %s, and has %d", e.Text, counted(want, "argument", "arguments"), len(e.Arguments))
	}
}

func (c *compiler) apply(e *syntax.Call, op operation) term {
	operands := make([]term, len(e.Arguments))
	for i, argument := range e.Arguments {
		operands[i] = c.compile(argument)
	}
	return c.combine(e, op, operands...)
}

// sum compiles sum(I), over all entries, and sum(a, h, formula), over indices.
func (c *compiler) sum(e *syntax.Call) term {
	last := len(e.Arguments) - 1
	if last == 0 {
		return c.sumOfArray(e)
	}

	outer := c.indices
	defer func() { c.indices = outer }()
	for _, argument := range e.Arguments[:last] {
		c.bindSummed(argument, e.Arguments[last])
	}
	over := c.indices[len(outer):len(c.indices):len(c.indices)]

	body := c.compile(e.Arguments[last])
	t := term{free: body.free}
	for _, i := range over {
		if body.free&i.bit == 0 {
			fail(i, "use it in the formula, or leave it out", "the sum does not use its index %q", i.name)
		}
		t.free &^= i.bit
	}
	c.charge(e, 1, body.free)

	build := c.within(e, body, body.free)
	t.build = func() *expr.Node {
		nodes := make([]*expr.Node, 0, int(combinations(over)))
		for range each(over) {
			nodes = append(nodes, build())
		}
		return c.checked(e, total(nodes))
	}
	return t
}

func (c *compiler) sumOfArray(e *syntax.Call) term {
	name := word(e.Arguments[0])
	a := c.arrays[name]
	if a == nil {
		const usage = "write sum(I) for all entries of I, or name the indices, as in sum(a, I[a, pos])"
		if name == "" {
			fail(e, usage, "this sum does not say what it runs over")
		}
		c.compile(e.Arguments[0])
		fail(e.Arguments[0], "write "+name+" alone", "%q has no strata to sum over", name)
	}

	c.reach(name)
	if c.sums[name] == nil {
		c.charge(e, float64(a.Count), 0)
		c.sums[name] = expr.AsCall(total(c.entries(a)), "sum", expr.Named(name, expr.Zero))
	}
	return constant(c.sums[name])
}
