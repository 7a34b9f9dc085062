package tbmodels_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/solvers/control"
	"github.com/tblab-go/tblab/tbmodels"
)

// Each minimum is worked out by hand from Pontryagin's principle.
func TestOptimalControlAgainstClosedForms(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		want float64
		form tbmodels.LawForm
	}{
		"regulator": {
			"horizon 2; state x = 1; control u = 0 in [-5, 5]; dx/dt = u; minimize x^2 + u^2", math.Tanh(2),
			tbmodels.Clamped,
		},
		"long horizon": {
			"horizon 500; state x = 1; control u = 0 in [-5, 5]; dx/dt = u; minimize x^2 + u^2", 1, tbmodels.Clamped,
		},
		"terminal cost": {
			"horizon 1; state x = 1; control u = 0 in [-5, 5]; dx/dt = u; minimize u^2; terminal x^2", 0.5,
			tbmodels.Clamped,
		},
		"terminal only": {
			"horizon 1; state x = 1; control u = 0 in [0, 2]; x -> : u*x; terminal x", math.Exp(-2), tbmodels.BangBang,
		},
		"bang-bang": {
			"horizon 2.7; state x = 1; control u = 0 in [0, 1]; dx/dt = u*x; minimize (u - 1)*x", -math.Exp(1.7),
			tbmodels.BangBang,
		},
		"singular arc": {
			"horizon 2.3; state x = 1; control u = 0 in [-1, 1]; dx/dt = u; minimize x^2", 1. / 3, tbmodels.BangBang,
		},
		"concave cost": {
			"horizon 1; state x = 0; control u = 0 in [0, 1]; dx/dt = u; minimize 0.3*u*(2 - u) - x", -0.245,
			tbmodels.Implicit,
		},
		"quartic cost": {
			"horizon 1; state x = 0; control u = 0 in [0, 3]; dx/dt = u; minimize u^4/4 - x", -9. / 28,
			tbmodels.Implicit,
		},
		"on a maximum": {
			"horizon 1; state x = 0; control u = 0 in [-1, 1]; dx/dt = u; minimize -u^2", -1, tbmodels.Implicit,
		},
		"tracking": {
			"horizon 6; state x = 0; control u = 0 in [-2, 2]; dx/dt = u; minimize 1 + (u - sin(t))^2", 6,
			tbmodels.Clamped,
		},
		"stiff": {"horizon 2; state x = 1; state y = 0; control u = 0 in [-5, 5]; dx/dt = y; dy/dt = 1e9*(u " +
			"- y); minimize x^2 + u^2", math.Tanh(2), tbmodels.Clamped},
		"a billion": {
			"horizon 2; state x = 1e9; control u = 0 in [-5e9, 5e9]; dx/dt = u; minimize x^2 + u^2",
			1e18 * math.Tanh(2), tbmodels.Clamped,
		},
		"tiny cost": {
			"horizon 2; state x = 1; control u = 0 in [-5, 5]; dx/dt = u; minimize 1e-12*(x^2 + u^2)",
			1e-12 * math.Tanh(2), tbmodels.Clamped,
		},
		"fixed control": {
			"horizon 1; state x = 0; control u = 2 in [2, 2]; dx/dt = u; minimize x + u^2", 5, tbmodels.Clamped,
		},
		"nothing to do": {
			"horizon 1; state x = 0; control u = 0 in [0, 1]; dx/dt = u; minimize x + u^2", 0, tbmodels.Clamped,
		},
		"blows up at 0": {
			"horizon 2; state x = 1; control u = 0 in [0, 1]; dx/dt = (1 - u)*x^2; minimize x", 2, tbmodels.BangBang,
		},
	} {
		t.Run(name, func(t *testing.T) {
			m := modelOf(c.text, nil)
			s, err := m.Optimize(t.Context(), nil)
			if err != nil {
				t.Fatal(err)
			}
			agrees(t, "the objective", s.Objective.Total, c.want, 3e-6, 0)
			if form := tbmodels.Must(m.OptimalitySystem()).Laws[0].Form; form != c.form {
				t.Errorf("the law is %s, want %s", form, c.form)
			}
		})
	}
}

func TestControlAndCostateOfTheRegulator(t *testing.T) {
	m := modelOf("horizon 2; state x = 1; control u = 0 in [-5, 5]; dx/dt = u; minimize x^2 + u^2", nil)
	for _, settings := range []tbmodels.OptimizeSettings{{}, {Sweep: true, Relaxation: 0.3}} {
		s := tbmodels.Must(m.Optimize(t.Context(), &settings))
		for k, time := range s.T {
			want := -math.Sinh(2-time) / math.Cosh(2)
			agrees(t, "u", s.Controls["u"][k], want, 0, 1e-3)
			agrees(t, "the costate", s.Costates["x"][k], -2*want, 0, 1e-4)
		}
		agrees(t, "the cost of control", s.Objective.Terms[1].Value, (math.Sinh(4)/4-1)/math.Pow(math.Cosh(2), 2), 1e-4,
			0)
	}
}

func TestLocalOptimaAndTheSweep(t *testing.T) {
	m, prevention := shipped("sangotola2024", nil), []string{"u1"}
	s := tbmodels.Must(m.Optimize(t.Context(), &tbmodels.OptimizeSettings{Only: prevention}))
	if len(s.Optima) != 2 {
		t.Fatalf("found %d local optima, want 2", len(s.Optima))
	}
	agrees(t, "the best optimum", s.Optima[0].Objective, 537.1, 0, 0.05)
	agrees(t, "the other optimum", s.Optima[1].Objective, 727.7, 0, 0.05)
	swept := tbmodels.Must(m.Optimize(t.Context(), &tbmodels.OptimizeSettings{Only: prevention, Sweep: true}))
	agrees(t, "the sweep from rest", swept.Objective.Total, 727.7, 0, 0.05)

	early := shipped("kamalia2024", tbmodels.Values{"s": 0.99, "e": 0.005, "i": 0.005})
	_, err := early.Optimize(t.Context(), &tbmodels.OptimizeSettings{Sweep: true})
	if oscillation := new(control.ConvergenceError); !errors.As(err, &oscillation) {
		t.Errorf("an oscillating sweep gave %v", err)
	}
}

// Prevention costs something and gains nothing at the horizon, so it must stop, however briefly before.
func TestThinLayerAtTheHorizon(t *testing.T) {
	s := tbmodels.Must(shipped("ogunyale", nil).Optimize(t.Context(), nil))
	if k1 := s.Controls["K1"]; k1[0] != 1 || k1[len(k1)-1] != 0 || s.Objective.Total > 14103.452 {
		t.Errorf("K1 runs from %v to %v, and the objective is %v", k1[0], k1[len(k1)-1], s.Objective.Total)
	}
	alone := tbmodels.Must(shipped("ogunyale", nil).Optimize(t.Context(),
		&tbmodels.OptimizeSettings{Only: []string{"K1"}}))
	// Full prevention is a minimum at the edge of a cliff, and a start there must not be nudged over it.
	full := tbmodels.Must(shipped("ogunyale", nil).Optimize(t.Context(), &tbmodels.OptimizeSettings{
		Only:   []string{"K1"},
		Starts: []tbmodels.Values{{"K1": 1}},
	}))
	if worst := slices.Max(full.History); worst > 52339 {
		t.Errorf("from full prevention the objective rose to %v", worst)
	}
	agrees(t, "K1 alone at the horizon", alone.Controls["K1"][len(alone.T)-1], 0, 0, 0)
}

func TestOptimalitySystemOfKamalia(t *testing.T) {
	system := tbmodels.Must(shipped("kamalia2024", nil).OptimalitySystem())
	for got, want := range map[string]string{
		system.Adjoint[0].String():  "dlambda_s/dt = beta*i*(lambda_s - lambda_e) + mu*lambda_s",
		system.Adjoint[1].String():  "dlambda_e/dt = -omega1 + epsilon*(lambda_e - lambda_i) + mu*lambda_e",
		system.Laws[0].Law.String(): "u* = min(1, max(0, (gamma1 - gamma0)*i*(lambda_i - lambda_r)/(2*omega_u)))",
	} {
		if got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestOptimizeExplainsItsFailures(t *testing.T) {
	const head = "horizon 2; state x = 1; control u = 0 in [0, 1]; "
	for want, c := range map[string]struct {
		text     string
		settings tbmodels.OptimizeSettings
	}{
		"x grows without bound":   {text: head + "dx/dt = (2 - u)*x^2; minimize x"},
		"the running cost is NaN": {text: head + "dx/dt = -x; minimize sqrt(x - 0.5) + u^2"},
		"no minimize":             {text: head + "dx/dt = u"},
		"has no control":          {text: "horizon 1; state x = 1; dx/dt = x; minimize x"},
		"has no horizon":          {text: "state x = 1; control u = 0 in [0, 1]; dx/dt = u; minimize x"},
		`no control "v"`:          {head + "dx/dt = u; minimize x", tbmodels.OptimizeSettings{Only: []string{"v"}}},
		"outside its bounds": {
			head + "dx/dt = u; minimize x", tbmodels.OptimizeSettings{Starts: []tbmodels.Values{{"u": 2}}},
		},
	} {
		if s, err := modelOf(c.text, nil).Optimize(t.Context(), &c.settings); s != nil || err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, sweep := range []bool{false, true} {
		if _, err := shipped("kamalia2024", nil).Optimize(ctx,
			&tbmodels.OptimizeSettings{Sweep: sweep}); !errors.Is(err, context.Canceled) {
			t.Errorf("a cancelled solve gave %v", err)
		}
	}
}
