package tbmodels_test

import (
	"math"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/tbmodels"
)

// Each minimum is worked out by hand.
func TestOptimalControlOverTime(t *testing.T) {
	const steered = "state x = 0; control u = 0 in [-5, 5]; dx/dt = u; "
	for name, c := range map[string]struct {
		text string
		want float64
	}{
		"calendar time": {"horizon 2000 to 2003; " + steered + "minimize u^2 - (t - 2000)*u", -27. / 12},
		"a brief window": {
			"horizon 1950 to 2050; " + steered + "minimize u^2 - if(2026 <= t < 2026.001, 2, 0)*u", -0.001,
		},
		"a brief bump": {
			"horizon 100; " + steered + "minimize u^2 - 2*exp(-((t - 37.3)/0.002)^2)*u", -0.002 * math.Sqrt(math.Pi/2),
		},
		"a counter": {"horizon 1; " + steered + "count spent : u^2; terminal spent + (x - 1)^2", 0.5},
		// Two moves at one time leave a quarter, so J = (1/4)²/(1 + (1/4)² + 1).
		"moves": {
			"horizon 2; state x = 1; control u = 0 in [-5, 5]; dx/dt = u; at 1 : x -> : x/2; at 1 : x -> : x/2; " +
				"minimize u^2; terminal x^2", 1. / 33,
		},
		// The burn-in ends at x = 2, and the Riccati equation of y = x - 2 gives the gain of √2 - 1 for y = -2.
		"a burn-in": {
			"horizon 40; start at equilibrium; state x = 7; control u = 0 in [-5, 5]; dx/dt = if(t > 0, 4, 2) - x + " +
				"u; minimize (x - 4)^2 + u^2", 4 * (math.Sqrt2 - 1),
		},
		// Σa² for a from 1 to 30 is 9455.
		"strata": {
			"horizon 2; strata age = 1 to 30; state x[age] = 1; control u[age] = 0 in [-5, 5]; dx[a]/dt = u[a]; " +
				"minimize sum(a, a^2*(x[a]^2 + u[a]^2))", 9455 * math.Tanh(2),
		},
		"stiff strata": {
			"horizon 2; strata age = 1 to 15; state x[age] = 1; state y[age] = 0; control u = 0 in [-5, 5]; " +
				"dx[a]/dt = y[a]; dy[a]/dt = 1e9*(u - y[a]); minimize sum(a, x[a]^2)/15 + u^2", math.Tanh(2),
		},
		"a cost with a kink": {
			"horizon 2.3; state x = 1; control u = 0 in [-1, 1]; dx/dt = u; minimize abs(x) + u^2/2", 23. / 24,
		},
		// Effort beyond 0.5 is wasted, and below it u = (2 - t)/2.
		"a rate with a kink": {
			"horizon 2; state x = 0; control u = 0 in [0, 2]; dx/dt = min(u, 0.5); minimize u^2 - x", -7. / 12,
		},
		"a branch without a jump": {
			"horizon 2; " + steered + "minimize u^2 + if(x > 0.5, (x - 1)^2, 1 - 2*x + x^2)", math.Tanh(2),
		},
	} {
		t.Run(name, func(t *testing.T) {
			agrees(t, "the objective", optimum(t, c.text, nil).Objective.Total, c.want, 5e-6, 0)
		})
	}
}

// A costate at the start is the slope of the optimum by that state's initial value.
func TestCostatesAcrossMoves(t *testing.T) {
	const text = "horizon 2020 to 2030; state S = 0.9; state I = 0.1; state V = 0; control u = 0 in [0, 1]; S -> I " +
		": linear(t, 2022: 1, 2026: 0.6)*S*I; I -> : (0.3 + u)*I; every 2 from 2023 to 2029 : S -> V : S*I; at 2025 " +
		": I -> V : 0.3*I; count days : I; minimize u^2; terminal 5*days"
	s := optimum(t, text, nil)
	for name, value := range map[string]float64{"S": 0.9, "I": 0.1} {
		at := func(factor float64) float64 {
			return optimum(t, text, tbmodels.Values{name: factor * value}).Objective.Total
		}
		agrees(t, "the costate of "+name, s.Costates[name][0], (at(1.01)-at(0.99))/(0.02*value), 1e-3, 0)
	}
	agrees(t, "the costate of the counter", s.Costates["days"][0], 5, 1e-9, 0)

	swept := tbmodels.Must(s.Model.Optimize(t.Context(), &tbmodels.OptimizeSettings{Sweep: true, Relaxation: 0.2}))
	agrees(t, "the sweep's objective", swept.Objective.Total, s.Objective.Total, 1e-6, 0)
	again := tbmodels.Must(s.Model.Optimize(t.Context(), &tbmodels.OptimizeSettings{From: s}))
	agrees(t, "the objective from the solution", again.Objective.Total, s.Objective.Total, 2e-6, 0)
}

func TestAStrategyBeginsAfterTheBurnIn(t *testing.T) {
	m := modelOf("horizon 2020 to 2030; start at equilibrium; state S = 0.9; state I = 0.1; infected I; control u = "+
		"0 in [0, 1]; S => I : 2*S*I; I -> S : (1 + u)*I; count spent : 3*u; terminal spent + I", nil)
	c := tbmodels.Must(m.Compare(t.Context(), []tbmodels.Strategy{{Name: "steady", Hold: tbmodels.Values{"u": 0.5}}}))
	agrees(t, "the infected at the start", c.Outcomes[1].Trajectory.States["I"][0], 0.5, 1e-6, 0)
	agrees(t, "the cost", c.Outcomes[1].Cost, 15, 1e-8, 0)
}

func TestOptimizeSaysWhatItCannotFollow(t *testing.T) {
	const head = "horizon 2; state x = 1; control u = 0 in [0, 1]; "
	for want, text := range map[string]string{
		"at a single instant":    head + "x -> : x; at 1 : x -> : u*x; minimize x + u^2",
		"jumps where":            head + "x -> : (1 + u)*x; minimize if(x > 0.5, 1, 0) + u^2",
		"beyond 1200":            head + "x -> : x; strata a = 1 to 1200; state y[a] = 1; y[k] -> : u*y[k]; minimize u",
		"would fall below zero":  head + "x -> : (1 + u)*x; at 1 : x -> : 0.9; minimize u^2",
		"the sweep cannot keep ": head + "x -> : u*x; minimize u^2; subject to final(x) <= 0.5",
	} {
		settings := tbmodels.OptimizeSettings{Sweep: strings.Contains(want, "sweep")}
		_, err := modelOf(text, nil).Optimize(t.Context(), &settings)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}

	s := optimum(t, head+"x -> : (u + exp(-(t - x)^2))*x; minimize x + u^2", nil)
	if !strings.Contains(strings.Join(s.Notes, " "), "could not be found in advance") {
		t.Errorf("the notes are %q", s.Notes)
	}
}
