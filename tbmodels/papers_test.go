package tbmodels_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/tbmodels"
)

func TestEveryValueIsDescribedAndHasOneSource(t *testing.T) {
	for _, p := range tbmodels.Papers() {
		quantities := append(p.Controlled.States(), p.Controlled.Parameters()...)
		for _, u := range p.Controlled.Controls() {
			quantities = append(quantities, u.Quantity)
		}
		want, got := []string{"horizon"}, []string(nil)
		for _, q := range quantities {
			if want = append(want, q.Name); q.Description == "" {
				t.Errorf("%s: %s has no description", p.Authors, q.Name)
			}
		}
		for _, s := range p.Sources {
			if got = append(got, s.Names...); !slices.Contains([]data.Origin{data.Printed, data.Inferred, data.Assumed},
				s.Origin) || s.Note == "" {
				t.Errorf("%s: %+v is no complete source", p.Authors, s)
			}
		}
		slices.Sort(got)
		if slices.Sort(want); !slices.Equal(got, want) {
			t.Errorf("%s: sources for %v, want %v", p.Authors, got, want)
		}
		for _, s := range p.Scenarios {
			if _, err := p.Scenario(s.Name); err != nil {
				t.Error(err)
			}
		}
	}
}

// The objectives are from SciPy's L-BFGS-B.
func TestNamedStrategiesAndScenarios(t *testing.T) {
	for i, objectives := range []map[string]float64{
		{
			"optimal": 6.5387848, "endemic prevention": 2.6268209, "low risk": 4.3888263,
			"expensive control": 10.047195, "good treatment": 3.8302427,
		},
		{"A": 9919.9726, "B": 10192.611, "C": 11471.985, "D": 11509.148, "E": 6498.0895},
		{"prevention": 537.08449, "early treatment": 421.05622, "both": 421.02966},
		{"K1": 52338.273, "K2": 131508.85, "K3": 92257.518, "K4": 131508.85, "all": 14103.452},
		{"Strategy 1": 1022.9122, "Strategy 2": 1022.9175, "Strategy 3": 1029.2012},
	} {
		p := tbmodels.Papers()[i]
		for name, want := range objectives {
			agrees(t, p.Authors+" "+name, tbmodels.Must(p.Solve(t.Context(), name)).Objective.Total, want, 2e-5, 0)
		}
	}
	if _, err := tbmodels.Viriyapong().Solve(t.Context(), "F"); err == nil ||
		!strings.Contains(err.Error(), "A, B, C") {
		t.Errorf("the error should list the strategies, got %v", err)
	}
}

// With dS/dt = -(1 - u)S the infections are 100(1 - exp(u - 1)). A cost of u^2 + v makes v pure waste.
func TestCompareAgainstClosedForm(t *testing.T) {
	m := modelOf("horizon 1;state S = 100;state I = 0;infected I;control u = 0 in [0, 1];control v = 0 in [0, 1];"+
		"S => I : (1 - u)*S;minimize I + u^2 + v", nil)
	hold := func(name string, u, v float64) tbmodels.Strategy {
		return tbmodels.Strategy{Name: name, Hold: tbmodels.Values{"u": u, "v": v}}
	}
	c := tbmodels.Must(m.Compare(t.Context(), []tbmodels.Strategy{
		hold("full", 1, 0), hold("half", 0.5, 0), hold("wasteful", 0.5, 0.1), hold("dear", 0.6, 0.5),
		hold("idle", 0, 0),
	}))
	averted := func(u float64) float64 { return 100 * (math.Exp(u-1) - math.Exp(-1)) }
	var standings []string
	for _, o := range c.Outcomes {
		u, v := o.Strategy.Hold["u"], o.Strategy.Hold["v"]
		agrees(t, "averted by "+o.Strategy.Name, o.Averted, averted(u), 1e-7, 0)
		agrees(t, "cost of "+o.Strategy.Name, o.Cost, u*u+v, 1e-12, 0)
		standings = append(standings, string(o.Standing)+":"+o.Against)
	}
	want := []string{
		"cheapest:", "efficient:half", "efficient:no control", "dominated:half", "extendedly dominated:full",
		"tied:no control",
	}
	if !slices.Equal(standings, want) {
		t.Errorf("got %q, want %q", standings, want)
	}
	agrees(t, "ICER of full", c.Outcomes[1].ICER, 0.75/(averted(1)-averted(0.5)), 1e-7, 0)

	for want, s := range map[string]tbmodels.Strategy{
		"no control \"S\"": {Hold: tbmodels.Values{"S": 1}},
		"outside":          {Hold: tbmodels.Values{"u": 2}},
		"both":             {Hold: tbmodels.Values{"u": 1}, Optimize: []string{"u"}},
	} {
		if _, err := m.Compare(t.Context(), []tbmodels.Strategy{s}); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	_, err := modelOf("horizon 1;state x = 1;dx/dt = -x;minimize x", nil).Compare(t.Context(), nil)
	hasNoAnswer(t, err, "no new infections")
}

func ExamplePaper_Audit() {
	p := tbmodels.Ogunyale()
	p.Claims = []data.Claim{
		{
			Place:   "Table 4",
			Printed: "-0.2819",
			Compute: "index(delta)",
		}, {Place: "Table 4", Printed: "8.215", Compute: "index(q)"},
	}
	for _, f := range tbmodels.Must(p.Audit(context.Background())).Findings {
		fmt.Printf("%s: printed %s, computed %.4f, %s\n", f.Claim.Compute, f.Printed, f.Computed, f.Verdict)
	}
	// Output:
	// index(delta): printed -0.2819, computed -0.2819, agrees
	// index(q): printed 8.215, computed -0.1854, differs
}

func ExampleModel_Compare() {
	p := tbmodels.Otoo()
	for _, o := range tbmodels.Must(p.Controlled.Compare(context.Background(), p.Strategies)).Outcomes {
		fmt.Printf("%s: objective %.0f, %s\n", o.Strategy.Name, o.Objective, o.Standing)
	}
	// Output:
	// no control: objective 1242, cheapest
	// Strategy 1: objective 1023, dominated
	// Strategy 2: objective 1023, dominated
	// Strategy 3: objective 1029, efficient
}

func TestAPaperWithTwoModelsPointsToControlled(t *testing.T) {
	p := tbmodels.Otoo()
	for _, m := range []*tbmodels.Model{p.Model, tbmodels.Must(p.Scenario("no imported cases"))} {
		_, optimize := m.Optimize(t.Context(), nil)
		_, conditions := m.OptimalitySystem()
		_, compare := m.Compare(t.Context(), p.Strategies)
		_, cost := tbmodels.Must(m.Simulate(t.Context(), nil)).Cost()
		for _, err := range []error{optimize, conditions, compare, cost} {
			hasNoAnswer(t, err, "Controlled")
		}
	}
}
