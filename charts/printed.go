package charts

import (
	"slices"

	"github.com/tblab-go/tblab/tbmodels"
)

// PrintedFormulas sets each printed formula of an audit beside the one derived from the model.
// tbmodels.Paper.AuditAt gives an audit of chosen places, with the formulas that agree too.
func PrintedFormulas(a *tbmodels.Audit) View {
	if a == nil || a.Paper == nil {
		return explain(errNoResult)
	}

	var views []View
	for _, f := range a.Findings {
		if len(f.Formulas) == 0 {
			continue
		}

		caption := f.Claim.Place + ". " + sentence(f.Claim.About)
		if len(f.Claim.Set) > 0 {
			caption += " With " + listValues(f.Claim.Set) + "."
		}
		if f.Holds {
			views = append(views, Good("%s With the paper's abbreviations written out, the two agree.", caption))
		} else {
			views = append(views, Warning("%s %s", caption, f.Claim.Note))
		}

		views = append(views, pairLines(f.Formulas), abbreviations(f.Where))
	}
	return typesetter{model: a.Paper.Controlled, ofPaper: true}.view(Group(views...))
}

func pairLines(pairs []tbmodels.FormulaPair) View {
	var lines []tbmodels.Formula
	for _, pair := range pairs {
		lines = append(lines,
			compose("printed: %s = %s", `\text{printed:}\quad %s = %s`, pair.Of, pair.Printed),
			compose("derived: %s = %s", `\text{derived:}\quad %s = %s`, pair.Of, pair.Derived))
	}
	return displayed(lines...)
}

// rightFormulas follows the audit's table with the derived formula for each printed one that differs.
func rightFormulas(a *tbmodels.Audit, findings []tbmodels.Finding) View {
	findings = slices.DeleteFunc(slices.Clone(findings), func(f tbmodels.Finding) bool {
		return f.Verdict != tbmodels.Differs || len(f.Formulas) == 0
	})
	if len(findings) == 0 {
		return nil
	}
	return Group(heading{text: "The formulas that differ", level: 3},
		PrintedFormulas(&tbmodels.Audit{Paper: a.Paper, Findings: findings}))
}
