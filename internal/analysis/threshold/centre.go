package threshold

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

var (
	byState     = expr.Of(expr.State)
	errInfinite = errors.New("the equations have no finite derivatives at the threshold")
)

// Coefficients returns a = Σ v_k w_i w_j ∂²f_k/∂x_i∂x_j and b = Σ v_k w_i ∂²f_k/∂x_i∂φ at the crossing. The null
// vectors w and v of the Jacobian are scaled so that w's infected entries add up to 1 and v·w = 1. The derivative
// by φ follows the disease-free state as that moves. An a within rounding error of zero is 0.
func Coefficients(s *rational.Sheet, diseaseFree []*expr.Node, at *Crossing) (a, b float64, err error) {
	n, env := len(s.States), *at.Env
	env[expr.State] = make([]float64, n)
	for i, formula := range diseaseFree {
		env[expr.State][i] = expr.Eval(formula, at.Env)
	}

	field, jacobian := make([]*expr.Node, n), mat.NewDense(n, n, nil)
	for i, sum := range s.Balance(s.Rates()) {
		field[i] = expr.Zero
		for _, t := range sum {
			field[i] = expr.Plus(field[i], s.Node(t.Coefficient.Mul(t.Shape)))
		}
		for slot, slope := range expr.Gradient(field[i], byState) {
			jacobian.Set(i, slot.Index, expr.Eval(slope, &env))
		}
	}
	w, v, err := nullVectors(jacobian, s.Model.Infected)
	if err != nil {
		return 0, 0, err
	}

	// Differentiate v·f along w, and that again.
	weighted, along := expr.Zero, expr.Zero
	for k, i := range s.Model.Infected {
		weighted = expr.Plus(weighted, expr.Times(expr.Number(v[k]), field[i]))
	}
	first := expr.Gradient(weighted, byState)
	for i := range n {
		along = expr.Plus(along, expr.Times(expr.Number(w[i]), first.By(expr.State, i)))
	}

	input := at.Input.Slot
	second := expr.Gradient(along, expr.Of(expr.State, input.Class))
	b = expr.Eval(second.By(input.Class, input.Index), &env)
	gross := 0.0
	for i := range n {
		slope, size := expr.Measure(second.By(expr.State, i), &env)
		shift := expr.Gradient(diseaseFree[i], expr.Of(input.Class)).By(input.Class, input.Index)
		a, gross = a+slope*w[i], gross+size*math.Abs(w[i])
		b += slope * expr.Eval(shift, &env)
	}
	if !linear.Finite(a, b) {
		return 0, 0, errInfinite
	}
	if math.Abs(a) < 1e-10*gross {
		a = 0
	}
	return a, b, nil
}

// nullVectors returns w for all states, and v for the infected ones; its other entries are zero.
func nullVectors(jacobian *mat.Dense, infected []int) (w, v []float64, err error) {
	errMultiple := errors.New("zero is not a simple eigenvalue at the threshold, so the theorem does not apply")
	if !linear.Finite(mat.Sum(jacobian)) {
		return nil, nil, errInfinite
	}

	k := len(infected)
	block := mat.NewDense(k, k, nil)
	for row, i := range infected {
		for column, j := range infected {
			block.Set(row, column, jacobian.At(i, j))
		}
	}
	var svd mat.SVD
	if !svd.Factorize(block, mat.SVDFull) || k > 1 && svd.Rank(1e-11) < k-1 {
		return nil, nil, errMultiple
	}
	var left, right mat.Dense
	svd.UTo(&left)
	svd.VTo(&right)
	v, sick := mat.Col(nil, k-1, &left), mat.Col(nil, k-1, &right)
	if math.Abs(floats.Dot(v, sick)) < 1e-11 {
		return nil, nil, errMultiple
	}
	floats.Scale(1/floats.Sum(sick), sick)
	floats.Scale(1/floats.Dot(v, sick), v)

	// The other entries of w follow from the other equations.
	n, _ := jacobian.Dims()
	equations, known := mat.DenseCopyOf(jacobian), mat.NewVecDense(n, nil)
	for row, i := range infected {
		equations.SetRow(i, make([]float64, n))
		equations.Set(i, i, 1)
		known.SetVec(i, sick[row])
	}
	var solution mat.VecDense
	if solution.SolveVec(equations, known) != nil {
		return nil, nil, errMultiple
	}
	return slices.Clone(solution.RawVector().Data), v, nil
}
