package system_test

import (
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
)

func TestOwnLettersAreNeverTheModels(t *testing.T) {
	const states = "state S = 1\nstate I = 1\nS -> I : S\n"
	for _, c := range []struct{ lines, usual, want string }{
		{"", "N", "N"},
		{"let N = S + I", "N", "N"},
		{"let N = S", "N", "N_tot"},
		{"let N = S + S + I", "N", "N_tot"},
		{"param N = 5", "N", "N_tot"},
		{"param T = 1", "T", "t_f"},
		{"param T = 1\nparam t_f = 1", "T", "T\u0303"},
		{"param Phi = 1", "Φ", "Ψ"},
		{"param a_2 = 1", "a1", "c1"},
		{"strata age = young, old\nparam V[age] = 1", "V", "V\u0303"},
	} {
		if got := modeltest.New(t, states+c.lines).Def.OwnLetter(c.usual); got != c.want {
			t.Errorf("with %q, %s becomes %s, and not %s", c.lines, c.usual, got, c.want)
		}
	}
}
