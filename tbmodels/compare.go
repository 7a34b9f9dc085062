package tbmodels

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/icer"
	"github.com/tblab-go/tblab/internal/lang/lower"
)

// Strategy is a way of using a model's controls: some optimised, some held constant, the rest at rest.
type Strategy = data.Strategy

// Standing is a strategy's place in a cost-effectiveness analysis.
type Standing string

// The standings. The efficient frontier starts at the Cheapest strategy and runs through the Efficient ones.
const (
	Cheapest  Standing = "cheapest"
	Efficient Standing = "efficient"
	// Dominated means that another strategy costs no more and averts no fewer infections.
	Dominated Standing = "dominated"
	// ExtendedlyDominated means that a mix of two others averts as many infections for less.
	ExtendedlyDominated Standing = "extendedly dominated"
	// Tied means that an earlier strategy has the same cost and effect.
	Tied Standing = "tied"
)

// Outcome is what one strategy costs and achieves over the horizon.
type Outcome struct {
	Strategy   Strategy
	Trajectory *Trajectory
	Objective  float64
	// Cost is the part of the objective that pays for the controls.
	Cost float64
	// Infections counts new infections, and Averted how many fewer they are than with no control.
	Infections, Averted float64

	Standing Standing
	// Against names the strategy before this one on the frontier, or one that beats or equals it.
	Against string
	// ICER is the extra cost per extra infection averted, against that strategy. It is NaN unless this one is Efficient.
	ICER float64
}

// Comparison is the result of [Model.Compare].
type Comparison struct {
	Model *Model
	// Outcomes has no control first, then the strategies in the order given.
	Outcomes []Outcome
}

// Compare runs each strategy and ranks them, with no control, by incremental cost-effectiveness.
// Differences below a millionth of the largest objective or count of infections are taken for solver error.
func (m *Model) Compare(ctx context.Context, strategies []Strategy) (*Comparison, error) {
	if !slices.ContainsFunc(m.def.Infected, func(i int) bool { return !m.def.NewInfections[i].Is(0) }) {
		return nil, noAnswer("comparison", "the model marks no new infections, so none can be counted as averted")
	}
	c := &Comparison{Model: m}
	var options []icer.Option
	var noise icer.Option
	for _, s := range slices.Concat([]Strategy{{Name: "no control", Description: "every control at rest"}}, strategies) {
		o, err := m.outcome(ctx, s)
		if err != nil {
			return nil, fmt.Errorf("strategy %q: %w", s.Name, err)
		}
		c.Outcomes, options = append(c.Outcomes, o), append(options, icer.Option{Cost: o.Cost, Effect: -o.Infections})
		noise.Cost, noise.Effect = max(noise.Cost, 1e-6*math.Abs(o.Objective)), max(noise.Effect, 1e-6*o.Infections)
	}
	standings := map[icer.Status]Standing{
		icer.Cheapest: Cheapest, icer.Efficient: Efficient, icer.Dominated: Dominated,
		icer.ExtendedlyDominated: ExtendedlyDominated, icer.Tied: Tied,
	}
	for i, rank := range icer.Analyze(options, noise) {
		o := &c.Outcomes[i]
		o.Averted, o.Standing, o.ICER = c.Outcomes[0].Infections-o.Infections, standings[rank.Status], math.NaN()
		if math.Abs(o.Averted) <= noise.Effect {
			o.Averted = 0
		}
		if rank.Against >= 0 {
			o.Against = c.Outcomes[rank.Against].Strategy.Name
		}
		if o.Standing == Efficient {
			o.ICER = rank.Ratio
		}
	}
	return c, nil
}

func (m *Model) outcome(ctx context.Context, s Strategy) (Outcome, error) {
	trajectory, err := m.follow(ctx, s)
	if err != nil {
		return Outcome{}, err
	}
	objective, err := trajectory.Cost()
	if err != nil {
		return Outcome{}, err
	}
	o := Outcome{Strategy: s, Trajectory: trajectory, Objective: objective.Total}
	for _, term := range objective.Terms {
		if term.OfControl {
			o.Cost += term.Value
		}
	}
	o.Infections, err = trajectory.Integral(m.Incidence().Text)
	return o, err
}

func (m *Model) follow(ctx context.Context, s Strategy) (*Trajectory, error) {
	held, err := m.holding(s)
	if err != nil {
		return nil, err
	}
	if len(s.Optimize) == 0 {
		return held.Simulate(ctx, nil)
	}
	solution, err := held.Optimize(ctx, &OptimizeSettings{Only: s.Optimize})
	if err != nil {
		return nil, err
	}
	return solution.Trajectory, nil
}

// holding returns the model with a strategy's constant controls as its resting values.
func (m *Model) holding(s Strategy) (*Model, error) {
	for name := range s.Hold {
		if all := names(m.def.Controls); !slices.Contains(all, lower.Normalize(name)) {
			return nil, unknownName("control", name, all)
		}
		if slices.Contains(s.Optimize, name) {
			return nil, fmt.Errorf("%s is both held and optimised", name)
		}
	}
	return m.With(s.Hold)
}
