package audit

import (
	"context"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/optimal"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// runQuantityNamed returns the quantities whose last argument names a strategy, a scenario or "none".
func runQuantityNamed(name string) claimQuantity {
	switch name {
	case "objective":
		return ofRun(1, func(s *optimal.Solution, _ *expr.Node) (float64, error) {
			total, _, err := s.Cost()
			return total, err
		})
	case "optima":
		return ofRun(1, func(s *optimal.Solution, _ *expr.Node) (float64, error) { return float64(len(s.Optima)), nil })
	case "total":
		return ofRun(2, func(s *optimal.Solution, formula *expr.Node) (float64, error) {
			integrals, err := s.Integrals(formula)
			if err != nil {
				return 0, err
			}
			return integrals[0], nil
		})
	case "peak":
		return ofSeries(slices.Max)
	case "final":
		return ofSeries(func(series []float64) float64 { return series[len(series)-1] })
	case "leaves":
		return ofRun(2, leavesUpperBound)
	}
	return claimQuantity{}
}

func ofRun(arguments int, f func(s *optimal.Solution, formula *expr.Node) (float64, error)) claimQuantity {
	compute := func(p claimPoint, ctx context.Context, arguments []string) (float64, error) {
		s, err := p.run(ctx, arguments[len(arguments)-1])
		if err != nil {
			return 0, err
		}
		if len(arguments) == 1 {
			return f(s, nil)
		}
		formula, err := p.plain(arguments[0])
		if err != nil {
			return 0, err
		}
		return f(s, formula)
	}
	return claimQuantity{fewest: arguments, most: arguments, compute: compute}
}

func ofSeries(f func([]float64) float64) claimQuantity {
	return ofRun(2, func(s *optimal.Solution, formula *expr.Node) (float64, error) {
		series, err := s.Series(formula)
		if err != nil {
			return 0, err
		}
		return f(series), nil
	})
}

// leavesUpperBound returns when a control's first spell at its upper bound ends, or 0 if it has none.
// A control within a hundredth of its range counts as there, as it would to the eye.
func leavesUpperBound(s *optimal.Solution, control *expr.Node) (float64, error) {
	chosen, err := optimal.Chosen(s.System, "time at the bound", []string{control.String()})
	if err != nil {
		return 0, err
	}
	u, err := s.Series(control)
	if err != nil {
		return 0, err
	}
	level := 0.99*s.System.Upper[chosen[0]] + 0.01*s.System.Lower[chosen[0]]
	for k := 1; k < len(u); k++ {
		if u[k-1] >= level && u[k] < level {
			return s.T[k-1] + (s.T[k]-s.T[k-1])*(u[k-1]-level)/(u[k-1]-u[k]), nil
		}
	}
	if u[len(u)-1] >= level {
		return s.System.End, nil
	}
	return 0, nil
}

func (p claimPoint) run(ctx context.Context, name string) (*optimal.Solution, error) {
	const uncontrolled = "none"
	p.used.run = true
	p.used.solver = p.used.solver || name != uncontrolled
	if p.runs[name] != nil {
		return p.runs[name], nil
	}
	if name == uncontrolled {
		trajectory, err := p.Simulate(ctx, system.Settings{})
		if err != nil {
			return nil, err
		}
		p.runs[name] = &optimal.Solution{Trajectory: trajectory}
		return p.runs[name], nil
	}
	m, only, err := p.auditor.paper.Problem(p.System, name)
	if err == nil {
		p.runs[name], err = optimal.Solve(ctx, m, optimal.Settings{Only: only})
	}
	return p.runs[name], err
}
