package tex

import (
	"slices"
	"strings"
	"unicode"
)

// Plain writes a formula on one line of text, with a bracket wherever the layout did the grouping.
// What it has no plain form for stays LaTeX.
func Plain(formula string) string {
	p := parser{rest: formula}
	if p.whole(); p.err != nil || p.byHand {
		return formula
	}
	return strings.Join(strings.Fields(plain(formula)), " ")
}

func plain(formula string) string {
	var out strings.Builder
	argument := func() string {
		var group string
		group, formula = cutGroup(strings.TrimLeft(formula, " "))
		return strings.TrimSpace(plain(group))
	}
	for formula != "" {
		var token string
		token, formula = cut(formula)
		name, isCommand := strings.CutPrefix(token, `\`)
		switch {
		case token == "{" || token == "}":
		case token == "_" || token == "^":
			out.WriteString(token + bracketed(argument()))
		case token == "&":
			out.WriteString(", ")
		case !isCommand:
			out.WriteString(token)
		case strings.HasSuffix(name, "frac"):
			out.WriteString(bracketed(argument()) + "/" + bracketed(argument()))
			if next := strings.TrimLeft(formula, `\, `); next != "" && !strings.ContainsAny(next[:1], "+-=<>)}&") {
				out.WriteString(" ")
			}
		case name == "sqrt" && strings.HasPrefix(formula, "["):
			var degree string
			degree, formula, _ = strings.Cut(formula[1:], "]")
			out.WriteString(bracketed(argument()) + "^(1/" + plain(degree) + ")")
		case name == "sqrt" || name == "overline" || accents[name] != "":
			out.WriteString(name + "(" + argument() + ")")
		case name == "left" || name == "right":
			formula = strings.TrimPrefix(formula, ".")
		case name == "begin":
			argument()
			out.WriteString("[")
		case name == "end":
			argument()
			out.WriteString("]")
		case name == `\`:
			out.WriteString("; ")
		case spaces[name] != "":
			out.WriteString(" ")
		case slices.Contains(functions, name):
			out.WriteString(name)
		default:
			out.WriteString(character(name)) // a font's command leaves nothing
		}
	}
	return strings.NewReplacer(" ,", ",", " ;", ";", "[ ", "[", " ]", "]").Replace(out.String())
}

func bracketed(text string) string {
	isCompound := strings.ContainsFunc(text, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '.'
	})
	if isCompound && len([]rune(text)) > 1 {
		return "(" + text + ")"
	}
	return text
}
