package audit

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/tblab-go/tblab/internal/analysis/optimal"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// eventual evaluates a formula where the solution from the point's state settles. Theorems on global stability and on
// persistence are about that.
func (p claimPoint) eventual(ctx context.Context, arguments []string) (float64, error) {
	const timeScales = 15
	if err := p.findEquilibria(ctx); err != nil {
		return 0, err
	}
	slowest := 0.0
	for _, point := range p.equilibria.Points {
		for _, z := range point.Stability.Eigenvalues {
			if real(z) != 0 {
				slowest = max(slowest, 1/math.Abs(real(z)))
			}
		}
	}
	if slowest == 0 {
		return 0, errors.New("eventual needs an equilibrium to set the length of its run")
	}

	p.used.longRun = true
	path, err := p.IntegrateFrom(ctx, p.env[expr.State], []float64{0, timeScales * slowest})
	if err != nil {
		return 0, err
	}
	end := make([]float64, len(p.Initial))
	for i := range end {
		end[i] = path.Y[i][len(path.Y[i])-1]
	}
	return p.movedTo(end).evaluate(ctx, arguments[0])
}

// convexity and nonlinearity test two conditions for an optimal control to exist (Fleming and Rishel, 1975):
// a running cost that is convex in the controls, and equations that are linear in them.
func (p claimPoint) convexity(context.Context, []string) (float64, error) {
	if _, err := optimal.Chosen(p.System, "convexity", nil); err != nil {
		return 0, err
	}
	eigenvalues, ok := linear.Eigenvalues(p.controlHessian(cmp.Or(p.Def.Running, expr.Zero)))
	if !ok {
		return math.NaN(), nil
	}
	return real(eigenvalues[len(eigenvalues)-1]), nil
}

func (p claimPoint) nonlinearity(context.Context, []string) (float64, error) {
	if _, err := optimal.Chosen(p.System, "nonlinearity", nil); err != nil {
		return 0, err
	}
	largest := 0.0
	for _, rate := range p.Def.Field {
		for _, row := range p.controlHessian(rate) {
			for _, entry := range row {
				largest = max(largest, math.Abs(entry))
			}
		}
	}
	return largest, nil
}

// controlHessian returns the second derivatives of f by the controls, at the point.
func (p claimPoint) controlHessian(f *expr.Node) [][]float64 {
	n, byControl := len(p.Def.Controls), expr.Of(expr.Control)
	hessian, slopes := linear.Rows(n, n), expr.Gradient(f, byControl)
	for j := range n {
		curvatures := expr.Gradient(slopes.By(expr.Control, j), byControl)
		for k := range n {
			hessian[j][k] = expr.Eval(curvatures.By(expr.Control, k), p.env)
		}
	}
	return hessian
}
