package equilibria

import (
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
)

func TestRunningTotalsDoNotHideTheEndemicState(t *testing.T) {
	for _, total := range []string{"state C = 0; -> C : b*S*I/1000", "state C = 0; dC/dt = 7*I + S",
		"count cases : I"} {
		found := modeltest.Must(Find(t.Context(), modeltest.New(t, modeltest.SIS, total)))
		endemic := modeltest.Must(found.Of(Endemic))
		if len(endemic.X) != 2 || endemic.Stability.Verdict != stability.Stable {
			t.Fatalf("%s: got %v, %+v", total, endemic.X, endemic.Stability)
		}
		modeltest.Near(t, "I", endemic.X[1], 750, 1e-10)
	}

	// The dead pile up in an open population, and are declared first.
	m := modeltest.New(t, "state D = 0; state S = 90; state I = 10; infected I; -> S : 10; S => I : 0.02*S*I",
		"S -> : 0.1*S; I -> D : I")
	endemic := modeltest.Must(modeltest.Must(Find(t.Context(), m)).Of(Endemic))
	modeltest.Near(t, "I", endemic.X[1], 5, 1e-10)
	if got := modeltest.Must(Judge(m, system.Values{"S": 50, "I": 5})); got.Verdict != stability.Stable {
		t.Errorf("got %+v", got)
	}
}

func TestCompartmentsThatLeadBackToDiseaseAreInfected(t *testing.T) {
	const sit = "state S = 99; state I = 1; state T = 0; state R = 0; infected I; S => I : 0.01*S*I; I -> T : I; T " +
		"-> R : T; "
	for model, want := range map[string]string{
		modeltest.Relapse: "I R",
		strings.Replace(modeltest.Relapse, "w = 0.014", "w = 0", 1): "I",
		sit + "R -> S : R":                                           "I",
		sit + "R -> S : R; T -> I : T":                               "I T",
		sit + "R -> I : R":                                           "I T R",
		sit + "R => I : 0.01*R*I":                                    "I",
		sit + "R => I : 0.01*R*I; R -> I : R":                        "I T R",
		sit + "horizon 10; R -> I : if(t > 6, R, 0)":                 "I T R",
		sit + "S -> I : 0.001*S":                                     "I",
		"state B = 500; " + sit + "-> B : I; B -> : B; S => I : S*B": "I B",
	} {
		m, _ := Reduce(modeltest.New(t, model))
		if got := strings.Join(flat.Pick(m.Def.StateNames, m.Def.Infected), " "); got != want {
			t.Errorf("%s: got %q, want %q", model, got, want)
		}
	}
}

func TestChangeWithTimeNeedsADate(t *testing.T) {
	const later = "horizon 2000 to 2010; "
	for model, infected := range map[string]float64{
		later + modeltest.SIS + "; I -> S : linear(t, 2000: 0, 2010: 1)*I": 500,
		later + modeltest.SIS + "; at 2003 : I -> S : I/2":                 750,
	} {
		m := modeltest.New(t, model)
		_, err := Find(t.Context(), m)
		modeltest.Says(t, err, "--at")

		found := modeltest.Must(Find(t.Context(), modeltest.Must(m.AsOf(2005))))
		modeltest.Near(t, "I", modeltest.Must(found.Of(Endemic)).Infected, infected, 1e-10)
		modeltest.Says(t, found.Notes, "t = 2005")
	}
}
