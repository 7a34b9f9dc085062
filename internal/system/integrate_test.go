package system_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/ode"
)

// eachWay simulates by each adaptive method, dense and sparse, at chosen times and at every step.
func eachWay(t *testing.T, text string, times []float64, check func(t *testing.T, tr *system.Trajectory)) {
	t.Helper()
	for _, sparse := range []bool{false, true} {
		s := modeltest.New(t, text)
		s.Def.Sparse = sparse
		for _, method := range []ode.Method{ode.Auto, ode.Explicit, ode.Stiff} {
			for _, chosen := range [][]float64{times, nil} {
				t.Run(fmt.Sprintf("sparse=%v,method=%s,times=%d", sparse, method, len(chosen)), func(t *testing.T) {
					tr, err := s.Simulate(t.Context(), system.Settings{Method: method, Times: chosen})
					if err != nil {
						t.Fatal(err)
					}
					check(t, tr)
				})
			}
		}
	}
}

// follows holds a formula to a function of time, at the trajectory's times.
func follows(t *testing.T, tr *system.Trajectory, formula string, within float64, want func(t float64) float64) {
	t.Helper()
	series, err := tr.Series(modeltest.Formula(tr.System, formula))
	if err != nil {
		t.Fatal(err)
	}
	for k, time := range tr.T {
		if math.Abs(series[k]-want(time)) > within {
			t.Fatalf("%s is %v at t = %v, want %v", formula, series[k], time, want(time))
		}
	}
}

func TestOutputsCountAsStoredNumbers(t *testing.T) {
	s := modeltest.New(t, "horizon 50; strata g = 1 to 1000 by 1; state I = 10; I -> : 0.3*I; output o[a in g] = a*I")
	_, err := s.Simulate(t.Context(), system.Settings{Times: linear.Grid(0, 50, 20_000)})
	modeltest.Says(t, err, "limit of 20000000 numbers; ask for at most 19980 times")
	_, err = s.Simulate(t.Context(), system.Settings{Method: ode.Euler, Step: 0.001})
	modeltest.Says(t, err, "limit of 20000000 numbers")
}

func TestAStateReachesZeroUnderAPower(t *testing.T) {
	for _, p := range []float64{0.1, 0.5, 0.8} {
		for _, infected := range []string{"", "; infected X"} {
			text := fmt.Sprintf("horizon 20; state X = 4; state Y = 0; X -> Y : X^%v%s", p, infected)
			eachWay(t, text, linear.Grid(0, 20, 201), func(t *testing.T, tr *system.Trajectory) {
				exact := func(t float64) float64 { return math.Pow(max(math.Pow(4, 1-p)-(1-p)*t, 0), 1/(1-p)) }
				follows(t, tr, "sqrt(X)^2", 1e-6, exact)
				follows(t, tr, "X + Y", 1e-9, func(float64) float64 { return 4 })
			})
		}
	}
}

func TestAnEmptiedStateFillsAgain(t *testing.T) {
	text := "horizon 60; state X = 1; -> X : if(t > 5, 2, 0); X -> : sqrt(X)"
	eachWay(t, text, []float64{4, 60}, func(t *testing.T, tr *system.Trajectory) {
		modeltest.Near(t, "X", tr.Y[0][len(tr.T)-1], 4, 1e-5)
	})
}

func TestAStateThatLeavesTheDomainOfARootIsAnError(t *testing.T) {
	s := modeltest.New(t, "horizon 5; state X = 1; state Y = 0; X -> : 1; -> Y : sqrt(X)")
	for _, method := range []ode.Method{ode.Auto, ode.Stiff} {
		_, err := s.Simulate(t.Context(), system.Settings{Method: method})
		modeltest.Says(t, err, "at t = 1: the rate of change of Y is NaN")
	}
}

// I grows to 200 and is held there, while S falls by 20 a day, until 0.3*S/10000 is 0.1.
func TestAPolicyHoldsItsThreshold(t *testing.T) {
	text := "horizon 500; state S = 9990; state I = 10; state R = 0; infected I; I -> R : 0.1*I; " +
		"S => I : if(I > 200, 0.05, 0.3)*S*I/10000; count strict : if(200 < I, 1, 0)"
	eachWay(t, text, []float64{100, 300, 500}, func(t *testing.T, tr *system.Trajectory) {
		at := modeltest.Must(tr.At(300))
		modeltest.Near(t, "S", at[0], 4006.487055626243, 1e-6)
		modeltest.Near(t, "I", at[1], 200, 1e-8)
		modeltest.Says(t, strings.Join(tr.Notes, " "), "to 333.66")
		modeltest.Says(t, strings.Join(tr.Notes, " "), "slides along the threshold I = 200")

		incidence := modeltest.Formula(tr.System, "if(I >= 200, 0.05, 0.3)*S*I/10000")
		k, _ := slices.BinarySearch(tr.T, 100)
		modeltest.Near(t, "incidence", modeltest.Must(tr.Series(incidence))[k], 20, 1e-7)
		end := modeltest.Must(tr.At(500))
		modeltest.Near(t, "all cases", modeltest.Must(tr.Integrals(incidence))[0], 9990-end[0], 1e-6)
		// The share of strict days is 1.2 - 4000/S.
		modeltest.Near(t, "strict days", at[3]-modeltest.Must(tr.At(200))[3], 120-200*math.Log(1+2000/at[0]), 1e-6)
		// Free again, the epidemic keeps its first integral.
		modeltest.Near(t, "I at the end", end[1], 200+1e4/3-end[0]+1e4/3*math.Log(end[0]*3e-4), 1e-5)
	})
}

func TestSlidesMatchClosedForms(t *testing.T) {
	for name, c := range map[string]struct {
		text, formula string
		want          func(t float64) float64
	}{
		"a moving threshold": {"state X = 0; -> X : if(X < 1 + t/2, 1, 0)", "X",
			func(t float64) float64 { return min(t, 1+t/2) }},
		"from the start": {"state X = 1; dX/dt = if(X > 1, -1, 2)", "X", func(float64) float64 { return 1 }},
		"an empty queue": {"state X = 3; state Y = 0; infected X; -> X : 1; X -> Y : if(X > 0, 2, 0)", "Y",
			func(t float64) float64 { return min(2*t, 3+t) }},
		"a curved threshold": {"state X = 1; state Y = 0; let g = if(X^2 + Y^2 > 4, -1, 1); dX/dt = g*X - Y; " +
			"dY/dt = g*Y + X", "X", func(t float64) float64 { return min(math.Exp(t), 2) * math.Cos(t) }},
		"two at once": {"state X = 0; state Y = 0; -> X : if(X < 1, 3, 0); X -> Y : 1; Y -> : if(Y > 2, 5, 0)",
			"X + Y", func(t float64) float64 { return min(2*t, 1) + min(t, 2) }},
		"a move off it": {"state X = 0; dX/dt = if(X > 1, -1, 1); at 5 : -> X : 2", "X", func(t float64) float64 {
			if t < 5 {
				return min(t, 1)
			}
			return max(8-t, 1)
		}},
		"a policy that ends": {"state X = 0; dX/dt = if(X > 1 and t < 5, -1, 1)", "X",
			func(t float64) float64 { return min(t, 1) + max(t-5, 0) }},
		"after a burn-in": {"state X = 0.5; -> X : if(X < 1, 3, 0); X -> : X; start at equilibrium", "X",
			func(float64) float64 { return 1 }},
	} {
		t.Run(name, func(t *testing.T) {
			eachWay(t, "horizon 10; "+c.text, linear.Grid(0, 10, 38), func(t *testing.T, tr *system.Trajectory) {
				follows(t, tr, c.formula, 2e-5, c.want)
				modeltest.Says(t, strings.Join(tr.Notes, " "), "slides")
			})
		})
	}
}

func TestAThresholdThatIsCrossedIsNoSlide(t *testing.T) {
	eachWay(t, "horizon 3; state X = 0; -> X : if(X > 1, 2, 1)", []float64{3}, func(t *testing.T, tr *system.Trajectory) {
		follows(t, tr, "X", 1e-5, func(t float64) float64 { return max(t, 2*t-1) })
		if len(tr.Notes) > 0 {
			t.Error(tr.Notes)
		}
	})
}

func TestAnUndecidedSlideIsRefused(t *testing.T) {
	for want, text := range map[string]string{
		"written in two ways": "state X = 0; -> X : if(X < 1, 3, 1); X -> : if(2*X > 2, 2, 0)",
		"share the work": "state X = 0; state Y = 0; dX/dt = if(X > 1, -1, 1); dY/dt = if(Y > 2, -1, 1); " +
			"count both : if(X > 1 and Y > 2, 1, 0)",
	} {
		_, err := modeltest.New(t, "horizon 5", text).Simulate(t.Context(), system.Settings{})
		modeltest.Says(t, err, want)
	}
}
