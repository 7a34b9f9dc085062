package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const sisText = `model "SIS"
horizon 10
param beta = 0.6
state S = 90
state I = 10
infected I
control u = 0 in [0, 1]
control v = 0 in [0, 1]
S => I : beta*S*I/(S + I)
I -> S : (0.2 + u + v)*I
minimize I + 20*u^2 + 20*v^2
`

// onModel runs a command on a model's text, and returns its exit status and output.
func onModel(t *testing.T, text, command string, flags ...string) (status int, output string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "m.model")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	return dispatch(t.Context(), append([]string{command, path}, flags...), &out, &out), out.String()
}

func jsonOnModel[T any](t *testing.T, text, command string, flags ...string) (result T) {
	t.Helper()
	status, output := onModel(t, text, command, append(flags, "--json")...)
	if err := json.Unmarshal([]byte(output), &result); status != 0 || err != nil {
		t.Fatalf("status %d, %v: %s", status, err, output)
	}
	return result
}

func TestAnalyzeJSON(t *testing.T) {
	type result struct {
		R0          *float64
		Reason      string
		Sensitivity map[string]float64
		Equilibria  []struct {
			Kind        string
			State       map[string]float64
			Stable      bool
			Eigenvalues [][2]float64
		}
	}
	r := jsonOnModel[result](t, sisText, "analyze", "--set", "beta=4/5", "--set", "S=190")
	endemic := r.Equilibria[1]
	got := fmt.Sprintf("%.6g %.6g %s %v %.6g %.6g", *r.R0, r.Sensitivity["beta"], endemic.Kind, endemic.Stable,
		endemic.State["I"], endemic.Eigenvalues)
	if want := "4 1 endemic true 150 [[-0.6 0] [0 0]]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if r = jsonOnModel[result](t, sisText+"-> I : 1", "analyze"); r.R0 != nil ||
		!strings.Contains(r.Reason, "no disease-free equilibrium") {
		t.Errorf("with immigration got %+v", r)
	}
}

func TestSimulateAndControlJSON(t *testing.T) {
	type result struct {
		T                []float64
		States, Controls map[string][]float64
		Converged        bool
	}
	r := jsonOnModel[result](t, sisText, "simulate", "--set", "horizon=5", "--rtol", "1e-10")
	last, logistic := len(r.T)-1, 200./3/(1+(20./3-1)*math.Exp(-2))
	if r.T[last] != 5 || math.Abs(r.States["I"][last]-logistic) > 1e-8 {
		t.Errorf("I is %v at t = %v, want %v at 5", r.States["I"][last], r.T[last], logistic)
	}
	r = jsonOnModel[result](t, sisText, "control", "--only", "v", "--set", "u=0.1")
	if !r.Converged || r.Controls["u"][len(r.T)/2] != 0.1 || r.Controls["v"][0] < 0.1 ||
		len(r.States["S"]) != len(r.T) {
		t.Errorf("got %+v", r)
	}
}

func TestReportsAndRefusals(t *testing.T) {
	for _, c := range []struct {
		text, line string
		status     int
		want       string
	}{
		{sisText, "analyze", 0, "R0 = 3: above 1"},
		{sisText, "analyze --set beta=0.1", 0, "! Your values: beta = 0.1 in place of 0.6."},
		{sisText, "simulate --times 0:3:0.1", 0, "\n2.9 "},
		{sisText + "S -> : 1", "analyze", 0, "! Solutions can become negative"},
		{strings.Replace(sisText, "SIS", "\x1b[2J", 1), "simulate", 0, " [2J\n"},
		{sisText, "control", 0, "u* = min(1, max(0, "},
		{sisText, "analyze --set bta=1", 1, `did you mean "beta"?`},
		{sisText, "analyze --set beta=0,5", 2, "must be a number"},
		{sisText, "analyze --set beta", 2, "NAME=VALUE"},
		{sisText, "analyze extra.model", 2, "name one model file"},
		{sisText, "control --only w", 1, `no control "w"; it has u, v`},
		{sisText, "simulate --rtol 2", 1, "relative tolerance"},
		{sisText + "-> I : I^2", "simulate --json", 1, "I grows without bound"},
		{sisText + "I -> R : I", "analyze", 1, `m.model:12:6: "R" is not a declared state`},
	} {
		words := strings.Fields(c.line)
		if status, output := onModel(t, c.text, words[0], words[1:]...); status != c.status ||
			!strings.Contains(output, c.want) {
			t.Errorf("%s: status %d and\n%s\nwant %d and %q", c.line, status, output, c.status, c.want)
		}
	}
}
