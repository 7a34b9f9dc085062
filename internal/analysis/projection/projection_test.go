package projection

import (
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/analysis/posterior"
)

func TestScenariosShareTheirDraws(t *testing.T) {
	m := modeltest.New(t, "horizon 10; param rate = 2 ~ uniform(1, 3); param cut = 0; state x = 0",
		"let cases = rate*(1 - if(t >= 5, cut, 0)); x' = cases", `scenario "half" : cut = 0.5`)
	draws := modeltest.Must(posterior.Sample(t.Context(), m, nil, posterior.Settings{ESS: 4000}))
	questions := Questions{Totals: []string{"cases"}, Targets: []Target{{Formula: "cases", Time: 8, Level: 1.25}}}
	half := modeltest.Must(Project(t.Context(), draws, questions, Settings{From: 5, Draws: 2000})).Scenarios[1]

	// Each draw averts exactly half of its own cases, however many those are.
	modeltest.Near(t, "the least share averted", half.Totals[0].ShareAverted.Low, 0.5, 1e-6)
	modeltest.Near(t, "the largest share averted", half.Totals[0].ShareAverted.High, 0.5, 1e-6)
	modeltest.Near(t, "the mean averted", half.Totals[0].Averted.Mean, 5, 0.03)
	modeltest.Near(t, "the chance of the target", half.Targets[0].Chance, 0.75, 0.06)
}
