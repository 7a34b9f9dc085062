package algebra

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/lower"
)

const letters = "abcupx"

// bench is a ring whose symbols are some parameters and the state S.
type bench struct {
	*Ring
	t      *testing.T
	model  *flat.Model
	reader Reader
}

func newBench(t *testing.T) *bench {
	text := "state S = 1\ndS/dt = 0\n"
	for _, letter := range letters {
		text += fmt.Sprintf("param %c = 1\n", letter)
	}
	model, err := lower.Parse(text)
	if err != nil {
		t.Fatal(err)
	}

	b := &bench{Ring: NewRing(), t: t, model: model}
	b.reader = Reader{Ring: b.Ring, Leaf: func(n *expr.Node) Fraction { return b.Var(b.Symbol(n)) }}
	for _, d := range model.Params {
		b.Symbol(d.Node)
	}
	return b
}

func (b *bench) parse(text string) *expr.Node {
	n, err := lower.Formula(b.model, text)
	if err != nil {
		b.t.Fatalf("%s: %v", text, err)
	}
	return n
}

func (b *bench) read(text string) Fraction { return b.reader.Read(b.parse(text)) }

func (b *bench) run(calculate func()) {
	b.t.Helper()
	if err := b.Try(1e7, func() error { calculate(); return nil }); err != nil {
		b.t.Fatal(err)
	}
}

func TestFormulasComeOutFactored(t *testing.T) {
	for text, want := range map[string]string{
		"a*c*(1 - u) + b*c*(1 - u) + (1 - a - b)*c*(1 - u) + p": "c*(1 - u) + p",
		"a*c + a*u + b*c + b*u":                                 "(a + b)*(c + u)",
		"1/(a + b)*(a*a - b*b)":                                 "a - b",
		"1/a - 1/(a + b)":                                       "b/(a*(a + b))",
		"1 - 0.7 - 0.3":                                         "0",
		"0.1*a + 0.2*a":                                         "0.3*a",
		"8*x/(0.4 + u)":                                         "8*x/(0.4 + u)",
		"1/a + b":                                               "1/a + b",
		"a*u + b - b*u":                                         "a*u + b*(1 - u)",
		"a/3":                                                   "a/3",
		"exp(a)*b - b*exp(a)":                                   "0",
	} {
		b := newBench(t)
		b.run(func() {
			if got := b.Node(b.read(text)).String(); got != want {
				t.Errorf("%s is written %s, want %s", text, got, want)
			}
		})
	}
}

func randomFormula(random *rand.Rand, depth int) string {
	if depth == 0 {
		return []string{"1", "0.25", "3", "a", "b", "c", "u", "p", "S"}[random.IntN(9)]
	}
	operator := []string{" + ", " + ", " - ", "*", "*", "/"}[random.IntN(6)]
	return "(" + randomFormula(random, depth-1) + operator + randomFormula(random, random.IntN(depth)) + ")"
}

func TestRandomFormulasKeepTheirValueAndSlope(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	env := &expr.Env{expr.Param: {1.37, 0.61, 2.23, 0.43, 0.17, 3.1}, expr.State: {1.93}}
	checked := 0
	for range 150 {
		b, text := newBench(t), randomFormula(random, 5)
		n := b.parse(text)
		same := func(what string, got, want *expr.Node) {
			value, gross := expr.Measure(want, env)
			if read := expr.Eval(b.parse(got.String()), env); !(math.Abs(read-value) <= 1e-8*(1+gross)) {
				t.Errorf("%s of %s is %v, which comes to %v and not %v", what, text, got, read, value)
			}
		}

		err := b.Try(1e6, func() error {
			f := b.reader.Read(n)
			same("the value", b.Node(f), n)
			same("the simple form", Simplify(n), n)
			same("the slope", b.Node(b.Derivative(f, 0)), expr.Gradient(n, expr.Of(expr.Param)).By(expr.Param, 0))
			with := b.Substitute(f, map[Symbol]Fraction{0: b.read("x + 2")})
			same("the substitution", b.Node(with), b.parse(strings.ReplaceAll(text, "a", "(x + 2)")))
			return nil
		})
		if err == nil {
			checked++
		}
	}
	if checked < 130 {
		t.Errorf("only %d of 150 formulas could be checked", checked)
	}
}

func TestSolveAndDeterminant(t *testing.T) {
	b := newBench(t)
	b.run(func() {
		a := [][]Fraction{{b.read("0"), b.read("a")}, {b.read("b"), b.read("c")}}
		if got := b.Determinant(a); !b.Equal(got, b.read("-a*b")) {
			t.Errorf("the determinant is %v", b.Node(got))
		}
		x := b.Solve(a, []Fraction{One, b.read("u")})
		if !b.Equal(x[0], b.read("(u - c/a)/b")) || !b.Equal(x[1], b.read("1/a")) {
			t.Errorf("the solution is %v, %v", b.Node(x[0]), b.Node(x[1]))
		}
	})
}

func TestSignsOnASimplex(t *testing.T) {
	region := []Simplex{{Symbols: []Symbol{0, 1}, Bound: big.NewRat(3, 2)}}
	for text, want := range map[string]int{
		"1.5 - a - b": 1, "1.4 - a - b": 0, "c*(a - 1.5)/(1 + u)": -1, "2.25 - a*a - a*b": 1, "a - b": 0, "1 - c": 0,
		"0": 0,
	} {
		b := newBench(t)
		b.run(func() {
			if got := b.Sign(b.read(text), region); got != want {
				t.Errorf("%s has the sign %d, want %d", text, got, want)
			}
		})
	}
}

func TestWorkIsBounded(t *testing.T) {
	for text, want := range map[string]error{
		"(a + b + c + u + p + x)^30 + 1": ErrTooLong, "((((a^30)^30)^30)^30)^30 + 1": ErrTooLong,
		"1/(a - a)": ErrDivision,
	} {
		b := newBench(t)
		if err := b.Try(1e5, func() error { b.read(text); return nil }); !errors.Is(err, want) {
			t.Errorf("%s ends with %v, want %v", text, err, want)
		}
	}
}

func TestRationalIsTheNumberMeant(t *testing.T) {
	for value, want := range map[float64]string{0.1: "1/10", 1.0 / 876: "1/876", -2.0 / 3: "-2/3",
		1e-7: "1/10000000", 0: "0"} {
		if got := Rational(value).RatString(); got != want {
			t.Errorf("%v is %s, want %s", value, got, want)
		}
	}
}

func TestSimplifyKeepsBracketsAroundStates(t *testing.T) {
	b := newBench(t)
	got := Simplify(b.parse("a*c*(1 - u)*(S - 1) + b*c*(1 - u)*(S - 2) + p*S")).String()
	if want := "c*(1 - u)*(a*(S - 1) + b*(S - 2)) + p*S"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
