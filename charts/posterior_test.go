package charts_test

import (
	"strings"
	"testing"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/tbmodels"
)

func TestPosteriorViews(t *testing.T) {
	m := tbmodels.Must(tbmodels.Parse("test", `horizon 10
param a = 1 ~ normal(0, 2)
param k = 0.1 ~ lognormal(-2, 1)
param cut = 0
state x = 1
x -> : (k + if(t >= 5, cut, 0))*x
observe y ~ normal(a^2, 0.3)
scenario "<kbd>" : cut = 1`))
	series := []data.Series{{Name: "y", Times: []float64{1}, Values: []float64{4}}}
	p := tbmodels.Must(m.Posterior(t.Context(), series, &tbmodels.PosteriorSettings{ESS: 300}))
	few := &tbmodels.ScenarioSettings{Draws: 50}
	questions := tbmodels.Questions{
		Bands:   []string{"x"},
		Totals:  []string{"x"},
		Targets: []tbmodels.Target{{Formula: "x", Time: 10, Level: 0.01}},
	}
	page := charts.HTML(charts.Posterior(p), charts.Predictive(p), charts.Marginals(p), charts.Pairs(p),
		charts.Traces(p),
		charts.Projection(tbmodels.Must(p.Project(t.Context(), questions, few))),
		charts.Appraisal(tbmodels.Must(p.Appraise(t.Context(), "cut", "x", 0.03, few))))
	for _, want := range []string{"see the modes", "Mode 2", "over 99%", "efficient, after baseline", "&lt;kbd&gt;"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if strings.Contains(page, "<kbd>") || strings.Contains(page, "bad tblab-failure") {
		t.Error("the page has a failure, or a name that is not escaped")
	}

	for _, view := range []charts.View{
		charts.Posterior(nil), charts.Predictive(nil), charts.Pairs(&tbmodels.Posterior{}), charts.Projection(nil),
		charts.Appraisal(nil),
	} {
		if !strings.Contains(charts.HTML(view), "no result to show") {
			t.Errorf("an empty result gave %v", view)
		}
	}
}
