package reproduction

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/progress"
	"github.com/tblab-go/tblab/internal/system"
)

// Index is the normalised sensitivity of R0 to a parameter p, (p/R0) ∂R0/∂p.
type Index struct {
	Parameter string
	Value     float64
}

// Sensitivity differentiates R0 by each parameter of the equations and the initial values, allowing for the shift of
// the disease-free state and for parameters that follow it. The notes name those that have no index.
func (r *Result) Sensitivity(ctx context.Context) (indices []Index, notes []string, err error) {
	if r.Value == 0 {
		return nil, nil, system.NoAnswer("sensitivity indices", "R0 is zero, so it has no relative change")
	}
	w, y, ok := r.dominantVectors()
	if !ok {
		return nil, nil, system.NoAnswer("sensitivity indices",
			"two eigenvalues of the next-generation matrix tie for R0, so it has no derivative")
	}
	m := r.System
	direct, byStates := r.partials(w, y)
	m.ChainParams(direct)
	shifted := r.throughState(byStates)
	if r.pencil != nil && !linear.Finite(shifted...) {
		for p, idle := range r.leavesBaseline() {
			if idle {
				shifted[p] = 0
			}
		}
	}
	const stage = "Finding sensitivity indices"
	defer progress.Report(ctx, stage, 1, 1)

	formulas := m.InitialFormulas()
	for _, rate := range m.Def.Field {
		formulas = append(formulas, m.AtRest(rate))
	}
	used := m.ParamsBehind(formulas...)
	for p, d := range m.Def.Params {
		if !used[p] {
			continue
		}
		index := 0.0
		if m.Params[p] != 0 {
			if !linear.Finite(shifted[p]) {
				progress.Report(ctx, stage, p, len(m.Params))
				shifted[p] = floats.Dot(byStates, r.shiftByDifferences(ctx, p))
			}
			index = m.Params[p] * (direct[p] + shifted[p]) / r.Value
		}
		switch {
		case ctx.Err() != nil:
			return nil, nil, ctx.Err()
		case !linear.Finite(index):
			notes = append(notes, "R0 has no index for "+d.Node.Name+
				": R0 or the disease-free state does not change smoothly with it.")
			continue
		case math.Abs(index) < 1e-10:
			index = 0
		}
		indices = append(indices, Index{Parameter: d.Node.Name, Value: index})
	}
	return indices, notes, nil
}

// partials returns the derivatives of R0 by each parameter and each uninfected state, with all the others held.
// To first order dR0 = w'(dF - R0 dV)y / w'Vy, so one formula's gradient gives them all.
func (r *Result) partials(w, y []float64) (byParams, byStates []float64) {
	m := r.System
	weighted, norm := r.weightedPencil(w, y)
	env := m.FromInside(m.Env(r.Baseline.X))
	gradient := expr.Gradient(m.AtRest(weighted), system.ByParam|system.ByState)
	byParams = evaluate(gradient, expr.Param, len(m.Params), env)
	byStates = evaluate(gradient, expr.State, len(m.Initial), env)
	for _, i := range m.Def.Infected {
		byStates[i] = 0
	}
	floats.Scale(1/norm, byParams)
	floats.Scale(1/norm, byStates)
	return byParams, byStates
}

// weightedPencil returns the formula w'(F - R0 V)y, and the number w'Vy.
func (r *Result) weightedPencil(w, y []float64) (*expr.Node, float64) {
	if r.pencil != nil {
		return r.largeWeightedPencil(w, y)
	}
	m, k := r.System, len(w)
	g := generationOf(m.Def)
	weighted, norm := expr.Zero, 0.0
	for e := range g.f {
		weight := w[e/k] * y[e%k]
		entry := expr.Minus(g.f[e], expr.Times(expr.Number(r.Value), g.v[e]))
		weighted = expr.Plus(weighted, expr.Times(expr.Number(weight), entry))
		norm += weight * r.V[e/k][e%k]
	}
	return weighted, norm
}

// evaluate returns a gradient's entries for the variables of one class.
func evaluate(gradient expr.Derivatives, class expr.Class, count int, env *expr.Env) []float64 {
	formulas, values := make([]*expr.Node, count), make([]float64, count)
	for i := range formulas {
		formulas[i] = gradient.By(class, i)
	}
	expr.Compile(formulas, 0).Bind(env).Run(values)
	return values
}

// throughState returns how R0 changes with each parameter by way of the disease-free state, from the implicit function
// theorem on the uninfected equations in its adjoint form. It is NaN where the theorem does not apply.
func (r *Result) throughState(byStates []float64) []float64 {
	m := r.System
	env := m.Env(r.Baseline.X)
	unknown := slices.Repeat([]float64{math.NaN()}, len(m.Params))
	if !r.Baseline.Isolated {
		return unknown
	}
	multipliers := slices.Clone(byStates)
	if !r.solveTransposed(multipliers) {
		return unknown
	}

	weighted := expr.Zero
	for i, rate := range m.Def.Field {
		weighted = expr.Plus(weighted, expr.Times(expr.Number(-multipliers[i]), rate))
	}
	slopes := evaluate(expr.Gradient(m.AtRest(weighted), system.ByParam), expr.Param, len(m.Params), env)
	m.ChainParams(slopes)
	return slopes
}

// solveTransposed solves, in place, with the transposed Jacobian of the uninfected equations.
func (r *Result) solveTransposed(multipliers []float64) bool {
	if r.pencil != nil {
		return r.largeSolveTransposed(multipliers)
	}
	m := r.System
	n, env := len(m.Initial), m.Env(r.Baseline.X)
	jacobian, err := m.Jacobian(env)
	if err != nil {
		return false
	}

	lu := linear.Real(n)
	for i, row := range jacobian {
		for j, v := range row {
			if !m.Def.IsInfected[i] && !m.Def.IsInfected[j] {
				lu.Matrix[j*n+i] = v
			}
		}
		if m.Def.IsInfected[i] {
			lu.Matrix[i*n+i] = 1 // the infected stay at zero
		}
	}
	if !lu.Factor() {
		return false
	}
	lu.Solve(multipliers)
	return true
}

// shiftByDifferences returns the derivative by a parameter of a disease-free state that conserved totals or the
// initial values help to fix. It is NaN where there is none.
func (r *Result) shiftByDifferences(ctx context.Context, param int) []float64 {
	const relative = 1e-5
	m, x := r.System, r.Baseline.X
	shift := make([]float64, len(x))
	for _, side := range []float64{-1, 1} {
		moved, err := m.With(system.Values{m.Def.Params[param].Node.Name: m.Params[param] * (1 + side*relative)})
		var baseline *equilibria.Baseline
		if err == nil {
			baseline, err = equilibria.DiseaseFreeState(ctx, moved)
		}
		if err != nil || floats.Distance(baseline.X, x, 1) > 1e-2*floats.Norm(x, 1) {
			floats.AddConst(math.NaN(), shift)
			break
		}
		floats.AddScaled(shift, side/(2*relative*m.Params[param]), baseline.X)
	}
	return shift
}

// dominantVectors returns w and y with w'(F - R0 V) = 0 and (F - R0 V) y = 0, if they are unique and w'Vy is not zero.
func (r *Result) dominantVectors() (w, y []float64, ok bool) {
	if r.pencil != nil {
		return r.pencil.dominantVectors(r.Value, r.blocks)
	}
	k := len(r.F)
	values, ok := linear.Eigenvalues(r.NextGeneration)
	if !ok || k > 1 && math.Hypot(real(values[1])-r.Value, imag(values[1])) < 1e-7*r.Value {
		return nil, nil, false
	}
	var eigen mat.Eigen
	if !eigen.Factorize(mat.NewDense(k, k, slices.Concat(r.NextGeneration...)), mat.EigenBoth) {
		return nil, nil, false
	}
	var left, right mat.CDense
	eigen.LeftVectorsTo(&left)
	eigen.VectorsTo(&right)
	values = eigen.Values(nil)
	dominant := 0
	for i, v := range values {
		if real(v) > real(values[dominant]) {
			dominant = i
		}
	}
	w, y = make([]float64, k), make([]float64, k)
	for i := range k {
		w[i], y[i] = real(left.At(i, dominant)), real(right.At(i, dominant))
	}
	lu := linear.Real(k)
	if copy(lu.Matrix, slices.Concat(r.V...)); !lu.Factor() {
		return nil, nil, false
	}
	lu.Solve(y)
	return w, y, true
}
