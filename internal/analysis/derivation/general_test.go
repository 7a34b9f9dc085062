package derivation

import (
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/analysis/positivity"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

func TestR0HoldsWhenAPathThatIsOffIsOn(t *testing.T) {
	const sir = "param b = 0.5; param m = 0.02; param g = 0.8; param w = 0; state S = 0.9; state I = 0.1; " +
		"state R = 0; infected I; -> S : m; S => I : b*S*I; I -> R : g*I; S -> : m*S; I -> : m*I; R -> : m*R; "
	for path, want := range map[string]float64{ // at w = 0.05
		"R -> I : w*R":                                      0.5 / (0.82 - 0.8*0.05/0.07),
		"param v = 2*w; R -> I : v*R":                       0.5 / (0.82 - 0.8*0.1/0.12),
		"R -> I : max(w - 0.01, 0)*R":                       0.5 / (0.82 - 0.8*0.04/0.06),
		"S => I : w*S*R":                                    (0.5 + 0.05*0.8/0.02) / 0.82,
		"S => I : b*S*R*w; R => I : R*I":                    (0.5 + 0.025*0.8/0.02) / 0.82,
		"state T = 0; R -> T : R; T -> I : w*T; T -> : m*T": 0.5 / (0.82 - 0.8/1.02*0.05/0.07),
	} {
		m := modeltest.New(t, sir+path)
		result := derive(t, m, Settings{})
		if result.R0 == nil {
			t.Fatalf("%s: %v", path, result.WhyNoR0)
		}
		on := modeltest.Must(m.With(system.Values{"w": 0.05}))
		modeltest.Near(t, path, expr.Eval(result.R0.Named, on.Env(nil)), want, 1e-12)
		modeltest.Says(t, result.Notes, "comes back at other values")
	}
}

// With any relapse at all, the infected of a closed population never recover for good and there is no R0.
func TestR0OnlyWithoutAPathSaysSo(t *testing.T) {
	m := modeltest.New(t, "param b = 2; param g = 0.5; param w = 0; state S = 990; state I = 10; state R = 0; "+
		"infected I; S => I : b*S*I/(S + I + R); I -> R : g*I; R -> I : w*R")
	result := derive(t, m, Settings{})
	if result.R0 == nil {
		t.Fatal(result.WhyNoR0)
	}
	sameFormula(t, m, "R0", result.R0.Named, "b/g")
	modeltest.Says(t, result.Notes, "only for w = 0")
}

func TestAPopulationThatDiesOutIsASpecialCase(t *testing.T) {
	const sick = "param r = 0.01; param m = 0.02; param b = 0.002; state S = 990; state I = 10; infected I; " +
		"S => I : b*S*I; I -> : 0.5*I; S -> : m*S; "
	for _, births := range []string{
		"-> S : r*S*(1 - S/1000)",
		"state J = 5; -> J : r*S*(1 - S/1000); J -> S : 0.1*J",
	} {
		modeltest.Says(t, derive(t, modeltest.New(t, sick+births), Settings{}).WhyNoR0, "special case")
	}

	m := model(t, sick+"-> S : r*S*(1 - S/1000)", system.Values{"r": 0.05})
	result := derive(t, m, Settings{})
	sameFormula(t, m, "R0", result.R0.Named, "b*1000*(1 - m/r)/0.5")
	modeltest.Says(t, result.Notes, "formula for S is positive")
}

func TestAThresholdOutOfReachIsNoBifurcation(t *testing.T) {
	const vaccine = "param beta = 10; param e = 0.5; state S = 0.59; state V = 0.4; state I = 0.01; infected I; " +
		"-> S : 0.012; -> V : 0.008; S => I : beta*S*I; S -> : 0.02*S; V -> : 0.02*V; I -> : I; "
	for _, leak := range []string{
		"V => I : (1 - e)*beta*V*I", "param s = 1 - e; V => I : s*beta*V*I",
		"V => I : beta*V*I - e*beta*V*I",
	} {
		result := derive(t, modeltest.New(t, vaccine+leak), Settings{Vary: "e"})
		modeltest.Says(t, result.Threshold.WhyNoDirection, "out of reach")

		// With R0 = 1.2*(1 - 0.4*e), an efficacy of 5/12 is enough.
		result = derive(t, model(t, vaccine+leak, system.Values{"beta": 1.2}), Settings{Vary: "e"})
		if err := result.Threshold.WhyNoDirection; err != nil {
			t.Errorf("%s: %v", leak, err)
		}
	}

	percent := model(t, vaccine+"V => I : (1 - e/100)*beta*V*I", system.Values{"e": 50})
	modeltest.Says(t, derive(t, percent, Settings{Vary: "e"}).Threshold.WhyNoDirection, "out of reach")
}

func TestInvarianceAgreesWithTheModelsOwnValues(t *testing.T) {
	const open = "param m = 0.01; param x = 0; state S = 990; state I = 10; infected I; let N = S + I; -> S : 10; " +
		"S => I : 0.5*S*I/N; S -> : m*S; I -> : m*I; "
	for _, c := range []struct {
		text    string
		verdict positivity.Proof
		noBound string
	}{
		{"S -> : 200*S/N; I -> : 200*I/N", positivity.Undecided, "non-negative"},
		{"S -> : x*S/N", positivity.Undecided, "At these values: dN/dt <= 10 - 0.01 N"},
		{"I -> S : I/(x + I)", positivity.Undecided, "non-negative"},
		{"state C = 0; dC/dt = -I", positivity.Refuted, "negative"},
		{"param d = -1; I -> : d*I", positivity.Proved, "No bound was found"},
		{"-> S : x*S", positivity.Proved, "never exceeds 1000"},
	} {
		got := derive(t, modeltest.New(t, open+c.text), Settings{}).Invariance
		if got.Positivity.Verdict != c.verdict || got.Bound != nil {
			t.Errorf("%s: got %+v, want %s and no bound", c.text, got, c.verdict)
		}
		modeltest.Says(t, got.WhyNoBound, c.noBound)
	}
}
