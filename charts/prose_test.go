package charts

import (
	"strings"
	"testing"

	"github.com/tblab-go/tblab/tbmodels"
)

func TestProseIsTypesetAsTheEquationsAre(t *testing.T) {
	wantContains(t, LaTeX(Population(tbmodels.Viriyapong().Model)), `\(dN / dt \le `)
	if page := LaTeX(R0(tbmodels.Viriyapong().Model)); strings.Contains(page, `T\_L`) {
		t.Errorf("a name is left as typed in %s", page)
	}
}

func TestIntroducedLettersAreNotTheModels(t *testing.T) {
	ogunyale, otoo := tbmodels.Ogunyale(), tbmodels.Otoo()
	d := tbmodels.Must(ogunyale.Derive(t.Context(), &tbmodels.DeriveSettings{Uncontrolled: true}))
	wantContains(t, LaTeX(Threshold(d)), `\tilde{a} = `, `\tilde{b} = `)
	wantContains(t, LaTeX(OptimalitySystem(ogunyale.Model)), `\int_{0}^{t_{f}}`, `\lambda_{T}(t_{f}) = 0`)
	wantContains(t, LaTeX(R0(tbmodels.Must(otoo.Scenario("no imported cases")))), `F \tilde{V}^{-1}`)
}

func TestOtoosFormulasAreShort(t *testing.T) {
	otoo := tbmodels.Otoo()
	wantContains(t, squeezed(OptimalitySystem(otoo.Controlled)), "(theta*V*lambda_R + gamma*S*(lambda_S - lambda_V))")

	text := squeezed(EndemicFormula(tbmodels.Must(otoo.Derive(t.Context(), nil))))
	wantContains(t, text, "That gives lambda = (sqrt(A1^2 - 4*A2*A0) - A1)/(2*A2) Here")
}

func TestPrintedFormulasSayWhatTheyAreOf(t *testing.T) {
	audit := tbmodels.Must(tbmodels.Kamalia().AuditAt(t.Context(), "(7)"))
	wantContains(t, LaTeX(PrintedFormulas(audit)), `\text{printed:}\quad {s}^{*}`, `\text{derived:}\quad {i}^{*}`)
}

func TestTheLyapunovTableCountsWhatTheChartShows(t *testing.T) {
	// U = x falls for x > 1 and rises below: over [0, 2] that is about half, and every path ends at 1.
	m := parsed("state x = 1\ninfected x\n=> x : 2*x\nx -> : 2*x^2")
	l := tbmodels.Must(m.Lyapunov(t.Context(), tbmodels.Endemic, "x", &tbmodels.EvidenceSettings{Total: 2}))
	rising := 0
	for _, rate := range l.Rates {
		if rate > 0 {
			rising++
		}
	}
	wantContains(t, squeezed(Lyapunov(l)), "never rises, over the region 2000 "+plainNumber(float64(rising))+" fail")
	wantContains(t, HTML(Lyapunov(l)), "at 2000 states")
}

func TestCaptionsAndColumnNamesAreTypeset(t *testing.T) {
	m := tbmodels.Viriyapong().Model
	table := Table{Columns: []string{"peak of T_L"}, Rows: [][]any{{"1.5e-07"}}, Caption: "Here beta = 2 <b>"}
	wantContains(t, LaTeX(Typeset(m, "", table)), `peak of \(T_{L}\)`, `\(1.5 \times 10^{-7}\)`, `Here \(\beta = 2\)`)
	wantContains(t, HTML(Typeset(m, "", table)), "&lt;b&gt;")
	wantText(t, "\npeak of T_L\n1.5e-07\nHere beta = 2 <b>\n", Typeset(m, "", table))
	if _, key, _ := strings.Cut(HTML(Diagram(m)), "Arrows carry"); strings.Contains(key, "T_L") || key == "" {
		t.Errorf("the diagram's key is %s", key)
	}
}

func TestAVerdictNamesItsCaseOnce(t *testing.T) {
	m := tbmodels.Must(tbmodels.Sangotola().Scenario("below threshold"))
	view := Typeset(m, "the scenario “low”", GlobalStability(tbmodels.Must(m.Derive(t.Context(), nil))))
	text := squeezed(Typeset(m, "another", view))
	wantContains(t, text, "state is globally stable. This is for the scenario “low”. Q =")
	if strings.Contains(text, "another") {
		t.Errorf("a verdict names two cases in %s", text)
	}
}

func TestFormulasShowNoRoundingError(t *testing.T) {
	third := tbmodels.Formula{Text: "0.33333333333333337*x + 0.1234567", LaTeX: "0.33333333333333337 x"}
	wantText(t, "\n0.33333333*x + 0.1234567\n", Note("%s", third))
	wantContains(t, LaTeX(Note("%s", third)), `\(0.33333333 x\)`)
}

func TestPunctuationStaysWithItsFormula(t *testing.T) {
	wantContains(t, HTML(Note("of %s, and <%s", Math("x"), Math("y"))), "</math>,</span> and &lt;<math>")
}
