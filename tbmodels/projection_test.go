package tbmodels_test

import (
	"math"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/tbmodels"
)

// programme has deaths at a rate d, which a programme cuts by a share from 2025 at a price.
const programme = `horizon 2015 to 2035 "year"; param d = 10 ~ uniform(5, 15); param cut = 0; param price = 0;
	state x = 1; x' = 0; let on = if(t >= 2025, 1, 0); output dying = d*x*(1 - on*cut); count deaths : dying;
	scenario "half" : cut = 0.5, price = 100; scenario "dear" : cut = 0.2, price = 300;`

func TestProjectionPairsItsDraws(t *testing.T) {
	p := tbmodels.Must(stated(programme).Posterior(t.Context(), nil, nil))
	questions := tbmodels.Questions{
		Bands:   []string{"dying"},
		Totals:  []string{"deaths", "dying"},
		Targets: append(tbmodels.EndTB("", "dying"), tbmodels.Target{Formula: "dying", Time: 2030, Level: 4}),
	}
	questions.Targets[1].Reduction = 0.45
	projected := tbmodels.Must(p.Project(t.Context(), questions, &tbmodels.ScenarioSettings{From: 2025}))
	if projected.Warnings != nil || len(projected.Scenarios) != 3 {
		t.Fatal(projected.Warnings)
	}

	half := projected.Scenarios[1]
	for _, total := range half.Totals {
		modeltest.Near(t, "the least share averted", total.ShareAverted.Low, 0.5, 1e-6)
		modeltest.Near(t, "the greatest", total.ShareAverted.High, 0.5, 1e-6)
		modeltest.Near(t, "the upper end of what is averted", total.Averted.High, 5*14.75, 0.02)
	}
	modeltest.Near(t, "the last median", half.Bands[0].Median[len(projected.T)-1], 5, 0.06)
	for j, want := range []float64{0, 1, 0, 0, 0.3} {
		modeltest.Near(t, "a chance", half.Targets[j].Chance, want, 0.2)
	}
}

func TestAppraisalDiscounts(t *testing.T) {
	p := tbmodels.Must(stated(programme).Posterior(t.Context(), nil, nil))
	a := tbmodels.Must(p.Appraise(t.Context(), "on*price", "deaths", 0.03, &tbmodels.ScenarioSettings{From: 2025}))
	half, years := a.Options[1], (1-math.Pow(1.03, -10))/math.Log(1.03)
	modeltest.Near(t, "the cost", half.ExtraCost.Mean, 100*years, 1e-6)
	modeltest.Near(t, "the deaths averted", half.AvertedDraws[0], p.Unknowns[0].Draws[0][0]/2*years, 1e-6)
	modeltest.Near(t, "the ICER", half.ICER, 20, 0.04)
	if a.Options[2].Standing != tbmodels.Dominated {
		t.Errorf("the dear scenario is %s", a.Options[2].Standing)
	}
	// It is worth its price if d > 200/w.
	for k, w := range a.Willingness {
		if want := min(max((15-200/w)/10, 0), 1); math.Abs(half.Acceptability[k]-want) > 0.06 {
			t.Fatalf("at a price of %.3g its acceptability is %.3f, want %.3f", w, half.Acceptability[k], want)
		}
	}
}

func TestProjectionSaysWhatIsAmiss(t *testing.T) {
	m := stated(`horizon 10; param k = 1 ~ uniform(0.1, 0.2); state x = 1; x -> : k*x; count gone : k*x;
		scenario "faster" : k = 0.5`)
	p := tbmodels.Must(m.Posterior(t.Context(), nil, nil))
	projected := tbmodels.Must(p.Project(t.Context(), tbmodels.Questions{},
		&tbmodels.ScenarioSettings{From: 5, Draws: 9}))
	modeltest.Says(t, projected.Warnings, "rewrites the past")
	modeltest.Says(t, projected.Warnings, "leave out the uncertainty of k")

	for want, questions := range map[string]tbmodels.Questions{
		"mixes counters":         {Totals: []string{"gone + x"}},
		"within the model's run": {Targets: tbmodels.EndTB("x", "")},
		"never falls":            {Targets: []tbmodels.Target{{Formula: "gone", Time: 9, Reduction: 0.5, Since: 1}}},
		"as 0.8 is for 80%":      {Targets: []tbmodels.Target{{Formula: "x", Time: 9, Reduction: 50, Since: 1}}},
	} {
		_, err := p.Project(t.Context(), questions, nil)
		modeltest.Says(t, err, want)
	}
	_, err := p.Appraise(t.Context(), "x", "gone", 3, nil)
	modeltest.Says(t, err, "as 0.03 is")
}
