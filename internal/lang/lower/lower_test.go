package lower

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

func errorCases(t testing.TB) map[string]string {
	raw, err := os.ReadFile("testdata/errors.txt")
	if err != nil {
		t.Fatal(err)
	}
	cases := map[string]string{}
	for _, block := range strings.Split(strings.TrimSpace(string(raw)), "\n\n")[1:] {
		text, want, _ := strings.Cut(block, "\n")
		if rest, ok := strings.CutPrefix(text, "+ "); ok {
			text = "param beta = 1 | state S = 1 | state I = 1 | " + rest
		}
		cases[strings.ReplaceAll(text, " | ", "\n")] = want
	}
	return cases
}

func TestErrorsSayWhereWhatAndHow(t *testing.T) {
	for text, want := range errorCases(t) {
		if _, err := Parse(text); fmt.Sprint(err) != want {
			t.Errorf("%s\ngot  %v\nwant %s", text, err, want)
		}
	}
}

func TestFormulasAsTypedAndAsPasted(t *testing.T) {
	file, err := Parse("param E = 2\nparam e = 3\nparam d = 5\nparam gamma = 7\nparam μ = 11\nparam I₁ = 13\nstate x = 0\ndx/dt = 0")
	if err != nil {
		t.Fatal(err)
	}
	env := &expr.Env{expr.Param: {2, 3, 5, 7, 11, 13}}
	for text, want := range map[string]float64{
		"2^3^2": 512, "-E^2": -4, "E^-1": 0.5, "8/2/2": 2, "8 - 2 - 2": 4, "2*-e": -6, "[1 + E]*(d - gamma)": -6, "1e3 + .5 + 2.": 1002.5,
		"cos(pi)": -1, "min(E, e) + max(E, e)*abs(-10)": 32, "log(exp(2)) + sqrt(9) + tanh(0) + sin(0)": 5,
		"d − e": 2, "d – e": 2, "d·e": 15, "d ⋅ e × E": 30, "d\u00a0*\u202fe\u200b": 15, "e²": 9, "E¹⁰": 1024, "5×10⁻¹": 0.5, "1e−1": 0.1,
		"I1 + I₁": 26, "I₁²": 169, "µ + 𝜇": 22, "6 ÷ e": 2, "(1 + E)²": 9,
	} {
		n, err := Formula(file, text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := expr.Eval(n, env); math.Abs(got-want) > 1e-14*math.Abs(want) {
			t.Errorf("%s is %v, want %v", text, got, want)
		}
	}
}

func TestPastedStatements(t *testing.T) {
	file, err := Parse("\ufeffmodel “A # B”\rstate S = 1 ‘well’\r\nstate I = 1 \"so-called “ill”\"\u2028S ⇒ I : S\nI → : I\nI −> S : I")
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(file.Title, "|", file.States[0].Description, "|", file.States[1].Description, "|", file.Field, file.NewInfections); got != "A # B|well|so-called “ill”|[I - S S - I - I] [0 S]" {
		t.Errorf("got %s", got)
	}
}

func TestLimitsRefuseQuickly(t *testing.T) {
	lines := func(count int, format string) string {
		var b strings.Builder
		for k := range count {
			fmt.Fprintf(&b, format+"\n", k+1, k)
		}
		return b.String()
	}
	const head = "state x0 = 1\n"
	for want, text := range map[string]string{
		"limit of 1048576 bytes":         strings.Repeat("#", MaxBytes+1),
		"deeper than the limit of 200":   head + "dx0/dt = " + strings.Repeat("(", 500_000),
		"nests deeper":                   head + "dx0/dt = " + strings.Repeat("-2^", 300_000),
		"limit of 2000 operations":       head + "dx0/dt = 1" + strings.Repeat("+x0", 300_000),
		"operations in a chain":          head + lines(3000, "let x%d = -x%d"),
		"limit of 100000 operations":     head + lines(200, "let x%d = x%d*x%[2]d"),
		"limit of 2000000 operations":    head + lines(14, "let x%d = x%d*x%[2]d") + strings.Repeat("x0 -> : x14\n", 100),
		"limit of 5000 flows":            head + lines(5001, "x0 -> : %d*%d"),
		"limit of 200 states":            lines(201, "state x%d = %d"),
		"limit of 100 controls":          lines(101, "control u%d = 0 in [0, %d]"),
		"limit of 20000 names":           lines(20_001, "param p%d = %d"),
		"longer than the limit of 200 b": "param " + strings.Repeat("a", 201) + " = 1",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for text := range errorCases(f) {
		f.Add(text)
	}
	f.Add("horizon 2 \"year\"\nparam a = 1/3\nstate x = a\ncontrol u = 0 in [0, 1]\nlet y = x²\ndx/dt = -min(y, u)^-a/(x - 1)\nminimize u\nterminal x")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := Parse(text)
		if err != nil {
			if e := new(Error); !errors.As(err, &e) || e.Line < 1 || e.Column < 1 || e.Cause == "" || e.Suggestion == "" {
				t.Errorf("%q gives the incomplete error %v", text, err)
			}
			return
		}
		for _, rate := range file.Field {
			if again, err := Formula(file, rate.String()); err == nil && again.String() != rate.String() {
				t.Errorf("%v reads back as %v", rate, again)
			}
		}
	})
}
