package optimal

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/icer"
	"github.com/tblab-go/tblab/internal/analysis/modeltest"
)

func solved(t *testing.T, statements ...string) *Solution {
	t.Helper()
	best, err := Solve(t.Context(), modeltest.New(t, statements...), Settings{})
	if err != nil {
		t.Fatalf("%v: %v", statements, err)
	}
	return best
}

func firstControl(s *Solution, t float64) float64 {
	return s.Schedule.At(t, make([]float64, len(s.Schedule.U)))[0]
}

func TestAConstantChangesNeitherControlNorPrice(t *testing.T) {
	// Without the constant u is -0.75 throughout, which costs 0.5625, and the price is 1.5. x + y stays at 1e8.
	const model = regulator + "; state y = 1e8 - 1; y' = -u; subject to final(x) <= 0.25"
	for objective, constant := range map[string]float64{
		"minimize 1e18 + u^2":                    1e18,
		"minimize u^2 + 2e15*t":                  1e15,
		"let c = 1e16 - 2*u^2; maximize c/2":     5e15,
		"minimize u^2; terminal 1e14":            1e14,
		"minimize u^2 + x + y":                   1e8,
		"count c : 1e7 + u^2; terminal c":        1e7,
		"minimize u^2; terminal sqrt((x + y)^2)": 1e8,
	} {
		best := solved(t, model, objective)
		modeltest.Near(t, objective+": the price", best.Constraints[0].Multiplier, 1.5, 2e-3)
		modeltest.Near(t, objective+": the control", firstControl(best, 0.4), -0.75, 2e-3)
		modeltest.Near(t, objective+": the objective", best.Optima[0].Objective, constant+0.5625, 1e-10)
		modeltest.Near(t, objective+": the history", best.History[len(best.History)-1], constant+0.5625, 1e-10)
	}
}

func TestAConstantThatCannotBeTakenOutIsNoted(t *testing.T) {
	best := solved(t, regulator, "state y = 1e14; y' = 0; minimize x^2 + u^2 + y")
	modeltest.Says(t, strings.Join(best.Notes, " "), "less than a billionth")
}

func TestAConstantDoesNotMakeStrategiesCostTheSame(t *testing.T) {
	m := modeltest.New(t, "horizon 1; state S = 100; state I = 1; infected I; control u = 0 in [0, 1]",
		"S => I : (1 - u)*0.1*S; minimize 1e12 + I + 5*u")
	c := modeltest.Must(Compare(t.Context(), m, []data.Strategy{{Name: "all", Hold: map[string]float64{"u": 1}}}))
	if c.Outcomes[1].Standing != icer.Efficient {
		t.Fatalf("the strategy is %v", c.Outcomes[1].Standing)
	}
	modeltest.Near(t, "the ICER", c.Outcomes[1].ICER, 5/(100*(1-math.Exp(-0.1))), 1e-6)
}

const spending = "horizon 4; state x = 0; control u = 0 in [0, 100]"

func TestARootOfAControlThatReachesItsBound(t *testing.T) {
	// The costate is the time to go, s, so u is (p·s)^q with q = 1/(1 - p).
	for _, p := range []float64{0.1, 0.3, 0.5, 0.7} {
		q := 1 / (1 - p)
		want := (1 - 1/p) * math.Pow(p, q) * math.Pow(4, q+1) / (q + 1)
		best := solved(t, spending, fmt.Sprintf("x' = -u^%v; minimize x + u", p))
		modeltest.Near(t, fmt.Sprint("the objective under the power ", p), best.Optima[0].Objective, want, 1e-5)
		modeltest.Near(t, fmt.Sprint("the control under the power ", p), firstControl(best, 1), math.Pow(3*p, q), 0.01)
	}

	for text, want := range map[string]float64{
		"x' = -sqrt(u); minimize x + u":                           -16. / 3,
		"x' = -sqrt(100 - u); minimize x + 100 - u":               -16. / 3,
		"state y = 4; y' = 0; x' = -sqrt(u*y)/2; minimize x + u":  -16. / 3,
		"x' = -sqrt(u); minimize x + u; subject to u <= 1":        -2./3 - 4,
		"x' = -sqrt(u); minimize x; subject to total(u) <= 16/3":  -32. / 3,
		"x' = -min(sqrt(u), 1); minimize x + u; terminal 0*x + 1": -2./3 - 3,
	} {
		best := solved(t, spending, text)
		modeltest.Near(t, text, best.Optima[0].Objective, want, 5e-5)
		if notes := strings.Join(best.Notes, " "); strings.Contains(notes, "gave no solution") {
			t.Errorf("%s: %s", text, notes)
		}
	}
}

func TestARootOfAControlAtRest(t *testing.T) {
	m := modeltest.New(t, regulator, "control v = 0 in [0, 1]; minimize x^2 + u^2 + sqrt(v*x)")
	best := modeltest.Must(Solve(t.Context(), m, Settings{Only: []string{"u"}}))
	modeltest.Near(t, "the objective", best.Optima[0].Objective, math.Tanh(1), 1e-6)
}

// With I' = β(1 - I)I - (0.2 + u)I and the cost a·I² + u, the switching function stays at 0 where I = β/2a.
const treatment = "horizon 12; state I = 0.4; control u = 0 in [0, 3]; I' = beta*(1 - I)*I - (0.2 + u)*I"

// followsArc holds the first control against its singular law at every knot of the first arc.
func followsArc(t *testing.T, best *Solution, law func(t float64) float64) {
	t.Helper()
	if len(best.SingularArcs) == 0 || !best.SingularArcs[0].Resolved || best.SingularArcs[0].Control != "u" {
		t.Fatalf("the arcs are %v", best.SingularArcs)
	}
	arc := best.SingularArcs[0]
	for k, at := range best.Schedule.T {
		if got := best.Schedule.U[0][k]; at > arc.From && at < arc.To && math.Abs(got/law(at)-1) > 0.01 {
			t.Fatalf("on %v the control at %v is %v, want %v", arc, at, got, law(at))
		}
	}
}

func TestSingularArcsFollowTheirLaw(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 3 {
		beta, a := 0.8+random.Float64(), 6+10*random.Float64()
		best := solved(t, fmt.Sprint("let beta = ", beta), treatment, fmt.Sprintf("minimize %v*I^2 + u", a))
		level, rate := beta/(2*a), 3.2-beta
		followsArc(t, best, func(float64) float64 { return beta*(1-level) - 0.2 })
		entry := math.Log((rate/level+beta)/(rate/0.4+beta)) / rate
		modeltest.Near(t, "the start of the arc", best.SingularArcs[0].From, entry, 1e-3)
	}
}

func TestASingularArcThatVaries(t *testing.T) {
	followsArc(t, solved(t, "let beta = 1 + 0.3*sin(t)", treatment, "minimize 10*I^2 + u"), func(t float64) float64 {
		beta := 1 + 0.3*math.Sin(t)
		return beta*(1-beta/20) - 0.2 - 0.3*math.Cos(t)/beta
	})
}

func TestASingularArcAmongOtherFeatures(t *testing.T) {
	for _, text := range []string{
		"minimize 10*I^2 + u; subject to final(I) <= 0.05",
		"minimize 10*I^2 + u; at 7: -> I : 0.1",
		"state y = 1; control v = 0 in [-5, 5]; y' = v; minimize 10*I^2 + u + y^2 + v^2",
	} {
		followsArc(t, solved(t, "let beta = 1", treatment, text), func(float64) float64 { return 0.75 })
	}
}

func TestOnlySingularArcsAreNamed(t *testing.T) {
	const epidemic = "horizon 100; state S = 0.99; state I = 0.01; control u = 0 in [0, 0.5]; I -> : 0.25*I"
	for _, text := range []string{
		"S -> I : (1 - u)*0.5*S*I; minimize I + 0.1*u^2",
		"S -> I : (1 - u)*0.5*S*I; minimize -S; subject to total(u) <= 10",
		"S -> I : (1 - u)*0.5*S*I; minimize u; subject to I <= 0.08",
		"S -> I : (1 - if(t > 30, u, 0))*0.5*S*I; minimize I",
	} {
		if arcs := solved(t, epidemic, text).SingularArcs; len(arcs) > 0 {
			t.Errorf("%s has the arcs %v", text, arcs)
		}
	}
}

func TestAnArcEnteredByChatteringIsNotResolved(t *testing.T) {
	// Fuller's problem: the control switches infinitely often before the arc.
	best := solved(t, "horizon 10; state x = 1; state y = 0; control u = 0 in [-1, 1]; x' = y; y' = u; minimize x^2")
	if arcs := best.SingularArcs; len(arcs) != 1 || arcs[0].Resolved || arcs[0].To != 10 {
		t.Errorf("the arcs are %v", arcs)
	}
}
