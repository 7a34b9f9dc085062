package stability

import (
	"context"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/sparse"
	"github.com/tblab-go/tblab/internal/progress"
	"github.com/tblab-go/tblab/internal/system"
)

// sparseEigenvalues returns eigenvalues with the totals held, and the model's fastest rate. They are all there are,
// unless too many compartments depend on each other.
func sparseEigenvalues(ctx context.Context, m *system.System, env *expr.Env, totals []Total) (
	values []complex128, fastest float64, leadingOnly bool, err error,
) {
	const stage = "Finding eigenvalues"
	progress.Report(ctx, stage, 0, 1)
	defer progress.Report(ctx, stage, 1, 1)

	jacobian, err := m.SparseJacobian(env)
	if err != nil {
		return nil, 0, false, err
	}
	_, fastest = jacobian.DiagonalRange()
	values, all, err := sparse.Spectrum(ctx, linkTotals(jacobian, totals), system.DenseUpTo)
	return values, fastest, !all, err
}

// linkTotals is holdTotals for a sparse Jacobian, which it changes: each pivot becomes a link that stands for the rest
// of its total.
func linkTotals(jacobian *sparse.Matrix, totals []Total) *sparse.Matrix {
	isPivot := make([]bool, len(jacobian.Rows))
	var free, links []int
	for _, total := range totals {
		var rest []sparse.Entry
		for j, w := range total.Weights {
			if w != 0 && j != total.Pivot {
				rest = append(rest, sparse.Entry{Column: j, Value: -w})
			}
		}
		jacobian.Rows[total.Pivot], isPivot[total.Pivot] = rest, true
		links = append(links, total.Pivot)
	}
	for i := range jacobian.Rows {
		if i >= jacobian.Order {
			links = append(links, i)
		} else if !isPivot[i] {
			free = append(free, i)
		}
	}
	return jacobian.Select(append(free, links...), len(free))
}
