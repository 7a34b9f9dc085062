package charts_test

import (
	"strings"
	"testing"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/tbmodels"
)

func TestDerivationsAreTypeset(t *testing.T) {
	below := tbmodels.Must(tbmodels.Sangotola().Scenario("below threshold"))
	for m, wanted := range map[*tbmodels.Model][]string{
		tbmodels.Kamalia().Model: {
			`\frac{\beta\, \epsilon}{k_{1}\, k_{2}}`, `latent \((e)\)`, `\Phi\left(\frac{{s}^{*}}{s}\right)`,
		},
		tbmodels.Otoo().Model: {`There is no formula for \(\mathcal{R}`, `A_{2}\, \lambda^{2} + A_{1}\, \lambda + A_{0} &= 0`},
		tbmodels.Feng():       {"at the value above, it is backward exactly where", "refuted"},
		below:                 {"the disease-free state is globally stable", "as a formula"},
	} {
		view := charts.Derivation(tbmodels.Must(m.Derive(t.Context(), nil)))
		if page := charts.HTML(view); strings.Contains(page, "cannot be typeset") || strings.Contains(page, "%!") {
			t.Errorf("%s: a formula is not typeset", m.Title())
		}
		for _, want := range wanted {
			if document := charts.LaTeX(view); !strings.Contains(document, want) {
				t.Errorf("%s: %s is missing from\n%s", m.Title(), want, document)
			}
		}
	}
}

func TestAuditShowsTheRightFormula(t *testing.T) {
	p := tbmodels.Viriyapong()
	audit := tbmodels.Must(p.AuditAt(t.Context(), "(2.1)"))
	document := charts.LaTeX(charts.Audit(audit))
	for _, want := range []string{"The formulas that differ", `- n\, T_{L}`,
		`\left(q + n + \mu + d_{2}\right)\, T_{I}`} {
		if !strings.Contains(document, want) {
			t.Errorf("%s is missing from\n%s", want, document)
		}
	}
	if _, err := p.AuditAt(t.Context(), "(99)"); err == nil {
		t.Error("a place that the paper lacks is accepted")
	}
}
