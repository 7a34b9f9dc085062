// Package lower reads the model language into formulas. docs/model-language.md describes it.
package lower

import (
	"fmt"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
)

// MaxBytes is the largest model text that is read.
const MaxBytes = 1 << 20

// Limits far above real use, which keep every later step within bounded time and memory.
const (
	maxStates       = 200
	maxFlows        = 5_000
	maxControls     = 100
	maxNames        = 20_000
	maxNameLength   = 200
	maxNesting      = 200
	maxFormulaDepth = 2_000
	maxFormulaSize  = 100_000
	maxModelSize    = 2_000_000
)

// Parse reads a model. Its error is an *Error.
func Parse(text string) (file *flat.Model, err error) {
	defer catch(&err)
	if len(text) > MaxBytes {
		fail(Position{Line: 1, Column: 1}, "check that this is a model file", "the text is larger than the limit of %d bytes", MaxBytes)
	}
	p := newParser(strings.Split(lineEnds.Replace(text), "\n"))
	for i, line := range p.lines {
		p.tokens, p.next = tokenize(line, i+1), 0
		if p.peek(0).kind != endOfLine {
			p.statement()
			p.expectEnd()
		}
	}
	p.finish()
	return p.file, nil
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u2028", "\n", "\u2029", "\n", "\u0085", "\n")

// Formula reads one formula in the model's names. Its error is an *Error.
func Formula(f *flat.Model, text string) (n *expr.Node, err error) {
	defer catch(&err)
	if len(text) > MaxBytes {
		fail(Position{Line: 1, Column: 1}, "shorten it", "the formula is larger than the limit of %d bytes", MaxBytes)
	}
	var tokens []token
	for i, line := range strings.Split(lineEnds.Replace(text), "\n") {
		tokens = append(tokens[:max(len(tokens)-1, 0)], tokenize(line, i+1)...)
	}
	c := cursor{tokens: tokens, names: f.Names}
	formula := c.sum()
	c.expectEnd()
	return formula, nil
}

// finish checks what only the whole text can show, and adds the flows up.
func (p *parser) finish() {
	f := p.file
	if len(f.States) == 0 {
		fail(Position{Line: 1, Column: 1}, "declare each compartment, as in: state S = 990", "the model has no state")
	}
	inflows, outflows := make([][]*expr.Node, len(f.States)), make([][]*expr.Node, len(f.States))
	for _, flow := range f.Flows {
		if flow.To != flat.Outside {
			inflows[flow.To] = append(inflows[flow.To], flow.Rate)
		}
		if flow.From != flat.Outside {
			outflows[flow.From] = append(outflows[flow.From], expr.Negate(flow.Rate))
		}
	}
	for i, state := range f.States {
		name, field := state.Node.Name, f.Equations[i]
		if field == nil && len(inflows[i])+len(outflows[i]) == 0 {
			fail(state.At, fmt.Sprintf("add a flow such as %s -> : 0.1*%[1]s, or an equation d%[1]s/dt = ...", name),
				"the state %q has no equation and no flow", name)
		}
		if field == nil {
			field = expr.Sum(append(inflows[i], outflows[i]...)...)
		}
		f.Field = append(f.Field, field)
		at, receives := p.first["infections of "+name]
		if _, listed := p.first["infected "+name]; receives && !listed && len(f.Infected) > 0 {
			fail(at, "add it to the line that starts with infected", "%q receives new infections but is not listed as infected", name)
		}
	}
}
