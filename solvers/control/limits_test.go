package control

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
)

var inf = math.Inf(1)

// brysonDenham turns a moving mass round with the least effort, without letting it pass a wall
// (Bryson and Ho, Applied Optimal Control, section 3.11).
func brysonDenham(wall float64) Problem {
	mass := formulas{
		rates:   func(_ float64, x, u vector) vector { return vector{x[1], u[0], u[0] * u[0] / 2} },
		limited: func(_ float64, x, _ vector) vector { return vector{x[0], x[0], x[1]} },
	}
	problem := mass.problem(1, -50, 50, 0, 1)
	problem.Limits = []Limit{
		{Name: "wall", Lower: -inf, Upper: wall},
		{Name: "return", Final: true},
		{Name: "speed", Lower: -1, Upper: -1, Final: true},
	}
	return problem
}

// A far wall is not reached, a nearer one is touched, and along one nearer than 1/6 the mass slides.
func TestALimitAtAllTimesWithFinalEqualities(t *testing.T) {
	for _, c := range []struct{ wall, objective, nearest, multiplier float64 }{
		{wall: 0.3, objective: 2, nearest: 0.25},
		{wall: 0.2, objective: 2 + 96*0.05*0.05, nearest: 0.2, multiplier: 192 * 0.05},
		{wall: 1. / 9, objective: 4, nearest: 1. / 9, multiplier: 36},
	} {
		r := solve(t, brysonDenham(c.wall))
		near(t, "the objective", r.Objective, c.objective, 1e-5)
		near(t, "the nearest approach", r.Limits[0].Value, c.nearest, 1e-5)
		near(t, "the wall's multiplier", r.Limits[0].Multiplier, c.multiplier, 1e-3*c.multiplier)
		near(t, "the final speed", r.Limits[2].Value, -1, 1e-5)
		near(t, "the residual", r.Residual, 0, 1e-4)
	}
}

// To reach x(2) = b at the cost ∫u² takes u = b/2, so J = b²/2, the multiplier is -b, and so is the costate.
func TestAFinalLimitAtAnyScale(t *testing.T) {
	reach := steering(func(_, u complex128) complex128 { return u * u })
	reach.limited = func(_ float64, x, _ vector) vector { return x }
	for _, b := range []float64{1e-6, 1, 1e9} {
		problem := reach.problem(2, 0, 3*b, 0)
		problem.Limits = []Limit{{Lower: b, Upper: inf, Final: true}}
		r := solve(t, problem)
		near(t, "the objective", r.Objective/(b*b), 0.5, 1e-6)
		near(t, "the multiplier", r.Limits[0].Multiplier/b, -1, 1e-5)
		near(t, "the costate", costateAt(r, 1)/b, -1, 1e-5)
	}
}

// Growth dx/dt = u·x is capped at u·x ≤ 2, so x = exp(t) until it is 2, and then rises by 2 a unit of time.
// With the cap c the final state is c·(1 + T - ln c), whose derivative is T - ln c.
func TestALimitOnStateAndControlTogether(t *testing.T) {
	growth := formulas{
		rates:    func(_ float64, x, u vector) vector { return vector{u[0] * x[0], 0} },
		terminal: func(x vector) complex128 { return -x[0] },
		limited:  func(_ float64, x, u vector) vector { return vector{u[0] * x[0]} },
	}
	problem := growth.problem(2, 0, 1, 1)
	problem.Limits = []Limit{{Lower: -inf, Upper: 2}}
	r := solve(t, problem)
	near(t, "the objective", r.Objective, -2*(3-math.Ln2), 2e-5)
	// The objective's error is of second order in the spacing of the knots, and the multiplier's of first.
	near(t, "the multiplier", r.Limits[0].Multiplier, 2-math.Ln2, math.Sqrt(2e-5))
	near(t, "the control", controlAt(r, 1.5), 1/(2.5-math.Ln2), 1e-3)
}

// The state doubles at t = 1 and must stay under 1, so it has to be down to a half by then.
func TestALimitHoldsAcrossAJump(t *testing.T) {
	doubling := steering(func(_, u complex128) complex128 { return u * u })
	doubling.jump = func(_ int, x vector) vector { return vector{2 * x[0]} }
	doubling.limited = func(_ float64, x, _ vector) vector { return x }
	for _, horizon := range []float64{1, 2} {
		problem := doubling.problem(horizon, -1, 1, 0.9)
		problem.Jumps = []float64{1}
		problem.Limits = []Limit{{Lower: -inf, Upper: 1}}
		r := solve(t, problem)
		near(t, "the objective", r.Objective, 0.16, 1e-6)
		near(t, "the multiplier", r.Limits[0].Multiplier, 0.4, 1e-4)
	}
}

func TestGradientOfPenaltiesMatchesDifferences(t *testing.T) {
	system := outbreak(2)
	system.limited = func(_ float64, x, u vector) vector { return vector{u[0] * x[1], x[0] * x[1]} }
	problem := system.problem(4, 0, 1, 3, 1)
	problem.Breaks = []float64{1.3}
	problem.Jumps = []float64{2.5, 4}
	problem.Limits = []Limit{{Lower: -inf, Upper: 0.3}, {Lower: 5, Upper: inf, Final: true}}
	if s := checkGradient(t, &problem); slices.Max(s.prices) == 0 {
		t.Error("no limit was broken")
	}
}

func TestImpossibleLimitsAreNamed(t *testing.T) {
	slow := steering(func(_, u complex128) complex128 { return u * u })
	slow.limited = func(_ float64, x, u vector) vector { return vector{x[0], u[0], x[0]} }
	for want, c := range map[string]struct{ ceiling, pace, goal float64 }{
		"the limit ceiling is broken at the start, where the value is 1": {ceiling: 0.5, pace: 9},
		"meets the limit goal; the nearest value reached is 3":           {ceiling: 9, pace: 9, goal: 4},
		"nearest compromise: pace (":                                     {ceiling: 9, pace: 0.5, goal: 2.5},
	} {
		problem := slow.problem(2, 0, 1, 1)
		problem.Limits = []Limit{
			{Name: "ceiling", Lower: -inf, Upper: c.ceiling},
			{Name: "pace", Lower: -inf, Upper: c.pace},
			{Name: "goal", Lower: c.goal, Upper: inf, Final: true},
		}
		_, err := Solve(t.Context(), problem, nil)
		if _, named := errors.AsType[*LimitError](err); !named || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTheSweepRefusesLimits(t *testing.T) {
	if _, err := Sweep(t.Context(), brysonDenham(0.2), nil); err == nil ||
		!strings.Contains(err.Error(), "limit wall") {
		t.Errorf("got %v", err)
	}
}
