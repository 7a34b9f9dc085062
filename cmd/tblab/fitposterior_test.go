package main

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
)

// fitInFolder runs tblab fit among a model and its data, which are in two files.
func fitInFolder(t *testing.T, args string) (string, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"m.model": "horizon 2000 to 2010 \"year\"\nparam a = 1 ~ normal(0, 2)\nstate w = 1\nw' = 0\n" +
			"observe rate ~ normal(a, 1)\nobserve survey ~ normal(a, published)\n",
		"rates.csv":  "country,year,Rate\nPeru,2001,1\nPeru,2002,3\nChad,2001,9\nChad,2002,9\n",
		"survey.csv": "year,survey,lo,hi\n2005,4,2.04,5.96\n",
		"other.csv":  "year,cases\n2005,4\n2006,5\n",
	} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var out bytes.Buffer
	err := runFit(t.Context(), strings.Fields("m.model --place Peru "+args), &out, io.Discard)
	return out.String(), err
}

func TestFitFromObserveLines(t *testing.T) {
	var got struct {
		Posterior map[string]struct{ Mean, SD, RHat, ESS float64 }
		Estimates map[string]struct{ Value float64 }
	}
	for _, args := range []string{"--posterior --save-draws draws.csv", ""} {
		out, err := fitInFolder(t, "rates.csv survey.csv --json "+args)
		if err != nil {
			t.Fatal(err)
		}
		if err := json.Unmarshal([]byte(out), &got); err != nil {
			t.Fatal(err)
		}
	}
	a := got.Posterior["a"]
	modeltest.Near(t, "the posterior mean", a.Mean, 8/3.25, 0.03)
	modeltest.Near(t, "its sd", a.SD, 1/math.Sqrt(3.25), 0.1)
	modeltest.Near(t, "the maximum of the likelihood", got.Estimates["a"].Value, 8.0/3, 1e-4)
	if a.RHat > 1.01 || a.ESS < 1000 {
		t.Errorf("R-hat %v, effective size %v", a.RHat, a.ESS)
	}
}

func TestFitRefusesWhatItWouldIgnore(t *testing.T) {
	for args, want := range map[string]string{
		"rates.csv --posterior":                        `the model observes "survey"`,
		"rates.csv survey.csv survey.csv":              "both survey.csv and survey.csv",
		"rates.csv survey.csv other.csv":               "takes anything from other.csv",
		"rates.csv survey.csv --posterior --starts 3":  "does not go with --posterior",
		"rates.csv survey.csv --ess 200":               "needs --posterior",
		"rates.csv survey.csv --period 1":              "change them there",
		"rates.csv --posterior --save-draws rates.csv": "one of the inputs",
		"--posterior": "name the data files",
	} {
		_, err := fitInFolder(t, args)
		modeltest.Says(t, err, want)
	}
}
