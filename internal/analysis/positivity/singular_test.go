package positivity

import (
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
)

func TestALossThatIsZeroOverZeroProvesNothing(t *testing.T) {
	const model = "param out = 200; param K = 0; state S = 990; state I = 10; state M = 5; let N = S + I; " +
		"-> S : 10; S => I : 0.5*S*I/N; M -> : M; "
	for flows, want := range map[string]Proof{
		"S -> : out*S/N; I -> : out*I/N":   Undecided,
		"S -> M : out*S/N":                 Undecided,
		"S -> : out*S*N^(-1)":              Undecided,
		"S -> : out*S*I/N^2":               Undecided,
		"S -> : M*S/N":                     Undecided,
		"I -> S : out*I/(K + I)":           Undecided,
		"state X = 1; dX/dt = -X/(X + M)":  Undecided,
		"S -> : out*S/(N + 1)":             Proved,
		"S -> : out*S*I/N":                 Proved,
		"S -> : K*S/N":                     Proved,
		"S -> I : M*S/N":                   Proved, // bites move people within N, which they cannot empty
		"-> M : out*I/N":                   Proved,
		"S -> : min(out, N)*S/N":           Proved,
		"S -> : (1 - exp(-0.1*N))*out*S/N": Proved,
	} {
		for _, sparse := range []bool{false, true} {
			m := modeltest.New(t, model+flows)
			m.Def.Sparse = sparse
			got, faces := Examine(m)
			if got != want || verdict(m) != want {
				t.Errorf("%s is %s, want %s", flows, got, want)
			}
			if want == Undecided {
				modeltest.Says(t, faces, "is 0/0")
			}
		}
	}
}
