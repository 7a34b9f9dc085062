package main

import (
	"encoding/json"
	"fmt"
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
	if k := fitted.Estimates["k"]; math.Abs(k.Value-math.Ln2) > 1e-5 || !(k.Low < k.Value && k.Value < k.High) ||
		fitted.R0 != nil || fitted.Series[0].Missing[0] != 2003 {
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
	if output, _ := runLine(t, fitDecay); !strings.Contains(output, "0.69315") ||
		!strings.Contains(output, "no value at 1 of its times") {
		t.Errorf("got %s", output)
	}
}

func TestFitAndParamsRefusals(t *testing.T) {
	inFitFolder(t)
	for line, want := range map[string]string{
		"fit decay.model data.csv":                         "several places",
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

// inMonthlyFolder writes a model of 30 cases a month, and a year of such counts.
func inMonthlyFolder(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	counts := "date,cases,rate,rate_lo,rate_hi\n"
	for month := 1; month <= 12; month++ {
		counts += fmt.Sprintf("01/%02d/2023,30,30,20,40\n", month)
	}
	for name, text := range map[string]string{
		"level.model": "horizon 1 \"month\"\nparam c = 1\nstate X = 1\ndX/dt = 0\n",
		"counts.csv":  counts,
		"days.csv":    "day,cases\n0,7\n7,-\n",
	} {
		if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

const fitLevel = "fit level.model counts.csv --dates day-first --observe cases=c --fit c=0:1000 --starts 1 " +
	"--no-intervals "

func TestFitTimeOptions(t *testing.T) {
	inMonthlyFolder(t)
	for options, want := range map[string]struct {
		c, start float64
		values   int
	}{
		"--period month":                                 {c: 30, start: 2023, values: 12},
		"--period 1/12 --from 2023-02-01":                {c: 30, start: 2023 + 1.0/12, values: 11},
		"--period quarter --from 2023-Q2 --to 2023-Q3":   {c: 10, start: 2023.25, values: 6},
		"--period 2weeks --start 2022-07 --to 2023+2/12": {c: 30 * 30.4375 / 14, start: 2022.5, values: 3},
		"--observe rate=c --use-bounds":                  {c: 30, start: 2023, values: 12},
	} {
		var fitted struct {
			Estimates map[string]struct{ Value float64 }
			Series    []struct{ T []float64 }
			Start     float64
		}
		decodeLine(t, fitLevel+options+" --json", &fitted)
		if math.Abs(fitted.Estimates["c"].Value/want.c-1) > 1e-6 || math.Abs(fitted.Start-want.start) > 1e-9 ||
			len(fitted.Series[0].T) != want.values {
			t.Errorf("%s: got %+v, want %+v", options, fitted, want)
		}
	}

	const fitDays = "fit level.model days.csv --observe c --fit c=0:1000 --no-intervals "
	for line, want := range map[string]string{
		fitLevel + "--from 2023-02-30":              "write a number",
		fitLevel + "--from 01/02/2023":              "write a number",
		fitLevel + "--to 2023/13":                   "write a number",
		fitLevel + "--period fortnight":             "write year, quarter",
		fitLevel + "--where a=1 --where a=2":        `both "1" and "2"`,
		fitLevel + "--place A --place B":            "one place at a time",
		fitLevel + "--use-bounds":                   "no bounds",
		fitLevel + "--dates american":               "order of dates",
		fitLevel + "--to 2023 --likelihood poisson": "2023-12 keeps all",
		fitDays + "--from 2023-01":                  "not on the calendar",
		fitDays + "--zero - --period week":          "2 values from 0 to 7",
		fitLevel + "--from 2023-03 --to 2024 ":      "from 2023-03 to 2023-12",
	} {
		if output, _ := runLine(t, line); !strings.Contains(output, want) {
			t.Errorf("%s: got %s, want %q", line, output, want)
		}
	}
}
