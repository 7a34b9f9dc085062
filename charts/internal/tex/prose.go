package tex

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tblab-go/tblab/internal/pattern"
)

// Found is a formula within a text.
type Found struct {
	Start, End int
	LaTeX      string
}

// Symbols gives a name's LaTeX, or "" for an ordinary word, and whether the name is a symbol even among words.
type Symbols func(name string) (latex string, standsAlone bool)

var proseToken = pattern.Lazy(`[\pL_][\pL\pM\d_₀]*(?:\[[\pL\pN_, ]*\])?|` +
	`\d+(?:,\d{3}\b)*(?:\.\d+)?(?:e[-+]?\d+|×10⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)?|<=|>=|⁻¹|\S`)

var (
	binarySigns = pairs(`+ + - - − - * \, × \times / / = = < < > > <= \le >= \ge ≤ \le ≥ \ge`)
	lowered     = strings.NewReplacer("×10", "e", "⁻", "-", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5",
		"⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")
)

// FormulasIn finds the symbols in a sentence, and the formulas made of symbols and numbers, such as "R0 < 1".
func FormulasIn(text string, symbols Symbols) []Found {
	r := proseReader{text: text, tokens: proseToken().FindAllStringIndex(text, -1), symbols: symbols}
	var found []Found
	for k := 0; k < len(r.tokens); {
		f, ok := r.formula(k, 0)
		if !ok || !r.isApart(k, f.end) || !f.named || !f.compound && (!f.alone || r.isArticle(k)) {
			k++
			continue
		}
		found = append(found, Found{r.tokens[k][0], r.tokens[f.end-1][1], f.latex})
		k = f.end
	}
	return found
}

type proseReader struct {
	text    string
	tokens  [][]int
	symbols Symbols
}

// phrase is a formula that ends before a token.
type phrase struct {
	latex string
	end   int
	// It has a name; one that is a symbol among words; an operation.
	named, alone, compound bool
}

func (p phrase) then(latex string, q phrase) phrase {
	return phrase{p.latex + latex + q.latex, q.end, p.named || q.named, p.alone || q.alone, true}
}

func (r proseReader) token(k int) string {
	if k < 0 || k >= len(r.tokens) {
		return ""
	}
	return r.text[r.tokens[k][0]:r.tokens[k][1]]
}

// touches reports whether no space stands before a token.
func (r proseReader) touches(k int) bool {
	return k > 0 && k < len(r.tokens) && r.tokens[k-1][1] == r.tokens[k][0]
}

func (r proseReader) isWord(k int) bool {
	first, _ := utf8.DecodeRuneInString(r.token(k))
	return unicode.IsLetter(first) || unicode.IsDigit(first)
}

// isApart tells a formula from a piece of "state's", "R-hat", "i.e." or "2i".
func (r proseReader) isApart(start, end int) bool {
	joins := func(k int) bool { return strings.Contains("'’-.", r.token(k)) }
	before := r.touches(start) && (r.isWord(start-1) || joins(start-1) && r.touches(start-1) && r.isWord(start-2))
	after := r.touches(end) && (r.isWord(end) || strings.Contains("-.", r.token(end)) && r.touches(end+1) &&
		r.isWord(end+1))
	return !before && !after
}

func (r proseReader) isArticle(k int) bool {
	return strings.EqualFold(r.token(k), "a") && (r.isWord(k+1) || r.token(k+1) == "(") &&
		!slices.Contains([]string{"and", "or", "is", "has"}, r.token(k+1))
}

func (r proseReader) formula(k, depth int) (phrase, bool) {
	p, ok := r.operand(k, depth)
	for ok {
		sign, at := r.token(p.end), p.end
		latex := binarySigns[sign]
		if latex != "" {
			at++
		}
		next, isOperand := r.operand(at, depth)
		// As in "ω V⁻¹" and "1 - 0.02 N", but not in "Table 2 S".
		sideBySide := next.alone && !r.isArticle(at) && !r.isArticle(k) && sign != "-" && sign != "(" &&
			(p.compound || next.compound) && (!r.touches(at) || r.token(at-1) == "⁻¹")
		switch {
		case !isOperand || latex == "" && !sideBySide:
			return p, true
		case latex == "":
			latex = `\,`
		case sign == "*" && r.token(at)[0] >= '0' && r.token(at)[0] <= '9':
			latex = `\cdot`
		}
		p = p.then(" "+latex+" ", next)
	}
	return p, false
}

func (r proseReader) operand(k, depth int) (phrase, bool) {
	p, ok := r.atom(k, depth)
	for ok && r.touches(p.end) {
		switch r.token(p.end) {
		case "⁻¹":
			p = p.then("^{-1}", phrase{end: p.end + 1})
		case "*":
			if r.touches(p.end+1) && (r.isWord(p.end+1) || r.token(p.end+1) == "(") || r.token(p.end-1) == "*" {
				return p, true
			}
			p.latex, p.end = "{"+p.latex+"}^{*}", p.end+1
		case "^":
			power, ok := r.atom(p.end+1, depth)
			if !ok {
				return p, true
			}
			power.latex += "}"
			p = p.then("^{", power)
		case "(":
			argument, ok := r.atom(p.end, depth)
			if !ok {
				return p, true
			}
			p = p.then("", argument)
		default:
			return p, true
		}
	}
	return p, ok
}

func (r proseReader) atom(k, depth int) (phrase, bool) {
	const deepest = 8
	switch token := r.token(k); {
	case token == "" || depth > deepest:
	case token == "(":
		if inner, ok := r.formula(k+1, depth+1); ok && r.token(inner.end) == ")" {
			inner.latex, inner.end = "("+inner.latex+")", inner.end+1
			return inner, true
		}
	case token == "-" && r.touches(k+1):
		inner, ok := r.operand(k+1, depth+1)
		inner.latex = "-" + inner.latex
		return inner, ok
	case token[0] >= '0' && token[0] <= '9':
		isScaled := strings.Contains(token, "e") // 3e-07 is a formula by itself
		return phrase{latex: numberLaTeX(token), end: k + 1, named: isScaled, compound: isScaled}, true
	case token == "ln":
		inner, ok := r.operand(k+1, depth+1)
		return phrase{}.then(`\ln `, inner), ok
	case r.isWord(k):
		if latex, alone := r.symbols(token); latex != "" {
			return phrase{latex: latex, end: k + 1, named: true, alone: alone}, true
		}
		if r.token(k+1) == "(" && r.touches(k+1) && strings.Trim(token, "abcdefghijklmnopqrstuvwxyz") == "" {
			return phrase{latex: `\mathrm{` + token + "}", end: k + 1}, true
		}
	}
	return phrase{}, false
}

func numberLaTeX(number string) string {
	digits, power, scaled := strings.Cut(lowered.Replace(number), "e")
	digits = strings.ReplaceAll(digits, ",", `\,`)
	if !scaled {
		return digits
	}
	exponent, _ := strconv.Atoi(power) // the token has only digits there
	return digits + ` \times 10^{` + strconv.Itoa(exponent) + "}"
}
