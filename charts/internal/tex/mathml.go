// Package tex typesets the part of LaTeX's mathematics that models need as MathML Core, which browsers draw
// without a script, and escapes text for LaTeX documents.
package tex

import (
	"errors"
	"fmt"
	"html"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const maxDepth = 200

// MathML converts a formula to the content of a math element. A command it does not know is an error.
func MathML(formula string) (string, error) {
	p := parser{rest: formula}
	out := p.whole()
	return out, p.err
}

func (p *parser) whole() string {
	out := p.row()
	if token := p.next(); token != "" {
		p.fail(fmt.Errorf("unexpected %s", token))
	}
	return out
}

type parser struct {
	rest   string
	depth  int
	font   string // the command that sets the letters, such as mathrm
	byHand bool   // it has met what only people write
	err    error
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
	p.rest = ""
}

// cut splits off the first token: a command or one character.
func cut(s string) (token, rest string) {
	_, n := utf8.DecodeRuneInString(s)
	if strings.HasPrefix(s, `\`) && len(s) > 1 {
		for n < len(s) && s[n] < utf8.RuneSelf && unicode.IsLetter(rune(s[n])) {
			n++
		}
		if n == 1 {
			_, size := utf8.DecodeRuneInString(s[1:])
			n += size
		}
	}
	return s[:n], s[n:]
}

func (p *parser) peek() string {
	p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace)
	token, _ := cut(p.rest)
	return token
}

func (p *parser) next() string {
	token := p.peek()
	p.rest = p.rest[len(token):]
	return token
}

func (p *parser) expect(token string) {
	if p.next() != token {
		p.fail(fmt.Errorf("missing %s", token))
	}
}

func element(tag, text string) string {
	return "<" + tag + ">" + html.EscapeString(text) + "</" + tag + ">"
}

func wrap(tag string, children ...string) string {
	return "<" + tag + ">" + strings.Join(children, "") + "</" + tag + ">"
}

func space(em string) string { return `<mspace width="` + em + `em"></mspace>` }

func (p *parser) row() string {
	var out strings.Builder
	afterOperator := false
	for {
		token := p.peek()
		switch token {
		case "", "}", "&", `\\`, `\right`, `\end`:
			return out.String()
		}
		isFunction := slices.Contains(functions, strings.TrimPrefix(token, `\`))
		if written := out.String(); isFunction && written != "" && !strings.HasSuffix(written, "</mo>") &&
			!strings.HasSuffix(written, "</mspace>") {
			out.WriteString(space("0.17"))
		}
		if afterOperator && token == "-" {
			p.next()
			out.WriteString(`<mo form="prefix" lspace="0" rspace="0">−</mo>`)
		} else {
			out.WriteString(p.scripted())
		}
		if isFunction && p.peek() != `\left` && p.peek() != "(" {
			out.WriteString(space("0.17"))
		}
		afterOperator = isRelation(token) || slices.Contains([]string{"(", "[", ",", `\cdot`, `\times`}, token)
	}
}

func (p *parser) scripted() string {
	base, first := "<mrow></mrow>", p.peek()
	if first != "_" && first != "^" {
		base = p.atom(true)
	}
	below, above, both := "msub", "msup", "msubsup"
	if slices.Contains([]string{`\sum`, `\prod`, `\underbrace`, `\overbrace`}, first) {
		below, above, both = "munder", "mover", "munderover"
	}
	var sub, sup string
	for {
		switch token := p.peek(); {
		case token == `\limits`:
			p.next()
		case token == "_" && sub == "":
			p.next()
			sub = p.atom(false)
		case token == "^" && sup == "":
			p.next()
			sup = p.atom(false)
		case sub != "" && sup != "":
			return wrap(both, base, sub, sup)
		case sub != "":
			return wrap(below, base, sub)
		case sup != "":
			return wrap(above, base, sup)
		default:
			return base
		}
	}
}

// atom reads one element. As an argument, a number gives up its first digit only, as in TeX.
func (p *parser) atom(wholeNumber bool) string {
	if p.depth++; p.depth > maxDepth {
		p.fail(errors.New("nested too deeply"))
	}
	defer func() { p.depth-- }()
	token := p.next()
	first, _ := utf8.DecodeRuneInString(token)
	switch {
	case token == "" || strings.Contains("}&^_", token):
		p.fail(errors.New("missing argument"))
		return ""
	case token == "{":
		inner := p.row()
		p.expect("}")
		return wrap("mrow", inner)
	case first == '\\':
		return p.command(token[1:])
	case unicode.IsDigit(first):
		if wholeNumber {
			rest := strings.TrimLeft(p.rest, "0123456789.")
			token, p.rest = token+p.rest[:len(p.rest)-len(rest)], rest
		}
		return element("mn", token)
	case token == "/":
		return upright(token)
	case unicode.IsLetter(first):
		return letter(p.font, token)
	case token == "~":
		return space("0.33")
	case strings.Contains("()[]|", token):
		return fixedFence(token)
	}
	return element("mo", strings.NewReplacer("-", "−", "*", "∗", "'", "′").Replace(token))
}

func fixedFence(symbol string) string {
	return `<mo stretchy="false" lspace="0" rspace="0">` + symbol + "</mo>"
}

func upright(text string) string {
	return `<mi mathvariant="normal">` + html.EscapeString(text) + "</mi>"
}

func (p *parser) command(name string) string {
	switch {
	case letters[name] != "":
		return element("mi", letters[name])
	case uprightLetters[name] != "":
		return upright(uprightLetters[name])
	case operators[name] != "":
		return element("mo", operators[name])
	case fences[name] != "":
		return fixedFence(fences[name])
	case spaces[name] != "":
		return space(spaces[name])
	case name == "overline":
		return `<mrow class="tblab-overline">` + p.atom(false) + "</mrow>"
	case accents[name] != "":
		return `<mover accent="true">` + p.atom(false) + element("mo", accents[name]) + "</mover>"
	case slices.Contains(functions, name):
		return upright(name)
	}
	switch name {
	case " ":
		return space("0.33")
	case "frac", "dfrac", "tfrac":
		return wrap("mfrac", p.atom(false), p.atom(false))
	case "sqrt":
		return p.root()
	case "left":
		open, inner := p.delimiter(), p.row()
		p.expect(`\right`)
		return fenced(open, inner, p.delimiter())
	case "big", "Big", "bigl", "bigr", "Bigl", "Bigr", "bigg", "Bigg", "biggl", "biggr", "Biggl", "Biggr":
		return fixedFence(p.delimiter())
	case "displaystyle", "textstyle", "limits":
		return "<mrow></mrow>"
	case "text", "textrm", "textit", "mbox":
		return p.prose()
	case "mathrm", "operatorname", "mathsf", "mathit", "mathcal", "mathbb":
		return p.inFont(name)
	case "mathbf":
		return `<mrow style="font-weight:bold">` + p.inFont(name) + "</mrow>"
	case "boldsymbol", "bm":
		return `<mrow style="font-weight:bold">` + p.atom(false) + "</mrow>"
	case "begin":
		return p.environment(p.text())
	}
	return p.handwritten(name)
}

func (p *parser) root() string {
	if p.peek() != "[" {
		return wrap("msqrt", p.atom(false))
	}
	p.next()
	index := p.atom(true)
	p.expect("]")
	return wrap("mroot", p.atom(false), index)
}

func (p *parser) delimiter() string {
	switch token := p.next(); {
	case token == ".":
	case token != "" && strings.Contains("()[]|", token):
		return token
	case strings.HasPrefix(token, `\`) && fences[token[1:]] != "":
		return fences[token[1:]]
	default:
		p.fail(fmt.Errorf("%q is no delimiter", token))
	}
	return ""
}

func fenced(open, inner, closing string) string {
	fence := func(symbol string) string {
		if symbol == "" {
			return ""
		}
		has := func(tag string) bool { return strings.Contains(inner, tag) }
		if !has("<mfrac>") && !has("<mtable") && !has("<munder") {
			return fixedFence(symbol)
		}
		return element("mo", symbol)
	}
	return wrap("mrow", fence(open), wrap("mrow", inner), fence(closing))
}

func (p *parser) environment(name string) string {
	if name == "array" {
		p.text() // its columns are all centred
		p.byHand = true
	}
	var rows []string
	for {
		cells := []string{wrap("mtd", p.row())}
		for p.peek() == "&" {
			p.next()
			cells = append(cells, wrap("mtd", p.row()))
		}
		rows = append(rows, wrap("mtr", cells...))
		if p.peek() != `\\` {
			break
		}
		p.next()
		if p.skipRowGap(); p.peek() == `\end` {
			break
		}
	}
	if p.expect(`\end`); p.text() != name {
		p.fail(fmt.Errorf(`missing \end{%s}`, name))
	}
	layout := layouts[strings.TrimSuffix(name, "*")]
	if layout == "" {
		p.fail(fmt.Errorf("unknown environment %s", name))
		return ""
	}
	// Brackets are borders in the style sheet: stretched glyphs need a mathematical font that may be absent.
	table := `<mtable displaystyle="true" class="tblab-` + layout + `">` + strings.Join(rows, "") + "</mtable>"
	if layout == "cases" {
		return fenced("{", table, "")
	}
	return table
}
