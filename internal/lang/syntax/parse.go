package syntax

import (
	"slices"
	"strings"
)

// MaxBytes is the largest text that is read.
const MaxBytes = 1 << 20

const (
	maxNameLength = 200
	maxNesting    = 200
)

func splitLines(text string) []string {
	for _, end := range []string{"\r\n", "\r", "\u2028", "\u2029", "\u0085"} {
		text = strings.ReplaceAll(text, end, "\n")
	}
	return strings.Split(text, "\n")
}

// parser reads the tokens of one statement at a time.
type parser struct {
	lines   []string
	tokens  []token
	next    int
	nesting int
	// declared has the keyword that declared each name so far. It serves advice only.
	declared map[string]string
}

// Parse reads a model. Its error is an *Error.
func Parse(text string) (file *File, err error) {
	defer Catch(&err)
	if len(text) > MaxBytes {
		Fail(Position{Line: 1, Column: 1}, "check that this is a model file",
			"the text is larger than the limit of %d bytes", MaxBytes)
	}

	p := &parser{lines: splitLines(text), declared: map[string]string{}}
	statements := make([]Statement, 0, len(p.lines))
	finish := func() {
		if len(p.tokens) > 0 {
			statements = append(statements, p.statement())
			p.expectEnd()
		}
	}
	const tokensInLine = 32 // enough for most
	open := 0
	p.tokens = make([]token, 0, tokensInLine)
	spare := make([]token, 0, tokensInLine)
	for i, line := range p.lines {
		tokens := tokenize(line, i+1, spare)
		spare = tokens
		switch {
		case len(tokens) == 1:
			continue
		case len(p.tokens) > 0 && continues(p.tokens, tokens, open > 0):
			p.tokens = append(p.tokens[:len(p.tokens)-1], tokens...)
		default:
			finish()
			spare = p.tokens
			p.tokens, p.next, open = tokens, 0, 0
		}
		for k := range tokens {
			open += tokens[k].depthChange()
		}
	}
	finish()
	return &File{Statements: statements}, nil
}

// ParseFormula reads one formula, which may run over several lines. Its error is an *Error.
func ParseFormula(text string) (formula Expr, err error) {
	defer Catch(&err)
	if len(text) > MaxBytes {
		Fail(Position{Line: 1, Column: 1}, "shorten it", "the formula is larger than the limit of %d bytes", MaxBytes)
	}

	p := &parser{lines: splitLines(text)}
	for i, line := range p.lines {
		p.tokens = append(p.tokens[:max(len(p.tokens)-1, 0)], tokenize(line, i+1, nil)...)
	}
	e := p.formula()
	p.expectEnd()
	return e, nil
}

// continues reports whether a line carries on the statement before it. A line that is plainly a statement never
// does, so that a bracket left open is reported where it is.
func continues(statement, line []token, inBrackets bool) bool {
	first, second, last := &line[0], &line[1], &statement[len(statement)-2]
	var roles role
	for k := range line {
		roles |= line[k].role
	}
	takesEquals := statement[0].isWord("scenario") || statement[0].isWord("subject")
	switch {
	case roles&arrowRole != 0:
		return last.is(":") && (statement[0].isWord("at") || statement[0].isWord("every"))
	case roles&equalsRole != 0 && !takesEquals:
		return false
	case first.kind == nameToken && slices.Contains(keywords, first.text) && second.kind != symbolToken &&
		second.kind != endOfLine && !second.isWord("and") && !second.isWord("or"):
		return false
	case inBrackets || first.is("+") || first.is("-"):
		return true
	case last.isWord("and") || last.isWord("or"):
		// Either may also be a name, which follows an operator where the word follows a value.
		before := statement[max(len(statement)-3, 0)]
		isKeyword := len(statement) == 3 || statement[0].isWord("infected")
		return !isKeyword && (before.kind != symbolToken || before.depthChange() < 0)
	}
	return last.kind == symbolToken && last.depthChange() == 0 && !last.isArrow() && !last.is("'")
}

func (p *parser) peek(ahead int) *token { return &p.tokens[max(0, min(p.next+ahead, len(p.tokens)-1))] }

func (p *parser) take() *token {
	t := p.peek(0)
	p.next++
	return t
}

func (p *parser) accept(symbol string) bool {
	found := p.peek(0).is(symbol)
	if found {
		p.next++
	}
	return found
}

func (p *parser) acceptWord(word string) bool {
	found := p.peek(0).isWord(word)
	if found {
		p.next++
	}
	return found
}

func (p *parser) expect(symbol, suggestion string) {
	if !p.accept(symbol) && !p.acceptWord(symbol) {
		p.failExpecting(symbol, suggestion)
	}
}

func (p *parser) failExpecting(symbol, suggestion string) {
	p.rejectDecimalComma()
	Fail(p.peek(0).at, suggestion, "expected %q but found %v", symbol, p.peek(0))
}

func (p *parser) expectEnd() {
	t := p.peek(0)
	if t.kind == endOfLine {
		return
	}

	p.rejectDecimalComma()
	switch {
	case t.depthChange() < 0:
		Fail(t.at, "remove it or add the opening bracket", "%v closes nothing", t)
	case t.is("~"):
		Fail(t.at, "write param NAME = VALUE ~ normal(0, 1), and use that name here", "only a param can have a prior")
	}
	Fail(t.at, "write one statement a line, and start a comment with #", "unexpected %v", t)
}

func (p *parser) rejectDecimalComma() {
	if p.next > 0 && p.peek(-1).kind == numberToken && p.peek(0).is(",") && p.peek(1).kind == numberToken {
		Fail(p.peek(0).at, "write decimals with a point, and no separator between thousands",
			"the number %s,%s has a comma in it", p.peek(-1).text, p.peek(1).text)
	}
}

// source returns the text from the token at index first to the last one taken, on one line and without comments.
func (p *parser) source(first int) string {
	var parts []string
	for i := first; i < p.next; i++ {
		start := p.tokens[i].at
		for i+1 < p.next && p.tokens[i+1].at.Line == start.Line {
			i++
		}
		parts = append(parts, string([]rune(p.lines[start.Line-1])[start.Column-1:p.tokens[i].end-1]))
	}
	return strings.Join(parts, " ")
}
