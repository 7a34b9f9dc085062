package tbmodels_test

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/tbmodels"
)

// randomEpidemic writes an open model with a few infected stages, random routes between them, and one control.
func randomEpidemic(random *rand.Rand) *tbmodels.Model {
	stages, size := 1+random.IntN(4), math.Pow(10, 9*random.Float64())
	lines := []string{
		"horizon 10", fmt.Sprintf("param n = %v", size), "param m = 0.05", "state S = 0.8*n", "state R = 0.1*n",
		"control u = 0.2 in [0, 1]",
	}
	rate := func(scale float64) string {
		name := fmt.Sprintf("k%d", len(lines))
		lines = append(lines, fmt.Sprintf("param %s = %v", name, scale*math.Exp(random.NormFloat64())))
		return name
	}
	add := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	total := "S + R"
	for i := range stages {
		add("state I%d = 0.02*n; infected I%[1]d; I%[1]d -> : m*I%[1]d", i)
		total += fmt.Sprintf(" + I%d", i)
	}
	add("let N = %s; -> S : m*n; S -> : m*S; R -> : m*R", total)
	add("S -> R : %s*S; R -> S : %s*R", rate(0.02), rate(0.05))
	for i := range stages {
		contact := []string{"I/N", "I/n", "I/(n + 3*I)", "(1 - exp(-I/n))", "tanh(I/n)"}[random.IntN(5)]
		add("S => I%d : (1 - u)*%s*S*%s", random.IntN(stages), rate(0.5),
			strings.ReplaceAll(contact, "I", fmt.Sprint("I", i)))
		add("I%d -> R : %s*I%[1]d; I%[1]d -> : %[3]s*I%[1]d", i, rate(0.2), rate(0.02))
		if j := random.IntN(stages); j != i {
			add("I%d -> I%d : %s*I%[1]d", i, j, rate(0.3))
		}
	}
	add("minimize I0/n + %s*u^2; terminal (I0/n)^2", rate(0.05))
	return modelOf(strings.Join(lines, ";"), nil)
}

func eachRandomEpidemic(t *testing.T, count int, check func(m *tbmodels.Model)) {
	random := rand.New(rand.NewPCG(7, 11))
	for range count {
		m := randomEpidemic(random)
		if check(m); t.Failed() {
			t.Fatal(m.Text())
		}
	}
}

// slopeBy differentiates a result by one value of the model, by central differences.
func slopeBy(m *tbmodels.Model, name string, relative float64, result func(*tbmodels.Model) float64) float64 {
	v := tbmodels.Must(m.Value(name))
	at := func(side float64) float64 {
		return result(tbmodels.Must(m.With(tbmodels.Values{name: v * (1 + side*relative)})))
	}
	return (at(1) - at(-1)) / (2 * relative * v)
}

func TestRandomJacobiansMatchDifferences(t *testing.T) {
	eachRandomEpidemic(t, 40, func(m *tbmodels.Model) {
		jacobian := tbmodels.Must(m.Jacobian(m.Initial()))
		for i, row := range m.States() {
			for j, column := range m.States() {
				want := slopeBy(m, column.Name, 1e-4, func(m *tbmodels.Model) float64 {
					return tbmodels.Must(m.Field(m.Initial()))[row.Name]
				})
				agrees(t, "a Jacobian entry", jacobian[i][j], want, 1e-7, 1e-8)
			}
		}
	})
}

func TestRandomR0IsTheThreshold(t *testing.T) {
	above := 0
	eachRandomEpidemic(t, 100, func(m *tbmodels.Model) {
		r0, e := tbmodels.Must(m.R0()), tbmodels.Must(m.Equilibria(t.Context()))
		if leading := real(e.Points[0].Stability.Eigenvalues[0]); (r0.Value > 1) != (leading > 0) {
			t.Errorf("R0 is %v and the leading eigenvalue %v", r0.Value, leading)
		}
		// Wherever a long simulation comes to rest must be among the equilibria.
		end := tbmodels.Must(tbmodels.Must(tbmodels.Must(m.With(tbmodels.Values{"horizon": 1e6})).Simulate(t.Context(),
			nil)).At(1e6))
		if !slices.ContainsFunc(e.Points,
			func(p tbmodels.Equilibrium) bool { return math.Abs(p.State["S"]/end["S"]-1) < 1e-6 }) {
			t.Errorf("the solution settles at %v, but the equilibria are %s", end, summary(e))
		}
		for name, index := range indicesOf(r0) {
			slope := slopeBy(m, name, 1e-5, func(m *tbmodels.Model) float64 { return tbmodels.Must(m.R0()).Value })
			agrees(t, "the index of "+name, index, slope*tbmodels.Must(m.Value(name))/r0.Value, 0, 1e-7)
		}
		if r0.Value > 1 {
			above++
		}
	})
	if above < 20 || above > 80 {
		t.Errorf("%d of 100 models are above the threshold; both sides should be tried", above)
	}
}

// A costate at time 0 is the derivative of the optimal objective by that initial state.
func TestRandomCostatesAreShadowPrices(t *testing.T) {
	settings := &tbmodels.OptimizeSettings{Tolerance: 1e-8}
	eachRandomEpidemic(t, 8, func(m *tbmodels.Model) {
		s := tbmodels.Must(m.Optimize(t.Context(), settings))
		want := slopeBy(m, "I0", 5e-3, func(m *tbmodels.Model) float64 {
			return tbmodels.Must(m.Optimize(t.Context(), settings)).Objective.Total
		})
		agrees(t, "the costate of I0", s.Costates["I0"][0], want, 5e-4, 0)
	})
}

// The displayed adjoint system, read back as a model's formulas, must be minus the gradient of the displayed
// Hamiltonian.
func TestRandomAdjointSystemsMatchTheirHamiltonian(t *testing.T) {
	check := func(m *tbmodels.Model) {
		system, text := tbmodels.Must(m.OptimalitySystem()), m.Text()
		for i, state := range m.States() {
			text += fmt.Sprintf("param lambda_%s = %v\n", state.Name, math.Sin(float64(i+1))/state.Value)
		}
		priced := tbmodels.Must(tbmodels.Parse("priced", text))
		at := func(f tbmodels.Formula) func(*tbmodels.Model) float64 {
			return func(m *tbmodels.Model) float64 {
				return tbmodels.Must(tbmodels.Must(m.Expression(f.Text)).At(m.Initial()))
			}
		}
		for i, state := range m.States() {
			agrees(t, "the adjoint of "+state.Name, at(system.Adjoint[i].Right)(priced),
				-slopeBy(priced, state.Name, 1e-4, at(system.Hamiltonian)), 1e-6, 1e-9/state.Value)
		}
		agrees(t, "the slope of H", at(system.Laws[0].Slope)(priced),
			slopeBy(priced, "u", 1e-4, at(system.Hamiltonian)), 1e-6, 1e-9)
	}
	eachRandomEpidemic(t, 20, func(m *tbmodels.Model) {
		check(m)
		var equations []string // the same model as equations, from which the flows must be inferred
		for line := range strings.Lines(m.Text()) {
			if !strings.Contains(line, ">") {
				equations = append(equations, line)
			}
		}
		for _, equation := range m.Equations() {
			equations = append(equations, equation.String())
		}
		check(modelOf(strings.Join(equations, ";"), nil))
	})
}

func TestTextReadsBackAsTheSameModel(t *testing.T) {
	check := func(m *tbmodels.Model) {
		again := tbmodels.Must(tbmodels.Parse(m.Title(), m.Text()))
		if again.Text() != m.Text() ||
			!maps.Equal(tbmodels.Must(again.Field(again.Initial())), tbmodels.Must(m.Field(m.Initial()))) ||
			again.Incidence() != m.Incidence() || again.Horizon() != m.Horizon() ||
			!slices.Equal(again.Parameters(), m.Parameters()) {
			t.Errorf("%s\nreads back as\n%s", m.Text(), again.Text())
		}
	}
	eachRandomEpidemic(t, 20, check)
	for _, name := range data.ModelNames() {
		check(shipped(name, tbmodels.Values{"horizon": 7}))
	}
	check(modelOf(`model "a \"quoted\" \\ title # too"; `+closedSIR, tbmodels.Values{"S": 3, "b": -1e-9}))
}

// FuzzModel asks every question of whatever parses. None may panic or outlast its context.
func FuzzModel(f *testing.F) {
	for _, text := range []string{
		closedSIR, closedSIRS, openSIR,
		"horizon 2; state x = 1; control u = 0 in [-5, 5]; dx/dt = u; minimize x^2 + u^2; terminal x",
		"horizon 9; state I = 1; infected I; => I : I*(1 - I/100); I -> : min(2*I, 16)",
		"horizon 1; param a = 0; state x = 0; state y = 1; infected x; dx/dt = log(y)/a - sqrt(x); dy/dt = " +
			"abs(x)^y; new x = x",
	} {
		f.Add(strings.ReplaceAll(text, ";", "\n"))
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := tbmodels.Parse("fuzz", text)
		if err != nil {
			return
		}
		if _, err := tbmodels.Parse("again", m.Text()); err != nil {
			t.Errorf("%q does not read back: %v", m.Text(), err)
		}
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		m.Flows()
		m.Population()
		if r0, err := m.R0(); err == nil {
			r0.Formulas()
			if _, _ = r0.Sensitivity(); !(r0.Value >= 0 && r0.Value <= math.MaxFloat64) {
				t.Errorf("R0 is %v", r0.Value)
			}
		}
		if e, err := m.Equilibria(ctx); err == nil {
			for _, p := range e.Points {
				p.Stability.RouthHurwitz()
				if _, err := m.Field(p.State); err != nil {
					t.Error(err)
				}
			}
		}
		if tr, err := m.Simulate(ctx, nil); err == nil {
			_, _ = tr.Rt()
			if _, err := tr.Series(m.States()[0].Name); err != nil {
				t.Error(err)
			}
		}
		_, _ = m.OptimalitySystem()
		_, _ = m.Optimize(ctx, nil)
		if parameters := m.Parameters(); len(parameters) > 0 {
			_, _ = m.Bifurcation(ctx, parameters[0].Name, 0, 1)
		}
	})
}

func TestRandomOutputTimesMatchTheDenseSolution(t *testing.T) {
	eachRandomEpidemic(t, 60, func(m *tbmodels.Model) {
		dense := tbmodels.Must(m.Simulate(t.Context(), &tbmodels.SimulateSettings{RelTol: 1e-12}))
		sampled := tbmodels.Must(m.Simulate(t.Context(),
			&tbmodels.SimulateSettings{Times: []float64{0, 0.01, 3.3, 3.3, 10}}))
		for k, time := range sampled.T {
			for name, want := range tbmodels.Must(dense.At(time)) {
				agrees(t, name, sampled.States[name][k], want, 2e-7, 0)
			}
		}
	})
}

// Births that replace deaths conserve the total, however widely the other rates differ. A slow leak does not.
func TestRandomConservedTotals(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 17))
	for range 200 {
		const n = 6
		text := "state x0 = 1; state x1 = 1; state x2 = 1; state x3 = 1; state x4 = 1; state x5 = 1; -> x0 : " +
			"0.017*(x0 + x1 + x2 + x3 + x4 + x5)"
		for i := range n {
			text += fmt.Sprintf("; x%d -> : 0.017*x%[1]d", i)
			for _, to := range []int{(i + 1) % n, (i + 1 + random.IntN(n-1)) % n} {
				text += fmt.Sprintf("; x%d -> x%d : %v*x%[1]d", i, to, math.Exp(3*random.NormFloat64()))
			}
		}
		for leak, want := range map[string]string{"": "[x0 + x1 + x2 + x3 + x4 + x5]", "; x3 -> : 0.001*x3": "[]"} {
			if got := fmt.Sprint(tbmodels.Must(modelOf(text+leak,
				nil).Equilibria(t.Context())).Points[0].Stability.Conserved); got != want {
				t.Fatalf("%s conserves %s, want %s", text+leak, got, want)
			}
		}
	}
}
