package tbmodels

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// Index is the normalised sensitivity of R0 to a parameter p, (p/R0) ∂R0/∂p: the percentage by which R0 changes for one percent more p.
type Index struct {
	Parameter string
	Value     float64
}

// Sensitivity is the result of [Reproduction.Sensitivity].
type Sensitivity struct {
	Model *Model
	// Indices covers, in their declared order, the parameters of the equations and the initial values.
	Indices []Index
	// Notes name the parameters that have no index, and say why.
	Notes []string
}

// Sensitivity differentiates R0 by each parameter, allowing for the shift of the disease-free state.
func (r *Reproduction) Sensitivity() (*Sensitivity, error) {
	if r.Value == 0 {
		return nil, noAnswer("sensitivity indices", "R0 is zero, so it has no relative change")
	}
	w, y, ok := r.dominantVectors()
	if !ok {
		return nil, noAnswer("sensitivity indices", "two eigenvalues of the next-generation matrix tie for R0, so it has no derivative")
	}
	// To first order dR0 = w'(dF - R0 dV)y / w'Vy, so one formula's gradient gives every index.
	m, k := r.Model, len(w)
	g, weighted, norm := m.def.generation(), expr.Zero, 0.0
	for e := range g.f {
		weight := w[e/k] * y[e%k]
		weighted = expr.Plus(weighted, expr.Times(expr.Number(weight), expr.Minus(g.f[e], expr.Times(expr.Number(r.Value), g.v[e]))))
		norm += weight * r.V[e/k][e%k]
	}
	env := m.fromInside(m.env(r.state.x))
	gradient := expr.Gradient(weighted, expr.Of(expr.Param, expr.State))
	byStates := make([]float64, len(m.initial))
	for i, slope := range m.def.byEachState(gradient) {
		if !m.def.isInfected[i] {
			byStates[i] = expr.Eval(slope, env)
		}
	}
	used := slices.Clone(m.def.Field)
	for _, d := range m.def.States {
		used = append(used, d.Value)
	}
	result, slots, shift := &Sensitivity{Model: m}, expr.Slots(used...), r.stateShift()
	for p, d := range m.def.Params {
		if !slots[d.Node.Slot] {
			continue
		}
		index := 0.0
		if m.params[p] != 0 {
			index = m.params[p] * (expr.Eval(gradient.By(expr.Param, p), env) + floats.Dot(byStates, shift(p))) / (norm * r.Value)
		}
		switch {
		case !linear.Finite(index):
			result.Notes = append(result.Notes, "R0 has no index for "+d.Node.Name+": R0 or the disease-free state does not change smoothly with it.")
			continue
		case math.Abs(index) < 1e-10:
			index = 0
		}
		result.Indices = append(result.Indices, Index{d.Node.Name, index})
	}
	return result, nil
}

// stateShift returns the derivative of the disease-free state by a parameter, which is NaN where there is none.
func (r *Reproduction) stateShift() func(param int) []float64 {
	m := r.Model
	n, env := len(m.initial), m.env(r.state.x)
	jacobian, err := m.jacobianAt(env)
	if err != nil || !r.state.isolated {
		return r.shiftByDifferences
	}
	// The implicit function theorem on the uninfected equations; the infected stay at zero.
	lu, slopes := linear.Real(n), make([]expr.Derivatives, n)
	for i, row := range jacobian {
		if slopes[i] = expr.Gradient(m.def.Field[i], expr.Of(expr.Param)); m.def.isInfected[i] {
			lu.Matrix[i*n+i] = 1
		} else {
			copy(lu.Matrix[i*n:], row)
		}
	}
	if !lu.Factor() {
		return r.shiftByDifferences
	}
	return func(param int) []float64 {
		shift := make([]float64, n)
		for i := range shift {
			if !m.def.isInfected[i] {
				shift[i] = -expr.Eval(slopes[i].By(expr.Param, param), env)
			}
		}
		if lu.Solve(shift); !linear.Finite(shift...) {
			return r.shiftByDifferences(param)
		}
		return shift
	}
}

// shiftByDifferences serves states that conserved totals or the initial values help to fix.
func (r *Reproduction) shiftByDifferences(param int) []float64 {
	const relative = 1e-5
	m, x := r.Model, r.state.x
	shift := make([]float64, len(x))
	for _, side := range []float64{-1, 1} {
		moved, err := m.With(Values{m.def.Params[param].Node.Name: m.params[param] * (1 + side*relative)})
		var state *diseaseFree
		if err == nil {
			state, err = moved.newBalance().diseaseFreeState(context.Background())
		}
		if err != nil || floats.Distance(state.x, x, 1) > 1e-2*floats.Norm(x, 1) {
			floats.AddConst(math.NaN(), shift)
			break
		}
		floats.AddScaled(shift, side/(2*relative*m.params[param]), state.x)
	}
	return shift
}
