package tbmodels_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/tbmodels"
)

const unfollowed = "does not follow its data (rate)"

// steady can only be level, and its bands are wide enough to cover data that fall by two thirds.
const steady = `horizon 2010 to 2035 "year"; param level = 100 ~ lognormal(log(100), 1); param b = 0.1; param early = 0; param cure = 0;
	control u = 0 in [0, 1]; state S = 1000; state I = level; infected I; S => I : b*S*I/1e15;
	I -> S : (early + if(t >= 2025, u, 0))*I*I/100 + cure*I;
	 output incidence = I; output cases = 50*incidence;
	observe rate ~ lognormal(incidence, 0.6, 0.9) over 1; minimize I + u^2; subject to total(u) <= 2;
	scenario "care" : u = 0.1; scenario "always" : early = 0.1; scenario "impossible" : u = 2;`

func falling() []data.Series {
	s := data.Series{Name: "rate", TimeUnit: "year"}
	for k := range 15 {
		s.Times, s.Values = append(s.Times, float64(2010+k)), append(s.Values, 200*math.Exp(-0.08*float64(k)))
	}
	return []data.Series{s}
}

func shown(t *testing.T, views ...charts.View) string {
	t.Helper()
	var text strings.Builder
	if err := charts.WriteText(&text, views...); err != nil {
		t.Fatal(err)
	}
	return strings.Join(strings.Fields(text.String()), " ")
}

func TestMisfitReachesEveryResult(t *testing.T) {
	ctx, m, settings := t.Context(), stated(steady), &tbmodels.PosteriorSettings{ESS: 200}
	path := filepath.Join(t.TempDir(), "draws.csv")
	if err := tbmodels.Must(m.Posterior(ctx, falling(), settings)).Save(path); err != nil {
		t.Fatal(err)
	}
	p := tbmodels.Must(m.LoadPosterior(ctx, path, falling(), settings))
	f := tbmodels.Must(m.FitObserved(ctx, falling(), nil, &tbmodels.FitSettings{Starts: 2}))
	if !p.Converged || p.Checks[0].Outside != 0 || p.Follows() || f.Follows() {
		t.Fatalf("the chains should converge and the bands cover the data, which the model does not follow: %q", p.Warnings)
	}
	if strings.Contains(charts.HTML(charts.Posterior(p)), `class="tblab-note tblab-good"`) {
		t.Error("the posterior has a green verdict")
	}

	few := &tbmodels.ScenarioSettings{Draws: 20}
	now := tbmodels.Must(tbmodels.Must(p.From(ctx, 2025)).With(tbmodels.Values{"b": 0.2}))
	best := tbmodels.Must(now.Optimize(ctx, nil))
	for name, view := range map[string]charts.View{
		"posterior":  charts.Posterior(p),
		"fit":        charts.Fit(f),
		"projection": charts.Projection(tbmodels.Must(p.Project(ctx, tbmodels.Questions{}, few))),
		"appraisal":  charts.Appraisal(tbmodels.Must(p.Appraise(ctx, "u", "cases", 0, few))),
		"run":        charts.Trajectory(tbmodels.Must(tbmodels.Must(f.From(ctx, 2025)).Simulate(ctx, nil))),
		"scenarios":  charts.Scenarios(f.Model),
		"R0":         charts.R0(tbmodels.Must(tbmodels.Must(f.Model.With(tbmodels.Values{"cure": 1})).AsOf(2030))),
		"controls":   charts.Controls(best),
		"objective":  charts.Objective(best),
		"budget":     charts.LimitCurve(tbmodels.Must(now.VaryLimit(ctx, &tbmodels.LimitSettings{Bounds: []float64{1}}))),
	} {
		if text := shown(t, view); strings.Count(text, unfollowed) != 1 {
			t.Errorf("the %s should warn once: %.400s", name, text)
		}
	}
	modeltest.Says(t, shown(t, charts.Posterior(p)), `The column "rate" (values from 65.3 to 200) is compared with `+
		"incidence = I, added up over 1 year from each time.")
}

func TestTargetsAreSetAgainstTheData(t *testing.T) {
	p := tbmodels.Must(stated(steady).Posterior(t.Context(), falling(), &tbmodels.PosteriorSettings{ESS: 200}))
	targets := append(tbmodels.EndTB("incidence", "")[:3], tbmodels.Target{Formula: "cases", Time: 2012, Level: 7500},
		tbmodels.Target{Formula: "S", Time: 2012, Level: 1})
	projected := tbmodels.Must(p.Project(t.Context(), tbmodels.Questions{Targets: targets},
		&tbmodels.ScenarioSettings{Draws: 100}))

	in := func(year float64) float64 { return 200 * math.Exp(-0.08*(year-2010)) }
	for j, want := range []tbmodels.ObservedTarget{
		{Time: 2020, Value: in(2020), Ceiling: 0.8 * in(2015), Met: true, Contradicted: true},
		{Time: 2024, Value: in(2024), Ceiling: 0.5 * in(2015), Met: true, Early: true, Contradicted: true},
		{Time: 2024, Value: in(2024), Ceiling: 0.2 * in(2015), Early: true},
		{Time: 2012, Value: 50 * in(2012), Ceiling: 7500, Contradicted: true},
	} {
		want.Columns = []string{"rate"}
		if got := projected.Scenarios[0].Targets[j].Observed; got == nil ||
			fmt.Sprintf("%.6v", *got) != fmt.Sprintf("%.6v", want) {
			t.Errorf("target %d: got %+v, want %+v", j, got, want)
		}
	}
	if got := projected.Scenarios[0].Targets[4].Observed; got != nil {
		t.Errorf("no data measure S, yet they show %+v", got)
	}
	text := shown(t, charts.Projection(projected))
	modeltest.Says(t, text, "the target for incidence at 2025 as met in 2024")
	modeltest.Says(t, charts.HTML(charts.Projection(projected)), "already met in 2024: 65.3 against 67")
}

func TestScenariosThatChangeThePastOrFail(t *testing.T) {
	ctx, m := t.Context(), stated(steady+`scenario "unbounded" : early = -5`)
	p := tbmodels.Must(m.Posterior(ctx, falling(), &tbmodels.PosteriorSettings{ESS: 200}))
	few := &tbmodels.ScenarioSettings{Draws: 20}
	projected := tbmodels.Must(p.Project(ctx, tbmodels.Questions{Totals: []string{"cases"}}, few))
	appraised := tbmodels.Must(p.Appraise(ctx, "u", "cases", 0, few))
	for _, runs := range []tbmodels.ScenarioRuns{projected.ScenarioRuns, appraised.ScenarioRuns} {
		if runs.Failed != 0 || !slices.Equal(runs.PastChanged, []string{"always"}) || len(runs.LeftOut) == 0 ||
			runs.LeftOut[0] != "impossible" {
			t.Errorf("got %+v", runs)
		}
	}
	for _, view := range []charts.View{
		charts.Projection(projected), charts.Appraisal(appraised), charts.Scenarios(m), charts.Scenarios(p.Model),
	} {
		text := shown(t, view)
		modeltest.Says(t, text, `"always" differs from the baseline from the start of the run`)
		modeltest.Says(t, text, `"impossible" has no answer`)
		if page := charts.HTML(view); !strings.Contains(page, "always (changes the past)") ||
			!strings.Contains(page, "care") || strings.Contains(page, "care (changes") {
			t.Errorf("only always changes the past: %s", text)
		}
	}

	// A budget under such a scenario inherits the warning, unless the run begins after the data.
	modeltest.Says(t, tbmodels.Must(p.Model.WithScenario("always")).Warnings(), "rewrites the past")
	if later := tbmodels.Must(tbmodels.Must(p.From(ctx, 2025)).WithScenario("always")); len(later.Warnings()) != 1 {
		t.Errorf("got %q", later.Warnings())
	}
}

func TestThePastWithoutData(t *testing.T) {
	const sis = `param b = 2; param g = 0.5; state S = 990; state I = 10; infected I; S => I : b*S*I/1000;
		I -> S : g*I; scenario "care" : g = 1;`
	for head, want := range map[string]bool{
		"horizon 20;":                       false,
		"horizon 20; start at equilibrium;": true,
		"horizon 1990 to 2035;":             true,
		"horizon 2300 to 2335;":             false,
	} {
		if got := tbmodels.Must(stated(head + sis).RunScenarios(t.Context()))[1].PastChanged; (got != "") != want {
			t.Errorf("%s got %q", head, got)
		}
	}
}
