package syntax

import "fmt"

// chain reads operands for as long as an operator of one of the roles follows.
func (p *parser) chain(operand func(*parser) Expr, operators role) Expr {
	first := operand(p)
	if p.peek(0).role&operators == 0 {
		return first
	}

	c := startChain(first)
	for p.peek(0).role&operators != 0 {
		c.Operators = append(c.Operators, p.take().operator())
		c.Operands = append(c.Operands, operand(p))
	}
	return c
}

// startChain makes a chain with room for one operation, which is all that most have.
func startChain(first Expr) *Chain {
	c := &struct {
		Chain
		operands  [2]Expr
		operators [1]Operator
	}{}
	c.Position, c.Operands, c.Operators = first.Pos(), append(c.operands[:0], first), c.operators[:0]
	return &c.Chain
}

// formula and the functions after it read the operators from the weakest to the strongest.
func (p *parser) formula() Expr { return p.chain((*parser).conjunction, orRole) }

func (p *parser) conjunction() Expr { return p.chain((*parser).negation, andRole) }

func (p *parser) negation() Expr {
	t := p.peek(0)
	if !t.isWord("not") || !p.peek(1).startsValue() {
		return p.chain((*parser).sum, comparisonRole)
	}
	p.nest()
	defer p.unnest()
	p.next++
	return &Unary{Operator: t.operator(), Operand: p.negation()}
}

func (p *parser) sum() Expr { return p.chain((*parser).product, sumRole) }

func (p *parser) product() Expr {
	e := p.chain((*parser).signed, productRole)
	t := p.peek(0)
	if t.kind == nameToken && !t.isFollower() || t.kind == numberToken || t.depthChange() > 0 {
		p.failMissingOperator(e)
	}
	if t.is("'") {
		Fail(t.at, DerivativeAdvice, "a derivative cannot stand in a formula")
	}
	return e
}

// nest counts one more level of recursion, until unnest.
func (p *parser) nest() {
	if p.nesting++; p.nesting > maxNesting {
		Fail(p.peek(0).at, "name the inner parts with let",
			"this formula nests deeper than the limit of %d", maxNesting)
	}
}

func (p *parser) unnest() { p.nesting-- }

func (p *parser) signed() Expr {
	p.nest()
	defer p.unnest()
	if p.peek(0).role == sumRole {
		return &Unary{Operator: p.take().operator(), Operand: p.signed()}
	}

	base := p.operand()
	if t := p.peek(0); p.accept("^") {
		power := startChain(base)
		power.Operators, power.Operands = append(power.Operators, t.operator()), append(power.Operands, p.signed())
		return power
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
		if isReservedFunction(t.text) {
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

// isReservedFunction reports whether a function's name cannot be declared. Any other is a function only before a
// bracket.
func isReservedFunction(word string) bool {
	switch word {
	case "exp", "log", "sqrt", "sin", "cos", "tanh", "abs", "min", "max":
		return true
	}
	return false
}

func isReserved(word string) bool {
	return word == "t" || word == "in" || word == "horizon" || isReservedFunction(word)
}

func (p *parser) table() *Table {
	table := &Table{Position: p.take().at, Path: p.take().text}
	if p.acceptWord("sheet") {
		if p.peek(0).kind != textToken {
			Fail(p.peek(0).at, `write sheet "name"`, "the sheet's name must be in double quotes")
		}
		table.Sheet = p.take().text
	}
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
func (p *parser) items(open *token, item func() Expr) []Expr {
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

func (p *parser) close(open *token) {
	closing := ")"
	if open.is("[") {
		closing = "]"
	}
	if p.accept(closing) {
		return
	}

	where := fmt.Sprintf("at column %d", open.at.Column)
	if p.peek(0).at.Line != open.at.Line {
		where += fmt.Sprintf(" of line %d", open.at.Line)
	}
	if p.peek(0).is("=") {
		p.failExpecting(closing, "compare with ==, and write a knot or a named argument with a colon")
	}
	p.failExpecting(closing, "close the bracket opened "+where)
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
