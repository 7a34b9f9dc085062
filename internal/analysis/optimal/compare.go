package optimal

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/icer"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// Outcome is what one strategy costs and achieves over the horizon.
type Outcome struct {
	Strategy   data.Strategy
	Trajectory *system.Trajectory
	Objective  float64
	// Cost is the part of the objective that pays for the controls.
	Cost float64
	// Infections counts new infections, and Averted how many fewer they are than with no control.
	Infections, Averted float64

	Standing icer.Status
	// Against names the strategy before this one on the frontier, or one that beats or equals it.
	Against string
	// ICER is the extra cost per extra infection averted, against that strategy. It is NaN unless this one is Efficient.
	ICER float64
}

// Compare runs each strategy and ranks them, with no control, by incremental cost-effectiveness.
// Differences below a millionth of the largest objective or count of infections are taken for solver error.
func Compare(ctx context.Context, m *system.System, strategies []data.Strategy) ([]Outcome, error) {
	if !slices.ContainsFunc(m.Def.Infected, func(i int) bool { return !m.Def.NewInfections[i].Is(0) }) {
		return nil, system.NoAnswer("comparison", "the model marks no new infections, so none can be counted as averted")
	}
	var outcomes []Outcome
	var options []icer.Option
	var noise icer.Option
	for _, s := range slices.Concat([]data.Strategy{{Name: "no control", Description: "every control at rest"}}, strategies) {
		o, err := outcome(ctx, m, s)
		if err != nil {
			return nil, fmt.Errorf("strategy %q: %w", s.Name, err)
		}
		outcomes, options = append(outcomes, o), append(options, icer.Option{Cost: o.Cost, Effect: -o.Infections})
		noise.Cost, noise.Effect = max(noise.Cost, 1e-6*math.Abs(o.Objective)), max(noise.Effect, 1e-6*o.Infections)
	}
	for i, rank := range icer.Analyze(options, noise) {
		o := &outcomes[i]
		o.Averted, o.Standing, o.ICER = outcomes[0].Infections-o.Infections, rank.Status, math.NaN()
		if math.Abs(o.Averted) <= noise.Effect {
			o.Averted = 0
		}
		if rank.Against >= 0 {
			o.Against = outcomes[rank.Against].Strategy.Name
		}
		if o.Standing == icer.Efficient {
			o.ICER = rank.Ratio
		}
	}
	return outcomes, nil
}

func outcome(ctx context.Context, m *system.System, s data.Strategy) (Outcome, error) {
	trajectory, err := follow(ctx, m, s)
	if err != nil {
		return Outcome{}, err
	}
	total, terms, err := trajectory.Cost()
	if err != nil {
		return Outcome{}, err
	}
	o := Outcome{Strategy: s, Trajectory: trajectory, Objective: total}
	for _, term := range terms {
		if term.Formula.Uses(expr.Of(expr.Control)) {
			o.Cost += term.Value
		}
	}
	infections, err := trajectory.Integrals(expr.Sum(m.Def.NewInfections...))
	if err != nil {
		return Outcome{}, err
	}
	o.Infections = infections[0]
	return o, nil
}

func follow(ctx context.Context, m *system.System, s data.Strategy) (*system.Trajectory, error) {
	held, err := Holding(m, s)
	if err != nil {
		return nil, err
	}
	if len(s.Optimize) == 0 {
		return held.Simulate(ctx, system.Settings{})
	}
	solution, err := Solve(ctx, held, Settings{Only: s.Optimize})
	if err != nil {
		return nil, err
	}
	return solution.Trajectory, nil
}

// Holding returns the model with a strategy's constant controls as its resting values.
func Holding(m *system.System, s data.Strategy) (*system.System, error) {
	for name := range s.Hold {
		if _, err := m.Def.ControlIndex(name); err != nil {
			return nil, err
		}
		if slices.Contains(s.Optimize, name) {
			return nil, fmt.Errorf("%s is both held and optimised", name)
		}
	}
	return m.With(s.Hold)
}
