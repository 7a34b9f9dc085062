package lower

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

func TestFormulasAsTypedAndAsPasted(t *testing.T) {
	file, err := Parse("param E = 2\nparam e = 3\nparam d = 5\nparam gamma = 7\nparam μ = 11\nparam I₁ = 13\nstate " +
		"x = 0\ndx/dt = 0")
	if err != nil {
		t.Fatal(err)
	}
	env := &expr.Env{expr.Param: {2, 3, 5, 7, 11, 13}}
	for text, want := range map[string]float64{
		"2^3^2": 512, "-E^2": -4, "E^-1": 0.5, "8/2/2": 2, "8 - 2 - 2": 4, "2*-e": -6, "[1 + E]*(d - gamma)": -6,
		"1e3 + .5 + 2.": 1002.5,
		"cos(pi)":       -1, "min(E, e) + max(E, e)*abs(-10)": 32, "log(exp(2)) + sqrt(9) + tanh(0) + sin(0)": 5,
		"d − e": 2, "d – e": 2, "d·e": 15, "d ⋅ e × E": 30, "d\u00a0*\u202fe\u200b": 15, "e²": 9, "E¹⁰": 1024,
		"5×10⁻¹": 0.5, "1e−1": 0.1,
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
	file, err := Parse("\ufeffmodel “A # B”\rstate S = 1 ‘well’\r\nstate I = 1 \"so-called “ill”\"\u2028S ⇒ I : " +
		"S\nI → : I\nI −> S : I")
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(file.Title, "|", file.States[0].Description, "|", file.States[1].Description, "|", file.Field,
		file.NewInfections); got != "A # B|well|so-called “ill”|[I - S S - I - I] [0 S]" {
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
		"limit of 2000 operations":       head + "dx0/dt = 1" + strings.Repeat("*x0", 3000),
		"operations in a chain":          head + lines(3000, "let x%d = -x%d"),
		"limit of 100000 operations":     head + lines(200, "let x%d = x%d*x%[2]d"),
		"limit of 100000 flows":          "strata a = 1 to 400\nstate x[a] = 1\nx[i] -> x[j] : i*j",
		"limit of 5000 states":           lines(5001, "state x%d = %d"),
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
	for _, path := range scriptFiles(f) {
		eachCase(f, path, func(s script, _ string) string {
			f.Add(s.text, s.files["c.csv"]+s.files["b.csv"])
			return ""
		})
	}
	f.Add("horizon 2 \"year\"\nparam a = 1/3\nstate x = a\ncontrol u = 0 in [0, 1]\nlet y = x²\ndx/dt = -min(y, "+
		"u)^-a/(x - 1)\nminimize u\nterminal x", "")
	f.Fuzz(func(t *testing.T, text, table string) {
		files := map[string]string{"b.csv": table, "c.csv": table, "p.csv": "0,10|5,30|10,20|15,40"}
		file, err := ParseWith(text, script{files: files}.tables)
		if err != nil {
			if e := new(Error); !errors.As(err, &e) || e.Line < 1 || e.Column < 1 || e.Cause == "" ||
				e.Suggestion == "" {
				t.Errorf("%q gives the incomplete error %v", text, err)
			}
			return
		}
		written := Text(file, nil)
		if again, err := ParseWith(written, nil); err != nil || Expansion(again, nil) != Expansion(file, nil) {
			t.Errorf("%q does not read back as %q: %v", text, written, err)
		}
		for _, rate := range file.Field {
			if again, err := Formula(file, rate.String()); err == nil && again.String() != rate.String() {
				t.Errorf("%v reads back as %v", rate, again)
			}
		}
	})
}
