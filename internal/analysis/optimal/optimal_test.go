package optimal

import (
	"math"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
)

const regulator = "horizon 1; state x = 1; control u = 0 in [-5, 5]; x' = u"

func TestTheRegulatorCostsTanh(t *testing.T) {
	best := modeltest.Must(Solve(t.Context(), modeltest.New(t, regulator, "minimize x^2 + u^2"), Settings{}))
	modeltest.Near(t, "the objective", best.Optima[0].Objective, math.Tanh(1), 1e-6)
}

func TestALimitHasItsPrice(t *testing.T) {
	// Reaching b costs (1 - b)², whose slope at b = 0.25 is -1.5.
	m := modeltest.New(t, regulator, "minimize u^2; subject to final(x) <= 0.25")
	best := modeltest.Must(Solve(t.Context(), m, Settings{}))
	modeltest.Near(t, "the objective", best.Optima[0].Objective, 0.5625, 1e-5)
	modeltest.Near(t, "the multiplier", best.Constraints[0].Multiplier, 1.5, 1e-3)
}

func TestTheFormOfTheLawFollowsTheCost(t *testing.T) {
	for cost, want := range map[string]LawForm{"u^2": Clamped, "u": BangBang, "u^4 + exp(u)": Implicit} {
		conditions := modeltest.Must(Derive(modeltest.New(t, regulator, "minimize x^2 + "+cost)))
		if got := conditions.Laws[0].Form; got != want {
			t.Errorf("a cost of %s gives a law that is %s, want %s", cost, got, want)
		}
	}
}
