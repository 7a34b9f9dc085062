package reproduction

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/numeric/sparse"
	"github.com/tblab-go/tblab/internal/progress"
	"github.com/tblab-go/tblab/internal/system"
)

var infectionProgram = system.Derive(func(d *system.Definition) *expr.Program {
	return expr.Compile(d.NewInfections, system.ByState)
})

// largeBasic is basic for a large model. F and V come from numbers, not from formulas, and are kept sparse.
func largeBasic(ctx context.Context, m *system.System) (*Result, error) {
	const stage = "Finding R0"
	if obstacle := unmarked(m.Def); obstacle != "" {
		return nil, system.NoAnswer("R0", "%s", obstacle)
	}
	progress.Report(ctx, stage, 0, 2)
	defer progress.Report(ctx, stage, 2, 2)
	baseline, err := equilibria.DiseaseFreeState(ctx, m)
	if err != nil {
		return nil, err
	}
	progress.Report(ctx, stage, 1, 2)

	r := &Result{System: m, Baseline: baseline}
	jacobian, err := m.SparseJacobian(m.Env(baseline.X))
	coupled := false
	if err == nil {
		coupled, err = r.splitJacobian(jacobian)
	}
	if err == nil {
		r.Value, r.blocks, err = r.pencil.radii(ctx)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if none, ok := errors.AsType[*system.NoAnswerError](err); ok {
		return nil, system.NoAnswer("R0", "%s", none.Reason)
	}
	if err != nil {
		return nil, system.NoAnswer("R0", "%v", err)
	}
	if coupled {
		if err := r.checkLargeThreshold(ctx, jacobian); err != nil {
			return nil, err
		}
	}

	r.Notes = slices.Concat(baseline.Notes, r.growthNotes(ctx))
	if k := len(m.Def.Infected); k > system.DenseUpTo {
		r.Notes = append(r.Notes, fmt.Sprintf("With %d infected compartments F, V and the next-generation matrix "+
			"are not tabulated. The disease-free state is the one reached from the initial total with nobody "+
			"infected; no other was sought.", k))
	} else {
		r.F, r.V, r.NextGeneration = r.pencil.tabulate()
	}
	return r, ctx.Err()
}

// splitJacobian sets F, and V as F less the Jacobian, and checks their signs. It reports whether an infected equation
// depends on an uninfected state.
func (r *Result) splitJacobian(jacobian *sparse.Matrix) (coupled bool, err error) {
	const nudged = 1e-70 // smaller slopes come only from [system.System.FromInside]
	m, k := r.System, len(r.System.Def.Infected)
	machine := infectionProgram(m.Def).Bind(m.FromInside(m.Env(r.Baseline.X)))
	machine.Run(make([]float64, len(m.Initial)))
	infections := machine.Jacobian()
	r.pencil = &pencil{
		f: &sparse.Matrix{Order: k, Rows: make([][]sparse.Entry, k)},
		v: &sparse.Matrix{Order: k, Rows: make([][]sparse.Entry, k)},
	}

	names := flat.Pick(m.Def.StateNames, m.Def.Infected)
	gainWork, netWork := make([]float64, len(infections.Rows)), make([]float64, len(jacobian.Rows))
	_, fastest := jacobian.DiagonalRange()
	for row, i := range m.Def.Infected {
		gains, net := infections.Row(i, gainWork), jacobian.Row(i, netWork)
		for j, slope := range net {
			coupled = coupled || !m.Def.IsInfected[j] && math.Abs(slope) > nudged
		}
		for column, j := range m.Def.Infected {
			f, v := gains[j], gains[j]-net[j]
			noise := 1e-12 * math.Abs(f)
			if err := checkSigns(f, v, row == column, noise+1e-15*fastest, names[row], names[column]); err != nil {
				return false, err
			}
			if f > nudged {
				r.pencil.f.Rows[row] = append(r.pencil.f.Rows[row], sparse.Entry{Column: column, Value: f})
			}
			if math.Abs(v) > max(noise, nudged) && (row == column || v < 0) {
				r.pencil.v.Rows[row] = append(r.pencil.v.Rows[row], sparse.Entry{Column: column, Value: v})
			}
		}
	}
	return coupled, nil
}

// checkLargeThreshold is the computation of [Result.checkThreshold] for a large model.
func (r *Result) checkLargeThreshold(ctx context.Context, jacobian *sparse.Matrix) error {
	spectrum, _, err := sparse.Spectrum(ctx, jacobian, system.DenseUpTo)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil {
		return system.NoAnswer("R0", "it could not be held against the eigenvalues: %v", err)
	}
	_, fastest := jacobian.DiagonalRange()
	return r.agreesWith(real(spectrum[0]), 1e-9*fastest)
}

// largeStrains is [Result.Strains] for a large model.
func (r *Result) largeStrains() []Strain {
	if len(r.blocks) < 2 {
		return nil
	}
	def := r.System.Def
	strains := make([]Strain, len(r.blocks))
	for k, b := range r.blocks {
		strains[k] = Strain{Compartments: flat.Pick(def.StateNames, flat.Pick(def.Infected, b.entered)), R0: b.radius}
	}
	return strains
}

// largeWeightedPencil is weightedPencil for a large model: w'(F - R0 V)y is the slope along y of one weighted sum of
// the equations.
func (r *Result) largeWeightedPencil(w, y []float64) (weighted *expr.Node, norm float64) {
	def := r.System.Def
	sum := expr.Zero
	for k, i := range def.Infected {
		// V is F less the Jacobian.
		row := expr.Plus(expr.Times(expr.Number(1-r.Value), def.NewInfections[i]), expr.Times(expr.Number(r.Value),
			def.Field[i]))
		sum = expr.Plus(sum, expr.Times(expr.Number(w[k]), row))
	}
	gradient, moved := expr.Gradient(sum, system.ByState), make([]float64, len(y))
	r.pencil.v.Multiply(y, moved)
	weighted = expr.Zero
	for k, i := range def.Infected {
		weighted = expr.Plus(weighted, expr.Times(expr.Number(y[k]), gradient.By(expr.State, i)))
		norm += w[k] * moved[k]
	}
	return weighted, norm
}

// largeSolveTransposed is solveTransposed for a large model.
func (r *Result) largeSolveTransposed(multipliers []float64) bool {
	m := r.System
	jacobian, err := m.SparseJacobian(m.Env(r.Baseline.X))
	if err != nil {
		return false
	}
	healthy := make([]bool, len(m.Initial))
	for i, infected := range m.Def.IsInfected {
		healthy[i] = !infected
	}
	jacobian.Confine(healthy)
	for _, i := range m.Def.Infected {
		jacobian.Rows[i] = []sparse.Entry{{Column: i, Value: 1}} // the infected stay at zero
	}
	var lu sparse.LU[float64]
	if !lu.Factor(jacobian.Transpose(), 0) {
		return false
	}
	for i := range multipliers {
		multipliers[i] = -multipliers[i] // the factors are those of minus the matrix
	}
	lu.Solve(multipliers)
	return linear.Finite(multipliers...)
}

// leavesBaseline marks the parameters of a large model that cannot move its disease-free state: they are in no initial
// value, and change no rate there. That spares two solutions for each entry of a contact matrix.
func (r *Result) leavesBaseline() []bool {
	m := r.System
	blend := expr.Zero
	for i, rate := range m.Def.Field {
		_, spread := math.Modf(math.Phi * float64(1+i))
		blend = expr.Plus(blend, expr.Times(expr.Number(1+spread), rate))
	}
	slopes := evaluate(expr.Gradient(m.AtRest(blend), system.ByParam), expr.Param, len(m.Params), m.Env(r.Baseline.X))
	m.ChainParams(slopes)
	idle := m.ParamsBehind(m.InitialFormulas()...)
	for p, slope := range slopes {
		idle[p] = !idle[p] && slope == 0
	}
	return idle
}
