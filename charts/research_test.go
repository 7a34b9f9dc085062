package charts

import (
	"strings"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/tbmodels"
)

func twoExits() *tbmodels.Model {
	return tbmodels.Must(tbmodels.Parse("two exits", "horizon 50\nparam beta = 2\nparam a = 0.5\nparam b = "+
		"0.5\nstate S = 999\nstate I = 1\ninfected I\n"+
		"S => I : beta*S*I/1000\nI -> S : (a + b)*I\n"))
}

func TestSampledViewsDrawAndReportFailures(t *testing.T) {
	m, ctx := twoExits(), t.Context()
	settings := &tbmodels.SampleSettings{Samples: 100}
	ranges := []tbmodels.Range{
		tbmodels.Between("a", 0.49, 0.51), tbmodels.Between("beta", 1, 3), tbmodels.Between("I", -1, 99),
	}
	prcc := tbmodels.Must(m.PRCC(ctx, ranges, tbmodels.OutputFinal("I"), settings))
	for want, view := range map[int]View{
		1: Group(PRCC(prcc)),
		2: Bands(tbmodels.Must(m.Bands(ctx, ranges, nil, settings))),
		3: Group(Scatter(prcc, "a", "I"), PRCCOverTime(tbmodels.Must(m.PRCCOverTime(ctx, ranges, "I", settings)))),
	} {
		if got := len(drawnCharts(t, view)); got != want {
			t.Errorf("%d charts, want %d", got, want)
		}
		wantContains(t, HTML(view), "1 of 100 samples failed")
	}
	for _, view := range []View{PRCC(prcc),
		Sobol(tbmodels.Must(m.Sobol(ctx, ranges[:2], tbmodels.OutputR0(), settings)))} {
		if first := leaves(view)[0].(BarChart); first.Categories[0] != "beta" || first.Bars[0].Values[0] < 0.7 {
			t.Errorf("beta should lead, but got %+v", first)
		}
	}
	heat := leaves(R0Map(tbmodels.Must(m.R0Map(ctx, tbmodels.Between("beta", 0.5, 3), tbmodels.Between("a", 0, 1),
		nil))))[0].(HeatMap)
	threshold := heat.contour(1)
	for i, beta := range threshold.X {
		if gap := beta - threshold.Y[i] - 0.5; gap*gap > 1e-6 {
			t.Errorf("the contour passes through beta = %v, a = %v", beta, threshold.Y[i])
		}
	}
	if len(threshold.X) == 0 {
		t.Error("there is no threshold contour")
	}
}

func TestChanceViews(t *testing.T) {
	m := twoExits()
	runs := tbmodels.Must(m.Stochastic(t.Context(), &tbmodels.StochasticSettings{Runs: 5}))
	if got := len(drawnCharts(t, Ensemble(runs))); got != 2 {
		t.Errorf("%d charts for two states", got)
	}
	wantContains(t, HTML(Ensemble(runs, "J")), "no state")
	e := tbmodels.Extinction{Runs: 100, Probability: 0.5, Low: 0.4, High: 0.6, Branching: 0.55}
	wantContains(t, HTML(Extinction(&e)), "lies within")
	e.Branching = 0.7
	wantContains(t, HTML(Extinction(&e)), "lies outside")
}

func TestFitViewShowsWhatIsNotIdentified(t *testing.T) {
	m := twoExits()
	series := tbmodels.Must(m.Synthetic(t.Context(), "I", &tbmodels.SyntheticSettings{Noise: 5}))
	series.Name = "</script><b>"
	unknowns := []tbmodels.Range{tbmodels.Between("a", 0.2, 0.8), tbmodels.Between("b", 0, 2)}
	fitted := tbmodels.Must(m.Fit(t.Context(), unknowns, []tbmodels.Observation{{Formula: "I", Data: series}}, nil))
	views := []View{Data(series), Fit(fitted), Profiles(fitted)}
	page := HTML(views...)
	wantContains(t, page, "no limit found", "cannot identify a", "Source: synthetic")
	if got := len(drawnCharts(t, views...)); got != 5 || strings.Contains(page, series.Name) {
		t.Errorf("%d charts, or the name was not escaped", got)
	}
}

func TestResearchViewsOfNothing(t *testing.T) {
	for i, view := range []View{
		Ranges(nil, nil), R0Map(nil), Bands(nil), PRCC(nil), Scatter(&tbmodels.PRCC{}), PRCCOverTime(nil),
		Sobol(&tbmodels.Sobol{}),
		Ensemble(nil), Extinction(nil), ExtinctionCurve("", nil, nil), Data(), Fit(&tbmodels.Fit{}), Profiles(nil),
	} {
		if !strings.Contains(HTML(view), "no result to show") {
			t.Errorf("view %d does not say that it is empty", i)
		}
	}
	wantContains(t, HTML(Data(data.Series{
		Name:    "cases",
		Times:   []float64{1},
		Values:  []float64{2},
		Missing: []float64{0},
	})), "no value at 1 of")
}
