package tex

import (
	"slices"
	"strings"
)

func isRelation(token string) bool {
	return slices.Contains([]string{
		"=", "<", ">", `\le`, `\leq`, `\ge`, `\geq`, `\approx`, `\in`, `\ne`, `\neq`, `\equiv`,
	}, token)
}

// topLevel calls visit with the offset of each token that lies outside all braces and brackets.
func topLevel(formula string, visit func(offset int, token, previous string)) {
	depth, previous := 0, ""
	for rest := formula; rest != ""; {
		offset := len(formula) - len(rest)
		var token string
		switch token, rest = cut(rest); token {
		case " ":
			continue
		case "{", "(", "[", `\left`, `\begin`:
			depth++
		case "}", ")", "]", `\right`, `\end`:
			depth--
		default:
			if depth == 0 && previous != "^" && previous != "_" && previous != `\right` {
				visit(offset, token, previous)
			}
		}
		previous = token
	}
}

// Sides cuts a formula before its first relation, such as "=". Without one, all of it is the right side.
func Sides(formula string) (left, right string) {
	at := -1
	topLevel(formula, func(offset int, token, _ string) {
		if at < 0 && isRelation(token) {
			at = offset
		}
	})
	at = max(at, 0)
	return strings.TrimSpace(formula[:at]), formula[at:]
}

// Terms cuts a formula where a line may break: before each outermost relation, plus and binary minus.
func Terms(formula string) []string {
	var terms []string
	start := 0
	topLevel(formula, func(offset int, token, previous string) {
		unary := previous == "" || previous == "," || previous == `\cdot` || previous == `\times` ||
			isRelation(previous)
		if !unary && (token == "+" || token == "-" || isRelation(token)) {
			terms, start = append(terms, formula[start:offset]), offset
		}
	})
	return append(terms, formula[start:])
}

// Width estimates how many characters wide a formula is when typeset.
func Width(formula string) int {
	width := 0
	for formula != "" {
		var token string
		switch token, formula = cut(formula); token {
		case `\frac`:
			var above, below string
			above, formula = cutGroup(formula)
			below, formula = cutGroup(formula)
			width += max(Width(above), Width(below))
		case " ", "{", "}", "_", "^", `\left`, `\right`, `\,`, `\mathit`, `\mathrm`, `\text`:
		case "+", "-", "=":
			width += 2
		default:
			width++
		}
	}
	return width
}

// cutGroup splits off the first group in braces, or else the first token.
func cutGroup(formula string) (group, rest string) {
	rest = formula
	for depth := 0; rest != ""; {
		var token string
		switch token, rest = cut(rest); token {
		case "{":
			depth++
		case "}":
			depth--
		}
		if depth <= 0 {
			break
		}
	}
	return formula[:len(formula)-len(rest)], rest
}
