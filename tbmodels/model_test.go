package tbmodels_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/ode"
	"github.com/tblab-go/tblab/tbmodels"
)

func TestWithCopiesAndChecks(t *testing.T) {
	m := modelOf(closedSIR+"; control u = 0 in [0, g]", nil)
	c := tbmodels.Must(tbmodels.Must(m.With(tbmodels.Values{"I": 7})).With(tbmodels.Values{"n": 100, "horizon": 5}))
	if got := fmt.Sprint(c.Initial(), c.Horizon(), m.Initial(), m.Horizon()); got != "map[I:7 R:6 S:90] 5 map[I:40 "+
		"R:60 S:900] 200" {
		t.Errorf("got %s", got)
	}
	for want, values := range map[string]tbmodels.Values{
		`did you mean "horizon"`:      {"horizn": 1},
		"N is a let":                  {"N": 1},
		"b cannot be NaN":             {"b": math.NaN()},
		"outside its bounds [0, 0.1]": {"u": 0.5},
		"not a finite interval":       {"g": -1},
		"not a positive time":         {"horizon": 0},
		"t is reserved":               {"t": 1},
	} {
		if _, err := m.With(values); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOneModelServesManyGoroutines(t *testing.T) {
	m := modelOf(openSIR+"; control u = 0 in [0, 1]; I -> R : u*I; minimize I + 100*u^2", nil)
	objectives := make([]float64, 4)
	var all sync.WaitGroup
	for k := range objectives {
		all.Go(func() {
			agrees(t, "R0", tbmodels.Must(tbmodels.Must(m.With(tbmodels.Values{"b": float64(k)})).R0()).Value,
				float64(k)/0.12, 1e-12, 0)
			objectives[k] = tbmodels.Must(m.Optimize(t.Context(), nil)).Objective.Total
		})
	}
	all.Wait()
	if slices.Min(objectives) != slices.Max(objectives) {
		t.Errorf("the same problem gave %v", objectives)
	}
}

func TestLoadNamesTheFileLineAndColumn(t *testing.T) {
	path := filepath.Join(t.TempDir(), "slip.model")
	if err := os.WriteFile(path, []byte("\ufeffparam β = 1\r\nstate S = 1\r\nS -> : β*s\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err := tbmodels.Load(path)
	if slip := new(tbmodels.ParseError); !errors.As(err, &slip) ||
		err.Error() != path+`:3:10: unknown name "s"; did you mean "S"?` {
		t.Errorf("got %v", err)
	}
}

func TestFinalSizeOfTheSIREpidemic(t *testing.T) {
	m := modelOf(closedSIR, tbmodels.Values{"horizon": 1000})
	for _, settings := range []*tbmodels.SimulateSettings{nil, {Times: []float64{0, 1000}}} {
		tr := tbmodels.Must(m.Simulate(t.Context(), settings))
		left := tbmodels.Must(tr.At(1000))["S"]
		agrees(t, "log(S0/S)", math.Log(900/left), 3*(940-left)/1000, 1e-7, 0)
		agrees(t, "the infections", tbmodels.Must(tr.Integral(m.Incidence().Text)), 900-left, 1e-7, 0)
	}
}

func TestSimulationSeesTroughsPulsesAndSwitches(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		want float64
	}{
		"trough of 1e-22": {"horizon 20; state I = 1; state c = 0; infected I; dc/dt = 1; dI/dt = (c - 10)*I", 1},
		"brief pulse":     {"horizon 100; state I = 0; dI/dt = exp(-100*(t - 61.7)^2)", math.Sqrt(math.Pi) / 10},
		"late import": {
			"horizon 10; state S = 1000; state I = 0; infected I; dS/dt = 0; dI/dt = max(0, t - 6.3)", 3.7 * 3.7 / 2,
		},
	} {
		tr := tbmodels.Must(modelOf(c.text, nil).Simulate(t.Context(), nil))
		agrees(t, name, tr.States["I"][len(tr.T)-1], c.want, 1e-6, 0)
	}
}

func TestEulerGoesNegativeAndSaysSo(t *testing.T) {
	for step, negative := range map[float64]bool{5.9e-4: false, 6.2e-4: true} {
		tr := tbmodels.Must(shipped("ogunyale", tbmodels.Values{"horizon": 0.1}).Simulate(t.Context(),
			&tbmodels.SimulateSettings{Method: ode.Euler, Step: step}))
		if says := strings.HasPrefix(strings.Join(tr.Notes, ""), "S is negative"); says != negative {
			t.Errorf("with step %v the notes are %q", step, tr.Notes)
		}
	}
}

func TestPositivity(t *testing.T) {
	const head = "state x = 1; state y = 1; dy/dt = -y; "
	for text, want := range map[string]tbmodels.Proof{
		openSIR: tbmodels.Proved,
		head + "param a = 0.7; param b = 0.3; dx/dt = (1 - a - b)*y": tbmodels.Proved,
		head + "dx/dt = (y - 1)^2 + 2*y - y":                         tbmodels.Proved,
		head + "dx/dt = y - sin(y)":                                  tbmodels.Undecided,
		head + "dx/dt = -0.001":                                      tbmodels.Refuted,
		head + "dx/dt = 1e3*y - y^2":                                 tbmodels.Refuted,
		head + "control u = 0 in [0, 2]; dx/dt = (1 - u)*y":          tbmodels.Refuted,
		head + "horizon 9; dx/dt = cos(t)":                           tbmodels.Refuted,
	} {
		m := modelOf(text, nil)
		p := m.Positivity()
		if p.Proof != want {
			t.Errorf("%s: %s, want %s", text, p.Proof, want)
		} else if face := p.Faces[0]; want == tbmodels.Refuted &&
			(face.Counterexample["x"] != 0 || tbmodels.Must(m.Field(face.Counterexample))["x"] >= 0) {
			t.Errorf("%s: %v is no counter-example", text, face.Counterexample)
		}
	}
}

func TestPopulationBound(t *testing.T) {
	p := shipped("sangotola2024", nil).Population()
	agrees(t, "the limit", p.Limit, 0.6/0.02041, 1e-12, 0)
	if !p.Bounded || p.Bound != 170 || !strings.Contains(p.Conclusion, "starts outside") {
		t.Errorf("got %+v", p)
	}
	for text, want := range map[string]string{
		closedSIR:                      "conserved at 1000",
		closedSIR + "; I -> : 0.1*I":   "never grows",
		closedSIR + "; -> S : 1":       "No bound was found",
		openSIR + "; -> S : 0.5*S":     "No bound was found",
		openSIR + "; R -> : 3":         "states can be negative",
		openSIR + "; -> S : 0.01*N":    "at most 2000",
		"state x = 1; dx/dt = x*x - x": "No bound was found",
	} {
		if got := modelOf(text, nil).Population().Conclusion; !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestFlowsAreInferredFromEquations(t *testing.T) {
	m := modelOf("param b = 1; param g = 1; param m = 1; param p = 0.3; control u = 0 in [0, 1]; state S = 1; state "+
		"I = 1; state R = 1; infected I;"+
		"dS/dt = p*m - (1 - u)*b*S*I - m*S + p*g*I; dI/dt = (1 - p)*m + (1 - u)*b*S*I - (g + m)*I; dR/dt = (1 - "+
		"p)*g*I - m*R; new I = (1 - u)*b*S*I", nil)
	var got []string
	for _, f := range m.Flows() {
		got = append(got, fmt.Sprintf("%s>%s %v %v", f.From, f.To, f.NewInfection, f.Rate))
	}
	slices.Sort(got)
	want := []string{
		">I false m*(1 - p)", ">S false p*m", "I> false m*I", "I>R false g*(1 - p)*I", "I>S false p*g*I",
		"R> false m*R", "S> false m*S", "S>I true b*(1 - u)*S*I",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

// Chosen output times are served by Taylor steps where the rates are rational, and by other methods where that fails.
func TestOutputTimesAgainstClosedForms(t *testing.T) {
	chain := "horizon 30; state x0 = 1; x0 -> : 0"
	for k := range 25 {
		chain += fmt.Sprintf("; state x%d = 0; x%d -> x%[1]d : x%[2]d", k+1, k)
	}
	for text, exact := range map[string]func(t float64) float64{
		"horizon 12; state x24 = 0.01; dx24/dt = x24*(1 - x24)": func(t float64) float64 {
			return 1 / (1 + 99*math.Exp(-t))
		},
		"horizon 50; state x24 = 1; dx24/dt = 1/x24": func(t float64) float64 {
			return math.Sqrt(1 + 2*t)
		},
		"horizon 40; state x24 = 0; state y = 1; dx24/dt = y; dy/dt = -x24": math.Sin,
		"horizon 9; state y = 0; state x24 = 0; dy/dt = 1; dx24/dt = y*y": func(t float64) float64 {
			return t * t * t / 3
		},
		"horizon 9; state x24 = 0; state y = 0; dy/dt = 1; dx24/dt = 1e8*(y - x24)": func(t float64) float64 {
			return max(t-1e-8, 0)
		},
		"horizon 1e-38; state x24 = 1; dx24/dt = -1e40*x24^2": func(t float64) float64 {
			return 1 / (1 + 1e40*t)
		},
		"horizon 1e30; state x24 = 1; dx24/dt = -1e-30*x24": func(t float64) float64 {
			return math.Exp(-1e-30 * t)
		},
		chain: func(t float64) float64 { return math.Pow(t, 24) * math.Exp(-t) / math.Gamma(25) },
	} {
		m := modelOf(text, nil)
		tr := tbmodels.Must(m.Simulate(t.Context(), &tbmodels.SimulateSettings{
			RelTol: 1e-10,
			Times:  linear.Grid(0, m.Horizon(), 38),
		}))
		for k, time := range tr.T {
			agrees(t, text, tr.States["x24"][k], exact(time), 0, 3e-9)
		}
	}
	_, err := modelOf("horizon 2; state x = 1; dx/dt = x^2", nil).Simulate(t.Context(),
		&tbmodels.SimulateSettings{Times: []float64{2}})
	if err == nil || !strings.Contains(err.Error(), "t = 1: x grows without bound") {
		t.Errorf("a blow-up gave %v", err)
	}
}
