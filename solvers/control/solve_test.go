package control

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"strings"
	"testing"
)

// The Riccati equation of the regulator gives J = tanh T, u = -sinh(T - t)/cosh T and λ = -2u.
func TestLinearQuadratic(t *testing.T) {
	problem := regulator.problem(2, -5, 5, 1)
	swept, err := Sweep(t.Context(), problem, &SweepSettings{Intervals: 200, Relaxation: 0.3})
	if err != nil {
		t.Fatal(err)
	}

	for _, r := range []*Result{solve(t, problem), swept} {
		near(t, "the objective", r.Objective, math.Tanh(2), 1e-6)
		near(t, "the residual", r.Residual, 0, 1e-6)
		for _, time := range []float64{0, 0.7, 2} {
			want := -math.Sinh(2-time) / math.Cosh(2)
			near(t, "the control", controlAt(r, time), want, 1e-3)
			near(t, "the costate", costateAt(r, time), -2*want, 1e-4)
		}
	}
}

// reinvestment grows at full rate until one unit of time is left, and then consumes: J = -exp(T - 1).
var reinvestment = formulas{rates: func(_ float64, x, u vector) vector {
	return vector{u[0] * x[0], (u[0] - 1) * x[0]}
}}

func TestBangBang(t *testing.T) {
	r := solve(t, reinvestment.problem(2.7, 0, 1, 1))
	near(t, "the objective", r.Objective, -math.Exp(1.7), 1e-5)
	near(t, "the control before the switch", controlAt(r, 1.69), 1, 0)
	near(t, "the control after it", controlAt(r, 1.71), 0, 0)
}

// The state is driven to zero at full speed and held there by a control between its bounds.
func TestSingularArc(t *testing.T) {
	r := solve(t, steering(func(x, _ complex128) complex128 { return x * x }).problem(2.3, -1, 1, 1))
	near(t, "the objective", r.Objective, 1./3, 1e-6)
	near(t, "the control on the way", controlAt(r, 0.5), -1, 0)
	near(t, "the control on the arc", controlAt(r, 1.7), 0, 0.02)
}

func TestRefinementMeetsTheToleranceWithFewKnots(t *testing.T) {
	knots := 0
	for _, tolerance := range []float64{1e-3, 1e-8} {
		r, err := Solve(t.Context(), reinvestment.problem(2.7, 0, 1, 1), &Settings{Tolerance: tolerance})
		if err != nil {
			t.Fatal(err)
		}
		near(t, "the objective's relative error", r.Objective/-math.Exp(1.7)-1, 0, 3*tolerance)
		if len(r.Controls.T) <= knots || len(r.Controls.T) > 100 {
			t.Errorf("the tolerance %v took %d knots, and the looser one %d", tolerance, len(r.Controls.T), knots)
		}
		knots = len(r.Controls.T)
	}
}

// With the terminal cost (x² - 1)² + x/10 there is a minimum on either side of zero.
func TestLocalOptimaAreKeptApart(t *testing.T) {
	wells := steering(func(_, u complex128) complex128 { return u * u / 100 })
	wells.terminal = func(x vector) complex128 { return (x[0]*x[0]-1)*(x[0]*x[0]-1) + x[0]/10 }
	starts := []Schedule{Constant(1.1), Constant(-1.1), Constant(-0.9)}
	r, err := Solve(t.Context(), wells.problem(1, -2, 2, 0), &Settings{Starts: starts})
	if err != nil {
		t.Fatal(err)
	}
	if len(r.Optima) != 2 || len(r.Optima[0].Starts) != 2 || r.Optima[1].Starts[0] != 0 || controlAt(r, 0.5) > -1 {
		t.Errorf("the optima are %+v", r.Optima)
	}
}

func TestAFailedStartIsReported(t *testing.T) {
	growth := formulas{rates: func(_ float64, x, u vector) vector { return vector{(1 - u[0]) * x[0] * x[0], x[0]} }}
	r, err := Solve(t.Context(), growth.problem(2, 0, 1, 1), &Settings{Starts: []Schedule{Constant(0), Constant(1)}})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the objective", r.Objective, 2, 1e-9)
	if len(r.Failures) != 1 || !strings.Contains(r.Failures[0].Error(), "grows without bound") {
		t.Errorf("the failures are %v", r.Failures)
	}
}

func TestRefusals(t *testing.T) {
	impossible := regulator
	impossible.jump = func(int, vector) vector { return vector{cmplx.NaN()} }
	for want, change := range map[string]func(*Problem, *Settings){
		"needs a system":         func(p *Problem, _ *Settings) { p.Upper = nil },
		"not positive":           func(p *Problem, _ *Settings) { p.Horizon = 0 },
		"after the start 3":      func(p *Problem, _ *Settings) { p.Start = 3 },
		"not all finite":         func(p *Problem, _ *Settings) { p.Initial[0] = math.NaN() },
		"not a finite interval":  func(p *Problem, _ *Settings) { p.Lower[0] = 9 },
		"breaks must be":         func(p *Problem, _ *Settings) { p.Breaks = []float64{1, 0.5} },
		"must ascend strictly":   func(p *Problem, _ *Settings) { p.Jumps = []float64{3} },
		"the tolerance 2":        func(_ *Problem, s *Settings) { s.Tolerance = 2 },
		"each of the 1 controls": func(_ *Problem, s *Settings) { s.Starts = []Schedule{Constant(1, 2)} },
		"not a Jumper": func(p *Problem, _ *Settings) {
			p.NewSystem = func() System { return struct{ System }{regulator} }
			p.Jumps = []float64{1}
		},
		"the jump cannot be made": func(p *Problem, _ *Settings) {
			p.NewSystem = func() System { return impossible }
			p.Jumps = []float64{1}
		},
		"abruptly at 2999 times": func(p *Problem, _ *Settings) {
			for k := range 3000 {
				p.Breaks = append(p.Breaks, float64(k)/1500)
			}
		},
	} {
		problem := regulator.problem(2, -5, 5, 1)
		var settings Settings
		change(&problem, &settings)
		if r, err := Solve(t.Context(), problem, &settings); r != nil || err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Solve(ctx, regulator.problem(2, -5, 5, 1), nil); !errors.Is(err, context.Canceled) {
		t.Errorf("Solve gave %v", err)
	}
	if _, err := Sweep(ctx, regulator.problem(2, -5, 5, 1), nil); !errors.Is(err, context.Canceled) {
		t.Errorf("Sweep gave %v", err)
	}
}

func TestAnOscillatingSweepIsRefused(t *testing.T) {
	_, err := Sweep(t.Context(), regulator.problem(5, -5, 5, 1), &SweepSettings{Intervals: 20, Relaxation: 1})
	var unsettled *ConvergenceError
	if !errors.As(err, &unsettled) || len(unsettled.History) != 300 {
		t.Errorf("got %v", err)
	}
}
