package main

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
)

// inProjectFolder writes a model of a constant rate a, and data under which its posterior mean is 13/3.25.
func inProjectFolder(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	const prior = "horizon 2000 to 2010 \"year\"\nparam a = 1 ~ normal(0, 2)\nparam cut = 0\nstate x = 1\nx' = 0\n" +
		"output rate = a*x*(1 - if(t >= 2004, cut, 0))\ncount total : rate\nscenario \"halved\" : cut = 0.5\n"
	for name, text := range map[string]string{
		"prior.model": prior,
		"m.model":     prior + "observe y ~ normal(a, 1)\n",
		"y.csv":       "year,y\n2001,4\n2002,4.5\n2003,4.5\n",
	} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestProjectOnAPosteriorSavedDrawsOrThePriors(t *testing.T) {
	inProjectFolder(t)
	if output, status := runLine(t, "fit m.model y.csv --posterior --save-draws draws.csv"); status != 0 {
		t.Fatal(output)
	}
	for line, want := range map[string]struct{ years, mean, sd float64 }{
		"m.model y.csv": {years: 6, mean: 4, sd: 1 / math.Sqrt(3.25)},
		"m.model y.csv --draws draws.csv --project-from 2006": {years: 4, mean: 4, sd: 1 / math.Sqrt(3.25)},
		"prior.model --project-from 2004":                     {years: 6, mean: 0, sd: 2},
	} {
		var got projectionJSON
		decodeLine(t, "project "+line+" --samples 2000 --target rate,2003,4 --json", &got)
		averted := got.Scenarios[1].Totals["total"].Averted
		if mean := *averted.Mean / (want.years / 2); math.Abs(mean-want.mean) > 0.12*want.sd {
			t.Errorf("%s: twice what is averted each year is %v, want %v", line, mean, want.mean)
		}
		modeltest.Near(t, line+": the sd", *averted.SD, want.sd*want.years/2, 0.1)
		modeltest.Near(t, line+": the chance", *got.Scenarios[0].Targets[0].Chance,
			math.Erfc((want.mean-4)/want.sd/math.Sqrt2)/2, 0.1)
	}
}

func TestProjectInWords(t *testing.T) {
	inProjectFolder(t)
	for line, want := range map[string]string{
		"m.model y.csv --total rate":                "Totals from 2004 to 2010",
		"m.model":                                   "name the data files",
		"m.model y.csv --draws absent.csv":          "absent.csv",
		"m.model y.csv --draws y.csv --seed 3":      "--draws replaces",
		"m.model y.csv --out y.csv":                 "one of the inputs",
		"m.model y.csv --target rate":               "FORMULA,TIME,LEVEL",
		"m.model y.csv --end-tb --of x":             "does not go with --end-tb",
		"m.model y.csv --of y":                      `unknown name "y"`,
		"m.model y.csv --samples 0":                 "at least 2",
		"m.model y.csv --draws y.csv --out ./y.csv": "one of the inputs",
	} {
		if output, _ := runLine(t, "project "+line); !strings.Contains(output, want) {
			t.Errorf("%s: got %s, want %q", line, output, want)
		}
	}
}
