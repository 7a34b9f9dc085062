package control

import (
	"math"
	"testing"
)

// solveBothWays returns the results of Solve and of Sweep.
func solveBothWays(t *testing.T, problem Problem) []*Result {
	t.Helper()
	swept, err := Sweep(t.Context(), problem, &SweepSettings{Intervals: 100, Relaxation: 0.2})
	if err != nil {
		t.Fatal(err)
	}
	return []*Result{solve(t, problem), swept}
}

// A reward of (t - 2000)·u against the cost u² gives u = (t - 2000)/2.
func TestCalendarTime(t *testing.T) {
	rising := formulas{rates: func(t float64, _, u vector) vector {
		return vector{u[0], u[0]*u[0] - complex(t-2000, 0)*u[0]}
	}}
	problem := rising.problem(2003, 0, 5, 0)
	problem.Start = 2000
	for _, r := range solveBothWays(t, problem) {
		near(t, "the objective", r.Objective, -27./12, 1e-6)
		near(t, "the control", controlAt(r, 2002), 1, 1e-3)
		near(t, "the first time", r.Controls.T[0], 2000, 0)
	}
}

// The control works only during a millionth of the time, and there with a strength s(t) that rises from 0 to 1.
// It is then best at s/2, which gains a third of a quarter.
func TestTheControlActsWithinABriefCampaign(t *testing.T) {
	const from, to = 2026.3, 2026.3001
	campaign := formulas{
		rates: func(t float64, _, u vector) vector {
			if t < from || t >= to {
				return vector{0, u[0] * u[0]}
			}
			return vector{complex((t-from)/(to-from), 0) * u[0] / (to - from), u[0] * u[0] / (to - from)}
		},
		terminal: func(x vector) complex128 { return -x[0] },
	}
	problem := campaign.problem(2050, 0, 1, 0)
	problem.Start = 1950
	problem.Breaks = []float64{from, to}
	for _, r := range solveBothWays(t, problem) {
		near(t, "the objective", r.Objective, -1./12, 1e-6)
		near(t, "the control in the middle", controlAt(r, (from+to)/2), 0.25, 1e-3)
		near(t, "the control just before the end", controlAt(r, to-1e-9), 0.5, 1e-3)
		near(t, "the control at the end", controlAt(r, to), 0, 1e-3)
	}
}

// The state doubles at the start, in the middle and at the end, and the costs are 20u² and x(2)². The control is
// proportional to its effect on the final state, 4 before the middle and 2 after it, so J = 8²/(1 + (4² + 2²)/20).
func TestJumpsOfTheState(t *testing.T) {
	doubling := steering(func(_, u complex128) complex128 { return 20 * u * u })
	doubling.terminal = func(x vector) complex128 { return x[0] * x[0] }
	doubling.jump = func(_ int, x vector) vector { return vector{2 * x[0]} }
	problem := doubling.problem(2, -5, 5, 1)
	problem.Jumps = []float64{0, 1, 2}

	const final = 8 / (1 + (16.+4)/20)
	for _, r := range solveBothWays(t, problem) {
		near(t, "the objective", r.Objective, 8*final, 1e-5)
		near(t, "the final state", r.States.At(2, make([]float64, 2))[0], final, 1e-3)
		near(t, "the control before the jump", controlAt(r, 0.999), -4*final/20, 1e-3)
		near(t, "the control at it", controlAt(r, 1), -2*final/20, 1e-3)
		near(t, "the residual", r.Residual, 0, 1e-6)
		for time, effect := range map[float64]float64{0: 4, 0.999: 4, 1: 2, 1.999: 2, 2: 1} {
			near(t, "the costate", costateAt(r, time), 2*final*effect, 1e-2)
		}
	}
}

func TestBreaksThatDifferByRoundingAreOne(t *testing.T) {
	problem := regulator.problem(2, -5, 5, 1)
	problem.Breaks = []float64{-1, 0, 0.3, math.Nextafter(0.3, 1), math.Nextafter(2, 0), 2, 7}
	if seams := newTimeline(&problem).seams; len(seams) != 1 {
		t.Errorf("the seams are %v", seams)
	}
	near(t, "the objective", solve(t, problem).Objective, math.Tanh(2), 1e-6)
}
