package tbmodels_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/solvers/control"
	"github.com/tblab-go/tblab/tbmodels"
)

const distancing = "horizon 100; state S = 0.99; state I = 0.01; infected I; control u = 0 in [0, 0.5]; S => I : (1 " +
	"- u)*0.5*S*I; I -> : 0.25*I; "

func optimum(t *testing.T, text string, values tbmodels.Values) *tbmodels.Solution {
	t.Helper()
	s, err := modelOf(text, values).Optimize(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// The objectives were computed outside the project.
func TestLimitsOnAnEpidemic(t *testing.T) {
	for text, want := range map[string]float64{
		"minimize u; subject to I <= 0.1":                     2.338063,
		"minimize (1 - u)*0.5*S*I; subject to total(u) <= 10": 0.594903,
		"minimize u + 1e4*max(0, I - 0.1)^2":                  2.309509,
	} {
		agrees(t, text, optimum(t, distancing+text, nil).Objective.Total, want, 1e-5, 0)
	}
}

func TestMultipliersAreTheSlopesOfTheOptimum(t *testing.T) {
	for name, c := range map[string]struct {
		text  string
		bound float64
		sign  float64 // of the objective's change for each unit of multiplier as the bound rises
		price string
	}{
		"a budget": {
			"minimize (1 - u)*0.5*S*I; subject to total(u) <= b", 10, -1, "budget for total(u) averts 0.0134 inf",
		},
		"a cap": {"minimize u^2; subject to I <= b", 0.05, -1, "on I is raised lowers the objective by 92"},
		"a floor": {"minimize u^2; subject to final(S) >= b", 0.5, 1, "final(S) is lowered lowers the " +
			"objective by 40"},
		"mixed":  {"minimize I + 0.01*u^2; subject to u*S <= b", 0.2, -1, "u*S is raised"},
		"forced": {"minimize u^2; subject to total(u) = b", 5, -1, "of total(u) raises the objective by 0.1"},
		"a gain": {"maximize S; subject to total(u^2) <= b; subject to I <= 0.1", 3, 1, "raises the objective"},
	} {
		t.Run(name, func(t *testing.T) {
			at := func(b float64) *tbmodels.Solution {
				return optimum(t, distancing+"param b = 1; "+c.text, tbmodels.Values{"b": b})
			}
			limit := at(c.bound).Constraints[0]
			slope := (at(1.01*c.bound).Objective.Total - at(0.99*c.bound).Objective.Total) / (0.02 * c.bound)
			agrees(t, "the multiplier", c.sign*limit.Multiplier, slope, 3e-3, 0)
			agrees(t, "the value", limit.Value, c.bound, 5e-6, 0)
			if !strings.Contains(limit.Price, c.price) {
				t.Errorf("the price is %q, want %q", limit.Price, c.price)
			}
		})
	}
}

func TestALimitThatDoesNotBindChangesNothing(t *testing.T) {
	const regulator = "horizon 2; state x = 1; control u = 0 in [-5, 5]; dx/dt = u; "
	s := optimum(t, regulator+"maximize -x^2 - u^2; subject to 0 <= x <= 2; subject to total(u^2) <= 9", nil)
	agrees(t, "the objective", s.Objective.Total, -math.Tanh(2), 1e-6, 0)
	agrees(t, "the last of the history", s.History[len(s.History)-1], -math.Tanh(2), 1e-5, 0)
	agrees(t, "the least x", s.Constraints[0].Value, 1/math.Cosh(2), 1e-3, 0)
	for _, c := range s.Constraints {
		if c.Multiplier != 0 || !strings.Contains(c.Price, "does not bind") {
			t.Errorf("got %+v", c)
		}
	}
}

func TestAnImpossibleLimitIsRefusedByName(t *testing.T) {
	for _, limit := range []string{"I <= 0.005", "final(S) >= 0.95", "total(u) >= 51", "u >= 0.6"} {
		_, err := modelOf(distancing+"minimize u^2; subject to S >= 0; subject to "+limit, nil).Optimize(t.Context(),
			nil)
		if e, named := errors.AsType[*control.LimitError](err); !named || fmt.Sprint(e.Names) != "["+limit+"]" {
			t.Errorf("%s gave %v", limit, err)
		}
	}
}

// Spending b on ∫u² over four units of time moves x by 2√b, until the bound of u is reached at b = 4.
func TestTheBestOutcomeAgainstTheBudget(t *testing.T) {
	m := modelOf("horizon 4; state x = 0; control u = 0 in [0, 1]; dx/dt = u; maximize u; subject to total(u^2) <= 1",
		nil)
	curve, err := m.VaryLimit(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	if len(curve.Points) != 12 || curve.Limited != "total(u^2)" || curve.Points[0].Bound != 0 {
		t.Fatalf("got %+v", curve)
	}
	for _, p := range curve.Points[1:11] {
		agrees(t, "the objective", p.Solution.Objective.Total, 2*math.Sqrt(p.Bound), 1e-5, 0)
		agrees(t, "the multiplier", p.Limit.Multiplier, 1/math.Sqrt(p.Bound), 1e-4, 0)
	}

	curve, err = m.VaryLimit(t.Context(), &tbmodels.LimitSettings{Limit: "total( u^2 )", Bounds: []float64{9, -1}})
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(curve.Points[0].Reason, "limit total(u^2) <= -1;") || curve.Points[1].Limit.Multiplier != 0 {
		t.Errorf("got %+v", curve)
	}
}

func TestCompareDoesNotRankWhatBreaksALimit(t *testing.T) {
	m := modelOf(distancing+"control v = 0 in [0, 0.01]; I -> : v*I; minimize u^2 + v^2; subject to I <= 0.1", nil)
	c, err := m.Compare(t.Context(), []tbmodels.Strategy{
		{Name: "best", Optimize: []string{"u"}},
		{Name: "steady", Hold: tbmodels.Values{"u": 0.4}},
		{Name: "too little", Optimize: []string{"v"}},
	})
	if err != nil {
		t.Fatal(err)
	}
	standings := []tbmodels.Standing{tbmodels.BreaksLimit, tbmodels.Cheapest, tbmodels.Efficient, tbmodels.BreaksLimit}
	for i, want := range standings {
		if o := c.Outcomes[i]; o.Standing != want || (len(o.Broken) > 0) != (want == tbmodels.BreaksLimit) {
			t.Errorf("%s is %s and breaks %v, want %s", o.Strategy.Name, o.Standing, o.Broken, want)
		}
	}
	if len(c.Notes) != 1 || !strings.Contains(c.Notes[0], "too little") {
		t.Errorf("the notes are %q", c.Notes)
	}
}

func TestLimitsAndJumpsInTheOptimalitySystem(t *testing.T) {
	m := modelOf("horizon 2; state x = 1; state y = 0; control u = 0 in [0, 9]; x -> y : u; at 1 : x -> y : x^2/4; "+
		"count c : x; maximize c - u^2; subject to total(u^2) <= 1; subject to x >= 0.2; subject to final(y) = 0.5",
		nil)
	system := tbmodels.Must(m.OptimalitySystem())
	for got, want := range map[string]string{
		system.Adjoint[0].String():           "dlambda_x/dt = -lambda_c + nu_2",
		system.Adjoint[2].String():           "dlambda_c/dt = 1",
		system.Transversality[1].String():    "lambda_y(T) = nu_3",
		system.Laws[0].Law.String():          "u* = min(9, max(0, (lambda_x - lambda_y)/(2 + 2*nu_1)))",
		system.Limits[1].Slackness.Text:      "nu_2 >= 0, and nu_2 = 0 unless x = 0.2",
		system.Jumps[0].Costates[0].String(): "lambda_x(t-) = lambda_x - 0.5*x*(lambda_x - lambda_y)",
	} {
		if got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

// The limits are taken from a run with constant controls, so they can be met, and the optimum is at least as good.
func TestRandomLimitsAreMet(t *testing.T) {
	const trials = 5
	for trial := range trials {
		random := rand.New(rand.NewPCG(uint64(trial), 13))
		people := math.Pow(10, float64(random.IntN(10)))
		text := fmt.Sprintf("horizon 2020 to 2040; param N = %g; state S = 0.97*N; state E = 0.02*N; state I = "+
			"0.01*N; control u = 0 in [0, 0.8]; control v = 0 in [0, 1]; S -> E : (1 - u)*%.2f*S*I/N; E -> I : "+
			"%.2f*E; I -> S : (0.3 + v)*I; minimize I/N + %.2f*u^2 + %.2f*v^2",
			people, 0.8+random.Float64(), 0.3+random.Float64(), 0.1+random.Float64(), 0.1+random.Float64())
		held := tbmodels.Values{"u": 0.8 * random.Float64(), "v": random.Float64()}
		steady := tbmodels.Must(modelOf(text, held).Simulate(t.Context(), nil))

		peak := func(tr *tbmodels.Trajectory, f string) float64 { return slices.Max(tbmodels.Must(tr.Series(f))) }
		total := func(tr *tbmodels.Trajectory, f string) float64 { return tbmodels.Must(tr.Integral(f)) }
		final := func(tr *tbmodels.Trajectory, f string) float64 { return tbmodels.Must(tr.Series(f))[len(tr.T)-1] }
		limits := []struct {
			span, formula, relation string
			measure                 func(*tbmodels.Trajectory, string) float64
		}{
			{"", "I", "<=", peak},
			{"", "v*I + 0.01*N*u", "<=", peak},
			{"total", "u + v", "<=", total},
			{"total", "v*I", "=", total},
			{"final", "E + I", "<=", final},
		}
		chosen := random.Perm(len(limits))[:1+random.IntN(3)]
		var bounds []float64
		for _, k := range chosen {
			l := limits[k]
			bounds = append(bounds, l.measure(steady, l.formula))
			text += fmt.Sprintf("; subject to %s(%s) %s %v", l.span, l.formula, l.relation, bounds[len(bounds)-1])
		}

		s, err := modelOf(text, nil).Optimize(t.Context(), nil)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		if got, most := s.Objective.Total, tbmodels.Must(steady.Cost()).Total; got > most*(1+1e-5) {
			t.Errorf("%s: the objective is %v, and constant controls give %v", text, got, most)
		}
		for i, k := range chosen {
			l := limits[k]
			if excess := l.measure(s.Trajectory, l.formula)/bounds[i] - 1; excess > 1e-5 || l.relation == "=" &&
				excess < -1e-5 {
				t.Errorf("%s: %s is off by %.1e of its bound", text, l.formula, excess)
			}
		}
	}
}
