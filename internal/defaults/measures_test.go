package defaults

import (
	"slices"
	"testing"

	"github.com/tblab-go/tblab/tbmodels"
)

func TestNewCasesOfAModelWithoutR0(t *testing.T) {
	m := tbmodels.Must(tbmodels.Parse("imports", `state S = 90
		state E = 5
		state I = 5
		infected E, I
		-> E : 1
		S => E : (0.001 + 0.1*I)*S
		E -> I : 0.2*E
		I -> S : I`))
	if _, err := m.R0(); err == nil {
		t.Fatal("the model has an R0")
	}
	if onset, into := Onset(m); onset != "0.2*E" || into != "I" || !slices.Equal(Infectious(m), []string{"I"}) {
		t.Errorf("new cases are %s, into %s", onset, into)
	}
}

func TestKindsOfNames(t *testing.T) {
	m := tbmodels.Must(tbmodels.Parse("kinds", `strata age = young, old
		param k = 2
		state I[age] = 5
		state R = 0
		I[a] -> R : k*I[a]
		let ever = sum(I) + R
		let cured = k*sum(I)
		let tenth = 0.1*R
		output rate = 1e5*cured/ever
		count total[a] : k*I[a]`))
	for name, want := range map[string]Kind{
		"I": People, "ever": People, "cured": Flow, "tenth": Flow, "total": Flow, "rate": PerHead, "k": Other, "z": Other,
	} {
		if got := KindOf(m, name); got != want {
			t.Errorf("%s is of kind %d, want %d", name, got, want)
		}
	}
	if got := tbmodels.Must(tbmodels.Must(m.Expression(RateOf(m, "total"))).At(m.Initial())); got != 20 {
		t.Errorf("the counter's rate is %v", got)
	}
}
