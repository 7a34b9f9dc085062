package audit

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/lang/lower"
	"github.com/tblab-go/tblab/internal/system"
)

// sis has R0 = beta*(Lambda/mu)/(gamma + mu) = 2, the endemic state S = I = 5, and eigenvalues -mu and -0.5 there.
const sis = `horizon 10
state S = 9
state I = 1
infected I
param Lambda = 1
param mu = 0.1
param beta = 0.1
param gamma = 0.4
param top = 0.8
control u = 0 in [0, top]
control v = 0 in [0, 1]
-> S : Lambda
S => I : (1 - u)*beta*S*I
I -> S : (gamma + v)*I
S -> : mu*S
I -> : mu*I
minimize I + 2*u^2 + 2*v^2 + 2*u*v
`

type set = map[string]float64

// check audits one claim about a model, in which gamma and I(0) are assumed and mu is inferred.
func check(t *testing.T, text string, c data.Claim) (Finding, error) {
	t.Helper()
	file, mistake := lower.Parse(text)
	if mistake != nil {
		t.Fatal(mistake)
	}
	m, err := system.New(system.Define("test", file))
	if err != nil {
		t.Fatal(err)
	}
	p := &Paper{
		Model: m,
		Sources: []data.Source{
			{Names: []string{"gamma", "I"}, Origin: data.Assumed},
			{Names: []string{"mu"}, Origin: data.Inferred},
		},
		Strategies: []data.Strategy{{Name: "both", Optimize: []string{"u", "v"}}},
		Claims:     []data.Claim{c},
	}
	findings, err := p.Check(t.Context())
	if err != nil {
		return Finding{}, err
	}
	return findings[0], nil
}

func finding(t *testing.T, text string, c data.Claim) Finding {
	t.Helper()
	f, err := check(t, text, c)
	if err != nil {
		t.Fatalf("%+v: %v", c, err)
	}
	return f
}

func TestVerdicts(t *testing.T) {
	const r0, observation = "beta*Lambda/(mu*(gamma + mu))", data.Observation
	for _, c := range []struct {
		name    string
		claim   data.Claim
		verdict Agreement
		holds   bool
		restsOn string
	}{
		{"printed value", data.Claim{Printed: "0.1", Compute: "beta"}, Agrees, true, ""},
		{"wrong printed value", data.Claim{Printed: "0.2", Compute: "beta"}, Differs, false, ""},
		{"match on an assumption", data.Claim{Printed: "2.0", Compute: "R0"}, Unchecked, true, "gamma mu"},
		{"mismatch on an assumption", data.Claim{Printed: "3.0", Compute: "R0"}, Unchecked, false, "gamma mu"},
		{"assumption fixed", data.Claim{Printed: "5.0", Compute: "R0", Set: set{"gamma": 0.1}}, Agrees, true, "mu"},
		{"inferred value", data.Claim{Printed: "12", Compute: "free(S)"}, Differs, false, "mu"},
		{"fitted", data.Claim{Printed: "10", Compute: "free(S)", Fitted: true}, Unchecked, true, "mu"},
		{"right formula", data.Claim{Printed: r0, Compute: "R0", Over: overValues}, Agrees, true, ""},
		{"right by coincidence", data.Claim{Printed: "beta", Compute: "mu", Over: overValues}, Differs, false, "mu"},
		{"refuted with our values", data.Claim{Holds: "gamma < 0.3", Over: overValues}, Differs, false, "gamma"},
		{
			"run from our start", data.Claim{Holds: "total(I, none) > 0", Over: overValues}, Unchecked, true,
			"gamma I mu",
		},
		{"optimum", data.Claim{Holds: "objective(both) < objective(none)"}, Unchecked, true, "gamma I mu"},
		{"observed yes", data.Claim{Holds: "beta < 1", Kind: observation}, Observed, true, ""},
		{"observed no", data.Claim{Holds: "beta > 1", Kind: observation, Over: overValues}, Observed, false, ""},
		{"condition never met", data.Claim{Holds: "0 < 1", When: "mu < 0", Over: overValues}, Unchecked, false, ""},
		{"absent", data.Claim{Holds: "endemic(I) > 0", Set: set{"beta": 0}}, Differs, false, ""},
		{
			"absent by our choice", data.Claim{Holds: "endemic(I) > 0", Set: set{"beta": 0.04}}, Unchecked, false,
			"gamma mu",
		},
	} {
		f := finding(t, sis, c.claim)
		if f.Verdict != c.verdict || f.Holds != c.holds || strings.Join(f.RestsOn, " ") != c.restsOn {
			t.Errorf("%s: %s, holding %v and resting on %v; want %s, %v and %q",
				c.name, f.Verdict, f.Holds, f.RestsOn, c.verdict, c.holds, c.restsOn)
		}
	}
}

func TestQuantitiesAgainstClosedForms(t *testing.T) {
	for formula, want := range map[string]float64{
		"R0":                           2,
		"Rt":                           1.8,
		"index(gamma)":                 -0.8,
		"index(mu, Lambda/mu^2)":       -2,
		"leaks":                        0,
		"endemic(I)":                   5,
		"rate(I)":                      0.4,
		"given(S, 5, jacobian(I, I))":  0,
		"free(growth)":                 0.5,
		"endemic(distance(-0.6))":      0.1,
		"endemic(coefficient(1, -mu))": 0.5,
		"adjoint(I)":                   -1,
		"final(I, none)":               5 / (1 + 4*math.Exp(-5)), // N stays at 10, so I is logistic
		"total(S + I, none)":           100,
		"eventual(I)":                  5,
		"given(I, 0, eventual(S))":     10,
		"convexity":                    2, // the Hessian [4 2; 2 4] has the eigenvalues 2 and 6
		"nonlinearity":                 0,
	} {
		if got := finding(t, sis, data.Claim{Holds: formula + " < 0"}).Computed; !(math.Abs(got-want) < 1e-5) {
			t.Errorf("%s = %v, want %v", formula, got, want)
		}
	}
}

func TestTheoremsCanFail(t *testing.T) {
	for _, c := range []struct {
		old, replacement string
		claim            data.Claim
	}{
		{"2*u*v", "6*u*v", data.Claim{Holds: "convexity > 0", Over: overControls}},
		{"(1 - u)*beta", "(1 - u*v)*beta", data.Claim{Holds: "nonlinearity <= 0", Over: overControls}},
		// Infection that needs two contacts dies out from a small start, though a stable endemic state exists.
		{"beta*S*I", "beta*S*I^2", data.Claim{Holds: "given(I, 0.01, eventual(I)) > 1", Set: set{"gamma": 0.4}}},
	} {
		if f := finding(t, sis, c.claim); f.Verdict != Agrees {
			t.Errorf("%s for the plain model: got %+v", c.claim.Holds, f)
		}
		if f := finding(t, strings.Replace(sis, c.old, c.replacement, 1), c.claim); f.Verdict != Differs {
			t.Errorf("%s with %s: got %+v", c.claim.Holds, c.replacement, f)
		}
	}
}

func TestSamplesRespectTheModel(t *testing.T) {
	text := strings.Replace(sis, "param top", "param twice = 2*beta\nparam top", 1)
	claim := data.Claim{Holds: "u <= top; abs(twice - 2*beta) <= 0; S + I <= Lambda/mu", Over: overControls}
	if f := finding(t, text, claim); f.Verdict != Agrees || f.Comparisons != 3*auditedSets*auditedStates {
		t.Errorf("got %+v", f)
	}

	f := finding(t, sis, data.Claim{Printed: "rate(I)", Compute: "beta*S*I - (gamma + mu)*I", Over: overControls})
	if f.Verdict != Differs || f.Sample["u"] == 0 {
		t.Errorf("a formula that ignores the controls should fail at sampled ones: %+v", f)
	}
}

func TestAModelKeepsItsOwnNames(t *testing.T) {
	for _, name := range []string{"eventual", "convexity", "nonlinearity"} {
		if f := finding(t, sis+"param "+name+" = 7\n", data.Claim{Printed: "7", Compute: name}); f.Verdict != Agrees {
			t.Errorf("%s: got %+v", name, f)
		}
	}
}

func TestErrorsNameTheClaimAndTheCause(t *testing.T) {
	for want, c := range map[string]data.Claim{
		`not "typo"`:      {Holds: "0 < 1", Kind: "typo"},
		"needs either":    {Printed: "1"},
		"cannot take 0":   {Holds: "eventual < 1"},
		"it has: both":    {Holds: "objective(all) < 1"},
		`no "controlled"`: {Holds: "0 < 1", Model: "controlled"},
	} {
		c.Place = "Table 9"
		_, err := check(t, sis, c)
		lacks := func(part string) bool { return !strings.Contains(err.Error(), part) }
		if err == nil || slices.ContainsFunc([]string{want, c.Place}, lacks) {
			t.Errorf("%+v: got %v, want %q", c, err, want)
		}
	}
}
