package lower

import (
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
}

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

// Normalize gives the one spelling of a name: I₁ is I1, and the micro sign is the Greek letter.
func Normalize(name string) string { return norm.NFKC.String(name) }

type lexer struct {
	line   []rune
	number int
	next   int
	tokens []token
}

func tokenize(line string, number int) []token {
	l := lexer{line: []rune(line), number: number}
	for l.skip(isBlank); l.next < len(l.line) && l.peek(0) != '#'; l.skip(isBlank) {
		at := l.position()
		switch r := l.peek(0); {
		case startsName(r):
			name := l.skip(continuesName)
			if len(name) > maxNameLength {
				fail(at, "shorten it", "this name is longer than the limit of %d bytes", maxNameLength)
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
		fail(at, "write numbers like 0.25 or 1.5e-3, below 1e308", "%.40q is not a number that can be used", text)
	}
	l.tokens = append(l.tokens, token{numberToken, text, value, at})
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
			fail(at, `end it with " on the same line`, "this quoted text is never closed")
		}
		if l.peek(0) == '\\' && (l.peek(1) == '"' || l.peek(1) == '\\') {
			l.next++
		}
		text.WriteRune(l.peek(0))
	}
	l.next++
	l.tokens = append(l.tokens, token{kind: textToken, text: text.String(), at: at})
	if count := len(l.tokens); count > 1 && l.tokens[count-2].kind == textToken {
		fail(at, `write a quotation mark inside a text as \"`, "two quoted texts follow each other")
	}
}

func (l *lexer) symbol() {
	at, r := l.position(), l.peek(0)
	text := plainSymbol(r)
	l.next++
	switch {
	case (text == "-" || text == "=") && l.peek(0) == '>':
		text += ">"
		l.next++
	case r == '*' && l.peek(0) == '*':
		fail(at, "write powers with ^", "** is not an operator")
	case r == '\'' || r == '′' || r == '’':
		fail(at, `write a derivative as dS/dt, and text in "double quotes"`, "%q has no meaning here", r)
	case r == '%':
		fail(at, "write 5% as 0.05, and start a comment with #", "%q has no meaning here", r)
	case r == ';':
		fail(at, "write one statement a line, with nothing to end it", "%q has no meaning here", r)
	case len(text) > 2 || text != "->" && text != "=>" && !strings.Contains("+-*/^()[],:=", text):
		fail(at, "the operators are + - * / ^ and brackets", "%q (%U) has no meaning here", r, r)
	}
	l.tokens = append(l.tokens, token{kind: symbolToken, text: text, at: at})
}
