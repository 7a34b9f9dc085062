package lower

import (
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/syntax"
)

func (c *compiler) compile(e syntax.Expr) term {
	switch e := e.(type) {
	case *syntax.Number:
		t := constant(expr.Number(e.Value))
		t.number = func() float64 { return e.Value }
		return t
	case *syntax.Name:
		return c.name(e)
	case *syntax.Call:
		return c.call(e)
	case *syntax.Group:
		return c.compile(e.Inner)
	case *syntax.List:
		return c.list(e)
	case *syntax.Table:
		return c.filled(e, c.arrayFromTable(e))
	case *syntax.Unary:
		return c.unary(e)
	case *syntax.Chain:
		return c.chain(e)
	case *syntax.Pair:
		fail(e, "only linear, steps and smooth take knots, after their first argument; a range is written 15 to 49",
			"a colon has no meaning here")
	}
	fail(e, "it belongs among the indices of a name or of sum", "%s cannot stand here", syntax.Format(e))
	return term{}
}

// primitive is one of expr's operations, applied as it was written.
func primitive(op expr.Op) operation {
	return operation{
		cost: 1,
		make: func(x ...*expr.Node) *expr.Node {
			if len(x) == 1 {
				return expr.New(op, x[0], nil)
			}
			return expr.New(op, x[0], x[1])
		},
		value: func(x ...float64) float64 { return expr.Calculate(op, x[0], x[len(x)-1]) },
	}
}

func (c *compiler) unary(e *syntax.Unary) term {
	operand := c.compile(e.Operand)
	switch e.Text {
	case "-":
		return c.combine(e, primitive(expr.Neg), operand)
	case "not":
		return c.combine(e, negation, operand)
	}
	return operand
}

func arithmetic(operator string) (op expr.Op, isArithmetic bool) {
	switch operator {
	case "+":
		return expr.Add, true
	case "-":
		return expr.Sub, true
	case "*":
		return expr.Mul, true
	case "/":
		return expr.Div, true
	}
	return expr.Pow, operator == "^"
}

func (c *compiler) chain(e *syntax.Chain) term {
	op, isArithmetic := arithmetic(e.Operators[0].Text)
	if !isArithmetic {
		return c.condition(e)
	}

	c.rejectMisreadings(e)
	operands := make([]term, 0, 8) // enough for most chains to stay off the heap
	for _, operand := range e.Operands {
		operands = append(operands, c.compile(operand))
	}
	if len(operands) > maxFormulaDepth/2 && (op == expr.Add || op == expr.Sub) {
		return c.longSum(e, slices.Clone(operands))
	}
	if len(operands) > maxFormulaDepth+1 {
		fail(e, "group its factors in brackets",
			"this formula passes the limit of %d operations in a chain", maxFormulaDepth)
	}

	t := operands[0]
	for i := range e.Operators {
		t = c.binary(&e.Operators[i], t, operands[i+1])
	}
	c.watchSubtraction(e, operands)
	return t
}

// longSum adds up by halves what would be too long a chain.
func (c *compiler) longSum(e *syntax.Chain, operands []term) term {
	add := func(nodes ...*expr.Node) *expr.Node {
		for i, operator := range e.Operators {
			if operator.Text == "-" {
				nodes[i+1] = expr.Negate(nodes[i+1])
			}
		}
		return total(nodes)
	}
	return c.combine(e, operation{cost: float64(len(operands)), make: add}, operands...)
}

func (c *compiler) name(e *syntax.Name) term {
	if e.Indices != nil {
		return c.entry(e)
	}

	n, i := c.model.Names[e.Text], c.index(e.Text)
	if i != nil && (n == nil || i.stratum.Values != nil) {
		if n != nil {
			fail(e, "give the index another name", "%q is both an index and a declared name", e.Text)
		}
		return c.indexValue(e, i)
	}
	if n == nil {
		c.failUnknown(e)
	}

	if n.Op == expr.Num && e.Text == "pi" && c.piAt == nil {
		c.piAt = &e.Position
	}
	c.reach(e.Text)
	return constant(n)
}

// reach records that the statement in hand depends on a name.
func (c *compiler) reach(name string) {
	for _, source := range c.reaches[name] {
		if !slices.Contains(c.reached, source) {
			c.reached = append(c.reached, source)
		}
	}
}

// list compiles square brackets: values along the next axis, or else a group.
func (c *compiler) list(e *syntax.List) term {
	if len(e.Elements) == 1 && (len(c.axes) == 0 || c.axes[0].count() > 1 && !c.isWholeValue(e)) {
		return c.compile(e.Elements[0])
	}
	if len(c.axes) == 0 {
		fail(e, "a list gives one value for each level, as in param k[hiv] = [1, 2]; write decimals with a point",
			"a list of %d values cannot stand here", len(e.Elements))
	}

	axes, axis := c.axes, c.axes[0]
	if len(e.Elements) != axis.count() {
		fail(e, "give one for each of "+listed(axis.levels())+", or a single number without brackets for all",
			"%s needs %d values along %s, and this list has %d",
			c.target, axis.count(), axis.stratum.Name, len(e.Elements))
	}

	c.axes = axes[1:]
	defer func() { c.axes = axes }()
	t := term{free: axis.bit, isLeaf: true}
	builders := make([]builder, len(e.Elements))
	for k, element := range e.Elements {
		inner := c.compile(element)
		if len(axes) > 1 && inner.free&axes[1].bit == 0 {
			fail(element, "write a list of lists, with an inner one for each level of "+axis.stratum.Name,
				"%s needs a list along %s here", c.target, axes[1].stratum.Name)
		}
		t.free |= inner.free
		builders[k] = c.within(element, inner, c.inScope())
	}
	t.build = func() *expr.Node { return builders[axis.at-axis.first]() }
	return t
}

// isWholeValue reports whether brackets with one element hold just a number or a list, which needs no grouping.
func (c *compiler) isWholeValue(e *syntax.List) bool {
	switch e.Elements[0].(type) {
	case *syntax.Number, *syntax.List:
		return true
	}
	return false
}

// filled returns the term that takes numbers in turn along the axes, and keeps them to stand for e in the text.
func (c *compiler) filled(e syntax.Expr, values []float64) term {
	axes := c.axes
	t := term{isLeaf: true}
	for _, axis := range axes {
		t.free |= axis.bit
	}
	c.charge(e, 1, t.free)

	nodes, written := make([]*expr.Node, len(values)), make([]syntax.Expr, len(values))
	for k, value := range values {
		nodes[k], written[k] = expr.Number(value), numeral(value)
	}
	lengths := make([]int, len(axes))
	for i, axis := range axes {
		lengths[i] = axis.count()
	}
	c.model.Contents[e] = []syntax.Expr{nested(written, lengths)}
	t.build = func() *expr.Node { return nodes[place(axes)] }
	return t
}

func numeral(value float64) *syntax.Number {
	return &syntax.Number{Text: expr.FormatNumber(value), Value: value}
}

// nested arranges entries as lists of lists.
func nested(entries []syntax.Expr, lengths []int) syntax.Expr {
	if len(lengths) == 0 {
		return entries[0]
	}
	list := &syntax.List{}
	for part := range slices.Chunk(entries, len(entries)/lengths[0]) {
		list.Elements = append(list.Elements, nested(part, lengths[1:]))
	}
	return list
}
