package equilibria

import (
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
)

func TestAWeightedTotalHoldsOnBothSidesOfTheSizeLimit(t *testing.T) {
	for _, levels := range []string{"2", "20"} {
		m := modeltest.New(t, "strata g = 1 to "+levels+" by 1; state S[g] = 990; state I[g] = 10; state R[g] = 0",
			"state V = 100; state W = 0; infected I; S[a] => I[a] : 2*S[a]*sum(I)/(sum(S) + sum(I) + sum(R))",
			"I[a] -> R[a] : I[a]; R[a] -> S[a] : 0.1*R[a]; dV/dt = -0.6*V + 0.2*W; dW/dt = 0.3*V - 0.1*W")
		points := modeltest.Must(Find(t.Context(), m)).Points
		if len(points) != 2 || points[1].Stability.Verdict != "stable" {
			t.Fatalf("with %s levels got %v", levels, points)
		}
		// V + 2 W = 100 and W = 3 V.
		modeltest.Near(t, "V", m.Named(points[1].X)["V"], 100./7, 1e-9)
	}
}

func TestEachGroupKeepsItsPeopleBesideAWeightedTotal(t *testing.T) {
	for _, sparse := range []bool{false, true} {
		m := modeltest.New(t, "strata g = x, y; state S[g] = [900, 50]; state I[g] = [0, 50]; state R[g] = 0",
			"state D[g] = 0; infected I; S[a] => I[a] : 3*S[a]*sum(I)/(sum(S) + sum(I) + sum(R) + sum(D))",
			"I[a] -> R[a] : I[a]; I[a] -> D[a] : 0.3*I[a]")
		m.Def.Sparse = sparse
		baseline := modeltest.Must(DiseaseFreeState(t.Context(), m))
		modeltest.Near(t, "S[y]", m.Named(baseline.X)["S[y]"], 100, 1e-9)
	}
}
