package syntax

import "strconv"

type tokenKind uint8

const (
	endOfLine tokenKind = iota
	nameToken
	numberToken
	textToken
	symbolToken
)

// role is a set of the parts that a symbol or a word can play.
type role uint16

const (
	orRole role = 1 << iota
	andRole
	comparisonRole
	sumRole
	productRole
	equalsRole
	arrowRole
	openingRole
	closingRole
	otherRole
)

// roleOf returns the role of a symbol or a word. It is 0 for other words, and for what is no symbol of the language.
func roleOf(text string) role {
	switch text {
	case "or":
		return orRole
	case "and":
		return andRole
	case "<", "<=", ">", ">=", "==", "!=":
		return comparisonRole
	case "+", "-":
		return sumRole
	case "*", "/":
		return productRole
	case "=":
		return equalsRole
	case "->", "=>":
		return arrowRole
	case "(", "[":
		return openingRole
	case ")", "]":
		return closingRole
	case "^", ",", ":", "~", "'":
		return otherRole
	}
	return 0
}

// IsComparison reports whether an operator compares.
func IsComparison(operator string) bool { return roleOf(operator) == comparisonRole }

type token struct {
	kind  tokenKind
	role  role
	text  string
	value float64
	at    Position
	end   int // the column after it
}

func (t *token) is(symbol string) bool { return t.kind == symbolToken && t.text == symbol }

func (t *token) isWord(word string) bool { return t.kind == nameToken && t.text == word }

func (t *token) isArrow() bool { return t.role == arrowRole }

// isFollower reports whether this is a word that may come after a complete formula, where a name never could.
func (t *token) isFollower() bool {
	switch t.text {
	case "in", "and", "or", "to", "by", "from", "over":
		return t.kind == nameToken
	}
	return false
}

func (t *token) startsValue() bool {
	return t.kind == numberToken || t.is("(") || t.kind == nameToken && !t.isFollower()
}

// touches reports whether the next token follows with no space.
func (t *token) touches(next *token) bool {
	return t.at.Line == next.at.Line && t.end == next.at.Column
}

func (t *token) depthChange() int {
	switch t.role {
	case openingRole:
		return 1
	case closingRole:
		return -1
	default:
		return 0
	}
}

func (t *token) operator() Operator { return Operator{Position: t.at, Text: t.text} }

func (t *token) String() string {
	if t.kind == endOfLine {
		return "the end of the line"
	}
	return strconv.Quote(t.text)
}
