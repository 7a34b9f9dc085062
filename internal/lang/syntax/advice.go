package syntax

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/pattern"
)

// This file explains text that is not in the language. Advice is followed blindly, so where text has two readings it
// gives both, and where the language cannot say what was meant it says so.

// DerivativeAdvice is for a derivative on the right of an equation.
const DerivativeAdvice = "name the right side of that equation with let, and use the name in both places"

// FractionalCause and FractionalAdvice are for a derivative whose order is not a whole number.
const (
	FractionalCause  = "fractional derivatives are not supported"
	FractionalAdvice = "only ordinary differential equations can be solved here, and order 1 would be a different model"
)

func failFractional(at Position) { Fail(at, FractionalAdvice, FractionalCause) }

func failHigherOrder(at Position) {
	Fail(at, "declare a state for each lower derivative, as in dx/dt = v and dv/dt = ...",
		"only first derivatives are supported")
}

// derivativeSign matches D and its marks for Caputo, Caputo-Fabrizio, Atangana-Baleanu and Riemann-Liouville.
var derivativeSign = pattern.Lazy(`^(d|(?i:_?0?_?(c|cf|abc?|abr|rl)?_?0?_?)D(_?[0t]){0,2}_?)$`)

func isDerivativeSign(word string) bool { return derivativeSign().MatchString(word) }

var fractionalWord = pattern.Lazy(`(?i:caputo|^frac|riemann|atangana)|^[cC]?D_?(t_?)?(alpha|α|q$)`)

// IsFractional reports whether a word that is not declared names a fractional derivative.
func IsFractional(word string) bool { return fractionalWord().MatchString(word) }

// left returns the tokens of the statement before its = or <-, or nil if it has neither.
func (p *parser) left() []token {
	for i, t := range p.tokens {
		if t.is("=") || t.is("<") && p.tokens[i+1].is("-") {
			return p.tokens[:i]
		}
	}
	return nil
}

// rejectOtherDerivatives looks at the left side for derivatives of other orders and in other notations.
func (p *parser) rejectOtherDerivatives() {
	left := p.left()
	if len(left) < 2 {
		return
	}

	head := &left[0]
	power := slices.IndexFunc(left, func(t token) bool { return t.is("^") })
	isSign := func(t token) bool { return isDerivativeSign(t.text) || t.isWord("dt") }
	hasSign := power >= 0 && slices.ContainsFunc(left, isSign)
	switch last := left[len(left)-1]; {
	case last.isWord("dt2"), hasSign && slices.Contains([]string{"2", "3", "4"}, p.tokens[power+1].text):
		failHigherOrder(head.at)
	case power >= 0 && (hasSign || power == 0 || p.declared[head.text] == "state" && left[2].is("(")):
		failFractional(head.at)
	case !left[1].is("/") && !left[1].is("[") && p.declared[head.text] == "" && IsFractional(head.text):
		failFractional(head.at)
	case len(left) > 4 && left[1].is("(") && left[3].is(",") && !left[4].isWord("t") && isDerivativeSign(head.text):
		failFractional(head.at)
	}

	operators := []string{"d", "D", "deriv", "diff", "Derivative", "ddt", "dot"}
	isOperator := slices.Contains(operators, head.text) && left[1].is("(")
	if isOperator || head.text == "d" && left[1].is("/") {
		state := "S"
		for _, t := range left[1:] {
			if p.declared[t.text] == "state" {
				state = t.text
				break
			}
		}
		Fail(head.at, "write d"+state+"/dt = ...", "a derivative is not written this way")
	}
}

// failStatement explains a line that is no statement.
func (p *parser) failStatement() {
	p.rejectOtherDerivatives()
	head, past := p.peek(0), p.pastName(0)
	if head.kind == nameToken {
		p.rejectReversedArrow(past)
		p.rejectCallOnLeft()
		if len(p.left()) == past {
			p.failAssignment(p.peek(past))
		}
	}

	suggestion := "a line is a flow (S -> I : rate), an equation (dS/dt = ...) or starts with " +
		strings.Join(keywords, ", ")
	switch closest := Closest(head.text, keywords); {
	case head.is("*") || head.is("/") || head.is("^"):
		suggestion = "to continue a formula, end the line before with this operator"
	case head.is("+") || head.is("-"):
		suggestion = "an arrow is written ->, and a line that continues a formula has no = or arrow"
	case strings.HasPrefix(head.text, "param"):
		suggestion = `did you mean "param"?`
	case strings.HasPrefix(head.text, "strat"):
		suggestion = `did you mean "strata"?`
	case p.declared[head.text] == "state":
		suggestion = flowUsage
	case closest != "":
		suggestion = fmt.Sprintf("did you mean %q?", closest)
	}
	Fail(head.at, suggestion, "a statement cannot start with %v", head)
}

func (p *parser) rejectReversedArrow(past int) {
	sign, next := p.peek(past), p.peek(past+1)
	switch {
	case sign.is("<") && next.is("->"), sign.is("<=") && next.is(">"):
		Fail(sign.at, "write a flow for each direction, each with its own rate", "a flow goes one way")
	case sign.is("<") && next.is("-") && p.peek(p.pastName(past+2)).is(":"):
		Fail(sign.at, fmt.Sprintf("write %s -> %s : RATE", p.peek(past+2).text, p.peek(0).text),
			"arrows point to the right")
	}
}

// rejectCallOnLeft explains S(0) = ..., dS(t)/dt = ..., f(x) = ... and what odin writes.
func (p *parser) rejectCallOnLeft() {
	left := p.left()
	if len(left) < 4 || !left[1].is("(") {
		return
	}

	head, argument := left[0], left[2]
	switch {
	case argument.isWord("t") && left[len(left)-1].isWord("dt"):
		Fail(left[1].at, "write "+head.text+"/dt = ...", "names take no (t)")
	case head.isWord("initial") || head.isWord("init"):
		head = argument
		fallthrough
	case argument.kind == numberToken || argument.isWord("t0"):
		Fail(left[0].at, "write state "+head.text+" = VALUE, the value at the start of the horizon",
			"an initial value belongs in the declaration of its state")
	case head.isWord("update"), p.declared[head.text] == "state" && left[3].is("+"):
		failDifference(head.at)
	case head.isWord("output"):
		Fail(head.at, "write output "+argument.text+" = FORMULA", "an output is not written this way")
	}
	p.failDeclaredFunction("let")
}

func failDifference(at Position) {
	Fail(at, "time is continuous here: write rates of change, or move people at set times with every",
		"difference equations are not supported")
}

// failDeclaredFunction explains a name that is declared with arguments.
func (p *parser) failDeclaredFunction(keyword string) {
	name, open, argument := p.peek(0), p.peek(1), p.peek(2)
	switch {
	case keyword == "state" && (argument.kind == numberToken || argument.isWord("t")):
		Fail(open.at, "write state "+name.text+" = VALUE, the value at the start of the horizon",
			"a state takes no time")
	case argument.isWord("t") && p.peek(3).is(")"):
		if keyword == "param" {
			keyword = "let"
		}
		Fail(open.at, fmt.Sprintf("write %s %s = ..., and use %[2]s alone", keyword, name.text), "names take no (t)")
	}
	Fail(open.at, "write the formula out for each argument with let; indices of strata go in square brackets",
		"a model cannot define functions")
}

// failAssignment explains NAME = ... and NAME <- ...
func (p *parser) failAssignment(sign *token) {
	head := p.peek(0)
	state, isChange := strings.CutPrefix(head.text, "d")
	if !isChange || p.declared[state] != "state" {
		state = strings.TrimSuffix(strings.TrimSuffix(strings.TrimSuffix(state, "dt"), "dot"), "_")
	}
	initial := strings.TrimSuffix(strings.TrimSuffix(head.text, "0"), "_")

	suggestion := "start it with param, state, control or let"
	switch {
	case p.declared[head.text] == "state" && p.peek(2).isWord("t"):
		failDifference(head.at)
	case p.declared[head.text] == "state":
		suggestion = fmt.Sprintf("give its initial value where it is declared, and its change as d%s/dt = ...",
			head.text)
	case p.declared[head.text] != "":
		suggestion = "give its value where it is declared, as a list if it has indices, or set another in a scenario"
	case p.declared[state] == "state":
		if p.peek(1).is("[") {
			state += "[...]"
		}
		Fail(head.at, "write d"+state+"/dt = ...", "%v is not how an equation starts", head)
	case p.declared[initial] == "state":
		suggestion = "an initial value goes in the declaration: state " + initial + " = VALUE"
	case isChange && len(state) > 0 && strings.ToUpper(state[:1]) == state[:1]:
		suggestion = fmt.Sprintf("for an equation, declare state %s and write d%[1]s/dt = ...; otherwise %s",
			state, suggestion)
	case head.isWord("horizon") || head.isWord("model"):
		suggestion = "write " + head.text + " without the ="
	}
	if sign.is("<") {
		suggestion += ", and write = in place of <-"
	}
	Fail(head.at, suggestion, "this line does not say what %v is", head)
}

// failBareFunction explains the name of a function with no bracket after it.
func (p *parser) failBareFunction() {
	name, next := p.peek(0).text, p.peek(1)
	usage := "write " + name + "(x)"
	switch {
	case name == "min" || name == "max":
		usage = "write " + name + "(x, y)"
	case next.is("^") && name == "exp":
		usage = "write e to the power x as exp(x)"
	case next.is("^") && (p.peek(2).is("-") || p.peek(2).value < 0):
		usage = "inverse functions are not supported; the reciprocal is 1/" + name + "(x)"
	case next.is("^") && p.peek(2).kind == numberToken:
		usage = fmt.Sprintf("write %s(x)^%s", name, p.peek(2).text)
	}
	Fail(next.at, usage, "expected \"(\" but found %v", next)
}

// failMissingOperator explains a value that follows the product e with nothing between them.
func (p *parser) failMissingOperator(e Expr) {
	before, t := p.peek(-1), p.peek(0)
	isUnknown := t.kind == nameToken && p.declared != nil && p.declared[t.text] == "" && !isReserved(t.text)
	suggestion := fmt.Sprintf("to multiply, write %s*%s", before.text, t.text)
	switch {
	case before.kind == numberToken && t.kind == numberToken:
		suggestion = "put an operator or a comma between the two"
		if len(t.text) == 3 && !strings.Contains(before.text+t.text, ".") {
			suggestion = "write a number without spaces, or put an operator between the two"
		}
		Fail(t.at, suggestion, "%v follows another number", t)
	case t.is("(") && p.peek(1).isWord("t") && p.peek(2).is(")") && before.is("]"):
		Fail(t.at, "leave it out", "names take no (t)")
	case t.is("(") && p.peek(1).isWord("t") && before.is("]"):
		Fail(t.at, DelayAdvice, DelayCause)
	case t.is("[") && before.is("]"):
		suggestion = "write indices in one bracket, as in S[a, h], rows with a comma between them, and a product with *"
	case t.at.Line != before.at.Line:
		suggestion = "put an operator or a comma between the lines, or close the bracket that is open"
	case isUnknown && (t.text == "if" && !p.peek(1).is("(") || t.text == "then"), before.isWord("if"):
		suggestion = "write if(condition, value, other value)"
	case isUnknown && t.text == "mod" && !p.peek(1).is("("):
		suggestion = "write mod(x, y)"
	case before.isWord("table") && p.declared["table"] == "":
		suggestion = `write table "file.csv"`
	case isUnknown && t.text == "x" && p.peek(1).kind == numberToken:
		suggestion = "write * in place of x"
	case isUnknown && before.kind == numberToken && !p.peek(1).is("(") && t.text != "pi" && t.text != "e":
		suggestion = "a number has no unit or suffix: convert it to the model's units, and write a product with *"
	case isUnknown && !p.peek(1).is("(") && t.text != "pi" && t.text != "e":
		suggestion = "write a name without spaces, a description in double quotes, and a product with *"
	case endsTightly(e):
		suggestion = "write the *, with brackets to show what is meant: a/(b*c) or (a/b)*c, a^(b*c) or (a^b)*c"
	}
	Fail(t.at, suggestion, "an operator is missing before %v", t)
}

// DelayCause and DelayAdvice are for a value at an earlier time.
const (
	DelayCause  = "delays are not supported"
	DelayAdvice = "a formula sees the present only; a chain of stages can approximate a delay, but is a different model"
)

// endsTightly reports whether a product ends in a divisor or an exponent, of which a next factor may be meant as part.
func endsTightly(e Expr) bool {
	switch e := e.(type) {
	case *Unary:
		return endsTightly(e.Operand)
	case *Chain:
		return e.Operators[len(e.Operators)-1].Text != "*" || endsTightly(e.Operands[len(e.Operands)-1])
	}
	return false
}
