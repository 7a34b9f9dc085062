package lower

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// cursor reads formulas from the tokens of one line.
type cursor struct {
	tokens  []token
	next    int
	nesting int
	names   map[string]*expr.Node
	// declaredLater returns the line that declares a name further down, or 0.
	declaredLater func(name string) int
}

func (c *cursor) peek(ahead int) token { return c.tokens[min(c.next+ahead, len(c.tokens)-1)] }

func (c *cursor) take() token {
	t := c.peek(0)
	c.next++
	return t
}

func (c *cursor) accept(symbol string) bool {
	found := c.peek(0).is(symbol)
	if found {
		c.next++
	}
	return found
}

func (c *cursor) expect(symbol, suggestion string) {
	if !c.accept(symbol) {
		c.rejectDecimalComma()
		fail(c.peek(0).at, suggestion, "expected %q but found %v", symbol, c.peek(0))
	}
}

func (c *cursor) expectEnd() {
	t := c.peek(0)
	if t.kind == endOfLine {
		return
	}
	c.rejectDecimalComma()
	if t.is(")") || t.is("]") {
		fail(t.at, "remove it or add the opening bracket", "%v closes nothing", t)
	}
	fail(t.at, "write one statement a line, and start a comment with #", "unexpected %v", t)
}

func (c *cursor) rejectDecimalComma() {
	if c.next > 0 && c.peek(-1).kind == numberToken && c.peek(0).is(",") && c.peek(1).kind == numberToken {
		fail(c.peek(0).at, "write decimals with a point, and no separator between thousands",
			"the number %s,%s has a comma in it", c.peek(-1).text, c.peek(1).text)
	}
}

func (c *cursor) join(op expr.Op, a, b *expr.Node) *expr.Node {
	n := expr.New(op, a, b)
	if n.Size() > maxFormulaSize {
		fail(c.peek(-1).at, "look for a chain of lets that each use the one before several times",
			"with its lets written out this formula passes the limit of %d operations", maxFormulaSize)
	}
	if n.Depth() > maxFormulaDepth {
		fail(c.peek(-1).at, "group its terms in brackets or shorten the chain of lets",
			"with its lets written out this formula passes the limit of %d operations in a chain", maxFormulaDepth)
	}
	return n
}

func (c *cursor) sum() *expr.Node {
	for n := c.product(); ; {
		switch {
		case c.accept("+"):
			n = c.join(expr.Add, n, c.product())
		case c.accept("-"):
			n = c.join(expr.Sub, n, c.product())
		default:
			return n
		}
	}
}

func (c *cursor) product() *expr.Node {
	for n := c.signed(); ; {
		switch t := c.peek(0); {
		case c.accept("*"):
			n = c.join(expr.Mul, n, c.signed())
		case c.accept("/"):
			n = c.join(expr.Div, n, c.signed())
		case t.text == "in" && t.kind == nameToken:
			return n
		case t.is("(") && c.peek(1).text == "t" && c.peek(2).is(")") && c.peek(-1).kind == nameToken:
			fail(t.at, "write "+c.peek(-1).text+" alone", "names take no (t)")
		case t.kind == numberToken && c.peek(-1).kind == numberToken:
			fail(t.at, "write a number without spaces, or put an operator between the two", "%v follows another number", t)
		case t.kind == nameToken || t.kind == numberToken || t.is("(") || t.is("["):
			fail(t.at, fmt.Sprintf("to multiply, write %s*%s", c.peek(-1).text, t.text), "an operator is missing before %v", t)
		default:
			return n
		}
	}
}

func (c *cursor) signed() *expr.Node {
	if c.nesting++; c.nesting > maxNesting {
		fail(c.peek(0).at, "name the inner parts with let", "this formula nests deeper than the limit of %d", maxNesting)
	}
	defer func() { c.nesting-- }()
	switch {
	case c.accept("-"):
		return c.join(expr.Neg, c.signed(), nil)
	case c.accept("+"):
		return c.signed()
	}
	base := c.operand()
	if c.accept("^") {
		return c.join(expr.Pow, base, c.signed())
	}
	return base
}

func (c *cursor) operand() *expr.Node {
	t := c.take()
	switch {
	case t.kind == numberToken:
		return expr.Number(t.value)
	case t.kind == nameToken:
		if op, ok := expr.Function(t.text); ok {
			return c.call(op, t)
		}
		return c.lookup(t)
	case t.is("(") || t.is("["):
		inner := c.sum()
		c.expect(map[string]string{"(": ")", "[": "]"}[t.text], fmt.Sprintf("close the bracket opened at column %d", t.at.Column))
		return inner
	}
	fail(t.at, "complete the formula on this line", "expected a number, a name or a bracket but found %v", t)
	return nil
}

func (c *cursor) call(op expr.Op, name token) *expr.Node {
	usage := "write " + name.text + "(x)"
	if op == expr.Min || op == expr.Max {
		usage = "write " + name.text + "(x, y)"
	}
	c.expect("(", usage)
	n := c.sum()
	if op == expr.Min || op == expr.Max {
		c.expect(",", usage)
		n = c.join(op, n, c.sum())
	} else {
		n = c.join(op, n, nil)
	}
	c.expect(")", usage)
	return n
}

func (c *cursor) lookup(t token) *expr.Node {
	if n := c.names[t.text]; n != nil {
		return n
	}
	if c.declaredLater != nil {
		switch line := c.declaredLater(t.text); {
		case line == t.at.Line:
			fail(t.at, "define it from other names", "%v is used in its own declaration", t)
		case line > 0:
			fail(t.at, fmt.Sprintf("move its declaration on line %d above this line", line), "%v is used before it is declared", t)
		}
	}
	closest, parts := Closest(t.text, slices.Sorted(maps.Keys(c.names))), runTogether(t.text, c.names)
	suggestion := fmt.Sprintf("declare it first, as in: param %s = 1", t.text)
	switch {
	case t.text == "ln":
		suggestion = "the natural logarithm is log"
	case t.text == "e" && c.peek(0).is("^"):
		suggestion = "write e^x as exp(x)"
	case len(parts) > 1:
		suggestion = "to multiply, write " + strings.Join(parts, "*")
	case closest != "":
		suggestion = fmt.Sprintf("did you mean %q?", closest)
	case c.peek(0).is("("):
		suggestion = "the functions are " + strings.Join(expr.FunctionNames(), ", ")
	}
	fail(t.at, suggestion, "unknown name %v", t)
	return nil
}
