package syntax

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// plainSymbol maps what typesetting makes of an operator back to the operator.
func plainSymbol(written string) string {
	switch written {
	case "−", "–", "—", "‐", "‑", "‒":
		return "-"
	case "·", "⋅", "×", "∗", "∙", "•":
		return "*"
	case "÷", "∕", "⁄":
		return "/"
	case "→", "⟶":
		return "->"
	case "⇒", "⟹":
		return "=>"
	case "≤", "⩽":
		return "<="
	case "≥", "⩾":
		return ">="
	case "≠":
		return "!="
	case "∼":
		return "~"
	case "′", "’":
		return "'"
	}
	return written
}

const superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"

// Each test settles ASCII first, which is nearly all of a model.
func isASCII(r rune) bool       { return r < utf8.RuneSelf }
func isSuperscript(r rune) bool { return !isASCII(r) && strings.ContainsRune(superscripts, r) }
func isDigit(r rune) bool       { return r >= '0' && r <= '9' }
func isQuote(r rune) bool       { return r == '"' || !isASCII(r) && strings.ContainsRune("“”„«»", r) }

// isBlank includes invisible characters, except those that stand for an operator.
func isBlank(r rune) bool {
	if isASCII(r) {
		return r == ' ' || r >= '\t' && r <= '\r'
	}
	return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) && (r < '\u2061' || r > '\u2064')
}

// Raised letters are left out: read as plain letters they would turn a power into a name.
func startsName(r rune) bool {
	if isASCII(r) {
		return r == '_' || r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z'
	}
	return unicode.IsLetter(r) && !unicode.Is(unicode.Lm, r)
}

func continuesName(r rune) bool {
	return isDigit(r) || startsName(r) || !isASCII(r) && (r >= '₀' && r <= '₉' || unicode.IsMark(r))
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

// lexer reads one line. Its tokens are parts of that line where they can be, not copies.
type lexer struct {
	line   string
	offset int      // of the next character, in bytes
	at     Position // of the same
	tokens []token
}

// tokenize returns a line's tokens, in the given memory if that is large enough.
func tokenize(line string, number int, memory []token) []token {
	l := lexer{line: line, at: Position{Line: number, Column: 1}, tokens: memory[:0]}
	for l.skip(isBlank); !l.atEnd() && l.peek(0) != '#'; l.skip(isBlank) {
		at := l.at
		switch r := l.peek(0); {
		case startsName(r):
			l.name()
		case isDigit(r) || r == '.' && isDigit(l.peek(1)):
			l.addNumber(l.digits(), at)
		case isSuperscript(r):
			l.tokens = append(l.tokens, token{kind: symbolToken, role: roleOf("^"), text: "^", at: at})
			l.addNumber(strings.ReplaceAll(Normalize(l.skip(isSuperscript)), "−", "-"), at)
		case isQuote(r) || r == '‘':
			l.quoted()
		default:
			l.symbol()
		}
		l.tokens[len(l.tokens)-1].end = l.at.Column
	}
	return append(l.tokens, token{kind: endOfLine, at: l.at})
}

func (l *lexer) atEnd() bool { return l.offset == len(l.line) }

// peek returns a character ahead, or 0 beyond the end of the line.
func (l *lexer) peek(ahead int) rune {
	for _, r := range l.line[l.offset:] {
		if ahead--; ahead < 0 {
			return r
		}
	}
	return 0
}

// take returns the next character as it is written.
func (l *lexer) take() string {
	_, width := utf8.DecodeRuneInString(l.line[l.offset:])
	l.offset += width
	l.at.Column++
	return l.line[l.offset-width : l.offset]
}

func (l *lexer) skip(while func(rune) bool) string {
	rest := l.line[l.offset:]
	for i, r := range rest {
		if !while(r) {
			rest = rest[:i]
			break
		}
		l.at.Column++
	}
	l.offset += len(rest)
	return rest
}

func (l *lexer) name() {
	at := l.at
	name := l.skip(continuesName)
	if len(name) > maxNameLength {
		Fail(at, "shorten it", "this name is longer than the limit of %d bytes", maxNameLength)
	}
	if isPlain := len(name) == l.at.Column-at.Column; !isPlain {
		name = Normalize(name)
	}
	l.tokens = append(l.tokens, token{kind: nameToken, role: roleOf(name), text: name, at: at})
}

func (l *lexer) digits() string {
	text := l.skip(func(r rune) bool { return isDigit(r) || r == '.' })
	if l.peek(0) != 'e' && l.peek(0) != 'E' {
		return text
	}
	switch sign := plainSymbol(string(l.peek(1))); {
	case isDigit(l.peek(1)):
		l.take()
		return text + "e" + l.skip(isDigit)
	case (sign == "-" || sign == "+") && isDigit(l.peek(2)):
		l.take()
		l.take()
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
	at := l.at
	closes := isQuote
	switch l.take() {
	case "‘":
		closes = func(r rune) bool { return r == '’' }
	case `"`:
		// Curly quotes inside straight ones are part of the text.
		if strings.Contains(l.line[l.offset:], `"`) {
			closes = func(r rune) bool { return r == '"' }
		}
	}
	var text strings.Builder
	for ; !closes(l.peek(0)); l.take() {
		if l.atEnd() {
			Fail(at, `end it with " on the same line`, "this quoted text is never closed")
		}
		if l.peek(0) == '\\' && (l.peek(1) == '"' || l.peek(1) == '\\') {
			l.take()
		}
		text.WriteRune(l.peek(0))
	}
	l.take()
	l.tokens = append(l.tokens, token{kind: textToken, text: text.String(), at: at})
	if count := len(l.tokens); count > 1 && l.tokens[count-2].kind == textToken {
		Fail(at, `write a quotation mark inside a text as \"`, "two quoted texts follow each other")
	}
}

func (l *lexer) symbol() {
	at, r := l.at, l.peek(0)
	text := plainSymbol(l.take())
	if next := l.peek(0); (next == '>' || next == '=') && roleOf(text+string(next)) != 0 {
		text += l.take()
	}

	before := &token{}
	if len(l.tokens) > 0 {
		before = &l.tokens[len(l.tokens)-1]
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
	case len(l.tokens) <= 1 && unicode.Is(unicode.Lm, r) && (len(l.tokens) == 0 || isDerivativeSign(before.text)):
		failFractional(at)
	case roleOf(text) == 0:
		Fail(at, "the operators are + - * / ^, comparisons and brackets", "%q (%U) has no meaning here", r, r)
	}
	l.tokens = append(l.tokens, token{kind: symbolToken, role: roleOf(text), text: text, at: at})
}
