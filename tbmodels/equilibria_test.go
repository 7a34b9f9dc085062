package tbmodels_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/tbmodels"
)

const (
	closedSIR = "param n = 1000; param b = 0.3; param g = 0.1; state S = 0.9*n; state I = 0.04*n; state R = 0.06*n; " +
		"infected I; horizon 200;" +
		"let N = S + I + R; S => I : b*S*I/N; I -> R : g*I"
	closedSIRS = closedSIR + "; param w = 0.05; R -> S : w*R"
	openSIR    = closedSIR + "; param m = 0.02; -> S : m*n; S -> : m*S; I -> : m*I; R -> : m*R"
)

func summary(e *tbmodels.Equilibria) string {
	var parts []string
	for _, p := range e.Points {
		var values []string
		for _, state := range e.Model.States() {
			values = append(values, fmt.Sprintf("%.6g", p.State[state.Name]))
		}
		parts = append(parts, fmt.Sprintf("%s (%s)", p.Stability.Verdict, strings.Join(values, " ")))
	}
	return strings.Join(parts, ", ")
}

// The expected states are worked out by hand.
func TestEquilibriaOfSmallModels(t *testing.T) {
	for name, c := range map[string]struct{ text, want, note string }{
		"closed SIR":      {closedSIR, "unstable (1000 0 0)", "not unique"},
		"SIR dying out":   {strings.Replace(closedSIR, "b = 0.3", "b = 0.05", 1), "marginal (1000 0 0)", "not unique"},
		"closed SIRS":     {closedSIRS, "unstable (1000 0 0), stable (333.333 222.222 444.444)", "S + I + R = 1000"},
		"SIR with deaths": {closedSIR + "; I -> : 0.05*I", "unstable (1000 0 0)", "not unique"},
		"births of m*N": {
			closedSIR + "; -> S : 0.05*N; S -> : 0.05*S; I -> : 0.05*I; R -> : 0.05*R", "unstable (1000 0 0), " +
				"stable (500 166.667 333.333)", "S + I + R = 1000",
		},
		"counted cases": {openSIR + "; state C = 0; dC/dt = b*S*I/N", "unstable (1000 0 0 0), stable (400 " +
			"100 500 0)", "running total"},
		"vaccinated at 0": {closedSIR + "; state V = 500; V => I : 0*V*I", "unstable (1000 0 0 500)", "not unique"},
		"SIS at threshold": {
			"state S = 0.9; state I = 0.1; infected I; S => I : 0.3*S*I; I -> S : 0.3*I", "marginal (1 0)", "S + I = 1",
		},
		"logistic host": {
			"state S = 50; state I = 1; infected I; dS/dt = S*(1 - S/100) - 0.02*S*I; dI/dt = 0.02*S*I - I; new I = " +
				"0.02*S*I",
			"unstable (0 0), unstable (100 0), stable (50 25)", "",
		},
		"two strains": {
			"state S = 9; state A = 1; state B = 1; infected A, B; -> S : 10; S -> : S; S => A : 0.2*S*A; S => B : " +
				"0.5*S*B; A -> : A; B -> : B",
			"unstable (10 0 0), unstable (5 5 0), stable (2 0 8)", "",
		},
		"predator and prey": {
			"state x = 1; state y = 1; dx/dt = x*(2 - y); dy/dt = y*(x - 3)", "unstable (0 0), marginal (3 2)", "",
		},
		"five roots": {
			"state x = 1; dx/dt = -(x - 1)*(x - 2)*(x - 3)*(x - 50)*(x - 0.01)", "stable (0.01), unstable (1), " +
				"stable (2), unstable (3), stable (50)", "",
		},
		"double root": {"state x = 1; dx/dt = -(x - 2)^2", "marginal (2)", ""},
		"saturating": {
			"state I = 1; infected I; => I : 2*(1 - exp(-I)); I -> : I", "unstable (0), stable (1.59362)", "",
		},
		"limited treatment": {
			"state I = 1; infected I; => I : I*(1 - I/100); I -> : min(2*I, 16)",
			"stable (0), unstable (20), stable (80)", "",
		},
		"logarithm":       {"state x = 1; dx/dt = x*log(7/x)", "stable (7)", ""},
		"on the boundary": {"state x = 1; state y = 1; dx/dt = y - 1 - x; dy/dt = -x", "stable (0 1)", ""},
		"none":            {"state x = 1; dx/dt = 1 + x^2", "", ""},
	} {
		t.Run(name, func(t *testing.T) {
			e := tbmodels.Must(modelOf(c.text, nil).Equilibria(t.Context()))
			if got := summary(e); got != c.want || !strings.Contains(strings.Join(e.Notes, " "), c.note) {
				t.Errorf("got %s with notes %q\nwant %s with %q", got, e.Notes, c.want, c.note)
			}
		})
	}
}

func TestEndemicStateAtEveryScaleAndNearTheThreshold(t *testing.T) {
	for _, n := range []float64{1e-3, 1, 1e3, 1e9, 1e12} {
		for _, r0 := range []float64{0.5, 1 - 1e-7, 1, 1 + 1e-7, 1.0001, 3, 1e6} {
			for text, c := range map[string]struct{ exit, share float64 }{openSIR: {0.12, 0.02 / 0.12},
				closedSIRS: {0.1, 0.05 / 0.15}} {
				m := modelOf(text, tbmodels.Values{"n": n, "b": r0 * c.exit})
				agrees(t, "R0", tbmodels.Must(m.R0()).Value, r0, 1e-12, 0)
				e := tbmodels.Must(m.Equilibria(t.Context()))
				var verdicts []tbmodels.Verdict
				for _, p := range e.Points {
					verdicts = append(verdicts, p.Stability.Verdict)
				}
				want := []tbmodels.Verdict{tbmodels.Stable}
				if r0 == 1 {
					want[0] = tbmodels.Marginal
				} else if r0 > 1 {
					want = []tbmodels.Verdict{tbmodels.Unstable, tbmodels.Stable}
				}
				if !slices.Equal(verdicts, want) {
					t.Errorf("n = %g, R0 = %v: %s", n, r0, summary(e))
				} else if r0 > 1 {
					agrees(t, "I", e.Points[1].State["I"], n*c.share*(1-1/r0), 1e-7, 0)
				}
			}
		}
	}
}

// In the vaccination model of Kribs-Zaleta and Velasco-Hernández (2000) the endemic states solve a quadratic.
func TestBackwardBifurcationAgainstItsQuadratic(t *testing.T) {
	const text = "param n = 1; param b = 1; param g = 1; param v = 1; param w = 1; param s = 1; state S = 0.9*n; " +
		"state V = 0; state I = 0.1*n; infected I;" +
		"S => I : b*S*I/n; V => I : s*b*V*I/n; I -> S : g*I; S -> V : v*S; V -> S : w*V"
	random, withTwo := rand.New(rand.NewPCG(1, 2)), 0
	for range 150 {
		n := math.Pow(10, 9*random.Float64())
		g := 1 + 4*random.Float64()
		v := 0.3 * random.Float64()
		w := 0.02 * random.Float64()
		s := 0.05 + 0.2*random.Float64()
		b := g * (w + v) / (w + s*v) * (0.75 + 0.3*random.Float64())
		qa, qb, qc := s*b, w+s*v+s*g-s*b, g*(w+v)/b-(w+s*v)
		var want []float64
		for _, sign := range []float64{-1, 1} {
			if root := (-qb + sign*math.Sqrt(qb*qb-4*qa*qc)) / (2 * qa); root > 0 {
				want = append(want, n*root)
			}
		}
		e := tbmodels.Must(modelOf(text, tbmodels.Values{"n": n, "b": b, "g": g, "v": v, "w": w,
			"s": s}).Equilibria(t.Context()))
		if len(e.Points) != 1+len(want) {
			t.Fatalf("got %s, want I = %v\n%s", summary(e), want, e.Model.Text())
		}
		for k, infected := range want {
			agrees(t, "I", e.Points[k+1].Infected, infected, 1e-8, 0)
		}
		withTwo += len(want) / 2
	}
	if withTwo < 20 {
		t.Errorf("only %d cases had two endemic states", withTwo)
	}
}

func TestRouthHurwitzOfAKnownCubic(t *testing.T) {
	m := modelOf("state x = 1; state y = 1; state z = 1; dx/dt = 1 - x; dy/dt = x - 2*y; dz/dt = y - 3*z", nil)
	s := tbmodels.Must(m.Stability(tbmodels.Values{"x": 1, "y": 0.5, "z": 0.16667}))
	if got := fmt.Sprintf("%.6g %.6g", s.Polynomial(), []float64{s.RouthHurwitz()[0].Value, s.RouthHurwitz()[1].Value,
		s.RouthHurwitz()[2].Value}); got != "[1 6 11 6] [6 60 360]" {
		t.Errorf("got %s", got)
	}
	_, err := m.Stability(tbmodels.Values{"x": 2, "y": 1, "z": 1})
	hasNoAnswer(t, err, "not an equilibrium: dx/dt is -1")
}

func TestRouthHurwitzAgreesWithTheSignsOfRandomRoots(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		var s tbmodels.Stability
		stable := true
		for range 1 + random.IntN(20) {
			root := complex(-math.Exp(3*random.NormFloat64()), float64(random.IntN(2))*random.Float64())
			if random.IntN(15) == 0 {
				root, stable = complex(-real(root), imag(root)), false
			}
			if s.Eigenvalues = append(s.Eigenvalues, root); imag(root) != 0 {
				s.Eigenvalues = append(s.Eigenvalues, complex(real(root), -imag(root)))
			}
		}
		if fails := slices.ContainsFunc(s.RouthHurwitz(),
			func(c tbmodels.Condition) bool { return !c.Holds }); fails == stable {
			t.Errorf("the conditions fail: %v, for the roots %v", fails, s.Eigenvalues)
		}
	}
}

func eventsOf(b *tbmodels.Bifurcation) string {
	var events []string
	for _, e := range b.Events {
		events = append(events, fmt.Sprintf("%s at R0 = %.4f", e.Event, e.R0))
	}
	return fmt.Sprintf("%d branches: %s", len(b.Branches), strings.Join(events, ", "))
}

func TestBifurcationFindsTheBackwardBranchOfFeng(t *testing.T) {
	m := shipped("feng2000", nil)
	for _, interval := range [][2]float64{{0, 14}, {7, 10}, {0, 500}} {
		b := tbmodels.Must(m.Bifurcation(t.Context(), "β", interval[0], interval[1]))
		if got, want := eventsOf(b), "2 branches: fold at R0 = 0.8594, transcritical at R0 = 1.0000"; got != want ||
			len(b.Notes) > 0 {
			t.Fatalf("on %v got %s %q, want %s", interval, got, b.Notes, want)
		}
		fold := b.Events[0]
		for _, p := range b.Branches[1] {
			if verdict := p.Stability.Verdict; verdict == tbmodels.Stable && p.State["I"] < fold.State["I"] ||
				verdict == tbmodels.Unstable && p.State["I"] > fold.State["I"] {
				t.Fatalf("%s at %v, and the fold is at %v", verdict, p.State, fold.State)
			}
		}
		for offset, want := range map[float64]int{-1e-8: 1, 1e-8: 3} {
			if e := tbmodels.Must(shipped("feng2000",
				tbmodels.Values{"β": fold.Parameter + offset}).Equilibria(t.Context())); len(e.Points) != want {
				t.Errorf("%v from the fold: %s", offset, summary(e))
			}
		}
	}
}

func TestBifurcationOfSimpleModels(t *testing.T) {
	for text, want := range map[string]string{
		openSIR:    "2 branches: transcritical at R0 = 1.0000",
		closedSIRS: "2 branches: transcritical at R0 = 1.0000",
		closedSIR:  "1 branches: transcritical at R0 = 1.0000",
	} {
		if b := tbmodels.Must(modelOf(text, nil).Bifurcation(t.Context(), "b", 0, 1)); eventsOf(b) != want {
			t.Errorf("got %s, want %s", eventsOf(b), want)
		}
	}
	// The Brusselator oscillates beyond b = 1 + a².
	b := tbmodels.Must(modelOf("param b = 1; state x = 1; state y = 1; dx/dt = 2 - (b + 1)*x + x^2*y; dy/dt = b*x "+
		"- x^2*y", nil).Bifurcation(t.Context(), "b", 1, 8))
	if len(b.Events) != 1 || b.Events[0].Event != tbmodels.Hopf {
		t.Fatalf("got %s", eventsOf(b))
	}
	agrees(t, "the Hopf point", b.Events[0].Parameter, 5, 1e-9, 0)
	// A circle of equilibria is one closed branch with two folds.
	b = tbmodels.Must(modelOf("param p = 0; state x = 1; dx/dt = 1 - (x - 3)^2 - p^2", nil).Bifurcation(t.Context(),
		"p", -2, 2))
	if len(b.Branches) != 1 || len(b.Events) != 2 {
		t.Fatalf("got %s", eventsOf(b))
	}
	agrees(t, "the width of the circle", b.Events[1].Parameter-b.Events[0].Parameter, 2, 1e-9, 0)
}

// Twenty closed groups that mix freely behave as one, and have twenty conserved totals.
func TestSixtyCompartments(t *testing.T) {
	var states, flows, infected []string
	for k := range 20 {
		group := strings.NewReplacer("@", fmt.Sprint(k))
		states, infected = append(states, group.Replace("state S@ = 100 + @; state I@ = 1; state R@ = 0; infected I@")),
			append(infected, group.Replace("I@"))
		flows = append(flows, group.Replace("S@ => I@ : force*S@; I@ -> R@ : I@; R@ -> S@ : 0.1*R@"))
	}
	m := modelOf(strings.Join(states, ";")+"; let force = 4*("+strings.Join(infected, "+")+")/2210;"+strings.Join(flows,
		";"), nil)
	agrees(t, "R0", tbmodels.Must(m.R0()).Value, 4, 1e-12, 0)
	e := tbmodels.Must(m.Equilibria(t.Context()))
	if len(e.Points) != 2 || len(e.Points[1].Stability.Eigenvalues) != 40 ||
		e.Points[1].Stability.Verdict != tbmodels.Stable {
		t.Fatalf("got %s", summary(e))
	}
	agrees(t, "the infected", e.Points[1].Infected, 2210*0.75/11, 1e-10, 0)
	immune := tbmodels.Must(modelOf(strings.ReplaceAll(m.Text(), "0.1*R", "0*R"), nil).Equilibria(t.Context()))
	if len(immune.Points) != 1 || immune.Points[0].State["S3"] < 103.999 ||
		strings.Contains(strings.Join(immune.Notes, ""), "incomplete") {
		t.Errorf("with lasting immunity got %s %q", summary(immune), immune.Notes)
	}
}

// The saddle of this two-strain model lies close to the disease-free state, where few starts reach it.
func TestSaddleAtLowPrevalence(t *testing.T) {
	m := modelOf("state S = 1; state E = 0.1; state I = 0.01; state R = 0; state F = 0; state J = 0.01; infected E, "+
		"I, F, J; let N = S + E + I + R + F + J;"+
		"let a = 3.0633*I/N; let b = 2.6426*J/N; S => E : a*S; S => F : b*S; E -> I : (0.0025287 + 0.8737*a)*E; F "+
		"-> J : (0.0069292 + 0.3568*b)*F;"+
		"I -> R : 0.51335*I; J -> R : 1.7491*J; I -> F : 0.0026159*I; R -> S : 0.30255*R; -> S : 0.017; I -> : "+
		"0.117*I;"+
		"S -> : 0.017*S; E -> : 0.017*E; R -> : 0.017*R; F -> : 0.017*F; J -> : 0.017*J", nil)
	e := tbmodels.Must(m.Equilibria(t.Context()))
	if len(e.Points) != 3 || e.Points[1].Stability.Verdict != tbmodels.Unstable {
		t.Fatalf("got %s", summary(e))
	}
	// from plain Newton with hundreds of random starts
	agrees(t, "S at the saddle", e.Points[1].State["S"], 0.86911, 0, 1e-4)
}
