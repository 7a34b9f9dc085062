package tbmodels

import (
	"context"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/icer"
	"github.com/tblab-go/tblab/internal/analysis/optimal"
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
	// BreaksLimit means that the strategy does not keep to the model's limits, and so is not ranked.
	BreaksLimit Standing = "breaks a limit"
)

var standings = map[icer.Status]Standing{
	icer.Cheapest:            Cheapest,
	icer.Efficient:           Efficient,
	icer.Dominated:           Dominated,
	icer.ExtendedlyDominated: ExtendedlyDominated,
	icer.Tied:                Tied,
}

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
	// ICER is the extra cost per extra infection averted, against that strategy. It is NaN unless this one is
	// Efficient.
	ICER float64
	// Broken lists the limits that the strategy breaks, each with the value reached.
	Broken []string
}

// Comparison is the result of [Model.Compare].
type Comparison struct {
	Model *Model
	// Outcomes has no control first, then the strategies in the order given.
	Outcomes []Outcome
	// Notes are warnings for the reader.
	Notes []string
}

// Compare runs each strategy and ranks them, with no control, by incremental cost-effectiveness.
// Differences below a millionth of the largest objective or count of infections are taken for solver error.
func (m *Model) Compare(ctx context.Context, strategies []Strategy) (*Comparison, error) {
	found, err := optimal.Compare(ctx, m.system, strategies)
	if err != nil {
		return nil, public(err)
	}
	return &Comparison{Model: m, Notes: found.Notes, Outcomes: each(found.Outcomes, func(o optimal.Outcome) Outcome {
		standing := standings[o.Standing]
		if len(o.Broken) > 0 {
			standing = BreaksLimit
		}
		return Outcome{
			Strategy:   o.Strategy,
			Trajectory: m.trajectory(o.Trajectory),
			Objective:  o.Objective,
			Cost:       o.Cost,
			Infections: o.Infections,
			Averted:    o.Averted,
			Standing:   standing,
			Against:    o.Against,
			ICER:       o.ICER,
			Broken:     o.Broken,
		}
	})}, nil
}
