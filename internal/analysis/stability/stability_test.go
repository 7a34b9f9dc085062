package stability

import (
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
)

func TestVerdicts(t *testing.T) {
	for equations, want := range map[string]Verdict{
		"dx/dt = -x + y; dy/dt = -2*y": Stable,
		"dx/dt = y; dy/dt = x":         Unstable,
		"dx/dt = y; dy/dt = -x":        Marginal,
		"dx/dt = sqrt(x); dy/dt = -y":  Undetermined,
	} {
		m := modeltest.New(t, "state x = 0; state y = 0", equations)
		if got := Linearise(m, m.Env(m.Initial), nil, MarginalWithin); got.Verdict != want {
			t.Errorf("%s: got %+v, want %s", equations, got, want)
		}
	}
}

// With S + I held, the SIS model is logistic, and returns to its endemic state at the rate b - g.
func TestConservedTotalIsHeld(t *testing.T) {
	m := modeltest.New(t, modeltest.SIS)
	got := Linearise(m, m.Env([]float64{250, 750}), []Total{{Weights: []float64{1, 1}, Pivot: 1}}, MarginalWithin)
	if got.Verdict != Stable || len(got.Eigenvalues) != 1 || got.Conserved[0].String() != "S + I" {
		t.Fatalf("got %+v", got)
	}
	modeltest.Near(t, "the eigenvalue", real(got.Eigenvalues[0]), -1.5, 1e-12)
}
