// Package icer ranks options by incremental cost-effectiveness.
package icer

import (
	"cmp"
	"math"
	"slices"
)

// Option is something that can be bought: an effect, of which more is better, at a cost.
type Option struct{ Cost, Effect float64 }

// Status places an option relative to the efficient frontier.
type Status int

// The places an option can have.
const (
	Cheapest            Status = iota // where the frontier starts
	Efficient                         // on the frontier
	Dominated                         // another is no dearer and no less effective
	ExtendedlyDominated               // a mix of two others is cheaper for the same effect
	Tied                              // an earlier option has the same cost and effect
)

// Rank is the outcome for one option.
type Rank struct {
	Status  Status
	Against int     // the previous option on the frontier, or the one that beats or equals this; -1 for the cheapest
	Ratio   float64 // extra cost per extra effect, for an Efficient option
}

// Analyze ranks the options. Costs, and effects, that differ by no more than those of noise count as equal.
func Analyze(options []Option, noise Option) []Rank {
	ranks := make([]Rank, len(options))
	var distinct []int
	for i, o := range options {
		twin := slices.IndexFunc(distinct, func(j int) bool {
			return math.Abs(o.Cost-options[j].Cost) <= noise.Cost &&
				math.Abs(o.Effect-options[j].Effect) <= noise.Effect
		})
		if twin >= 0 {
			ranks[i] = Rank{Status: Tied, Against: distinct[twin]}
		} else {
			distinct = append(distinct, i)
		}
	}
	slices.SortStableFunc(distinct, func(i, j int) int { return cmp.Compare(options[i].Cost, options[j].Cost) })

	// In order of cost, an option survives only by being more effective than all before it.
	var rising []int
	for _, i := range distinct {
		last := len(rising) - 1
		switch {
		case last >= 0 && options[i].Effect <= options[rising[last]].Effect+noise.Effect:
			ranks[i] = Rank{Status: Dominated, Against: rising[last]}
		case last >= 0 && options[i].Cost <= options[rising[last]].Cost+noise.Cost:
			ranks[rising[last]] = Rank{Status: Dominated, Against: i}
			rising[last] = i
		default:
			rising = append(rising, i)
		}
	}

	// Along the frontier the ratios must not fall.
	ratio := func(from, to int) float64 {
		return (options[to].Cost - options[from].Cost) / (options[to].Effect - options[from].Effect)
	}
	var frontier []int
	for _, i := range rising {
		for n := len(frontier); n >= 2 && ratio(frontier[n-2], frontier[n-1]) > ratio(frontier[n-1], i); n-- {
			ranks[frontier[n-1]] = Rank{Status: ExtendedlyDominated, Against: i}
			frontier = frontier[:n-1]
		}
		ranks[i] = Rank{Status: Cheapest, Against: -1}
		if n := len(frontier); n > 0 {
			ranks[i] = Rank{Status: Efficient, Against: frontier[n-1], Ratio: ratio(frontier[n-1], i)}
		}
		frontier = append(frontier, i)
	}
	return ranks
}
