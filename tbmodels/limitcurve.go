package tbmodels

import (
	"context"

	"github.com/tblab-go/tblab/internal/analysis/optimal"
)

// LimitSettings adjusts [Model.VaryLimit]. The zero value works.
type LimitSettings struct {
	// Limit names the limit by its text, or by what it limits, such as "total(u)".
	// None means the first limit on a total or, failing that, the first of all.
	Limit string
	// Bounds are the values to try. None means the model's own, and a range up to where the limit stops binding.
	Bounds []float64
	// Only names the controls to optimise; none means all.
	Only []string
}

// LimitCurve is the best outcome against the bound of one limit, such as a budget.
type LimitCurve struct {
	Model *Model
	// Limited is what the limit bounds, such as "total(u)", and Bound is the model's own bound on it.
	Limited string
	Bound   float64
	// Points ascend by bound.
	Points []LimitPoint
}

// LimitPoint is the optimum under one bound.
type LimitPoint struct {
	Bound float64
	// Solution is nil if the bound cannot be met or the optimiser did not settle, and Reason then says which.
	Solution *Solution
	Reason   string
	// Limit is how the solution stands to the limit that varies. Its multiplier is the steepness of the curve.
	Limit Constraint
}

// VaryLimit optimises the model under several bounds of one of its limits, and keeps the other limits as they are.
func (m *Model) VaryLimit(ctx context.Context, settings *LimitSettings) (*LimitCurve, error) {
	s := orDefault(settings)
	found, err := optimal.VaryLimit(ctx, m.system, s.Limit, s.Bounds, s.Only)
	if err != nil {
		return nil, public(err)
	}

	curve := &LimitCurve{Model: m, Limited: found.Limited, Bound: found.Bound}
	for _, p := range found.Points {
		point := LimitPoint{Bound: p.Bound, Reason: p.Reason, Limit: Constraint(p.Limit)}
		if p.Solution != nil {
			if point.Solution, err = m.solution(p.Solution); err != nil {
				return nil, err
			}
		}
		curve.Points = append(curve.Points, point)
	}
	return curve, nil
}
