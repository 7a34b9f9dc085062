package tex

import (
	"fmt"
	"strings"
)

// layouts gives each environment the class by which the style sheet aligns and brackets it.
var layouts = pairs(`matrix matrix smallmatrix matrix array matrix pmatrix pmatrix bmatrix bmatrix vmatrix vmatrix
	cases cases dcases cases aligned aligned align aligned split aligned eqnarray matrix
	equation matrix gather matrix gathered matrix multline matrix`)

var braces = pairs(`underbrace ⏟ overbrace ⏞`)

var longArrows = pairs(`xrightarrow → xleftarrow ←`)

// handwritten reads the commands that people use in prose, and that no formula of a model has.
func (p *parser) handwritten(name string) string {
	p.byHand = true
	switch name {
	case "binom", "dbinom", "tbinom":
		return wrap("mrow", element("mo", "("), `<mfrac linethickness="0">`+p.atom(false)+p.atom(false)+"</mfrac>",
			element("mo", ")"))
	case "underbrace":
		return wrap("munder", p.atom(false), element("mo", braces[name]))
	case "overbrace":
		return wrap("mover", p.atom(false), element("mo", braces[name]))
	case "overset", "stackrel":
		above := p.atom(false)
		return wrap("mover", p.atom(false), above)
	case "underset":
		below := p.atom(false)
		return wrap("munder", p.atom(false), below)
	case "xrightarrow", "xleftarrow":
		return p.labelledArrow(longArrows[name])
	case "underline", "boxed":
		return `<mrow class="tblab-` + name + `">` + p.atom(false) + "</mrow>"
	case "not":
		if sign, isSign := strings.CutSuffix(p.atom(false), "</mo>"); isSign && strings.HasPrefix(sign, "<mo>") {
			return sign + "\u0338</mo>"
		}
	case "middle":
		return element("mo", p.delimiter())
	case "pmod":
		return wrap("mrow", space("1"), fixedFence("("), upright("mod"), space("0.33"), p.atom(false), fixedFence(")"))
	case "tag":
		return wrap("mrow", space("2"), fixedFence("("), p.prose(), fixedFence(")"))
	case "textbf":
		return `<mrow style="font-weight:bold">` + p.prose() + "</mrow>"
	case "mathscr":
		return p.inFont("mathcal")
	case "mathtt", "texttt":
		return `<mrow style="font-family:monospace">` + p.inFont("mathrm") + "</mrow>"
	case "hspace", "phantom":
		p.text()
		return space("1")
	case "label", "color", "textcolor":
		p.text()
		return "<mrow></mrow>"
	case "nonumber", "notag", "hline", "nolimits":
		return "<mrow></mrow>"
	}
	p.fail(fmt.Errorf(`unknown command \%s`, name))
	return ""
}

func (p *parser) labelledArrow(arrow string) string {
	below := ""
	if p.peek() == "[" {
		var source string
		source, p.rest, _ = strings.Cut(p.rest[1:], "]")
		inner := parser{rest: source, depth: p.depth}
		if below = inner.whole(); inner.err != nil {
			p.fail(inner.err)
		}
	}
	return wrap("munderover", element("mo", arrow), wrap("mrow", below),
		wrap("mrow", space("0.4"), p.atom(false), space("0.4")))
}

// skipRowGap drops the length in \\[2pt].
func (p *parser) skipRowGap() {
	gap, rest, closed := strings.Cut(p.rest, "]")
	if closed && len(gap) > 3 && gap[0] == '[' && strings.Trim(gap[1:len(gap)-2], "-.0123456789") == "" &&
		strings.Contains("pt em ex mm cm", gap[len(gap)-2:]) {
		p.rest, p.byHand = rest, true
	}
}
