package syntax

import (
	"fmt"
	"slices"
	"strings"
)

var keywords = []string{
	"model", "horizon", "state", "strata", "start", "infected", "param", "control", "let", "output", "count", "new",
	"ageing", "at", "every", "scenario", "observe", "minimize", "maximize", "terminal", "subject",
}

func (p *parser) statement() Statement {
	start := p.peek(0).at
	s := p.body()
	s.Head().Position = start
	if p.peek(0).kind == textToken {
		s.Head().Description = p.take().text
	}
	return s
}

// body goes by a statement's shape before its first word, since a state may bear the name of a keyword.
func (p *parser) body() Statement {
	head, after := p.peek(0), p.peek(p.pastName(0))
	switch {
	case head.isArrow() || after.isArrow():
		return p.flow()
	case head.kind != nameToken:
		p.failStatement()
	case after.is("'"):
		return p.primedEquation()
	case strings.HasPrefix(head.text, "d") && after.is("/"), head.text == "d" && p.peek(p.pastName(1)).is("/"):
		return p.equation()
	case after.is("=") && p.peek(1).is("=") && slices.Contains(keywords, head.text):
		p.failStatement()
	}
	return p.keywordStatement()
}

// pastName returns how far ahead the token lies that follows a name and its indices.
func (p *parser) pastName(ahead int) int {
	ahead++
	if !p.peek(ahead).is("[") {
		return ahead
	}
	for depth := 0; p.peek(ahead).kind != endOfLine; ahead++ {
		if depth += p.peek(ahead).depthChange(); depth == 0 {
			break
		}
	}
	return ahead + 1
}

func (p *parser) keywordStatement() Statement {
	switch head := p.take(); head.text {
	case "model":
		if p.peek(0).kind != textToken {
			Fail(p.peek(0).at, `write model "Title"`, "the title must be in double quotes")
		}
		return &Title{}
	case "horizon":
		return p.horizon()
	case "start":
		const usage = "write start at equilibrium; a first year goes in the horizon, as in: horizon 1990 to 2035"
		p.expect("at", usage)
		p.expect("equilibrium", usage)
		return &BurnIn{}
	case "strata":
		return p.strata()
	case "state", "param", "control", "let", "output", "count":
		return p.declaration(head.text)
	case "infected":
		s := &Infected{}
		for more := true; more; more = p.accept(",") || p.peek(0).kind == nameToken {
			s.States = append(s.States, p.state())
		}
		return s
	case "new":
		s := &Equation{New: true, State: p.state()}
		p.expect("=", "write new "+Format(s.State)+" = RATE")
		s.Value = p.formula()
		return s
	case "ageing", "aging":
		return p.ageing()
	case "at", "every":
		return p.event(head.text)
	case "scenario":
		return p.scenario()
	case "observe":
		return p.observation()
	case "minimize", "minimise", "maximize", "maximise", "terminal":
		return &Objective{Keyword: strings.Replace(head.text, "ise", "ize", 1), Value: p.formula()}
	case "subject":
		return p.limit()
	}
	p.next--
	p.failStatement()
	return nil
}

func (p *parser) horizon() *Horizon {
	// The unit would otherwise be taken for a factor that lacks its *.
	last := len(p.tokens) - 2
	unit := &p.tokens[last]
	if last > 0 && unit.kind == nameToken && p.tokens[last-1].kind == numberToken && !unit.isFollower() {
		p.next = last
		Fail(unit.at, fmt.Sprintf("write %s %v", p.source(0), unit), "the unit must be in double quotes")
	}

	s := &Horizon{End: p.formula()}
	if p.acceptWord("to") {
		s.Start, s.End = s.End, p.formula()
	}
	return s
}

func (p *parser) strata() *Strata {
	const usage = "write strata age = child, adult, or strata age = 0 to 99"
	if t := p.peek(0); t.kind != nameToken {
		Fail(t.at, usage, "expected a name but found %v", t)
	}
	s := &Strata{Name: p.bareName()}
	p.expect("=", usage)

	for more := true; more; more = p.accept(",") {
		t, next := p.peek(0), p.peek(1)
		isLabel := t.kind == numberToken && (next.is("-") || next.is("+") || t.touches(next) && next.kind == nameToken)
		if t.kind == textToken || isLabel {
			Fail(t.at, "name each group (child, or a0_4), or give the age at which each starts (0, 5, 15)",
				"a level is one name or one number")
		}
		if t.kind == nameToken && next.kind == nameToken {
			Fail(next.at, "put commas between the levels, and _ between the words of one",
				"%v follows another name", next)
		}
		s.Levels = append(s.Levels, p.span())
	}
	return s
}

func (p *parser) declaration(keyword string) *Declaration {
	sign := "="
	if keyword == "count" {
		sign = ":"
	}
	switch t := p.peek(0); {
	case t.kind != nameToken:
		Fail(t.at, fmt.Sprintf("write %s NAME %s VALUE", keyword, sign), "expected a name but found %v", t)
	case isReserved(t.text):
		Fail(t.at, fmt.Sprintf("choose another, such as %s1", t.text), "the name %v is reserved", t)
	case p.peek(1).is("("):
		p.failDeclaredFunction(keyword)
	}

	s := &Declaration{Keyword: keyword, Name: p.name()}
	if !p.accept(sign) {
		p.failExpecting(sign, p.usageOf(s))
	}
	s.Value = p.formula()
	p.declared[s.Name.Text] = keyword

	switch {
	case keyword == "control":
		usage := "write control " + Format(s.Name) + " = 0 in [0, 1]"
		if !p.acceptWord("in") {
			Fail(p.peek(0).at, usage, "the control %q has no bounds", s.Name.Text)
		}
		s.Lower, s.Upper = p.bounds(usage)
	case keyword == "param" && p.accept("~"):
		s.Prior = p.distribution()
		if p.acceptWord("in") {
			s.Lower, s.Upper = p.bounds("write in [0, inf]")
		}
	}
	return s
}

// usageOf says how a declaration goes on after its name.
func (p *parser) usageOf(s *Declaration) string {
	switch {
	case s.Keyword == "count":
		return fmt.Sprintf("write count %s : RATE, which adds up the rate from 0", Format(s.Name))
	case s.Keyword == "param" && p.peek(0).is("~"):
		return fmt.Sprintf("give a value to simulate with before the prior: param %s = VALUE ~ ...", Format(s.Name))
	case s.Keyword == "output" && p.declared[s.Name.Text] == "let":
		return fmt.Sprintf("to report %s, write output in place of let where it is declared", s.Name.Text)
	}
	return fmt.Sprintf("write %s %s = VALUE, one name a line", s.Keyword, Format(s.Name))
}

func (p *parser) bounds(usage string) (lower, upper Expr) {
	p.expect("[", usage)
	lower = p.formula()
	p.expect(",", usage)
	upper = p.formula()
	p.expect("]", usage)
	return lower, upper
}

func (p *parser) distribution() *Call {
	if t := p.peek(0); t.kind != nameToken || !p.peek(1).is("(") {
		Fail(t.at, "write one such as normal(1, 0.5)", "expected a distribution but found %v", t)
	}
	return p.call()
}

func (p *parser) scenario() *Scenario {
	const usage = `write scenario "name" : a = 1, b = 2`
	if p.peek(0).kind != textToken {
		Fail(p.peek(0).at, usage, "the name of a scenario must be in double quotes")
	}
	s := &Scenario{Name: p.take().text}
	if p.peek(0).kind == endOfLine {
		return s
	}

	p.expect(":", usage)
	for more := true; more; more = p.accept(",") {
		if t := p.peek(0); t.kind != nameToken {
			Fail(t.at, usage, "expected a name but found %v", t)
		}
		s.Targets = append(s.Targets, p.name())
		p.expect("=", usage)
		s.Values = append(s.Values, p.formula())
		p.rejectDecimalComma()
	}
	return s
}

func (p *parser) observation() *Observation {
	const usage = "write observe COLUMN ~ normal(FORMULA, sd), with the column in double quotes if it is not a name"
	column := p.take()
	if column.kind != nameToken && column.kind != textToken {
		Fail(column.at, usage, "expected the heading of a column but found %v", column)
	}
	p.expect("~", usage)

	s := &Observation{Column: column.text, Likelihood: p.distribution()}
	if p.acceptWord("over") {
		s.Over = p.formula()
	}
	return s
}

func (p *parser) limit() *Limit {
	const usage = "write subject to I <= 0.1, or subject to total(u) <= 10"
	p.expect("to", usage)
	first := p.next
	c, ok := p.chain((*parser).sum, equalsRole|comparisonRole).(*Chain)
	if !ok || !IsComparison(c.Operators[0].Text) && c.Operators[0].Text != "=" {
		Fail(p.peek(0).at, usage, "expected <=, >= or = but found %v", p.peek(0))
	}
	return &Limit{Comparison: c, Text: p.source(first)}
}
