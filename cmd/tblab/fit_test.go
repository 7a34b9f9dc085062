package main

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"
)

// inFitFolder writes a model of decay, and data that halve every year.
func inFitFolder(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"decay.model": "horizon 1\nparam k = 1\nstate X = 1\nX -> : k*X\n",
		"data.csv":    "Survey\nCountry;Year;Left\nA;2001;800,0\nA;2002;400\nA;2003;\nA;2004;100\nA;2005;50\nA;2006;999\nB;2001;1\n",
		"values.csv":  "Name;Value\nk;1.250\n",
		"wrong.csv":   "name,value\nk,1\nTotal,1\n",
	} {
		if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func runLine(t *testing.T, line string) (output string, status int) {
	t.Helper()
	var out strings.Builder
	status = dispatch(t.Context(), strings.Fields(line), &out, &out)
	return out.String(), status
}

func decodeLine(t *testing.T, line string, into any) {
	t.Helper()
	if output, status := runLine(t, line); status != 0 || json.Unmarshal([]byte(output), into) != nil {
		t.Fatalf("%s: status %d: %s", line, status, output)
	}
}

const fitDecay = "fit decay.model data.csv --place a --to 2005 --observe left=X --fit k=0:5 --set X=800"

func TestFitFeedsOtherCommands(t *testing.T) {
	inFitFolder(t)
	var fitted struct {
		Estimates map[string]struct{ Value, Low, High float64 }
		Series    []struct{ Missing []float64 }
		R0        *float64
	}
	decodeLine(t, fitDecay+" --likelihood Poisson --save-params fitted.csv --out fit.csv --json", &fitted)
	if k := fitted.Estimates["k"]; math.Abs(k.Value-math.Ln2) > 1e-5 || !(k.Low < k.Value && k.Value < k.High) || fitted.R0 != nil || fitted.Series[0].Missing[0] != 2003 {
		t.Errorf("got %+v", fitted)
	}
	for options, want := range map[string]float64{
		"--params fitted.csv":             400,
		"--set X=10 --params fitted.csv":  5,
		"--params values.csv --decimal .": math.Exp(-1.25),
	} {
		var run struct{ States map[string][]float64 }
		decodeLine(t, "simulate decay.model --json "+options, &run)
		if x := run.States["X"]; math.Abs(x[len(x)-1]/want-1) > 1e-5 {
			t.Errorf("%s: X ends at %v, want %v", options, x[len(x)-1], want)
		}
	}
	if output, _ := runLine(t, fitDecay); !strings.Contains(output, "0.69315") || !strings.Contains(output, "no value at 1 of its times") {
		t.Errorf("got %s", output)
	}
}

func TestFitAndParamsRefusals(t *testing.T) {
	inFitFolder(t)
	for line, want := range map[string]string{
		"fit decay.model data.csv":                         "what to --observe",
		"fit decay.model data.csv --observe X --fit k=0:1": "several places",
		fitDecay + " --fit k=1":                            "NAME=LOW:HIGH",
		fitDecay + " --likelihood gamma":                   "choose least-squares",
		fitDecay + " --save-params ./data.csv":             "one of the inputs",
		fitDecay + " --observe X":                          "observed twice",
		fitDecay + " --from 2030":                          "no values from 2030",
		"simulate decay.model --params values.csv":         `"1.250" is ambiguous`,
		"simulate decay.model --params wrong.csv":          `no parameter, state or control "Total"`,
	} {
		if output, status := runLine(t, line); status == 0 || !strings.Contains(output, want) {
			t.Errorf("%s: status %d: %s", line, status, output)
		}
	}
}
