package ode_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/solvers/ode"
)

func scalar(rate func(t, y float64) float64, initial, end float64) ode.Problem {
	return ode.Problem{
		Rates:   func(t float64, y, dydt []float64) { dydt[0] = rate(t, y[0]) },
		Initial: []float64{initial}, End: end, Names: []string{"X"},
	}
}

func solve(t *testing.T, p ode.Problem, s *ode.Settings) *ode.Solution {
	t.Helper()
	solution, err := ode.Solve(t.Context(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	return solution
}

func last(s *ode.Solution, component int) float64 { return s.Y[component][len(s.T)-1] }

func TestDenseOutputFollowsTheLogisticCurve(t *testing.T) {
	p := scalar(func(_, y float64) float64 { return y * (1 - y) }, 0.01, 12)
	times := []float64{0, 0.123, 3.3, 4.6, 7.77, 12}
	for _, method := range []ode.Method{ode.Auto, ode.Explicit, ode.Stiff, ode.RK4} {
		dense := solve(t, p, &ode.Settings{Method: method, RelTol: 1e-9})
		sampled := solve(t, p, &ode.Settings{Method: method, RelTol: 1e-9, Times: times})
		for k, at := range times {
			want := 1 / (1 + 99*math.Exp(-at))
			for _, got := range []float64{dense.At(at, []float64{0})[0], sampled.Y[0][k]} {
				if !(math.Abs(got-want) < 1e-8*want) {
					t.Errorf("%q at t = %v: %v, want %v", method, at, got, want)
				}
			}
		}
		if beyond := dense.At(13, []float64{0})[0]; !math.IsNaN(beyond) {
			t.Errorf("%q extrapolates to %v", method, beyond)
		}
	}
}

func TestFixedStepsHaveTheirOrder(t *testing.T) {
	p := scalar(func(at, y float64) float64 { return math.Cos(at) * y }, 1, 2)
	for method, order := range map[ode.Method]float64{ode.Euler: 1, ode.RK4: 4} {
		miss := func(step float64) float64 {
			return math.Abs(last(solve(t, p, &ode.Settings{Method: method, Step: step}), 0) - math.Exp(math.Sin(2)))
		}
		if got := math.Log2(miss(0.02) / miss(0.01)); math.Abs(got-order) > 0.05 {
			t.Errorf("%s has order %v, want %v", method, got, order)
		}
	}
}

// The final values are those of the Test Set for IVP Solvers (Mazzia and Magherini).
func TestStiffProblemsMatchPublishedValues(t *testing.T) {
	robertson := ode.Problem{Initial: []float64{1, 0, 0}, End: 1e11, Rates: func(_ float64, y, dydt []float64) {
		a, b, c := 0.04*y[0], 1e4*y[1]*y[2], 3e7*y[1]*y[1]
		dydt[0], dydt[1], dydt[2] = b-a, a-b-c, c
	}}
	vanDerPol := ode.Problem{Initial: []float64{2, 0}, End: 2, Rates: func(_ float64, y, dydt []float64) {
		dydt[0], dydt[1] = y[1], ((1-y[0]*y[0])*y[1]-y[0])/1e-6
	}}
	for _, c := range []struct {
		problem ode.Problem
		want    []float64
	}{
		{robertson, []float64{2.083340149701255e-8, 8.333360770334713e-14, 0.999999979166505}},
		{vanDerPol, []float64{1.706167732170483, -0.8928097010247975}},
	} {
		s := solve(t, c.problem, &ode.Settings{AbsTol: []float64{1e-20}})
		for i, want := range c.want {
			if got := last(s, i); !(math.Abs(got/want-1) < 1e-6) {
				t.Errorf("component %d ends at %v, want %v", i, got, want)
			}
		}
		if s.StiffSteps == 0 || s.Steps > 10_000 {
			t.Errorf("%d steps, %d of them stiff", s.Steps, s.StiffSteps)
		}
	}
}

func TestAutoReturnsToExplicitSteps(t *testing.T) {
	p := scalar(func(at, y float64) float64 { return -1e6*math.Exp(-at)*(y-math.Sin(at)) + math.Cos(at) }, 0, 200)
	s := solve(t, p, nil)
	if s.StiffSteps == 0 || s.StiffSteps > s.Steps/2 || math.Abs(last(s, 0)-math.Sin(200)) > 1e-6 {
		t.Errorf("%d steps, %d stiff, ending at %v", s.Steps, s.StiffSteps, last(s, 0))
	}
}

func TestBreaksCatchANarrowPulse(t *testing.T) {
	p := scalar(func(at, _ float64) float64 { return max(0, 1-1024*math.Abs(at-50)) }, 0, 100)
	if got := last(solve(t, p, &ode.Settings{Breaks: []float64{50 - 1./1024, 50, 50 + 1./1024}}),
		0); math.Abs(got-1./1024) > 1e-12 {
		t.Errorf("the area is %v, want 1/1024", got)
	}
}

func TestFailuresSayWhenAndWhere(t *testing.T) {
	for _, c := range []struct {
		problem ode.Problem
		time    float64
		cause   string
	}{
		{scalar(func(_, y float64) float64 { return y * y }, 1, 2), 1, "X grows without bound"},
		{scalar(func(_, y float64) float64 { return y }, 1, 1000), 709, "X grows without bound"},
		{scalar(func(at, _ float64) float64 { return math.Sqrt(3 - at) }, 1, 5), 3, "rate of change of X is NaN"},
		{scalar(func(_, y float64) float64 { return 1 / y }, 0, 5), 0, "rate of change of X is +Inf"},
		{scalar(func(_, y float64) float64 { return -1 / y }, 1, 5), 0.5, "X"},
	} {
		for _, method := range []ode.Method{ode.Auto, ode.Stiff} {
			s, err := ode.Solve(t.Context(), c.problem, &ode.Settings{Method: method})
			var stop *ode.Error
			if s != nil || !errors.As(err, &stop) || math.Abs(stop.Time-c.time) > 0.01*c.time ||
				!strings.Contains(stop.Cause, c.cause) {
				t.Errorf("%q: got %v, want %q at t = %v", method, err, c.cause, c.time)
			}
		}
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	p := scalar(func(_, y float64) float64 { return -y * y * y }, 10, 10)
	for want, s := range map[string]ode.Settings{
		"no method":          {Method: "leapfrog"},
		"relative tolerance": {RelTol: math.NaN()},
		"absolute tolerance": {AbsTol: []float64{-1}},
		"output times":       {Times: []float64{1, math.NaN(), 2}},
		"limit of 1000000":   {Method: ode.Euler, Step: 1e-12},
		"limit of 5 steps":   {MaxSteps: 5},
		"may be too large":   {Method: ode.Euler, Step: 0.5},
	} {
		if _, err := ode.Solve(t.Context(), p, &s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := ode.Solve(ctx, p, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gave %v", err)
	}
}

func ExampleSolve() {
	decay := ode.Problem{
		Rates:   func(_ float64, y, dydt []float64) { dydt[0] = -y[0] },
		Initial: []float64{1},
		End:     2,
	}
	solution, err := ode.Solve(context.Background(), decay, &ode.Settings{Times: []float64{1, 2}})
	fmt.Printf("%.6f %v\n", solution.Y[0], err)
	// Output: [0.367879 0.135335] <nil>
}
