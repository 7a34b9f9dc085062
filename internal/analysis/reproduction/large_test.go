package reproduction

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/analysis/positivity"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/ode"
)

// Kinds of stratified model. In each, ~ stands for a random factor near 1.
const (
	mixing = "horizon 30; strata g = 0 to 2; param C[g, g] = [[~, 0.3*~, 0.1], [0.2, ~, 0.4*~], [0.1*~, 0.2, ~]]; " +
		"param n[g] = [1000*~, 500*~, 200*~]; param m = 0.02*~; state S[g] = n[g]; state E[g] = 0; state I[g] = 2; "
	recovered = "state R[g] = 0; let N[a] = S[a] + E[a] + I[a] + R[a]; let force[a] = b*sum(c, C[a, c]*I[c]/N[c]); " +
		"infected E, I; S[a] => E[a] : force[a]*S[a]; E[a] -> I[a] : 0.5*E[a]; I[a] -> R[a] : r*I[a]; "
	deaths = "S[a] -> : m*S[a]; E[a] -> : m*E[a]; I[a] -> : m*I[a]; R[a] -> : m*R[a]; "
	rates  = "param b = 1.2*~*~; param r = ~; "
)

var kinds = map[string]string{
	"ageing":      mixing + rates + recovered + deaths + "-> S[0] : 20; ageing g : 0.05; count cases : sum(E)",
	"closed":      mixing + rates + recovered + "R[a] -> S[a] : 0.1*R[a]",
	"epidemic":    mixing + rates + recovered,
	"replacement": mixing + rates + recovered + deaths + "-> S[a] : m*N[a]",
	"relapse":     mixing + rates + recovered + deaths + "-> S[a] : m*n[a]; R[a] -> I[a] : 0.01*R[a]",
	"growing":     mixing + rates + recovered + deaths + "-> S[0] : 0.03*sum(N); ageing g : 0.05",
	"shrinking":   mixing + rates + recovered + deaths + "-> S[0] : 0.004*sum(N); ageing g : 0.05",
	"imported":    mixing + rates + recovered + deaths + "-> S[a] : m*n[a]; -> E[0] : 0.1",
	"stiff": mixing + rates + recovered + deaths + "-> S[a] : m*n[a]; S[0] -> S[1] : 1e4*S[0]; S[1] -> S[0] : " +
		"1e4*S[1]; start at equilibrium; param more = 5; S[a] => E[a] : more*force[a]*S[a]",
	"backward": mixing + "param b = 4*~; let force[a] = b*sum(c, C[a, c]*I[c]/(S[c] + E[c] + I[c])); infected E, I; " +
		"-> S[a] : m*n[a]; S[a] => E[a] : force[a]*S[a]; E[a] -> I[a] : (0.002 + 0.6*force[a])*E[a]; I[a] -> S[a] : " +
		"I[a]; S[a] -> : m*S[a]; E[a] -> : m*E[a]; I[a] -> : (m + 0.05)*I[a]",
	"strains": mixing + "param b = 2*~; param c = 1.5*~; infected E, I; let N[a] = S[a] + E[a] + I[a]; -> S[a] : " +
		"m*n[a]; S[a] => I[a] : b*S[a]*sum(k, C[a, k]*I[k]/N[k]); S[a] => E[a] : c*S[a]*sum(k, C[a, k]*E[k]/N[k]); " +
		"I[a] -> E[a] : 0.02*I[a]; I[a] -> S[a] : I[a]; E[a] -> S[a] : E[a]; S[a] -> : m*S[a]; E[a] -> : m*E[a]; " +
		"I[a] -> : m*I[a]",
	"overfull": mixing + "param b = 4*~; let force[a] = b*sum(c, C[a, c]*I[c]/(S[c] + E[c] + I[c])); infected E, I; " +
		"-> S[a] : m*n[a]/20; S[a] => E[a] : force[a]*S[a]; E[a] -> I[a] : (0.002 + 0.6*force[a])*E[a]; I[a] -> S[a] : " +
		"I[a]; S[a] -> : m*S[a]; E[a] -> : m*E[a]; I[a] -> : (m + 0.05)*I[a]",
	"weighted": mixing + rates + recovered + "R[a] -> S[a] : 0.1*R[a]; state V = 100; state W = 0; " +
		"V -> : 0.6*V; -> W : 0.3*V; W -> : 0.1*W; -> V : 0.2*W",
	"dimers": mixing + rates + recovered + "R[a] -> S[a] : 0.1*R[a]; state W[g] = 5; " +
		"R[a] -> : 3*0.02*R[a]; -> W[a] : 0.02*R[a]; W[a] -> : 0.1*W[a]; -> S[a] : 3*0.1*W[a]",
	"empty": "horizon 30; strata g = 0 to 2; param b = 2*~; state S[g] = [900, 0, 300]; state I[g] = [5, 0, 1]; infected I; " +
		"let N[a] = S[a] + I[a]; S[a] => I[a] : b*S[a]*sum(c, if(N[c] > 0, I[c]/N[c], 0)); I[a] -> S[a] : I[a]",
	"equations": mixing + "param b = 4*~; let force[a] = b*sum(c, C[a, c]*I[c]/(S[c] + E[c] + I[c])); infected E, " +
		"I; dS[a]/dt = m*(E[a] + I[a]) + I[a] - force[a]*S[a]; dE[a]/dt = force[a]*S[a] - (m + 0.002 + " +
		"0.6*force[a])*E[a]; dI[a]/dt = (0.002 + 0.6*force[a])*E[a] - (1 + m)*I[a]; new E[a] = force[a]*S[a]",
}

var twinSeeds = flag.Int("twins", 1, "how many random models of each kind to compare")

// eachTwin runs a test on random models, each as the dense and as the sparse methods take it.
func eachTwin(t *testing.T, test func(t *testing.T, dense, sparse *system.System)) {
	for name, kind := range kinds {
		for seed := range uint64(*twinSeeds) {
			random, text := rand.New(rand.NewPCG(seed, uint64(len(kind)))), kind
			for strings.Contains(text, "~") {
				text = strings.Replace(text, "~", fmt.Sprintf("%.3f", math.Exp(0.35*random.NormFloat64())), 1)
			}
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) {
				dense, sparse := modeltest.New(t, text), modeltest.New(t, text)
				sparse.Def.Sparse = true
				test(t, dense, sparse)
			})
		}
	}
}

func same(t *testing.T, what string, got, want []float64, share float64) {
	t.Helper()
	if len(got) != len(want) || !(floats.Distance(got, want, math.Inf(1)) <= share*floats.Norm(want, math.Inf(1))) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestSparseR0IsTheDenseOne(t *testing.T) {
	eachTwin(t, func(t *testing.T, dense, sparse *system.System) {
		want, wantErr := Basic(t.Context(), dense)
		got, err := Basic(t.Context(), sparse)
		if err != nil || wantErr != nil {
			if fmt.Sprint(err) != fmt.Sprint(wantErr) {
				t.Errorf("got %v, want %v", err, wantErr)
			}
			return
		}
		modeltest.Near(t, "R0", got.Value, want.Value, 1e-8)
		same(t, "the disease-free state", got.Baseline.Shown, want.Baseline.Shown, 1e-7)
		for i, row := range want.NextGeneration {
			same(t, "the next generation", got.NextGeneration[i], row, 1e-7)
		}
		if g, w := fmt.Sprintf("%.7v", got.Strains()), fmt.Sprintf("%.7v", want.Strains()); g != w {
			t.Errorf("the strains are %s, want %s", g, w)
		}

		var indices [2][]float64
		for k, r := range []*Result{got, want} {
			list, _, err := r.Sensitivity(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			for _, index := range list {
				indices[k] = append(indices[k], index.Value)
			}
		}
		same(t, "the indices", indices[0], indices[1], 1e-4)
	})
}

func TestSparseEquilibriaAreTheDenseOnes(t *testing.T) {
	eachTwin(t, func(t *testing.T, dense, sparse *system.System) {
		want := modeltest.Must(equilibria.Find(t.Context(), dense))
		got := modeltest.Must(equilibria.Find(t.Context(), sparse))
		if len(got.Points) != len(want.Points) {
			t.Fatalf("got %v %v, want %v", got.Points, got.Notes, want.Points)
		}
		for k, w := range want.Points {
			g := got.Points[k]
			same(t, "the state", g.X, w.X, 1e-7)
			if g.Stability.Verdict != w.Stability.Verdict ||
				cmplx.Abs(g.Stability.Eigenvalues[0]-w.Stability.Eigenvalues[0]) > 1e-7 {
				t.Errorf("got %v, want %v", g.Stability, w.Stability)
			}
		}
	})
}

func TestSparseRunsAndBoundsAreTheDenseOnes(t *testing.T) {
	eachTwin(t, func(t *testing.T, dense, sparse *system.System) {
		want := modeltest.Must(dense.Integrate(t.Context(), system.Settings{Times: []float64{1.7, 12.3, 30}}))
		for _, method := range []ode.Method{ode.Auto, ode.Stiff} {
			got := modeltest.Must(sparse.Integrate(t.Context(), system.Settings{Method: method, Times: []float64{1.7,
				12.3, 30}}))
			for i, series := range want.Y {
				same(t, "a state", got.Y[i], series, 1e-5)
			}
		}
		if got, want := positivity.Total(sparse).Conclusion, positivity.Total(dense).Conclusion; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
		if got, _ := positivity.Examine(sparse); got != positivity.Proved {
			t.Errorf("positivity is %s", got)
		}
	})
}

// ring has SIS patches that infect their neighbours. They are all alike, so R0 = b/g and I = N(1 - g/b) in each.
const ring = "strata p = 0 to 149; param b = 3; param g = 2; state S[p] = 99; state I[p] = 1; infected I; let " +
	"near[a in p, c in p] = if(abs(a - c) == 1 or abs(a - c) == 149, 0.5, 0); S[a] => I[a] : b*S[a]*sum(c, near[a, " +
	"c]*I[c])/100; I[a] -> S[a] : g*I[a]"

func TestALargeModelMeetsItsClosedForms(t *testing.T) {
	m := modeltest.New(t, ring)
	r := modeltest.Must(Basic(t.Context(), m))
	modeltest.Near(t, "R0", r.Value, 1.5, 1e-12)
	found := modeltest.Must(equilibria.Find(t.Context(), m))
	endemic := modeltest.Must(found.Of(equilibria.Endemic))
	modeltest.Near(t, "the infected", endemic.Infected, 150*100./3, 1e-10)
	modeltest.Near(t, "the leading eigenvalue", real(endemic.Stability.Eigenvalues[0]), 2-3, 1e-9)
	modeltest.Says(t, found.Notes, "147 more totals")
	modeltest.Says(t, found.Notes, "Others may exist")

	_, err := EffectiveAt(m, m.Env(m.Initial))
	modeltest.Says(t, err, "limited to 200")
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Basic(cancelled, m); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled R0 gives %v", err)
	}
}

// In a chain whose patches infect only their neighbours, R0 = (b/g) cos(π/(n + 1)), and the next eigenvalue is so near
// that power iteration alone would not do.
func TestR0OfALongChain(t *testing.T) {
	m := modeltest.New(t, strings.Replace(ring, " or abs(a - c) == 149", "", 1))
	modeltest.Near(t, "R0", modeltest.Must(Basic(t.Context(), m)).Value, 1.5*math.Cos(math.Pi/151), 1e-12)
}
