package reproduction

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/system"
)

func indexOf(t *testing.T, r *Result, parameter string) float64 {
	t.Helper()
	indices, _, err := r.Sensitivity(t.Context())
	i := slices.IndexFunc(indices, func(index Index) bool { return index.Parameter == parameter })
	if err != nil || i < 0 {
		t.Fatalf("no index for %s in %v: %v", parameter, indices, err)
	}
	return indices[i].Value
}

func TestRelapseFromAnUnlistedCompartment(t *testing.T) {
	m := modeltest.New(t, modeltest.Relapse)
	const want = 0.468 * 0.034 / (0.02 * 0.534)
	r := modeltest.Must(Basic(t.Context(), m))
	modeltest.Near(t, "R0", r.Value, want, 1e-12)
	modeltest.Says(t, r.Notes, "Counted as infected too: R")
	modeltest.Near(t, "R_t", modeltest.Must(EffectiveAt(m, m.Env([]float64{0.5, 0.1, 0.4}))), want/2, 1e-12)
}

// Here nobody relapses at the disease-free state, so R stays uninfected; but R = 1 is no threshold for what follows.
func TestR0ThatContradictsTheEigenvalueIsRefused(t *testing.T) {
	m := modeltest.New(t, "state S = 1; state I = 0.001; infected I; dS/dt = 1 - S - I",
		"dI/dt = 0.5*S*I - I + 3*(1 - S); new I = 0.5*S*I")
	r := &Result{System: m, Value: 0.5, Baseline: &equilibria.Baseline{X: []float64{1, 0}}}
	modeltest.Says(t, r.checkThreshold(), "no threshold")
	if r, err := Basic(t.Context(), m); err == nil {
		t.Errorf("got R0 = %v beside an unstable disease-free state", r.Value)
	}
}

func TestGrowingAndShrinkingPopulations(t *testing.T) {
	// Births are vaccinated, and protection wanes: the stable share of V is v*born/(born + wane).
	const model = "param born = 0.03; param m = 0.01; param v = 0.5; state S = 990; state V = 0; state I = 10; " +
		"infected I; let N = S + V + I; -> S : (1 - v)*born*N; -> V : v*born*N; V -> S : 0.02*V; S => I : 2*S*I/N; " +
		"I -> S : 0.49*I; S -> : m*S; V -> : m*V; I -> : m*I"
	for _, c := range []struct {
		born  float64
		extra string
	}{{0.03, ""}, {0.005, ""}, {0.03, "-> S : 5"}} {
		m := modeltest.Must(modeltest.New(t, model, c.extra).With(system.Values{"born": c.born}))
		share := 1 - 0.5*c.born/(c.born+0.02)
		r := modeltest.Must(Basic(t.Context(), m))
		modeltest.Near(t, "R0", r.Value, 4*share, 1e-8)
		modeltest.Near(t, "S", r.Baseline.Shown[0], 1000*share, 1e-8)
		modeltest.Near(t, "the index of v", indexOf(t, r, "v"), 1-1/share, 1e-4)
		modeltest.Says(t, r.Notes, fmt.Sprintf("that is %.6g", 2*share/(0.49+c.born)))
	}

	// With mass action the cases per case grow with the population.
	if r, err := Basic(t.Context(), modeltest.New(t, strings.Replace(model, "I/N", "I/1000", 1))); err == nil {
		t.Errorf("got R0 = %v", r.Value)
	}
}

// Each age keeps a share of the one before, and the last age's share of infected drives infection, however few
// reach it.
func TestLevelsThatNobodyReachesGiveNoWrongR0(t *testing.T) {
	const model = "strata age = 0 to 39; param mu = 1; state S[age] = 1; state I[age] = 1; infected I; -> S[0] : " +
		"10; S[a] => I[a] : 2*S[a]*I[39]/(S[39] + I[39]); S[a] -> : mu*S[a]; I[a] -> : mu*I[a]; ageing age : 0.001"
	for _, mu := range []float64{0.001, 1000} {
		r, err := Basic(t.Context(), modeltest.Must(modeltest.New(t, model).With(system.Values{"mu": mu})))
		if err != nil && mu > 1 {
			modeltest.Says(t, err, "too few people")
			continue
		}
		// An infected person of age a reaches the last age as a susceptible one does, so each age adds one term.
		modeltest.Near(t, "R0", modeltest.Must(r, err).Value, 2/mu+2*39/(mu+0.001), 1e-6)
	}
}

func TestIndexOfAParameterThatOthersFollow(t *testing.T) {
	m := modeltest.New(t, "param life = 50; param m = 1/life; param b = 0.01; state S = 9; state I = 1; infected I",
		"-> S : 2; S => I : b*S*I; S -> : m*S; I -> : (m + 0.18)*I")
	// R0 = 2b/(m(m + 0.18)).
	r := modeltest.Must(Basic(t.Context(), m))
	modeltest.Near(t, "the index of m", indexOf(t, r, "m"), -1.1, 1e-10)
	modeltest.Near(t, "the index of life", indexOf(t, r, "life"), 1.1, 1e-10)
}

func TestEachStrainHasItsR0(t *testing.T) {
	const sensitive = "state S = 0.98; state E = 0; state I = 0.01; infected E, I; S => E : 3*S*I; E -> I : E; I -> " +
		"S : I; "
	const resistant = "state J = 0.01; infected J; S => J : S*J; J -> S : 0.5*J; I -> J : 0.5*I"
	got := modeltest.Must(Basic(t.Context(), modeltest.New(t, sensitive+resistant, "I -> S : 0.5*I"))).Strains()
	if len(got) != 2 || got[0].Compartments[0] != "E" || got[1].Compartments[0] != "J" {
		t.Fatalf("got %v", got)
	}
	modeltest.Near(t, "the sensitive strain's R0", got[0].R0, 1.5, 1e-12)
	modeltest.Near(t, "the resistant strain's R0", got[1].R0, 2, 1e-12)
	if one := modeltest.Must(Basic(t.Context(), modeltest.New(t, sensitive))).Strains(); one != nil {
		t.Errorf("one strain gives %v", one)
	}
}
