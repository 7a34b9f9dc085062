package main

import (
	"io"
	"os"
	"strings"
	"testing"
)

const reportedModel = "horizon 5\nstate S = 99\nstate I = 1\ninfected I\nparam beta = 1\nS => I : beta*S*I/100\nI " +
	"-> S : 0.5*I\n"

func writeReportedModel(t *testing.T, name string) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile(name, []byte(reportedModel), 0o644); err != nil {
		t.Fatal(err)
	}
}

func TestReportWritesEachFormat(t *testing.T) {
	writeReportedModel(t, "sis.model")
	for _, args := range [][]string{{"sis.model"}, {"--out", "a.tex", "sis.model", "--out", "a.csv", "--set",
		"beta=2"}} {
		if err := runReport(t.Context(), args, io.Discard, io.Discard); err != nil {
			t.Fatal(err)
		}
	}
	for name, want := range map[string]string{
		"sis.html": "= 2: above 1", "a.tex": "= 4: above 1", "a.csv": "Parameters\nparameter,value\nbeta,2\n",
	} {
		if content, err := os.ReadFile(name); !strings.Contains(string(content), want) {
			t.Errorf("%s lacks %q (%v)", name, want, err)
		}
	}
}

func TestReportRefusesBadArguments(t *testing.T) {
	writeReportedModel(t, "sis.tex")
	for want, args := range map[string][]string{
		"the model file itself": {"sis.tex", "--out", "./sis.tex"},
		"must end in":           {"sis.tex", "--out", "a.pdf"},
		`no control "u"`:        {"sis.tex", "--only", "u"},
		"name one model file":   {},
	} {
		if err := runReport(t.Context(), args, io.Discard, io.Discard); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", args, err, want)
		}
	}
	if content, err := os.ReadFile("sis.tex"); string(content) != reportedModel {
		t.Errorf("the model file was changed (%v)", err)
	}
}
