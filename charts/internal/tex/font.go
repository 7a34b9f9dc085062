package tex

import (
	"errors"
	"html"
	"strings"
)

// inFont reads the argument of \mathrm or the like. A plain word stays in one piece, and all else is mathematics.
func (p *parser) inFont(font string) string {
	p.peek()
	if group, _ := cutGroup(p.rest); isWord(group) {
		return letter(font, p.text())
	}
	outer := p.font
	p.font = font
	defer func() { p.font = outer }()
	return p.atom(false)
}

// isWord reports whether a group has no scripts, and no commands but those that stand for a character.
func isWord(group string) bool {
	for group != "" {
		var token string
		token, group = cut(group)
		name, isCommand := strings.CutPrefix(token, `\`)
		if token == "_" || token == "^" || isCommand && character(name) == "" && name != "text" {
			return false
		}
	}
	return true
}

// character returns what a command stands for in text, or "".
func character(name string) string {
	if name == " " || name == "," {
		return " "
	}
	return letters[name] + uprightLetters[name] + textSymbols[name] + operators[name] + fences[name]
}

// letter writes letters in a font, which is named by its command; "" is the usual italic.
func letter(font, text string) string {
	switch font {
	case "":
		return element("mi", text)
	case "mathit":
		return `<mi mathvariant="normal" style="font-style:italic">` + html.EscapeString(text) + "</mi>"
	case "mathcal", "mathbb":
		return upright(scriptText(font, text))
	}
	return upright(text)
}

func scriptText(style, text string) string {
	var out strings.Builder
	for _, r := range text {
		switch special := scriptCapitals[style][string(r)]; {
		case special != "":
			out.WriteString(special)
		case 'A' <= r && r <= 'Z':
			out.WriteRune(capitalA[style] + r - 'A')
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}

// prose reads the argument of \text, in which dollar signs enclose mathematics.
func (p *parser) prose() string {
	words := func(source string) string {
		inner := parser{rest: "{" + source + "}"}
		text := inner.text()
		if inner.err != nil {
			p.fail(inner.err)
		}
		return element("mtext", strings.ReplaceAll(text, " ", "\u00a0"))
	}
	p.peek()
	group, rest := cutGroup(p.rest)
	var pieces []string
	start := 0
	for left := group; left != ""; {
		var token string
		if token, left = cut(left); token == "$" {
			end := len(group) - len(left)
			pieces, start = append(pieces, group[max(start, 1):max(end-1, 1)]), end
		}
	}
	if len(pieces) == 0 {
		return element("mtext", strings.ReplaceAll(p.text(), " ", "\u00a0"))
	}
	if len(pieces)%2 == 1 || !strings.HasSuffix(group, "}") {
		p.fail(errors.New("missing $ or }"))
		return ""
	}

	p.rest = rest
	pieces = append(pieces, group[start:len(group)-1])
	for i, piece := range pieces {
		if i%2 == 0 {
			pieces[i] = words(piece)
			continue
		}
		inner := parser{rest: piece, depth: p.depth}
		if pieces[i] = inner.whole(); inner.err != nil {
			p.fail(inner.err)
		}
	}
	return wrap("mrow", pieces...)
}

// text reads an argument as plain text.
func (p *parser) text() string {
	if p.peek() != "{" {
		token := p.next()
		if name, isCommand := strings.CutPrefix(token, `\`); isCommand {
			return character(name)
		}
		return token
	}
	p.next()
	var out strings.Builder
	for depth := 1; ; {
		var token string
		switch token, p.rest = cut(p.rest); token {
		case "":
			p.fail(errors.New("missing }"))
			return ""
		case "{":
			depth++
		case "}":
			if depth--; depth == 0 {
				return out.String()
			}
		case `\ensuremath`, `\text`, "$":
		case "~":
			out.WriteString(" ")
		default:
			if name, isCommand := strings.CutPrefix(token, `\`); isCommand {
				if token = character(name); token == "" {
					token = name
				}
			}
			out.WriteString(token)
		}
	}
}

// Symbol writes a typeset name as plain characters: its letter or word, and its subscripts, joined by commas.
func Symbol(name string) (base, subscript string) {
	var parts [2]string
	part := 0
	for name != "" {
		var token string
		switch token, name = cut(name); token {
		case "_":
			if part == 1 {
				parts[part] += ","
			}
			part = 1
		case "{", "}", " ", `\mathit`, `\mathrm`, `\text`:
		default:
			if command, ok := strings.CutPrefix(token, `\`); ok {
				token = character(command)
			}
			parts[part] += token
		}
	}
	return parts[0], parts[1]
}
