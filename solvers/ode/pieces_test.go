package ode_test

import (
	"math"
	"testing"

	"github.com/tblab-go/tblab/solvers/ode"
)

func TestEachStepSeesItsOwnSideOfABreak(t *testing.T) {
	for _, method := range []ode.Method{ode.Explicit, ode.Stiff} {
		for name, inside := range map[string]func(float64) bool{
			"closed": func(t float64) bool { return 2020 <= t && t <= 2020.25 },
			"open":   func(t float64) bool { return 2020 < t && t < 2020.25 },
		} {
			rates := func(t float64, _, dy []float64) {
				if dy[0] = 0; inside(t) {
					dy[0] = 4
				}
			}
			problem := ode.Problem{Rates: rates, Initial: []float64{0}, Start: 1500, End: 2500}
			s, err := ode.Solve(t.Context(), problem, &ode.Settings{Method: method, Breaks: []float64{2020, 2020.25}})
			if err != nil {
				t.Fatal(err)
			}
			if got := s.Y[0][len(s.T)-1]; math.Abs(got-1) > 1e-12 || s.Steps > 10 {
				t.Errorf("%s, %s: %v in %d steps, want 1 in a few", method, name, got, s.Steps)
			}
		}
	}
}

func TestJumpsAreReportedAfterTheyAreMade(t *testing.T) {
	problem := ode.Problem{
		Rates:   func(_ float64, y, dy []float64) { dy[0] = -y[0] },
		Initial: []float64{1},
		End:     2,
		Jumps:   []float64{0, 0.7003, 2},
		Jump: func(k int, y []float64) error {
			y[0] *= float64(k + 2)
			return nil
		},
	}
	times, factors := []float64{0, 0.7, 0.7003, 1.5, 2}, []float64{2, 2, 6, 6, 24}
	for _, method := range []ode.Method{ode.Explicit, ode.Stiff, ode.RK4} {
		dense, err := ode.Solve(t.Context(), problem, &ode.Settings{Method: method})
		if err != nil {
			t.Fatal(err)
		}
		chosen, err := ode.Solve(t.Context(), problem, &ode.Settings{Method: method, Times: times})
		if err != nil {
			t.Fatal(err)
		}
		for k, when := range times {
			want := factors[k] * math.Exp(-when)
			for _, got := range []float64{dense.At(when, []float64{0})[0], chosen.Y[0][k]} {
				if math.Abs(got-want) > 1e-6*want {
					t.Errorf("%s at %v: %v, want %v", method, when, got, want)
				}
			}
		}
	}
}
