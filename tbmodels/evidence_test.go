package tbmodels_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/tbmodels"
)

const volterraSEIR = "s - s_star*log(s) + e - e_star*log(e) + (mu + epsilon)/epsilon*(i - i_star*log(i))"

func TestLyapunovFunctions(t *testing.T) {
	sis := modelOf("state S = 90;state I = 10;infected I;S => I : 0.02*S*I;I -> S : I", nil)
	for _, c := range []struct {
		model             *tbmodels.Model
		kind              tbmodels.EquilibriumKind
		function          string
		least, neverRises bool
	}{
		// Theorems 5 and 7 of Kamalia et al., and each with a hypothesis broken.
		{
			shipped("kamalia2024", tbmodels.Values{"u": 0.6}), tbmodels.DiseaseFree, "epsilon/(mu + epsilon)*e + i",
			true, true,
		},
		{shipped("kamalia2024", nil), tbmodels.DiseaseFree, "epsilon/(mu + epsilon)*e + i", true, false},
		{shipped("kamalia2024", nil), tbmodels.Endemic, volterraSEIR, true, true},
		{
			shipped("kamalia2024", nil), tbmodels.Endemic, strings.Replace(volterraSEIR, "(mu + epsilon)/epsilon", "2",
				1), true, false,
		},
		// Here dV/dt = -0.02 (I - I*)^2, but only while S + I keeps its value.
		{sis, tbmodels.Endemic, "I - I_star*log(I)", true, true},
		{sis, tbmodels.Endemic, "I_star*log(I) - I", false, false},
	} {
		l := tbmodels.Must(c.model.Lyapunov(t.Context(), c.kind, c.function, nil))
		if (l.Minimum.Failed == 0) != c.least || (l.Decrease.Failed == 0) != c.neverRises ||
			l.Supported != (c.least && c.neverRises) {
			t.Errorf("%s: got %+v and %+v, supported %v", c.function, l.Minimum, l.Decrease, l.Supported)
		}
	}
	if tbmodels.Must(sis.Lyapunov(t.Context(), tbmodels.Endemic, "S + I", nil)).Supported {
		t.Error("a constant passed for a Lyapunov function")
	}
	wrong := tbmodels.Must(sis.Lyapunov(t.Context(), tbmodels.Endemic, "I_star*log(I) - I", nil)).Decrease
	gap := wrong.Counterexample["I"] - 50
	agrees(t, "dV/dt at the counter-example", wrong.Value, 0.02*gap*gap, 1e-9, 0)
}

func TestCastilloChavez(t *testing.T) {
	// By (3.17) of Viriyapong and Duangchit, Ĝ is beta I (Lambda/mu - S) for L and 0 for the rest.
	low := shipped("viriyapong2026", tbmodels.Values{"beta": 0.01})
	if c := tbmodels.Must(low.CastilloChavez(t.Context(), nil)); !c.Supported {
		t.Errorf("below the threshold: %+v", c)
	}
	outside := tbmodels.Must(low.CastilloChavez(t.Context(), &tbmodels.EvidenceSettings{Total: 100}))
	at := outside.Remainders[0].Counterexample
	agrees(t, "Ĝ outside the region", outside.Remainders[0].Value, 0.01*at["I"]*(40-at["S"]), 1e-9, 0)
	if outside.Supported || outside.Remainders[1].Failed > 0 {
		t.Errorf("outside the region: %+v", outside)
	}
	if tbmodels.Must(shipped("viriyapong2026", tbmodels.Values{"beta": 0.025}).CastilloChavez(t.Context(),
		nil)).Supported {
		t.Error("supported although R0 is above 1")
	}
	// Reinfection feeds I faster than the linearisation does.
	if c := tbmodels.Must(tbmodels.Feng().CastilloChavez(t.Context(), nil)); c.Supported ||
		c.Remainders[1].Failed == 0 || c.Return.Failed > 0 {
		t.Errorf("with a backward bifurcation: %+v", c)
	}
	// In a closed population the recovered never come back.
	sir := modelOf("state S = 99;state I = 1;state R = 0;infected I;S => I : 0.001*S*I;I -> R : I", nil)
	if c := tbmodels.Must(sir.CastilloChavez(t.Context(), nil)); c.Supported || c.Return.Failed == 0 {
		t.Errorf("closed SIR: %+v", c)
	}
}

func TestConvergence(t *testing.T) {
	reached := func(m *tbmodels.Model, settings *tbmodels.EvidenceSettings) string {
		limits := map[int]bool{}
		for _, a := range tbmodels.Must(m.Convergence(t.Context(), settings)).Approaches {
			limits[a.Limit] = true
		}
		return fmt.Sprint(limits)
	}
	for want, got := range map[string]string{
		"map[1:true]":        reached(tbmodels.Kamalia().Model, nil),
		"map[0:true 2:true]": reached(tbmodels.Feng(), &tbmodels.EvidenceSettings{Starts: 60}),
		// The Brusselator with b > 1 + a^2 has a limit cycle.
		"map[-1:true]": reached(modelOf("state x = 1;state y = 1;dx/dt = 1 - 4*x + x^2*y;dy/dt = 3*x - x^2*y", nil),
			&tbmodels.EvidenceSettings{Total: 5}),
	} {
		if got != want {
			t.Errorf("the starts reach %s, want %s", got, want)
		}
	}
}

// The matrices are (3.20) and (3.24) of Viriyapong and Duangchit, at the endemic state that SymPy gives.
func TestCompoundMatrix(t *testing.T) {
	c := tbmodels.Must(tbmodels.Viriyapong().Compound(t.Context(), &tbmodels.CompoundSettings{
		States: []string{"S", "L", "I", "T_L"}, Scaling: []string{"1", "1", "1", "1", "I/T_L", "I/T_L"},
	}))
	const bS, bI, ratio = 0.8163175534143276, 0.39000538862230885, 3.9000538862230885 / 0.7156361969692974
	const m1, m2, m3, m4, p, ill, treated = bI + 0.1, 0.35, 0.55, 1.1, 0.5, 0.175, 0.075
	for i, row := range [][]float64{
		{-m1 - m2, bS, p, bS, 0, 0},
		{ill, -m1 - m3, 0, 0, 0, 0},
		{treated, 0, -m1 - m4, 0, 0, -bS},
		{0, bI, 0, -m2 - m3, 0, -p},
		{0, 0, bI, 0, -m2 - m4, bS},
		{0, 0, 0, -treated, ill, -m3 - m4},
	} {
		for j, want := range row {
			agrees(t, fmt.Sprint("entry ", i, j), c.Matrix[i][j], want, 1e-9, 0)
		}
	}
	agrees(t, "sum norm", c.SumNorm.Average, -m1-m4+p+bI*ratio, 1e-3, 0)
	agrees(t, "maximum norm", c.MaxNorm.Average, -m2-m4+bI*ratio+bS, 1e-3, 0)
	if len(c.Notes) != 1 || !strings.Contains(c.Notes[0], "T_I") {
		t.Errorf("the notes should say that T_I is left out: %q", c.Notes)
	}
}

// In the plane the compound is the divergence, here S - I - 1.5. The scaling 1/I is Dulac's, and leaves -I - 0.5.
func TestCompoundInThePlane(t *testing.T) {
	m := modelOf("state S = 1;state I = 1;infected I;-> S : 1;S => I : S*I;S -> : 0.5*S;I -> : I", nil)
	c := tbmodels.Must(m.Compound(t.Context(), &tbmodels.CompoundSettings{Scaling: []string{"1/I"}}))
	start := tbmodels.Must(m.Convergence(t.Context(), nil)).Approaches[0].Start
	agrees(t, "measure at the start", c.SumNorm.Paths[0][0], -start["I"]-0.5, 1e-12, 0)
	if agrees(t, "average", c.SumNorm.Average, -1, 1e-3, 0); !c.Supported {
		t.Error("not supported")
	}
}

func TestGershgorin(t *testing.T) {
	g := tbmodels.Must(modelOf("state x = 0;state y = 0;dx/dt = -5*x - 2*y;dy/dt = x - 3*y",
		nil).Gershgorin(tbmodels.Values{"x": 0, "y": 0}))
	if got := fmt.Sprintf("%v %v %.6g", g.Discs, g.Bound, g.Eigenvalues); got != "[{x -5 2 1} {y -3 1 2}] -2 "+
		"[(-4+1i) (-4-1i)]" {
		t.Error(got)
	}
}

func TestEvidenceRefusals(t *testing.T) {
	m, ctx := tbmodels.Kamalia().Model, t.Context()
	lyapunov := func(function string, s *tbmodels.EvidenceSettings) error {
		_, err := m.Lyapunov(ctx, tbmodels.DiseaseFree, function, s)
		return err
	}
	compound := func(states, scaling []string) error {
		_, err := m.Compound(ctx, &tbmodels.CompoundSettings{States: states, Scaling: scaling})
		return err
	}
	_, unbounded := modelOf("state x = 1;dx/dt = x*(1 - x)", nil).Convergence(ctx, nil)
	_, imported := tbmodels.Otoo().CastilloChavez(ctx, nil)
	for want, err := range map[string]error{
		"at the equilibrium": lyapunov("log(i)", nil),
		"the time t":         lyapunov("t*i", nil),
		"NaN":                lyapunov("sqrt(s - 0.5)", nil),
		"limits":             lyapunov("i", &tbmodels.EvidenceSettings{Starts: -1}),
		"must be finite":     lyapunov("i", &tbmodels.EvidenceSettings{Total: math.NaN()}),
		"twice":              compound([]string{"s", "s"}, nil),
		"2 to 16":            compound([]string{"s"}, nil),
		"6 pairs":            compound(nil, []string{"1"}),
		"must be positive":   compound([]string{"s", "i"}, []string{"-s"}),
		"give a Total":       unbounded,
		"no R0":              imported,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if _, err := m.Convergence(cancelled, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled survey gave %v", err)
	}
}

func ExampleModel_Lyapunov() {
	p := tbmodels.Kamalia()
	for _, u := range []float64{0, 0.6} {
		m := tbmodels.Must(p.With(tbmodels.Values{"u": u}))
		l := tbmodels.Must(m.Lyapunov(context.Background(), tbmodels.DiseaseFree, "epsilon/(mu + epsilon)*e + i", nil))
		fmt.Printf("R0 = %.2f: %v\n", tbmodels.Must(m.R0()).Value, l.Supported)
	}
	// Output:
	// R0 = 2.42: false
	// R0 = 0.87: true
}
