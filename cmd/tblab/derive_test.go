package main

import (
	"bytes"
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/tbmodels"
)

const fengFile = "../../data/models/feng2000.model"

func deriveOutput(t *testing.T, status int, args ...string) string {
	t.Helper()
	var out bytes.Buffer
	if got := dispatch(t.Context(), append([]string{"derive"}, args...), &out, &out); got != status {
		t.Fatalf("derive %v exits with %d, want %d: %s", args, got, status, &out)
	}
	return out.String()
}

func TestDerivedFormulasReadBackAsLets(t *testing.T) {
	var got struct {
		Where     [][2]string
		R0        string
		Threshold struct{ Value, Direction string }
		Endemic   struct{ Variable string }
		Global    map[string]string
	}
	if err := json.Unmarshal([]byte(deriveOutput(t, 0, fengFile, "--vary", "β", "--json")), &got); err != nil {
		t.Fatal(err)
	}

	text := tbmodels.Must(data.ModelText("feng2000")) + "\nparam " + got.Endemic.Variable + " = 1\n"
	for _, let := range append(got.Where, [2]string{"number", got.R0}, [2]string{"critical", got.Threshold.Value}) {
		text += "let " + let[0] + " = " + let[1] + "\n"
	}
	m := tbmodels.Must(tbmodels.Parse("extended", text))

	// Feng, Castillo-Chavez and Capurro (2000) choose β for R0 = 0.87.
	r0, critical := tbmodels.Must(m.Value("number")), tbmodels.Must(m.Value("critical"))
	if math.Abs(r0-0.87) > 1e-5 || math.Abs(critical*r0-7.9848) > 1e-9 {
		t.Errorf("R0 is %v and the threshold %v", r0, critical)
	}
	if got.Threshold.Direction != "backward" || got.Global["disease_free"] != "refuted" {
		t.Errorf("the bifurcation is %s and the verdicts are %v", got.Threshold.Direction, got.Global)
	}
}

func TestDeriveExplainsItself(t *testing.T) {
	for _, c := range []struct {
		args   []string
		status int
		want   string
	}{
		{args: []string{fengFile}, want: "R0 = k*β/(k1*k2) = 0.87\n"},
		{args: []string{fengFile, "--latex"}, want: `\end{document}`},
		{args: []string{fengFile, "--vary", "σ"}, want: "R0 does not depend on σ"},
		{args: []string{"../../data/models/otoo2021.model", "--json"}, want: `"r0":null,"r0_reason":"the model has no`},
		{args: []string{fengFile, "--vary", "S"}, status: 1, want: "not a parameter or a control"},
		{args: []string{fengFile, "--vary", "nothing"}, status: 1, want: `"nothing"`},
		{args: []string{fengFile, "--json", "--latex"}, status: 2, want: "not both"},
	} {
		if got := deriveOutput(t, c.status, c.args...); !strings.Contains(got, c.want) {
			t.Errorf("derive %v does not say %q:\n%s", c.args, c.want, got)
		}
	}
}
