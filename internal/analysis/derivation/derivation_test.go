package derivation

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/globalproof"
	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/analysis/positivity"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

func model(t testing.TB, text string, values system.Values) *system.System {
	t.Helper()
	return modeltest.Must(modeltest.New(t, text).With(values))
}

func derive(t testing.TB, m *system.System, settings Settings) *Result {
	t.Helper()
	result, err := Derive(t.Context(), m, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// sameFormula compares a derived formula with one typed from a closed form, away from the model's values.
func sameFormula(t *testing.T, m *system.System, what string, got *expr.Node, text string) {
	t.Helper()
	want := modeltest.Formula(m, text)
	values := system.Values{}
	for p, d := range m.Def.Params {
		if !d.Value.Uses(system.ByParam) {
			values[d.Node.Name] = m.Params[p]*(0.8+0.03*float64(p)) + 0.001
		}
	}
	moved, err := m.With(values)
	if err != nil {
		t.Fatal(err)
	}
	if g, w := expr.Eval(got, moved.Env(nil)), expr.Eval(want, moved.Env(nil)); !(math.Abs(g-w) <= 1e-10*math.Abs(w)) {
		t.Errorf("%s is %v = %v, want %s = %v", what, got, g, text, w)
	}
}

const (
	vital = "param Lambda = 10; param mu = 0.02; param beta = 0.01; param k = 0.05; param r = 0.5;"
	seir  = vital + `state S = 400; state E = 10; state I = 10; state R = 0; infected E, I; let N = S + E + I + R
		E -> I : k*E; I -> R : r*I; S -> : mu*S; E -> : mu*E; I -> : mu*I; R -> : mu*R;`
	open       = seir + "-> S : Lambda;"
	massAction = open + "S => E : beta*S*I;"
	seirR0     = "beta*Lambda*k/(mu*(k + mu)*(r + mu))"
	twoGroups  = vital + `param c = 0.004; state S1 = 400; state I1 = 1; state S2 = 400; state I2 = 1; infected I1, I2
		-> S1 : Lambda; -> S2 : 2*Lambda; S1 -> : mu*S1; S2 -> : mu*S2; I1 -> : r*I1; I2 -> : k*I2;`
	strains = vital + `param c = 0.0001; state S = 400; state I = 1; state J = 1; infected I, J
		-> S : Lambda; S -> : mu*S; S => I : beta*S*I; S => J : c*S*J; I -> : r*I; J -> : k*J;`
	vaccination = massAction +
		`param v = 0.05; param s = 0.3; state V = 0; S -> V : v*S; V => E : s*beta*V*I; V -> : mu*V;`
	environment = massAction + "state W = 0; infected W; -> W : 3*I; W -> : 2*W; S => E : beta*S*W/(1 + W);"
	reinfection = open + "param p = 0.4; S => E : 200*beta*S*I/N; E -> I : p*200*beta*E*I/N; R => E : 200*beta*R*I/N;"
)

func TestR0MatchesClosedForms(t *testing.T) {
	for name, c := range map[string]struct{ text, r0 string }{
		"mass action":        {massAction, seirR0},
		"standard incidence": {open + "S => E : 300*beta*S*I/N", "300*beta*k/((k + mu)*(r + mu))"},
		"conserved":          {seir + "-> S : mu*N; S => E : beta*S*I", "beta*420*k/((k + mu)*(r + mu))"},
		"growing": {seir + "param b = 0.03; -> S : b*N; S => E : 300*beta*S*I/N",
			"300*beta*k/((k + mu)*(r + mu))"},
		"fast progression": {open + "param p = 0.1; S => E : (1 - p)*beta*S*I; S => I : p*beta*S*I",
			"(1 + p*mu/k)*" + seirR0},
		"relapse, not listed": {massAction + "param w = 0.01; R -> I : w*R",
			"beta*Lambda*k/(mu*(k + mu)*(r + mu - r*w/(w + mu)))"},
		"vaccination":     {vaccination, "(mu + s*v)/(mu + v)*" + seirR0},
		"a function":      {open + "param tau = 2; S => E : beta*exp(-mu*tau)*S*I", "exp(-mu*tau)*" + seirR0},
		"a follower":      {open + "param b = 2*beta*k; S => E : b*S*I", "2*k*" + seirR0},
		"strains":         {strains, "max(beta/r, c/k)*Lambda/mu"},
		"host and vector": {twoGroups + "S1 => I1 : beta*S1*I2; S2 => I2 : c*S2*I1", "Lambda/mu*sqrt(2*beta*c/(r*k))"},
		"proportional mixing": {twoGroups + "S1 => I1 : beta*S1*(I1 + I2); S2 => I2 : c*S2*(I1 + I2)",
			"Lambda/mu*(beta/r + 2*c/k)"},
	} {
		t.Run(name, func(t *testing.T) {
			m := model(t, c.text, nil)
			result := derive(t, m, Settings{})
			if result.R0 == nil {
				t.Fatal(result.WhyNoR0)
			}
			sameFormula(t, m, "R0", result.R0.Named, c.r0)
			if len(result.R0.Indices) == 0 || name != "strains" && result.R0.Notes != nil {
				t.Errorf("there are %d indices, with the notes %q", len(result.R0.Indices), result.R0.Notes)
			}
		})
	}
}

func TestSEIRAsInATextbook(t *testing.T) {
	m := model(t, massAction, nil)
	result := derive(t, m, Settings{Vary: "r"})
	route := result.R0.Strains[0].Routes[0]
	for got, want := range map[*expr.Node]string{
		result.R0.Named.A:             "Lambda*beta*k/(mu*k1*k2)",
		route.Chance:                  "k/k1",
		route.Time:                    "1/k2",
		route.Rate:                    "Lambda*beta/mu",
		result.Endemic.Polynomial[1]:  "mu*(1 - R0)",
		result.Endemic.Roots[0]:       "mu*(R0 - 1)",
		result.Endemic.Solved[0]:      "Lambda/(mu*R0)",
		result.Invariance.Bound.Limit: "Lambda/mu",
	} {
		if got.String() != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
	sameFormula(t, m, "the threshold", result.Threshold.Formula, "beta*Lambda*k/(mu*(k + mu)) - mu")
	if c := result.Threshold.Backward; c == nil || c.Sign != -1 {
		t.Errorf("the bifurcation is not known to be always forward: %+v", c)
	}
}

// For S' = Λ - βSI - μS and I' = βSI - rI, w = (-r/μ, 1) and v = (0, 1). So a = -2βr/μ, and b by Λ is β/μ.
func TestCoefficientsFollowTheDiseaseFreeState(t *testing.T) {
	m := model(t,
		vital+"state S = 1; state I = 1; infected I; -> S : Lambda; S => I : beta*S*I; S -> : mu*S; I -> : r*I", nil)
	got := derive(t, m, Settings{Vary: "Lambda"}).Threshold
	if math.Abs(got.A+0.5) > 1e-12 || math.Abs(got.B-0.5) > 1e-12 || math.Abs(got.Value-1) > 1e-12 {
		t.Errorf("a = %v and b = %v at Lambda = %v, want -0.5 and 0.5 at 1", got.A, got.B, got.Value)
	}
}

func TestBackwardConditionChangesSignWithA(t *testing.T) {
	signs := map[bool]bool{}
	for _, p := range []float64{0.01, 0.4, 30} {
		m := model(t, reinfection, system.Values{"p": p})
		got := derive(t, m, Settings{}).Threshold
		if got.Backward == nil || got.Backward.Formula == nil {
			t.Fatalf("there is no condition at p = %v", p)
		}

		// Just below a backward threshold there are two endemic states, and below a forward one none.
		below := derive(t, model(t, reinfection, system.Values{"p": p, "beta": got.Value * (1 - 1e-5)}), Settings{})
		backward := expr.Eval(got.Backward.Formula, m.Env(nil)) > 0
		if n := len(below.Endemic.Points); backward != (n == 2) {
			t.Errorf("at p = %v backward is %v, but %d states are endemic below the threshold", p, backward, n)
		}
		signs[backward] = true
	}
	if len(signs) != 2 {
		t.Error("the values of p do not cover both directions")
	}
}

func TestVerdictsOnGlobalStability(t *testing.T) {
	const proved, refuted, undecided = positivity.Proved, positivity.Refuted, positivity.Undecided
	low := system.Values{"beta": 0.0001}
	for name, c := range map[string]struct {
		text                 string
		values               system.Values
		diseaseFree, endemic positivity.Proof
	}{
		"mass action":              {massAction, nil, refuted, proved},
		"mass action, below":       {massAction, low, proved, refuted},
		"conserved":                {seir + "-> S : mu*N; S => E : 300*beta*S*I/N", nil, refuted, proved},
		"a total that settles":     {open + "S => E : 300*beta*S*I/N", nil, refuted, proved},
		"standard incidence below": {open + "S => E : 300*beta*S*I/N; I -> : 0.3*I", low, proved, refuted},
		"saturation":               {open + "S => E : beta*S*I/(1 + 0.1*I)", nil, refuted, proved},
		"vaccination":              {vaccination, nil, refuted, proved},
		"vaccination, below":       {vaccination, system.Values{"beta": 0.0028}, proved, refuted},
		"vaccination at rest":      {vaccination, system.Values{"v": 0}, refuted, proved},
		"environment":              {environment, nil, refuted, proved},
		"environment, below":       {environment, low, proved, refuted},
		"immigration":              {massAction + "-> I : 0.1", low, refuted, proved},
		"two groups": {twoGroups + "S1 => I1 : S1*(beta*I1 + c*I2); S2 => I2 : c*S2*(I1 + I2)", nil,
			refuted, proved},
		"strains, below":    {strains, system.Values{"beta": 0.0001, "c": 0.00001}, proved, refuted},
		"strains":           {strains, nil, refuted, undecided},
		"two stable states": {reinfection, system.Values{"p": 30, "beta": 0.0033}, refuted, refuted},
		"not rational":      {open + "S => E : beta*S*I*exp(-I)", low, undecided, undecided},
	} {
		t.Run(name, func(t *testing.T) {
			result := derive(t, model(t, c.text, c.values), Settings{})
			if got := result.DiseaseFreeProof; got.Verdict != c.diseaseFree {
				t.Errorf("the disease-free state is %s (%s), want %s", got.Verdict, got.Reason, c.diseaseFree)
			}
			if got := result.EndemicProof; got.Verdict != c.endemic {
				t.Errorf("the endemic state is %s (%s), want %s", got.Verdict, got.Reason, c.endemic)
			}
		})
	}
}

func TestPositivityIsForAllValues(t *testing.T) {
	for flow, want := range map[string]positivity.Proof{
		"param a = 0.2; param b = 0.3; E -> R : (1 - a - b)*k*E": positivity.Proved,
		"param a = 0.3; param b = 0.2; S -> E : (a - b)*S":       positivity.Undecided,
		"param a = 0.2; param b = 0.9; S -> E : (1 - a - b)*S":   positivity.Refuted,
		"E -> R : 0.1": positivity.Refuted,
	} {
		text := massAction + flow
		if got := derive(t, model(t, text, nil), Settings{}).Invariance.Positivity; got.Verdict != want {
			t.Errorf("with %s positivity is %s (%s), want %s", flow, got.Verdict, got.Reason, want)
		}
	}
}

func TestSpecialValuesAreNamed(t *testing.T) {
	m := model(t, massAction+"param q = 1; -> I : (1 - q)*Lambda", nil)
	result := derive(t, m, Settings{})
	if result.R0 == nil || !strings.Contains(strings.Join(result.Notes, " "), "only for q = 1") {
		t.Fatalf("R0 is missing (%v), or the notes %q do not say for what it holds", result.WhyNoR0, result.Notes)
	}
	sameFormula(t, m, "R0", result.R0.Named, seirR0)
}

func TestReasonsWhereThereIsNoFormula(t *testing.T) {
	for text, want := range map[string]string{
		open + "S => E : beta*S*I^0.9":             "not rational",
		open + "S => E : beta*S*I*(1 + sin(t))":    "change with the time",
		massAction + "-> I : 0.1":                  "no disease-free",
		open + "S => E : beta*S*I*(1 + N)^30/N^30": algebra.ErrTooLong.Error(),
	} {
		if why := derive(t, model(t, text, nil), Settings{}).WhyNoR0; why == nil ||
			!strings.Contains(why.Error(), want) {
			t.Errorf("the reason for %s is %v, want %q", text[len(open):], why, want)
		}
	}
}

func TestManyGroupsAreProved(t *testing.T) {
	const text = `strata g = a, b, c; param C[g, g] = [[8, 4, 1], [2, 10, 1], [1, 3, 3]]; param m[g] = [0.02, 0.03, 0.05]
		state S[g] = 100; state E[g] = 1; state I[g] = 1; infected E, I; let force[x] = sum(y, C[x, y]*I[y])/500
		-> S[x] : 10; S[x] => E[x] : 0.9*force[x]*S[x]; S[x] => I[x] : 0.1*force[x]*S[x]; E[x] -> I[x] : 0.05*E[x]
		S[x] -> : m[x]*S[x]; E[x] -> : m[x]*E[x]; I[x] -> : 0.5*I[x];`
	m := model(t, text, nil)
	got := derive(t, m, Settings{}).EndemicProof
	if got.Proof == nil {
		t.Fatalf("the endemic state is %s: %s", got.Verdict, got.Reason)
	}
	checkDerivative(t, text, m, got.Proof, rand.New(rand.NewPCG(1, 1)))

	w, _, _ := begin(t.Context(), model(t, text+"E[x] -> I[x] : 0.01*force[x]*E[x]", nil), Settings{})
	state := endemicPoints(t, w.model)[0].X
	argue := func(s *globalproof.Setting) (*globalproof.Proof, error) { return s.ManyGroups(w.r0.Baseline.X, state) }
	if w.prove(argue).Proof != nil {
		t.Error("a model with reinfection passes for one of mass action")
	}
}
