package tbmodels_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/tbmodels"
)

func TestR0AndItsIndicesAgainstClosedForms(t *testing.T) {
	for name, c := range map[string]struct {
		text    string
		r0      float64
		indices map[string]float64
	}{
		"closed SIR":  {closedSIR, 3, map[string]float64{"b": 1, "g": -1, "n": 0}},
		"mass action": {strings.Replace(closedSIR, "b*S*I/N", "b*S*I", 1), 3000, map[string]float64{"b": 1, "n": 1}},
		"reinfection": {closedSIR + "; R => I : 0.2*b*R*I/N", 3, map[string]float64{"b": 1}},
		"counter":     {closedSIR + "; state C = 0; dC/dt = b*S*I/N", 3, map[string]float64{"b": 1}},
		"births":      {openSIR, 2.5, map[string]float64{"g": -0.1 / 0.12, "m": -0.02 / 0.12}},
		"vaccination": {closedSIRS + "; param v = 0.15; S -> R : v*S", 0.75, map[string]float64{"v": -0.75, "w": 0.75}},
		"leaky": {strings.Replace(closedSIR, "I/N", "I/n", 1) + "; state V = 0; S -> V : 0.01*S; V => I : " +
			"0.5*b*V*I/1000", 1.5, nil}, // everyone ends up vaccinated
		"capacity": {closedSIR + "; I -> R : min(0.2*max(I, 0), 5)", 1, map[string]float64{"g": -1. / 3}},
		"logistic": {"param K = 100; state S = 50; state I = 1; infected I; -> S : S*(1 - S/K); S => I : " +
			"0.02*S*I; I -> : I", 2, map[string]float64{"K": 1}},
		"vector and host": {
			"param a = 2; param r = 0.5; state H = 0.1; state M = 0; infected H, M; => H : a*M*(1 - H); => M : " +
				"4*a*H*(1 - M); H -> : r*H; M -> : 2*M",
			4, map[string]float64{"a": 1, "r": -0.5},
		},
	} {
		t.Run(name, func(t *testing.T) {
			r0 := tbmodels.Must(modelOf(c.text, nil).R0())
			agrees(t, "R0", r0.Value, c.r0, 1e-9, 0)
			indices := indicesOf(r0)
			for parameter, want := range c.indices {
				if got, ok := indices[parameter]; !ok || math.Abs(got-want) > 1e-7 {
					t.Errorf("the index of %s is %v (%v), want %v", parameter, got, ok, want)
				}
			}
		})
	}
}

func TestR0GivesItsReasonAndNoNumber(t *testing.T) {
	const head = "state S = 9; state I = 1; infected I; "
	for because, text := range map[string]string{
		"no infected compartments":  "state S = 9; state I = 1; S => I : S*I",
		"marks no new infections":   head + "S -> I : S*I; I -> S : I",
		"change with the time":      head + "S => I : (2 + sin(t))*S*I; I -> S : I",
		"I keeps changing":          openSIR + "; -> I : 0.1",
		"S keeps growing":           head + "-> S : 1; S => I : S*I; I -> : I",
		"never recover or die":      head + "S => I : S*I",
		"not marked as such":        head + "S => I : S*I; S -> I : S*I; I -> S : I",
		"unstable even without":     head + "-> S : S; S => I : S*I; I -> : I",
		"no finite derivative":      head + "S => I : S*sqrt(I); I -> S : I",
		"needs F to be":             head + "S => I : -S*I; I -> S : I",
		"that its equation lacks":   head + "dS/dt = I - S*I/(S + I); dI/dt = S*I/(S + I) - I; new I = S*I",
		"not a matrix of":           head + "state E = 0; infected E; S => E : S*I; E -> I : E; I -> S : I; E -> S : I",
		"at these parameter values": head + "param d = 0; S => I : S*I; I -> S : I/d",
	} {
		_, err := modelOf(text, nil).R0()
		hasNoAnswer(t, err, because)
	}
	tie := modelOf("state S = 9; state A = 1; state B = 1; infected A, B; -> S : 10; S -> : S; S => A : S*A; S => B "+
		": S*B; A -> : A; B -> : B", nil)
	_, err := tbmodels.Must(tie.R0()).Sensitivity()
	hasNoAnswer(t, err, "tie")
}

// Where births balance deaths only because two parameters are equal, the population grows or shrinks once either moves.
// With standard incidence R0 = b/(g + m) all the same. With mass action there is then no R0, and so no index.
func TestIndicesWhereBirthsHappenToBalanceDeaths(t *testing.T) {
	const turnover = "; param born = 0.02; param m = 0.02; -> S : born*N; S -> : m*S; I -> : m*I; R -> : m*R"
	r0 := tbmodels.Must(modelOf(closedSIR+turnover, nil).R0())
	agrees(t, "R0", r0.Value, 2.5, 1e-12, 0)
	agrees(t, "the index of m", indicesOf(r0)["m"], -1./6, 1e-9, 0)

	r0 = tbmodels.Must(modelOf(strings.Replace(closedSIR, "I/N", "I/1000", 1)+turnover, nil).R0())
	if _, given := indicesOf(r0)["m"]; given || len(tbmodels.Must(r0.Sensitivity()).Notes) != 2 {
		t.Errorf("got %v", tbmodels.Must(r0.Sensitivity()))
	}
}

func TestNextGenerationFormulas(t *testing.T) {
	f, v := tbmodels.Must(shipped("kamalia2024", nil).R0()).Formulas()
	if got, want := fmt.Sprint(f, v[0], v[1][0]), "[[0 beta*s] [0 0]] [epsilon + mu 0] -epsilon"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestRtIsR0TimesTheSusceptibleShare(t *testing.T) {
	tr := tbmodels.Must(modelOf(openSIR, nil).Simulate(t.Context(), nil))
	share := tbmodels.Must(tr.Series("S/N"))
	for k, rt := range tbmodels.Must(tr.Rt()) {
		agrees(t, "R_t", rt, 2.5*share[k], 1e-12, 0)
	}
	// Equation (26) of Kamalia et al., under the optimal control.
	s := tbmodels.Must(shipped("kamalia2024", nil).Optimize(t.Context(), nil))
	printed := tbmodels.Must(s.Series("beta*epsilon*s/((mu + epsilon)*(mu + gamma1*u + gamma0*(1 - u)))"))
	for k, rt := range tbmodels.Must(s.Rt()) {
		agrees(t, "R_t under control", rt, printed[k], 1e-12, 0)
	}
	// At any equilibrium with infection each case replaces itself, with reinfection too.
	for _, e := range tbmodels.Must(shipped("feng2000", nil).Equilibria(t.Context())).Points[1:] {
		agrees(t, "R_t at an endemic state", tbmodels.Must(shipped("feng2000", nil).Rt(e.State)), 1, 1e-10, 0)
	}
	_, err := tbmodels.Must(shipped("otoo2021", nil).Simulate(t.Context(), nil)).Rt()
	hasNoAnswer(t, err, "I keeps changing")
}
