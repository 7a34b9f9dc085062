package charts

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/tbmodels"
)

// Each entry of X decays from its own value at the rate 0.1, and half of every one is moved in 2005.
const decayByAge = `horizon 2000 to 2010 "year"
strata age = 0 to 19
strata sex = f, m
param k = 0.1
param C[a in age, b in age] = a + 100*b
state X[a in age, s in sex] = if(s == f, a, 100) "waiting"
state Y[age, sex] = 0
output share[s] = sum(a, X[a, s])/sum(X)
count gone : k*sum(X)
X[a, s] -> Y[a, s] : k*X[a, s]
at 2005 : X[a, s] -> Y[a, s] : X[a, s]/2 "campaign"
scenario "faster" : k = 0.2`

func lastOf(s Series) float64 { return s.Y[len(s.Y)-1] }

func TestChartsTotalOverStrataAndSplitByOne(t *testing.T) {
	tr := tbmodels.Must(parsed(decayByAge).Simulate(t.Context(), nil))
	left := 0.5 / math.E
	for name, c := range map[string]struct {
		chart Chart
		want  map[string]float64
		count int
	}{
		"totals":  {Trajectory(tr), map[string]float64{"X: waiting": 2190 * left, "Y": 2190 * (1 - left)}, 2},
		"a sum":   {Trajectory(tr, "X + Y"), map[string]float64{"X + Y": 2190}, 1},
		"by sex":  {Split(tr, "X", "sex"), map[string]float64{"f": 190 * left, "m": 2000 * left}, 2},
		"by age":  {Split(tr, "X + Y", "age"), map[string]float64{"0 to 1": 201, "18 to 19": 237}, 10},
		"a ratio": {Trajectory(tr, "share"), map[string]float64{"share[f]": 190. / 2190}, 2},
	} {
		if c.chart.problem != nil || len(c.chart.Series) != c.count {
			t.Fatalf("%s: got %d series and %v", name, len(c.chart.Series), c.chart.problem)
		}
		for label, want := range c.want {
			i := slices.IndexFunc(c.chart.Series, func(s Series) bool { return s.Name == label })
			if i < 0 || math.Abs(lastOf(c.chart.Series[i])-want) > 1e-7*want {
				t.Errorf("%s: no series %q that ends at %v", name, label, want)
			}
		}
		if x := c.chart.X; x.Label != "year" || !slices.Equal(x.Marks, []Mark{{Value: 2005, Label: "campaign"}}) {
			t.Errorf("%s: the time axis is %+v", name, x)
		}
	}
	wantContains(t, Split(tr, "share", "sex").problem.Error(), "cannot be added up")
	wantContains(t, Split(tr, "X", "hiv").problem.Error(), "it has age, sex")
}

func TestScenariosOverlayEachOutput(t *testing.T) {
	panels := leaves(Scenarios(parsed(decayByAge)))
	wantContains(t, panels[0].(Text).String(), "rewrites the past")
	if panels = panels[1:]; len(panels) != 3 {
		t.Fatalf("got %d panels", len(panels))
	}
	for i, k := range []float64{0.2, 0.1} {
		half := math.Exp(-5 * k)
		if got, want := lastOf(panels[2].(Chart).Series[i]), 2190*(1-half)*(1+half/2); math.Abs(got-want) > 1e-7*want {
			t.Errorf("with k = %v the counter ends at %v, want %v", k, got, want)
		}
	}
}

func TestViewsOfAModelKeepItsIndices(t *testing.T) {
	m := parsed(decayByAge)
	if boxes := strings.Count(HTML(Diagram(m)), "<rect"); boxes != 2 {
		t.Errorf("the diagram has %d boxes", boxes)
	}
	wantContains(t, squeezed(Equations(m)), "X[a, s] -> Y[a, s] k*X[a, s]", "campaign at 2005", "dgone/dt = k*sum(X)")
	wantContains(t, squeezed(Parameters(m)), "400 values from 0 to 1919", "sum(X) 2190")

	// The row is the first index.
	matrix := ContactMatrix(m, "C").(HeatMap)
	if matrix.Z[3][1] != 103 || !strings.Contains(matrix.Y.Label, "first") {
		t.Errorf("row 3, column 1 is %v, on the axes %q and %q", matrix.Z[3][1], matrix.X.Label, matrix.Y.Label)
	}

	ensemble := tbmodels.Must(m.Stochastic(t.Context(), &tbmodels.StochasticSettings{Runs: 2,
		Times: []float64{2000, 2001}}))
	bands := tbmodels.Must(m.Bands(t.Context(), tbmodels.Must(m.Around(0.1, "k")), nil,
		&tbmodels.SampleSettings{Samples: 2}))
	for _, view := range []View{Ensemble(ensemble), Bands(bands)} {
		if drawn := drawnCharts(t, view); len(drawn) != 2 || drawn[0].values(0, 1)[0] != 2190 {
			t.Errorf("got %d charts, and want 2 of which the first starts at 2190", len(drawn))
		}
	}
}

func TestReportOnStrataStaysSmallAndShowsNoValueForARunningTotal(t *testing.T) {
	m := parsed(`horizon 20
strata group = a, b, c, d, e
param beta[group] = [1, 2, 3, 4, 5]
state cases = 0
state S[group] = 199
state I[group] = 1
infected I
S[g] => I[g] : beta[g]*S[g]*sum(I)/1000
I[g] -> S[g] : I[g]
-> cases : sum(I)`)
	report := reportOn(t, m)
	wantContains(t, squeezed(report), "R0 = 3:", "sum(S) = 1000", "beta 1 all entries together", "running total")
	table := leaves(Equilibria(tbmodels.Must(m.Equilibria(t.Context()))))[0].(Table)
	if len(table.Rows) != 4 || math.Abs(table.Rows[0][1].(float64)-1000) > 1e-9 {
		t.Errorf("the equilibria are %v", table.Rows)
	}
}
