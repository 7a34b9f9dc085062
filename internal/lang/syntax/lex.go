package syntax

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

type tokenKind int

const (
	endOfLine tokenKind = iota
	nameToken
	numberToken
	textToken
	symbolToken
)

type token struct {
	kind  tokenKind
	text  string
	value float64
	at    Position
	end   int // the column after it
}

func (t token) isWord(word string) bool { return t.kind == nameToken && t.text == word }

func (t token) isArrow() bool { return t.is("->") || t.is("=>") }

// touches reports whether the next token follows with no space.
func (t token) touches(next token) bool { return t.at.Line == next.at.Line && t.end == next.at.Column }

func (t token) is(symbol string) bool { return t.kind == symbolToken && t.text == symbol }

func (t token) String() string {
	if t.kind == endOfLine {
		return "the end of the line"
	}
	return strconv.Quote(t.text)
}

// plainSymbol maps what typesetting makes of an operator back to the operator.
func plainSymbol(r rune) string {
	switch r {
	case '−', '–', '—', '‐', '‑', '‒':
		return "-"
	case '·', '⋅', '×', '∗', '∙', '•':
		return "*"
	case '÷', '∕', '⁄':
		return "/"
	case '→', '⟶':
		return "->"
	case '⇒', '⟹':
		return "=>"
	case '≤', '⩽':
		return "<="
	case '≥', '⩾':
		return ">="
	case '≠':
		return "!="
	case '∼':
		return "~"
	case '′', '’':
		return "'"
	}
	return string(r)
}

const superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"

func isSuperscript(r rune) bool { return strings.ContainsRune(superscripts, r) }
func isDigit(r rune) bool       { return r >= '0' && r <= '9' }
func isQuote(r rune) bool       { return strings.ContainsRune(`"“”„«»`, r) }

// isBlank includes invisible characters, except those that stand for an operator.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) && (r < '\u2061' || r > '\u2064')
}

// Raised letters are left out: read as plain letters they would turn a power into a name.
func startsName(r rune) bool {
	return r == '_' || unicode.IsLetter(r) && !unicode.Is(unicode.Lm, r)
}

func continuesName(r rune) bool {
	return startsName(r) || isDigit(r) || r >= '₀' && r <= '₉' || unicode.IsMark(r)
}

// Normalize gives the one spelling of a name: I₁ is I1, and the micro sign is the Greek letter,
// and S[child, neg] is S[child,neg].
func Normalize(name string) string {
	name = norm.NFKC.String(name)
	if strings.Contains(name, "[") {
		return strings.Join(strings.Fields(name), "")
	}
	return name
}

type lexer struct {
	line   []rune
	number int
	next   int
	tokens []token
}

// tokenize returns a line's tokens, in the given memory if that is large enough.
func tokenize(line string, number int, memory []token) []token {
	l := lexer{line: []rune(line), number: number, tokens: memory[:0]}
	for l.skip(isBlank); l.next < len(l.line) && l.peek(0) != '#'; l.skip(isBlank) {
		at := l.position()
		switch r := l.peek(0); {
		case startsName(r):
			name := l.skip(continuesName)
			if len(name) > maxNameLength {
				Fail(at, "shorten it", "this name is longer than the limit of %d bytes", maxNameLength)
			}
			l.tokens = append(l.tokens, token{kind: nameToken, text: Normalize(name), at: at})
		case isDigit(r) || r == '.' && isDigit(l.peek(1)):
			l.addNumber(l.digits(), at)
		case isSuperscript(r):
			l.tokens = append(l.tokens, token{kind: symbolToken, text: "^", at: at})
			l.addNumber(strings.ReplaceAll(Normalize(l.skip(isSuperscript)), "−", "-"), at)
		case isQuote(r) || r == '‘':
			l.quoted()
		default:
			l.symbol()
		}
		l.tokens[len(l.tokens)-1].end = l.next + 1
	}
	return append(l.tokens, token{kind: endOfLine, at: l.position()})
}

func (l *lexer) position() Position { return Position{Line: l.number, Column: l.next + 1} }

func (l *lexer) peek(ahead int) rune {
	if l.next+ahead < len(l.line) {
		return l.line[l.next+ahead]
	}
	return 0
}

func (l *lexer) skip(while func(rune) bool) string {
	start := l.next
	for l.next < len(l.line) && while(l.line[l.next]) {
		l.next++
	}
	return string(l.line[start:l.next])
}

func (l *lexer) digits() string {
	text := l.skip(func(r rune) bool { return isDigit(r) || r == '.' })
	if l.peek(0) != 'e' && l.peek(0) != 'E' {
		return text
	}
	switch sign := plainSymbol(l.peek(1)); {
	case isDigit(l.peek(1)):
		l.next++
		return text + "e" + l.skip(isDigit)
	case (sign == "-" || sign == "+") && isDigit(l.peek(2)):
		l.next += 2
		return text + "e" + sign + l.skip(isDigit)
	}
	return text
}

func (l *lexer) addNumber(text string, at Position) {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		Fail(at, "write numbers like 0.25 or 1.5e-3, below 1e308", "%.40q is not a number that can be used", text)
	}
	l.tokens = append(l.tokens, token{kind: numberToken, text: text, value: value, at: at})
}

func (l *lexer) quoted() {
	at := l.position()
	closes := isQuote
	switch l.peek(0) {
	case '‘':
		closes = func(r rune) bool { return r == '’' }
	case '"':
		// Curly quotes inside straight ones are part of the text.
		if strings.ContainsRune(string(l.line[l.next+1:]), '"') {
			closes = func(r rune) bool { return r == '"' }
		}
	}
	var text strings.Builder
	for l.next++; !closes(l.peek(0)); l.next++ {
		if l.next >= len(l.line) {
			Fail(at, `end it with " on the same line`, "this quoted text is never closed")
		}
		if l.peek(0) == '\\' && (l.peek(1) == '"' || l.peek(1) == '\\') {
			l.next++
		}
		text.WriteRune(l.peek(0))
	}
	l.next++
	l.tokens = append(l.tokens, token{kind: textToken, text: text.String(), at: at})
	if count := len(l.tokens); count > 1 && l.tokens[count-2].kind == textToken {
		Fail(at, `write a quotation mark inside a text as \"`, "two quoted texts follow each other")
	}
}

var symbols = strings.Fields("+ - * / ^ ( ) [ ] , : = -> => < <= > >= == != ~ '")

func (l *lexer) symbol() {
	at, r := l.position(), l.peek(0)
	text := plainSymbol(r)
	l.next++
	if pair := text + string(l.peek(0)); slices.Contains(symbols, pair) {
		text = pair
		l.next++
	}

	var before token
	if len(l.tokens) > 0 {
		before = l.tokens[len(l.tokens)-1]
	}
	const meaningless = "%q has no meaning here"
	switch {
	case r == '*' && l.peek(0) == '*':
		Fail(at, "write powers with ^", "** is not an operator")
	case text == "=" && l.peek(0) == '<':
		Fail(at, "write <=", "=< is not an operator")
	case text == "'" && (before.end != at.Column || before.kind != nameToken && !before.is("]") && !before.is("'")):
		Fail(at, `write a derivative as dS/dt or S', and text in "double quotes"`, meaningless, r)
	case r == '%':
		Fail(at, "write 5% as 0.05 and a remainder as mod(x, y), and start a comment with #", meaningless, r)
	case r == ';':
		Fail(at, "write one statement a line, with nothing to end it, and a matrix as [[1, 2], [3, 4]]", meaningless, r)
	case r == '&' || r == '|' || text == "!":
		Fail(at, "join conditions with the words and, or, not, and write an absolute value as abs(x)", meaningless, r)
	case r == '∂':
		Fail(at, "write dS/dt for a change in time, and use strata for age", "partial derivatives are not supported")
	case r == '∞':
		Fail(at, "write inf in the bounds of a prior", meaningless, r)
	case unicode.Is(unicode.Lm, r) && len(l.tokens) <= 1 && (len(l.tokens) == 0 || isDerivativeSign(before.text)):
		failFractional(at)
	case !slices.Contains(symbols, text):
		Fail(at, "the operators are + - * / ^, comparisons and brackets", "%q (%U) has no meaning here", r, r)
	}
	l.tokens = append(l.tokens, token{kind: symbolToken, text: text, at: at})
}
