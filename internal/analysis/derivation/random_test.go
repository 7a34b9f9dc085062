package derivation

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/analysis/globalproof"
	"github.com/tblab-go/tblab/internal/analysis/positivity"
	"github.com/tblab-go/tblab/internal/analysis/reproduction"
	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/ode"
)

// randomModel draws from the features that tuberculosis models have, some of which give a second attractor.
func randomModel(random *rand.Rand) string {
	params, flows := "param mu = 0.02;", ""
	rate := func(low, high float64) string {
		name := fmt.Sprintf("p%c", 'a'+strings.Count(params, ";"))
		params += fmt.Sprintf("param %s = %.3g;", name, low*math.Pow(high/low, random.Float64()))
		return name
	}
	add := func(chance float64, format string, low, high float64) {
		if random.Float64() < chance {
			flows += fmt.Sprintf(format, rate(low, high)) + ";"
		}
	}

	force := rate(0.1, 10) + []string{"*I/500", "*I/N", "*I/(500 + 20*I)", "*(I + 0.2*E)/500"}[random.IntN(4)]
	flows += []string{"-> S : 10;", "-> S : 10;", "-> S : mu*N;"}[random.IntN(3)] + "S => E : force*S;"
	if strings.HasPrefix(flows, "-> S : 10") {
		add(0.4, "I -> : %s*I", 0.02, 0.3)
	}
	add(1, "E -> I : %s*E", 0.003, 0.5)
	add(1, "I -> R : %s*I", 0.1, 2)
	add(0.3, "S => I : %s*force*S", 0.05, 0.3)
	add(0.3, "E -> R : %s*E", 0.01, 0.5)
	add(0.3, "R -> I : %s*R", 0.001, 0.05)
	add(0.2, "I -> E : %s*I", 0.1, 1)
	add(0.2, "R -> S : %s*R", 0.01, 0.5)
	add(0.1, "I -> S : %s*I", 0.1, 1)
	if !strings.Contains(flows, "R -> I") {
		add(0.2, "S -> R : %s*S", 0.01, 0.1)
	}
	add(0.2, "R => E : %s*force*R", 0.3, 5)
	add(0.3, "E -> I : %s*force*E", 1, 30)
	add(0.15, "I -> R : %s*I/(1 + I)", 1, 10)
	return params + `state S = 470; state E = 20; state I = 10; state R = 0; infected E, I; let N = S + E + I + R
		S -> : mu*S; E -> : mu*E; I -> : mu*I; R -> : mu*R; let force = ` + force + ";" + flows
}

func endemicPoints(t *testing.T, m *system.System) []equilibria.Point {
	found, err := equilibria.Find(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	return slices.DeleteFunc(found.Points, func(p equilibria.Point) bool { return p.Infected == 0 })
}

// The formulas are checked at the model's values before they are shown, so here they meet other values.
func TestRandomFormulasHoldAtOtherValues(t *testing.T) {
	const trials = 30
	random, complete := rand.New(rand.NewPCG(12, 1)), 0
	for range trials {
		text := randomModel(random)
		m := model(t, text, nil)
		result := derive(t, m, Settings{})
		if result.R0 == nil || result.Endemic == nil || result.Threshold == nil {
			t.Logf("%v; %v; %v for %s", result.WhyNoR0, result.WhyNoEndemic, result.WhyNoThreshold, text)
			continue
		}
		complete++

		values := system.Values{}
		for p, d := range m.Def.Params {
			values[d.Node.Name] = m.Params[p] * math.Exp(random.NormFloat64()/2)
		}
		moved := model(t, text, values)
		checkR0(t, text, moved, result)
		checkEndemic(t, text, moved, result.Endemic)
	}
	if complete < trials*9/10 {
		t.Errorf("only %d of %d models have all their formulas", complete, trials)
	}
}

func checkR0(t *testing.T, text string, m *system.System, result *Result) {
	want, err := reproduction.Basic(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	if got := expr.Eval(result.R0.Named, m.Env(nil)); !agrees(got, want.Value, 0) {
		t.Errorf("R0 = %v is %v, want %v, in %s", result.R0.Named.A, got, want.Value, text)
	}

	indices, _, _ := want.Sensitivity(t.Context())
	for _, index := range result.R0.Indices {
		k := slices.IndexFunc(indices, func(i reproduction.Index) bool { return i.Parameter == index.Parameter.Name })
		if got := expr.Eval(index.Formula, m.Env(nil)); !agrees(got, indices[k].Value, agreement) {
			t.Errorf("the index %v is %v, want %v, in %s", index.Formula, got, indices[k].Value, text)
		}
	}

	critical, err := m.With(system.Values{result.Threshold.Input.Name: expr.Eval(result.Threshold.Formula, m.Env(nil))})
	if err == nil {
		want, err = reproduction.Basic(t.Context(), critical)
	}
	if err != nil || !agrees(want.Value, 1, 0) {
		t.Errorf("R0 is not 1 at the threshold %v (%v), in %s", result.Threshold.Formula, err, text)
	}
}

func checkEndemic(t *testing.T, text string, m *system.System, e *Endemic) {
	for _, p := range endemicPoints(t, m) {
		env := m.Env(p.X)
		root := expr.Eval(e.Meaning, env)
		env[expr.Costate] = []float64{root}

		value, gross := 0.0, 0.0
		for _, coefficient := range e.Polynomial {
			c := expr.Eval(coefficient, env)
			value, gross = value*root+c, gross*root+math.Abs(c)
		}
		var x []float64
		for _, formula := range e.States {
			x = append(x, expr.Eval(formula, env))
		}
		if math.Abs(value) > agreement*gross || !isNear(x, p.X) {
			t.Errorf("at the equilibrium %v the polynomial is %v and the state %v, in %s", p.X, value, x, text)
		}
	}
}

// bareProofs runs the two proofs without the numerical refutation that Derive tries first.
func bareProofs(t *testing.T, m *system.System) (diseaseFree, endemic Theorem) {
	w, _, err := begin(t.Context(), m, Settings{})
	if err != nil {
		t.Fatal(err)
	}
	var guide []float64
	if w.r0 != nil {
		guide = w.r0.Baseline.X
	}
	diseaseFree = w.prove(func(s *globalproof.Setting) (*globalproof.Proof, error) { return s.DiseaseFree(guide) })
	endemic = w.prove(func(s *globalproof.Setting) (*globalproof.Proof, error) { return s.Endemic(guide) })

	// The proof from the form of the equations covers nothing that the exact one misses in these small models.
	for _, p := range endemicPoints(t, m) {
		groups := w.prove(func(s *globalproof.Setting) (*globalproof.Proof, error) { return s.ManyGroups(guide, p.X) })
		if groups.Proof != nil && endemic.Proof == nil {
			t.Errorf("only the proof for groups succeeds, where the other says: %s", endemic.Reason)
		}
	}
	return diseaseFree, endemic
}

func randomState(random *rand.Rand, n int, total float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = math.Exp(2 * random.NormFloat64())
	}
	floats.Scale(total/floats.Sum(x), x)
	return x
}

func runTo(ctx context.Context, m *system.System, start []float64, end float64) ([]float64, error) {
	field := system.FieldProgram(m.Def).Bind(m.Env(nil))
	settings := &ode.Settings{RelTol: 1e-6, AbsTol: []float64{1e-30}, Times: []float64{end}, Method: ode.Stiff}
	path, err := ode.Solve(ctx, ode.Problem{Rates: field.At, Initial: start, End: end}, settings)
	if err != nil {
		return nil, err
	}
	x := make([]float64, len(start))
	for i := range x {
		x[i] = path.Y[i][0]
	}
	return x, nil
}

func TestRandomProofsAreTrue(t *testing.T) {
	random, counts := rand.New(rand.NewPCG(12, 2)), map[string]int{}
	for range 100 {
		text := randomModel(random)
		m := model(t, text, nil)
		diseaseFree, endemic := bareProofs(t, m)
		points := endemicPoints(t, m)

		switch {
		case diseaseFree.Proof != nil:
			counts["disease-free"]++
			if len(points) > 0 || endemic.Proof != nil {
				t.Errorf("the disease-free state is proved beside an endemic one in %s", text)
			}
			checkDerivative(t, text, m, diseaseFree.Proof, random)
		case endemic.Proof != nil:
			counts["endemic"]++
			if len(points) != 1 || points[0].Stability.Verdict != stability.Stable {
				t.Fatalf("the endemic state is proved among %d in %s", len(points), text)
			}
			checkDerivative(t, text, m, endemic.Proof, random)
			if x, err := runTo(t.Context(), m, randomState(random, 4, 500), 1e5); err != nil ||
				!isNear(x, points[0].X) {
				t.Errorf("a solution ends at %v (%v), not at the proved %v, in %s", x, err, points[0].X, text)
			}
		}
	}
	if min(counts["disease-free"], counts["endemic"]) < 15 {
		t.Errorf("the models do not cover the cases: %v", counts)
	}
}

// checkDerivative differentiates the function that is shown along the model's own equations. The total is 500,
// which is the limit or the bound of every random model's.
func checkDerivative(t *testing.T, text string, m *system.System, proof *globalproof.Proof, random *rand.Rand) {
	rate := m.Def.AlongSolutions(proof.Function)
	for range 20 {
		env := m.Env(randomState(random, len(m.Initial), 500))
		got, gross := expr.Measure(rate, env)
		bound := expr.Eval(proof.Derivative, env)
		if proof.Name == "Q" && env[expr.State][0] > 100 {
			continue // S may be above a bound that the proof uses
		}
		if slack := 1e-4 * gross; bound > 0 || got > bound+slack || proof.IsExact && got < bound-slack {
			t.Errorf("the function changes at the rate %v, but %v is shown, in %s", got, bound, text)
			return
		}
	}
}

func TestCyclesAreNeverProved(t *testing.T) {
	for name, text := range map[string]string{
		// Hethcote, Stech and van den Driessche (1981): immunity that is lost in stages.
		"stages of immunity": `state S = 0.5; state I = 0.1; state R1 = 0.1; state R2 = 0.1; state R3 = 0.1; state R4 = 0.1
			infected I; S => I : 250*S*I; I -> R1 : 200*I; R1 -> R2 : 4*R1; R2 -> R3 : 4*R2; R3 -> R4 : 4*R3; R4 -> S : 4*R4`,
		// Selkov's oscillator, which is also incidence in proportion to the square of the infected.
		"nonlinear incidence": `state S = 1; state I = 1; infected I; -> S : 0.6; S -> : 0.001*S; S -> I : 0.05*S
			S => I : S*I^2; I -> : I`,
	} {
		m := model(t, text, nil)
		points := endemicPoints(t, m)
		if len(points) != 1 || points[0].Stability.Verdict != stability.Unstable {
			t.Fatalf("%s: the model does not have one unstable endemic state: %+v", name, points)
		}
		if diseaseFree, endemic := bareProofs(t, m); diseaseFree.Proof != nil || endemic.Proof != nil {
			t.Errorf("%s: an equilibrium inside a cycle is proved globally stable", name)
		}
		if got := derive(t, m, Settings{}).EndemicProof; got.Verdict != positivity.Refuted || got.Witness == nil {
			t.Errorf("%s: the endemic state is %s, with the witness %v", name, got.Verdict, got.Witness)
		}
	}
}

// Just below a backward threshold a stable endemic state hides beside the stable disease-free one.
func TestBistableModelsAreNeverProved(t *testing.T) {
	random, bistable := rand.New(rand.NewPCG(12, 3)), 0
	for range 60 {
		text := randomModel(random)
		if !strings.Contains(text, "*force*E") && !strings.Contains(text, "(1 + I)") {
			continue
		}
		threshold := derive(t, model(t, text, nil), Settings{}).Threshold
		if threshold == nil || threshold.A <= 0 {
			continue
		}

		m := model(t, text, system.Values{threshold.Input.Name: threshold.Value * (1 - 1e-6)})
		if n := len(endemicPoints(t, m)); n < 2 {
			t.Errorf("a = %v, but %d states are endemic just below the threshold in %s", threshold.A, n, text)
		}
		if diseaseFree, endemic := bareProofs(t, m); diseaseFree.Proof != nil || endemic.Proof != nil {
			t.Errorf("one of two attractors is proved globally stable in %s", text)
		}
		bistable++
	}
	if bistable < 10 {
		t.Errorf("only %d models have a backward bifurcation", bistable)
	}
}
