package positivity

import (
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
)

func TestFaces(t *testing.T) {
	if proof, _ := Examine(modeltest.New(t, modeltest.Relapse)); proof != Proved {
		t.Errorf("a model of flows per head is %s", proof)
	}
	proof, faces := Examine(modeltest.New(t, "state A = 1; state B = 1; dA/dt = -B; dB/dt = A"))
	if proof != Refuted || faces[0].RateThere != -faces[0].Counterexample["B"] || faces[1].Proof != Proved {
		t.Errorf("got %s with %+v", proof, faces)
	}
}

func TestFacesOfRatesThatChangeWithTime(t *testing.T) {
	const model = "horizon 1990 to 2035; param late = 1.4; state A = 1; state B = 0; "
	for flow, want := range map[string]Proof{
		"A -> B : linear(t, 2000: 0.1, 2010: 0.9, 2019: late)*A":  Proved,
		"A -> B : linear(t, 2000: 0.1, 2010: 0.9, 2019: -late)*A": Refuted,
		"A -> B : A + if(2020 <= t < 2020.0001, 1, 0)":            Refuted,
	} {
		if proof, _ := Examine(modeltest.New(t, model+flow)); proof != want {
			t.Errorf("%s is %s, want %s", flow, proof, want)
		}
	}
}

func TestBalanceHasNoRoundingInIt(t *testing.T) {
	got := Total(modeltest.New(t,
		"state I = 1; state R = 0; -> I : 0.01*I; I -> R : 0.5*I; I -> : 0.12*I; R -> I : R")).Balance
	if got.String() != "-0.11*I" {
		t.Errorf("got %v", got)
	}
}

func TestTotal(t *testing.T) {
	const split = "state E = 10; state L = 0; state I = 0; L -> E : L; I -> E : I; "
	for model, want := range map[string]string{
		modeltest.Relapse: "dN/dt <= 0.02 - 0.02 N",
		// Sums that cancel but for rounding.
		split + "E -> L : 2*E; E -> I : 0.05*E": "conserved at 10",
		"param p = 0.1; param q = 0.2; param r = 0.7; state A = 10; state B = 0; state C = 0; state D = 0; dA/dt = B + C + D - 3*A; dB/dt = 3*p*A - B; dC/dt = 3*q*A - C; dD/dt = 3*r*A - D": "conserved at 10",
		modeltest.SIS + "; state C = 5; -> C : I":       "conserved at 1000",
		modeltest.SIS + "; count cases : I":             "conserved at 1000",
		modeltest.SIS + "; horizon 5; at 1 : -> S : 10": "instant moves bring people in",
		modeltest.SIS + "; horizon 5; at 1 : S -> : 10": "never grows",
		modeltest.SIS + "; -> S : 0.01*S":               "may add people without limit",
	} {
		modeltest.Says(t, Total(modeltest.New(t, model)).Conclusion, want)
	}
}
