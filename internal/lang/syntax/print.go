package syntax

import (
	"fmt"
	"strings"
)

// Printer writes trees as text that reads back as the same tree.
type Printer struct {
	// Replace has the formulas to write in place of others. Several are separated by commas.
	Replace map[Expr][]Expr
}

// Format writes a formula.
func Format(e Expr) string { return Printer{}.Formula(e) }

// String writes the model with one statement a line. Comments are not kept.
func (f *File) String() string { return Printer{}.File(f) }

var quoting = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// Quote writes a text in the language's quotation marks.
func Quote(text string) string { return `"` + quoting.Replace(text) + `"` }

// File writes a model.
func (p Printer) File(f *File) string {
	var b strings.Builder
	for _, s := range f.Statements {
		b.WriteString(p.statement(s))
		if _, isTitle := s.(*Title); isTitle || s.Head().Description != "" {
			b.WriteString(" " + Quote(s.Head().Description))
		}
		b.WriteByte('\n')
	}
	return b.String()
}

func (p Printer) statement(s Statement) string {
	switch s := s.(type) {
	case *Title:
		return "model"
	case *Horizon:
		if s.Start != nil {
			return "horizon " + p.Formula(s.Start) + p.clause(" to ", s.End)
		}
		return "horizon " + p.Formula(s.End)
	case *BurnIn:
		return "start at equilibrium"
	case *Strata:
		return "strata " + s.Name.Text + " = " + p.list(s.Levels)
	case *Declaration:
		return p.declaration(s)
	case *Infected:
		var states []Expr
		for _, state := range s.States {
			states = append(states, state)
		}
		return "infected " + p.list(states)
	case *Flow:
		return p.flow(s)
	case *Event:
		if s.Every == nil {
			return "at " + p.list(s.Times) + " : " + p.flow(s.Move)
		}
		times := p.clause("every ", s.Every) + p.clause(" from ", s.First) + p.clause(" to ", s.Last)
		return times + " : " + p.flow(s.Move)
	case *Equation:
		if s.New {
			return "new " + p.Formula(s.State) + p.clause(" = ", s.Value)
		}
		return "d" + p.Formula(s.State) + p.clause("/dt = ", s.Value)
	case *Ageing:
		return "ageing " + p.Formula(s.Stratum) + p.clause(" : ", s.Rate)
	case *Objective:
		return s.Keyword + " " + p.Formula(s.Value)
	case *Scenario:
		text, separator := "scenario "+Quote(s.Name), " : "
		for i, target := range s.Targets {
			text += p.clause(separator, target) + p.clause(" = ", s.Values[i])
			separator = ", "
		}
		return text
	case *Observation:
		return "observe " + heading(s.Column) + p.clause(" ~ ", s.Likelihood) + p.clause(" over ", s.Over)
	case *Limit:
		return "subject to " + p.Formula(s.Comparison)
	}
	panic(fmt.Sprintf("syntax: cannot print a %T", s))
}

// heading quotes the heading of a column unless it is a name.
func heading(text string) string {
	isName := text != "" && len(text) <= maxNameLength && Normalize(text) == text
	for i, r := range text {
		isName = isName && (startsName(r) || i > 0 && continuesName(r))
	}
	if isName {
		return text
	}
	return Quote(text)
}

func (p Printer) declaration(s *Declaration) string {
	sign := " = "
	if s.Keyword == "count" {
		sign = " : "
	}
	text := s.Keyword + " " + p.Formula(s.Name) + p.clause(sign, s.Value)
	if s.Prior != nil {
		text += p.clause(" ~ ", s.Prior)
	}
	if s.Lower != nil {
		text += " in [" + p.list([]Expr{s.Lower, s.Upper}) + "]"
	}
	return text
}

func (p Printer) flow(s *Flow) string {
	text := s.Arrow.Text
	if s.From != nil {
		text = p.Formula(s.From) + " " + text
	}
	if s.To != nil {
		text += " " + p.Formula(s.To)
	}
	return text + p.clause(" : ", s.Rate)
}

// clause writes a formula after its lead, or nothing if there is none.
func (p Printer) clause(lead string, e Expr) string {
	if e == nil {
		return ""
	}
	return lead + p.Formula(e)
}

func (p Printer) list(items []Expr) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = p.Formula(item)
	}
	return strings.Join(parts, ", ")
}

// Formula writes a formula. The tree keeps its brackets, so none need adding.
func (p Printer) Formula(e Expr) string {
	if replacement, ok := p.Replace[e]; ok {
		return p.list(replacement)
	}

	switch e := e.(type) {
	case *Number:
		return e.Text
	case *Name:
		if e.Indices == nil {
			return e.Text
		}
		return e.Text + "[" + p.list(e.Indices) + "]"
	case *Call:
		return e.Text + "(" + p.list(e.Arguments) + ")"
	case *Group:
		return "(" + p.Formula(e.Inner) + ")"
	case *List:
		return "[" + p.list(e.Elements) + "]"
	case *Unary:
		if e.Text == "not" {
			return p.clause("not ", e.Operand)
		}
		return p.clause(e.Text, e.Operand)
	case *Chain:
		return p.chain(e)
	case *Table:
		text := "table " + Quote(e.Path)
		if e.Sheet != "" {
			text += " sheet " + Quote(e.Sheet)
		}
		if e.Column != "" {
			text += " column " + Quote(e.Column)
		}
		return text
	case *Pair:
		return p.Formula(e.Key) + p.clause(": ", e.Value)
	case *Range:
		return p.Formula(e.First) + p.clause(" to ", e.Last) + p.clause(" by ", e.Step)
	case *Binding:
		return e.Index + p.clause(" in ", e.Over)
	}
	panic(fmt.Sprintf("syntax: cannot print a %T", e))
}

func (p Printer) chain(c *Chain) string {
	var b strings.Builder
	b.WriteString(p.Formula(c.Operands[0]))
	for i, operator := range c.Operators {
		if strings.Contains("*/^", operator.Text) {
			b.WriteString(operator.Text)
		} else {
			b.WriteString(" " + operator.Text + " ")
		}
		b.WriteString(p.Formula(c.Operands[i+1]))
	}
	return b.String()
}
