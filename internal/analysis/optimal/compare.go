package optimal

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/icer"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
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

	// Broken lists the model's limits that the strategy breaks. It then has no standing.
	Broken   []string
	Standing icer.Status
	// Against names the strategy before this one on the frontier, or one that beats or equals it.
	Against string
	// ICER is the extra cost per extra infection averted, against that strategy. It is NaN unless this one is
	// Efficient.
	ICER float64
}

// Comparison has no control first, then the strategies in the order given.
type Comparison struct {
	Outcomes []Outcome
	Notes    []string
}

// Compare runs each strategy and ranks those that keep to the model's limits, with no control, by incremental
// cost-effectiveness.
func Compare(ctx context.Context, m *system.System, strategies []data.Strategy) (*Comparison, error) {
	if !m.Def.MarksInfections() {
		return nil, system.NoAnswer("comparison", "the model marks no new infections, so none can be counted as "+
			"averted")
	}

	c := &Comparison{}
	atRest := data.Strategy{Name: "no control", Description: "every control at rest"}
	for _, s := range slices.Concat([]data.Strategy{atRest}, strategies) {
		if err := c.add(ctx, m, s); err != nil {
			return nil, fmt.Errorf("strategy %q: %w", s.Name, err)
		}
	}
	c.rank()
	c.Notes = append(m.Warnings(), c.Notes...)

	if cost := c.Outcomes[0].Cost; cost != 0 && slices.Equal(m.Resting, m.Lower) {
		c.Notes = append(c.Notes, fmt.Sprintf("The cost is that of every term of the objective that has a control "+
			"in it. It is %.6g even with no control, so it may hold more than what is spent.", cost))
	}
	return c, nil
}

// rank gives a standing to each outcome that keeps to the limits.
// Differences below a millionth of the largest objective or count of infections are taken for solver error.
// An objective counts for at most 100 times what the strategies spend or change, since the rest is a constant.
func (c *Comparison) rank() {
	var noise icer.Option
	stake := 0.0
	for _, o := range c.Outcomes {
		stake = max(stake, math.Abs(o.Cost), math.Abs(o.Objective-c.Outcomes[0].Objective))
	}
	for _, o := range c.Outcomes {
		noise.Cost = max(noise.Cost, 1e-6*min(math.Abs(o.Objective), 100*stake))
		noise.Effect = max(noise.Effect, 1e-6*o.Infections)
	}

	var ranked []*Outcome
	var options []icer.Option
	for i := range c.Outcomes {
		o := &c.Outcomes[i]
		o.ICER = math.NaN()
		if averted := c.Outcomes[0].Infections - o.Infections; math.Abs(averted) > noise.Effect {
			o.Averted = averted
		}
		if len(o.Broken) == 0 {
			ranked = append(ranked, o)
			options = append(options, icer.Option{Cost: o.Cost, Effect: -o.Infections})
		}
	}
	if len(ranked) == 0 {
		return
	}

	for i, rank := range icer.Analyze(options, noise) {
		o := ranked[i]
		o.Standing = rank.Status
		if rank.Against >= 0 {
			o.Against = ranked[rank.Against].Strategy.Name
		}
		if o.Standing == icer.Efficient {
			o.ICER = rank.Ratio
		}
	}
}

// add runs a strategy, and appends its outcome.
func (c *Comparison) add(ctx context.Context, m *system.System, s data.Strategy) error {
	o := Outcome{Strategy: s}
	if err := c.follow(ctx, m, &o); err != nil {
		return err
	}

	var err error
	if o.Objective, _, err = o.Trajectory.Cost(); err != nil {
		return err
	}
	if o.Cost, err = costOfControl(o.Trajectory); err != nil {
		return err
	}
	infections, err := o.Trajectory.Integrals(expr.Sum(m.Def.NewInfections...))
	if err != nil {
		return err
	}
	o.Infections = infections[0]

	c.Outcomes = append(c.Outcomes, o)
	return nil
}

// follow gives an outcome its trajectory, and the limits that it breaks.
func (c *Comparison) follow(ctx context.Context, m *system.System, o *Outcome) error {
	s := o.Strategy
	held, err := Holding(m, s)
	if err != nil {
		return err
	}
	if len(s.Optimize) == 0 {
		if o.Trajectory, err = held.Simulate(ctx, system.Settings{}); err != nil {
			return err
		}
		o.Broken, err = Broken(o.Trajectory)
		return err
	}

	settings := Settings{Only: s.Optimize}
	solution, err := Solve(ctx, held, settings)
	if impossible(err) {
		note := fmt.Sprintf("For %q %v. Its figures are those of its optimum without limits.", s.Name, err)
		c.Notes = append(c.Notes, note)
		solution, err = solveWithin(ctx, held, settings, slices.Repeat([]float64{math.NaN()}, len(m.Def.Constraints)))
		if err == nil {
			o.Broken, err = Broken(solution.Trajectory)
		}
	}
	if err != nil {
		return err
	}
	o.Trajectory = solution.Trajectory
	return nil
}

// costOfControl adds up the terms of the costs that have a control in them, directly or in the rate of a counter.
func costOfControl(tr *system.Trajectory) (float64, error) {
	def := tr.System.Def
	byControl := expr.Of(expr.Control)
	paid := func(cost *expr.Node) *expr.Node {
		terms := slices.DeleteFunc(expr.Summands(cost, system.WithMoving), func(term *expr.Node) bool {
			used := expr.Slots(term)
			return !term.Uses(byControl) && !slices.ContainsFunc(def.Counters, func(counter flat.Declaration) bool {
				return used[counter.Node.Slot] && counter.Value.Uses(byControl)
			})
		})
		return expr.Sum(terms...)
	}

	costs := def.Costs()
	running, err := tr.Integrals(paid(costs[0]))
	if err != nil {
		return 0, err
	}
	terminal, err := tr.Final(paid(costs[1]))
	return running[0] + terminal, err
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
	return m.Holding(s.Hold)
}
