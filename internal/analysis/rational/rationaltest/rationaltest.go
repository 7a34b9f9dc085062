// Package rationaltest gives the tests of formulas and proofs their models in exact form.
package rationaltest

import (
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// SEIR has births, deaths and mass action. Its disease-free state is [SEIRFree], and its R0 is 6.87.
const SEIR = `param Lambda = 10; param mu = 0.02; param beta = 0.01; param k = 0.05; param r = 0.5
	state S = 400; state E = 10; state I = 10; infected E, I
	-> S : Lambda; S => E : beta*S*I; E -> I : k*E; S -> : mu*S; E -> : mu*E; I -> : (r + mu)*I`

// SEIRFree is the disease-free state of [SEIR].
var SEIRFree = []float64{500, 0, 0}

// General runs a test on a model whose parameters are symbols.
func General(t *testing.T, m *system.System, test func(*rational.System)) {
	t.Helper()
	run(t, m, false, test)
}

// Numerical runs a test on a model whose parameters are their values.
func Numerical(t *testing.T, m *system.System, test func(*rational.System)) {
	t.Helper()
	run(t, m, true, test)
}

func run(t *testing.T, m *system.System, fixed bool, test func(*rational.System)) {
	t.Helper()
	ring := algebra.NewRing()
	err := ring.Try(1_000_000, func() error {
		s, err := rational.Build(ring, rational.SourceOf(m, nil), func(expr.Slot) bool { return fixed })
		if err == nil {
			test(s)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

// Same fails the test unless a formula equals one typed from a closed form, away from the model's values.
func Same(t *testing.T, m *system.System, got *expr.Node, want string) {
	t.Helper()
	values := system.Values{}
	for p, d := range m.Def.Params {
		values[d.Node.Name] = m.Params[p] * (0.8 + 0.03*float64(p))
	}
	env := modeltest.Must(m.With(values)).Env(m.Initial)
	modeltest.Near(t, want, expr.Eval(got, env), expr.Eval(modeltest.Formula(m, want), env), 1e-10)
}
