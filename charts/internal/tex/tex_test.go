package tex

import (
	"encoding/xml"
	"slices"
	"strings"
	"testing"
)

func TestMathML(t *testing.T) {
	for formula, want := range map[string]string{
		`x^23`:                   "<msup><mi>x</mi><mn>2</mn></msup><mn>3</mn>",
		`\beta_{12}^2`:           "<msubsup><mi>β</mi><mrow><mn>12</mn></mrow><mn>2</mn></msubsup>",
		`\frac{a}{0.5}`:          "<mfrac><mrow><mi>a</mi></mrow><mrow><mn>0.5</mn></mrow></mfrac>",
		`a - b < \Lambda`:        `<mi>a</mi><mo>−</mo><mi>b</mi><mo>&lt;</mo><mi mathvariant="normal">Λ</mi>`,
		`\mathcal{R}\mathcal{A}`: `<mi mathvariant="normal">ℛ</mi><mi mathvariant="normal">𝒜</mi>`,
		`\text{<b> \_}`:          "<mtext>&lt;b&gt;\u00a0_</mtext>",
		`\mathrm{R_0}`:           `<mrow><msub><mi mathvariant="normal">R</mi><mn>0</mn></msub></mrow>`,
		`\mathcal{R^2}x`:         `<mrow><msup><mi mathvariant="normal">ℛ</mi><mn>2</mn></msup></mrow><mi>x</mi>`,
		`\mathrm{a\_\text{é}}`:   `<mi mathvariant="normal">a_é</mi>`,
		`\text{if$x_1$\le}`:      "<mrow><mtext>if</mtext><msub><mi>x</mi><mn>1</mn></msub><mtext>≤</mtext></mrow>",
		`\sum\limits_i^n`:        "<munderover><mo>∑</mo><mi>i</mi><mi>n</mi></munderover>",
		`\sqrt[3]x`:              "<mroot><mi>x</mi><mn>3</mn></mroot>",
		`\left(\frac12\right.`:   "<mrow><mo>(</mo><mrow><mfrac><mn>1</mn><mn>2</mn></mfrac></mrow></mrow>",
		`\begin{pmatrix}1&2\\3&4\\\end{pmatrix}`: `<mtable displaystyle="true" class="tblab-pmatrix">` +
			"<mtr><mtd><mn>1</mn></mtd><mtd><mn>2</mn></mtd></mtr><mtr><mtd><mn>3</mn></mtd><mtd><mn>4</mn></mtd></mtr></mtable>",
	} {
		if got, err := MathML(formula); got != want || err != nil {
			t.Errorf("%s: got %s, %v; want %s", formula, got, err, want)
		}
	}
}

func TestWhatPeopleWriteInProse(t *testing.T) {
	for formula, want := range map[string]string{
		`\binom n2`:                      `<mfrac linethickness="0"><mi>n</mi><mn>2</mn></mfrac>`,
		`\underbrace a_b`:                "<munder><munder><mi>a</mi><mo>⏟</mo></munder><mi>b</mi></munder>",
		`\overset a=`:                    "<mover><mo>=</mo><mi>a</mi></mover>",
		`\xrightarrow[a]b`:               "<munderover><mo>→</mo><mrow><mi>a</mi></mrow>",
		`a \not\le b`:                    "<mo>≤\u0338</mo>",
		`a \tag{<1>}`:                    "<mtext>&lt;1&gt;</mtext>",
		`\begin{array}{c|c}1\end{array}`: `"tblab-matrix"><mtr><mtd><mn>1</mn>`,
		`\begin{align*}a\\[2pt]b\\[c]\nonumber\end{align*}`: `<mtr><mtd><mi>b</mi></mtd></mtr><mtr><mtd>` + fixedFence("["),
	} {
		if got, err := MathML(formula); !strings.Contains(got, want) || err != nil {
			t.Errorf("%s: got %s, %v; want %s", formula, got, err, want)
		}
		if got := Plain(formula); got != formula {
			t.Errorf("%s loses its meaning as the text %s", formula, got)
		}
	}
}

func TestMathMLRefusals(t *testing.T) {
	for formula, want := range map[string]string{
		`\href{x}`:                 `unknown command \href`,
		`\frac{a}`:                 "missing argument",
		`{a`:                       "missing }",
		`a}`:                       "unexpected }",
		`\left( a`:                 `missing \right`,
		`\begin{x"}a\end{x"}`:      "unknown environment",
		strings.Repeat("{", 1_000): "nested too deeply",
	} {
		if _, err := MathML(formula); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: got %v, want %q", formula, err, want)
		}
	}
}

func TestLinesBreakOutsideBrackets(t *testing.T) {
	got := Terms(`x^- = -a + \left(b - c\right) - \frac{d + e}{f}`)
	if want := []string{`x^- `, `= -a `, `+ \left(b - c\right) `, `- \frac{d + e}{f}`}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if left, right := Sides(`f_{a=1} \le 2 = b`); left != `f_{a=1}` || right != `\le 2 = b` {
		t.Errorf("sides %q and %q", left, right)
	}
}

func TestAFractionIsAsWideAsItsWiderPart(t *testing.T) {
	if got := Width(`\frac{\beta\, S_{1} I}{N} x`); got != 5 {
		t.Errorf("got %d, want 5", got)
	}
}

func TestEscape(t *testing.T) {
	got := Escape("\\input{x} 5% β R₀ ≤ é\n")
	if want := `\textbackslash{}input\{x\} 5\% $\beta$ R$_0$ $\le$ é `; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func FuzzMathMLIsWellFormed(f *testing.F) {
	f.Add(`\frac{dS}{dt} = \Lambda - \left(\mu + \text{a<b}\right)^{2} \begin{cases}1&x\\2\end{cases}`)
	f.Add(`a__^\`)
	f.Fuzz(func(t *testing.T, formula string) {
		if joined := strings.Join(Terms(formula), ""); joined != formula {
			t.Errorf("the terms make %q", joined)
		}
		out, err := MathML(formula)
		if err != nil || strings.ContainsFunc(formula, func(r rune) bool { return r < ' ' || r >= 0xfffd }) {
			return
		}
		if err := xml.Unmarshal([]byte("<math>"+out+"</math>"), new(struct{})); err != nil {
			t.Errorf("%q: %v in %s", formula, err, out)
		}
	})
}

func TestPlain(t *testing.T) {
	for formula, want := range map[string]string{
		`\frac{dS}{dt} = -\frac{\beta\, S}{N + 1}`:     "dS/dt = -(β S)/(N + 1)",
		`\mathcal{R}_0 \le x^{a + b} \sqrt{2}`:         "R_0 ≤ x^(a + b) sqrt(2)",
		`\frac{a}{b}c`:                                 "a/b c",
		`\frac{1}{\frac{a}{b}}`:                        "1/(a/b)",
		`\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}`: "[1, 2; 3, 4]",
		`\left.\log\left(x\right)\right|_{t=T}`:        "log(x)|_(t=T)",
		`\href{x}`:                                     `\href{x}`,
	} {
		if got := Plain(formula); got != want {
			t.Errorf("%s: got %q, want %q", formula, got, want)
		}
	}
}

func TestFormulasInProse(t *testing.T) {
	symbols := func(name string) (string, bool) {
		if name == "rate" || name == "dN" || name == "dt" {
			return name, false
		}
		if slices.Contains([]string{"a", "s", "i", "e", "x", "N", "R", "V", "F", "T_L"}, name) {
			return name, true
		}
		return "", false
	}
	for text, want := range map[string]string{
		"dN/dt <= 15 - 2e-05 N, so it falls.": `$dN / dt \le 15 - 2 \times 10^{-5} \, N$, so it falls.`,
		"a share of T_L, a and s":             "a share of $T_L$, $a$ and $s$",
		"the state's R-hat, i.e. 2i":          "the state's R-hat, i.e. 2i",
		"the rate is rate*s^2 in Table 3":     `the rate is $rate \, s^{2}$ in Table 3`,
		"at x*, (V - F)⁻¹ or V⁻¹F (7)":        `at ${x}^{*}$, $(V - F)^{-1}$ or $V^{-1} \, F$ (7)`,
		"total(s) <= 12,000, e = -1.5×10⁻⁷":   `$\mathrm{total}(s) \le 12\,000$, $e = -1.5 \times 10^{-7}$`,
	} {
		got := text
		for _, f := range slices.Backward(FormulasIn(text, symbols)) {
			got = got[:f.Start] + "$" + f.LaTeX + "$" + got[f.End:]
		}
		if got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}
