package reproduction

import (
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/system"
)

// eachEmptyCamp runs a test on a town beside an empty camp, closed and open, by the dense and the sparse methods.
// The town alone has R0 = 0.2*6/0.5.
func eachEmptyCamp(t *testing.T, prevalence string, test func(t *testing.T, m *system.System)) {
	const model = "strata g = town, camp; param C[g, g] = [[6, 1], [1, 9]]; state S[g] = [990, 0]; " +
		"state I[g] = [10, 0]; infected I; let N[a] = S[a] + I[a]; S[a] => I[a] : 0.2*S[a]*sum(b, C[a, b]*~); "
	for _, rest := range []string{
		"I[a] -> S[a] : 0.5*I[a]",
		"I[a] -> : 0.5*I[a]; S[a] -> : 0.01*S[a]; -> S[town] : 10",
	} {
		for _, sparse := range []bool{false, true} {
			m := modeltest.New(t, strings.Replace(model, "~", prevalence, 1)+rest)
			m.Def.Sparse = sparse
			t.Run(prevalence, func(t *testing.T) { test(t, m) })
		}
	}
}

func TestAnEmptyGroupUnderAGuardChangesNothing(t *testing.T) {
	for _, guard := range []string{
		"if(N[b] > 0, I[b]/N[b], 0)", "if(N[b] == 0, 0, I[b]/N[b])", "I[b]/max(N[b], 1e-9)", "I[b]/(N[b] + 1e-12)",
		"I[b]*if(N[b] > 0, 1/N[b], 0)", "I[b]/if(N[b] > 0, N[b], 1)",
	} {
		eachEmptyCamp(t, guard, func(t *testing.T, m *system.System) {
			r, err := Basic(t.Context(), m)
			if err != nil {
				t.Fatal(err)
			}
			modeltest.Near(t, "R0", r.Value, 2.4, 1e-9)
			modeltest.Near(t, "R_t", modeltest.Must(EffectiveAt(m, m.Env(r.Baseline.X))), 2.4, 1e-9)
			healthy := modeltest.Must(equilibria.Find(t.Context(), m)).Points[0].Stability
			if len(healthy.Eigenvalues) == 0 {
				t.Fatal(healthy.Reason)
			}
			modeltest.Near(t, "the leading eigenvalue", real(healthy.Eigenvalues[0]), 1.2-0.5, 1e-9)
		})
	}
}

func TestAnEmptyGroupWithoutAGuardIsNamed(t *testing.T) {
	eachEmptyCamp(t, "I[b]/N[b]", func(t *testing.T, m *system.System) {
		const want = "is 0/0 where N[camp] is 0"
		_, err := Basic(t.Context(), m)
		modeltest.Says(t, err, want)
		modeltest.Says(t, modeltest.Must(equilibria.Find(t.Context(), m)).Notes, want)
	})
}
