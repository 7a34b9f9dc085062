package system_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
)

func TestDerivedParametersFollowUnlessSet(t *testing.T) {
	s := modeltest.New(t, "param life = 50; param mu = 1/life; param half = mu/2; state X = life; X -> : half*X")
	for _, c := range []struct {
		set  []system.Values
		want []float64
	}{
		{[]system.Values{{"life": 10}}, []float64{10, 0.1, 0.05}},
		{[]system.Values{{"mu": 1}, {"life": 10}}, []float64{10, 1, 0.5}},
		{[]system.Values{{"half": 3, "life": 10}}, []float64{10, 0.1, 3}},
	} {
		varied := s
		for _, values := range c.set {
			varied = modeltest.Must(varied.With(values))
		}
		if !slices.Equal(varied.Params, c.want) || varied.Initial[0] != 10 {
			t.Errorf("%v gives %v and %v, want %v", c.set, varied.Params, varied.Initial, c.want)
		}
	}
	_, err := s.With(system.Values{"life": 0})
	modeltest.Says(t, err, "mu comes to +Inf")
}

func TestMovesApplyInOrderAndAreReportedAfter(t *testing.T) {
	s := modeltest.New(t, "horizon 2000 to 2001; state A = 100; state B = 0; A -> B : 0*A; count held : B",
		"every 0.1 from 2000 to 2000.3 : A -> B : A/2; at 2000.3, 2001 : B -> : B/3")
	times := []float64{2000, 2000.25, 2000.3, 2001}
	want := [][]float64{{50, 12.5, 6.25, 6.25}, {50, 87.5, 62.5, 125. / 3}, {0, 16.875, 21.25, 65}}
	chosen := modeltest.Must(s.Simulate(t.Context(), system.Settings{Times: times}))
	whole := modeltest.Must(s.Simulate(t.Context(), system.Settings{}))
	for k, time := range times {
		for i, name := range system.Integrated(s.Def) {
			modeltest.Near(t, fmt.Sprint(name, " at ", time), chosen.Y[i][k], want[i][k], 1e-10)
			modeltest.Near(t, fmt.Sprint(name, " between steps at ", time), modeltest.Must(whole.At(time))[i],
				want[i][k], 1e-10)
		}
	}
	modeltest.Near(t, "the integral of B", modeltest.Must(whole.Integrals(modeltest.Formula(s, "B")))[0], 65, 1e-10)
}

func TestFaultyMoves(t *testing.T) {
	const model = "horizon 2000 to 2010; state A = 100; state B = 0; A -> B : 0*A; "
	for statement, want := range map[string]string{
		"at 2011 : A -> B : 1":                      "outside the horizon",
		"at 5 : A -> B : 1":                         "outside the horizon",
		"every 1e-9 from 2000 to 2010 : A -> B : 0": "limit of 10000",
		"every 1 from 2005 to 2003 : A -> B : 1":    "gives no times",
		"at 2005 : A -> B : 101":                    "test.model:5: at t = 2005 the move A -> B takes 101 from A",
		"every 1 from 2001 to 2009 : A -> B : 30":   "at t = 2004",
		"at 2005 : A -> B : -1":                     "not negative",
	} {
		s, err := modeltest.Try(model + statement)
		if err == nil {
			_, err = s.Simulate(t.Context(), system.Settings{})
		}
		modeltest.Says(t, err, want)
	}

	// A shorter run just ends before the move.
	short := modeltest.Must(modeltest.New(t, model+"at 2008 : A -> B : 1").With(system.Values{"horizon": 2005}))
	if got, _ := final(t, short, 1); got != 0 {
		t.Errorf("B is %v before the move", got)
	}
}

func TestBurnIn(t *testing.T) {
	const start = "horizon 2000 to 2010; start at equilibrium; "

	// The rates are those at the start, the moves wait, and a running total stays as it was written.
	s := modeltest.New(t, start+"state S = 990; state I = 10; state C = 3; infected I; S => I : 2*S*I/1000",
		"I -> S : linear(t, 2000: 0.5, 2010: 1)*I; -> C : I; at 2000 : I -> S : I/2")
	for i, want := range []float64{250, 750, 3} {
		modeltest.Near(t, s.Def.StateNames[i], modeltest.Must(s.StartState(t.Context()))[i], want, 1e-9)
	}

	// The first wave leaves a trough far below one person, from which the infection returns.
	s = modeltest.New(t, start+"state S = 1; state I = 1e-6; infected I; -> S : 0.01; S => I : 150*S*I",
		"I -> : 50*I; S -> : 0.01*S")
	modeltest.Near(t, "I", modeltest.Must(s.StartState(t.Context()))[1], 0.01*(1-1./3)/50, 1e-8)

	for model, want := range map[string]string{
		strings.Replace(modeltest.SIS, "b = 2", "b = 0.4", 1):            "dies out",
		"state S = 10; -> S : 0.02*S":                                    "never settles: S grows",
		"state x = 1; state y = 1; dx/dt = x*(2 - y); dy/dt = y*(x - 3)": "never settles",
	} {
		_, err := modeltest.New(t, start+model).StartState(t.Context())
		modeltest.Says(t, err, want)
	}
}

// The infection dies away at the rate 1 until T = 200, and takes as long to come back.
func TestReturnFromBelowTheToleranceIsNoted(t *testing.T) {
	const model = "horizon 400; state T = 0; state I = 1; infected I; dT/dt = 1; dI/dt = tanh(T - 200)*I"
	tr := modeltest.Must(modeltest.New(t, model).Simulate(t.Context(), system.Settings{}))
	if final := tr.Y[1][len(tr.T)-1]; math.Abs(final-1) > 1e-4 {
		modeltest.Says(t, tr.Notes, "not reliable")
	}
	if tr = modeltest.Must(modeltest.New(t, strings.Replace(model, "200", "20", 1)).Simulate(t.Context(),
		system.Settings{})); tr.Notes != nil {
		t.Errorf("a shallow trough has the notes %q", tr.Notes)
	}
}

func TestAccumulators(t *testing.T) {
	const sir = "state S = 9; state I = 1; state R = 0; infected I; "
	const flows = sir + "S => I : S*I; I -> R : I; "
	for model, want := range map[string]string{
		flows:                             "",
		flows + "I -> : 0.1*I":            "",
		flows + "state C = 0; -> C : S*I": "C",
		flows + "-> S : 1; R -> : R":      "",
		flows + "-> S : 1; R -> : R; state D = 0; I -> D : I":                                          "D",
		sir + "state C = 0; dS/dt = -S*I; dI/dt = S*I - I; dR/dt = I; dC/dt = S*I":                     "C",
		"param p = 0.3; " + sir + "dS/dt = -S*I; dI/dt = S*I - I; dR/dt = p*I":                         "",
		"param p = 0.3; " + sir + "dS/dt = -S*I; dI/dt = S*I - I; dR/dt = (1 - p)*I":                   "",
		"param p = 0.3; state C = 0; " + sir + "dS/dt = -S*I; dI/dt = S*I - I; dR/dt = I; dC/dt = p*I": "C",
		sir + "dS/dt = I - S*I; dI/dt = S*I - I; dR/dt = I":                                            "R",
	} {
		def := modeltest.New(t, model).Def
		if got := strings.Join(flat.Pick(def.StateNames, system.Accumulators(def)), " "); got != want {
			t.Errorf("%s: got %q, want %q", model, got, want)
		}
	}
}
