package syntax

import (
	"fmt"
	"slices"
)

var comparisons = []string{"<", "<=", ">", ">=", "==", "!="}

// followers are the words that may come after a complete formula, where a name never could.
var followers = []string{"in", "and", "or", "to", "by", "from", "over"}

// chain reads operands for as long as one of the operators follows.
func (p *parser) chain(operand func() Expr, operators ...string) Expr {
	first := operand()
	var c *Chain
	for t := p.peek(0); t.kind != textToken && slices.Contains(operators, t.text); t = p.peek(0) {
		if c == nil {
			c = &Chain{Position: first.Pos(), Operands: []Expr{first}}
		}
		p.next++
		c.Operators = append(c.Operators, Operator{Position: t.at, Text: t.text})
		c.Operands = append(c.Operands, operand())
	}
	if c == nil {
		return first
	}
	return c
}

// formula and the functions after it read the operators from the weakest to the strongest.
func (p *parser) formula() Expr { return p.chain(p.conjunction, "or") }

func (p *parser) conjunction() Expr { return p.chain(p.negation, "and") }

func (p *parser) negation() Expr {
	t, next := p.peek(0), p.peek(1)
	startsValue := next.kind == numberToken || next.is("(") || next.kind == nameToken && !next.isFollower()
	if !t.isWord("not") || !startsValue {
		return p.chain(p.sum, comparisons...)
	}
	defer p.nest()()
	p.next++
	return &Unary{Operator: Operator{Position: t.at, Text: t.text}, Operand: p.negation()}
}

func (t token) isFollower() bool { return t.kind == nameToken && slices.Contains(followers, t.text) }

func (p *parser) sum() Expr { return p.chain(p.product, "+", "-") }

func (p *parser) product() Expr {
	e := p.chain(p.signed, "*", "/")
	t := p.peek(0)
	if t.kind == nameToken && !t.isFollower() || t.kind == numberToken || t.depthChange() > 0 {
		p.failMissingOperator(e)
	}
	if t.is("'") {
		Fail(t.at, DerivativeAdvice, "a derivative cannot stand in a formula")
	}
	return e
}

// nest counts one more level of recursion, until the function that it returns is called.
func (p *parser) nest() func() {
	if p.nesting++; p.nesting > maxNesting {
		Fail(p.peek(0).at, "name the inner parts with let",
			"this formula nests deeper than the limit of %d", maxNesting)
	}
	return func() { p.nesting-- }
}

func (p *parser) signed() Expr {
	defer p.nest()()
	if t := p.peek(0); p.accept("-") || p.accept("+") {
		return &Unary{Operator: Operator{Position: t.at, Text: t.text}, Operand: p.signed()}
	}

	base := p.operand()
	if t := p.peek(0); p.accept("^") {
		power := []Operator{{Position: t.at, Text: t.text}}
		return &Chain{Position: base.Pos(), Operands: []Expr{base, p.signed()}, Operators: power}
	}
	return base
}

func (p *parser) operand() Expr {
	t := p.peek(0)
	switch {
	case t.kind == numberToken:
		p.next++
		return &Number{Position: t.at, Text: t.text, Value: t.value}
	case t.isWord("table") && p.peek(1).kind == textToken && p.declared["table"] == "":
		return p.table()
	case t.isWord("table") && p.peek(1).kind == textToken && p.peek(2).kind != endOfLine:
		return p.table() // a name and its description would end the statement
	case t.kind == nameToken && p.peek(1).is("("):
		return p.call()
	case t.kind == nameToken:
		if slices.Contains(reservedFunctions, t.text) {
			p.failBareFunction()
		}
		return p.name()
	case p.accept("("):
		inner := p.formula()
		p.close(t)
		return &Group{Position: t.at, Inner: inner}
	case p.accept("["):
		return &List{Position: t.at, Elements: p.items(t, p.formula)}
	}
	Fail(t.at, "complete the formula", "expected a number, a name or a bracket but found %v", t)
	return nil
}

// reservedFunctions are those whose names cannot be declared. Any other is a function only before a bracket.
var reservedFunctions = []string{"exp", "log", "sqrt", "sin", "cos", "tanh", "abs", "min", "max"}

func isReserved(word string) bool {
	return word == "t" || word == "in" || word == "horizon" || slices.Contains(reservedFunctions, word)
}

func (p *parser) table() *Table {
	table := &Table{Position: p.take().at, Path: p.take().text}
	if p.acceptWord("column") {
		if p.peek(0).kind != textToken {
			Fail(p.peek(0).at, `write column "heading"`, "the heading must be in double quotes")
		}
		table.Column = p.take().text
	}
	return table
}

func (p *parser) bareName() *Name {
	before := p.peek(-1)
	if before.is("-") {
		before = p.peek(-2)
	}
	t := p.take()
	return &Name{Position: t.at, Text: t.text, Open: p.peek(0).at, Tight: before.is("/") || before.is("^")}
}

func (p *parser) name() *Name {
	name := p.bareName()
	p.indices(name)
	return name
}

func (p *parser) indices(name *Name) {
	if open := p.peek(0); p.accept("[") {
		name.Indices = p.items(open, p.argument)
	}
}

func (p *parser) call() *Call {
	call := &Call{Name: *p.bareName()}
	call.Arguments = p.items(p.take(), p.argument)
	return call
}

// items reads what commas separate, up to the bracket that matches open.
func (p *parser) items(open token, item func() Expr) []Expr {
	var items []Expr
	for more := true; more; more = p.accept(",") {
		items = append(items, item())

		// In 2000: 0,4 the comma would leave a number that is no knot.
		if _, isKnot := items[len(items)-1].(*Pair); isKnot && (p.peek(2).is(",") || p.peek(2).is(")")) {
			p.rejectDecimalComma()
		}
	}
	p.close(open)
	return items
}

func (p *parser) close(open token) {
	closing, where := ")", fmt.Sprintf("at column %d", open.at.Column)
	if open.is("[") {
		closing = "]"
	}
	if p.accept(closing) {
		return
	}

	if p.peek(0).at.Line != open.at.Line {
		where += fmt.Sprintf(" of line %d", open.at.Line)
	}
	if p.peek(0).is("=") {
		p.expect(closing, "compare with ==, and write a knot or a named argument with a colon")
	}
	p.expect(closing, "close the bracket opened "+where)
}

func (p *parser) argument() Expr {
	if t := p.peek(0); t.kind == nameToken && p.peek(1).isWord("in") {
		p.next += 2
		return &Binding{Position: t.at, Index: t.text, Over: p.span()}
	}

	e := p.span()
	if p.accept(":") {
		return &Pair{Position: e.Pos(), Key: e, Value: p.span()}
	}
	return e
}

// span reads a formula or a range.
func (p *parser) span() Expr {
	first := p.formula()
	if !p.acceptWord("to") {
		return first
	}

	r := &Range{Position: first.Pos(), First: first, Last: p.formula()}
	if p.acceptWord("by") {
		r.Step = p.formula()
	}
	return r
}
