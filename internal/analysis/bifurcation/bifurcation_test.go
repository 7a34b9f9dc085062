package bifurcation

import (
	"math"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/system"
)

// R0 = 1 where w = m(g + m - b)/(b - m). At w = 0, where the model is given, nobody relapses.
func TestThresholdInTheRateOfRelapse(t *testing.T) {
	m := modeltest.New(t, modeltest.Relapse, "state C = 0; -> C : b*S*I")
	found := modeltest.Must(Follow(t.Context(), modeltest.Must(m.With(system.Values{"w": 0})), "w", 0, 0.01))
	if len(found.Events) != 1 || found.Events[0].Event != Transcritical || len(found.Branches) != 2 {
		t.Fatalf("got %d branches and the events %+v", len(found.Branches), found.Events)
	}
	modeltest.Near(t, "w", found.Events[0].Parameter, 0.02*0.052/0.448, 1e-6)
	modeltest.Near(t, "R0", found.Events[0].R0, 1, 1e-6)
}

// The equilibria of dx/dt = a - (x - 2)^2 meet at a = 0.
func TestFold(t *testing.T) {
	found := modeltest.Must(Follow(t.Context(), modeltest.New(t, "param a = 1; state x = 1; dx/dt = a - (x - 2)^2"),
		"a", -1, 1))
	if len(found.Events) != 1 || found.Events[0].Event != Fold || math.Abs(found.Events[0].Parameter) > 1e-8 {
		t.Fatalf("got %+v", found.Events)
	}
	modeltest.Near(t, "x", found.Events[0].X[0], 2, 1e-4)
}
