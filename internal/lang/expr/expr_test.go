package expr_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/lower"
)

const declarations = "param a = 1\nparam b = 1\nstate x = 1\nstate y = 1\nlet s = x + a*y\ndx/dt = 0\ndy/dt = 0"

var byState = expr.Of(expr.State)

// randomFormula reuses earlier nodes, since sharing is what the algorithms must get right.
func randomFormula(random *rand.Rand, names map[string]*expr.Node) *expr.Node {
	pool := []*expr.Node{
		names["a"], names["b"], names["x"], names["y"], names["s"], expr.Number(2), expr.Number(0.3), expr.One,
	}
	pick := func() *expr.Node { return pool[len(pool)-1-random.IntN(1+random.IntN(len(pool)))] }
	for range 2 + random.IntN(12) {
		switch op := expr.Neg + expr.Op(random.IntN(int(expr.Max-expr.Neg)+1)); {
		case random.IntN(3) > 0:
			pool = append(pool, expr.New(expr.Add+expr.Op(random.IntN(4)), pick(), pool[random.IntN(len(pool))]))
		case op == expr.Neg || op >= expr.Exp && op <= expr.Abs:
			pool = append(pool, expr.New(op, pick(), nil))
		default:
			pool = append(pool, expr.New(op, pick(), pool[random.IntN(len(pool))]))
		}
	}
	return pool[len(pool)-1]
}

// eachFormula passes random formulas with a point at which no part of them is extreme or near a kink.
func eachFormula(t *testing.T, check func(file *flat.Model, n *expr.Node, env *expr.Env, value float64)) {
	file, err := lower.Parse(declarations)
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(5, 6))
	for tried := 0; tried < 2000 && !t.Failed(); {
		n := randomFormula(random, file.Names)
		env := &expr.Env{
			expr.Param: {0.5 + random.Float64(), 0.5 + random.Float64()},
			expr.State: {0.5 + random.Float64(), 0.5 + random.Float64()},
		}
		tame := true
		expr.Walk(func(part *expr.Node) {
			size := math.Abs(expr.Eval(part, env))
			tame = tame && size > 0.02 && size < 50 && (part.Op < expr.Min ||
				math.Abs(expr.Eval(part.A, env)-expr.Eval(part.B, env)) > 0.01)
			tame = tame && (part.Op != expr.Pow || expr.Eval(part.A, env) > 0 || part.B.Op == expr.Num)
		}, n)
		if tame {
			check(file, n, env, expr.Eval(n, env))
			tried++
		}
	}
}

func TestGradientMatchesDifferences(t *testing.T) {
	eachFormula(t, func(_ *flat.Model, n *expr.Node, env *expr.Env, _ float64) {
		gradient := expr.Gradient(n, expr.Of(expr.State, expr.Param))
		for _, class := range []expr.Class{expr.State, expr.Param} {
			for i, v := range env[class] {
				at := func(step float64) float64 {
					moved := *env
					moved[class] = slices.Clone(env[class])
					moved[class][i] = v + step
					return expr.Eval(n, &moved)
				}
				want := (at(1e-7) - at(-1e-7)) / 2e-7
				if got := expr.Eval(gradient.By(class, i), env); !(math.Abs(got-want) < 1e-5*(1+math.Abs(want))) {
					t.Errorf("a derivative of %v is %v, want %v", n, got, want)
				}
			}
		}
	})
}

func TestEveryRewritingKeepsTheValue(t *testing.T) {
	eachFormula(t, func(file *flat.Model, n *expr.Node, env *expr.Env, want float64) {
		printed, err := lower.Formula(file, n.String())
		if err != nil {
			t.Fatalf("%v: %v", n, err)
		}
		compiled := []float64{0}
		expr.Compile([]*expr.Node{n}, byState).Bind(&expr.Env{expr.Param: env[expr.Param]}).At(0, env[expr.State],
			compiled)
		for how, form := range map[string]*expr.Node{
			"compiled":   expr.Number(compiled[0]),
			"printed":    printed,
			"simplified": expr.Simplify(n),
			"factored":   expr.Factored(n),
			"expanded":   expr.SumTerms(expr.Expand(n, byState)),
			"split":      expr.Sum(expr.Summands(n, byState)...),
			"substituted": expr.Substitute(n,
				map[expr.Slot]*expr.Node{{Class: expr.State}: expr.Number(env[expr.State][0])}),
		} {
			if got, gross := expr.Measure(form, env); !(math.Abs(got-want) < 1e-10*(1+gross)) {
				t.Errorf("%v is %v, but %s it is %v = %v", n, want, how, form, got)
			}
		}
	})
}

func TestRangeEnclosesTheValue(t *testing.T) {
	eachFormula(t, func(_ *flat.Model, n *expr.Node, env *expr.Env, value float64) {
		x := env[expr.State]
		for _, box := range [][2][]float64{{{0, 0}, {math.Inf(1), math.Inf(1)}},
			{{x[0] - 0.1, x[1] - 2}, {x[0] + 0.1, x[1]}}} {
			lo, hi := *env, *env
			lo[expr.State], hi[expr.State] = box[0], box[1]
			if r := expr.Range(n, &lo, &hi); value < r.Lo-1e-9 || value > r.Hi+1e-9 {
				t.Errorf("%v is %v at %v, outside %v", n, value, x, r)
			}
		}
	})
}

func TestLaTeX(t *testing.T) {
	for name, want := range map[string]string{
		"beta": `\beta`, "Λ": `\Lambda`, "gamma1": `\gamma_{1}`, "T_L": `T_{L}`, "lambda_T_L": `\lambda_{T_{L}}`,
		"omega_u": `\omega_{u}`,
		"I1_a":    `I_{1,a}`, "rate": `\mathit{rate}`, "_x_": `\mathit{\_x\_}`, "βh": `\mathit{\beta h}`,
		"é": `\mathit{\text{é}}`,
	} {
		if got := expr.NameLaTeX(name); got != want {
			t.Errorf("%s is %s, want %s", name, got, want)
		}
	}
	file, _ := lower.Parse(declarations)
	for text, want := range map[string]string{
		"a*(1 - x)/s": `\frac{a\, \left(1 - x\right)}{s}`, "x*2": `x \cdot 2`,
		"(x/y)^a": `\left(\frac{x}{y}\right)^{a}`,
		"1e-9^2":  `\left(1 \times 10^{-9}\right)^{2}`, "x - (y - a)": `x - \left(y - a\right)`,
		"max(sqrt(x), pi)": `\max\left(\sqrt{x}, \pi\right)`,
	} {
		if n, err := lower.Formula(file, text); err != nil || n.LaTeX() != want {
			t.Errorf("%s is %s (%v), want %s", text, n.LaTeX(), err, want)
		}
	}
}
