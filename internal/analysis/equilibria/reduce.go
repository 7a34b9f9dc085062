package equilibria

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/formula"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
)

// Reduce returns the model that questions about the long run are about, and notes on how it differs: frozen at its
// date if it has one, without running totals, and with every compartment that leads back to disease counted as
// infected. A model that needs none of this is returned as it is.
func Reduce(m *system.System) (*system.System, []string) {
	m, frozen := m.Frozen()
	m, living := m.Living()
	m, returning := WithReturning(m)
	return m, slices.Concat(m.Warnings(), frozen, living, returning)
}

// WithReturning adds to the infected the compartments from which people fall ill, or infect others, with nobody
// listed as infected present: the recovered who relapse, the treated who default, a reservoir. The next-generation
// method is wrong without them.
func WithReturning(m *system.System) (*system.System, []string) {
	if len(m.Def.Infected) == 0 {
		return m, nil
	}
	var returning []int
	for _, moment := range moments(m) {
		if returning = balanceOf(moment).returning(); returning != nil {
			break
		}
	}
	if returning == nil {
		return m, nil
	}
	names := system.List(flat.Pick(m.Def.StateNames, returning))
	note := fmt.Sprintf("Counted as infected too: %s, from where disease comes back although it is not on the "+
		"infected line.", names)
	return m.AlsoInfected(returning), []string{note}
}

// moments returns the model as of several times, if its rates change: a relapse may begin only later.
func moments(m *system.System) []*system.System {
	all := []*system.System{m}
	if !m.Def.Has(system.TimeVarying) || m.End == m.Start {
		return all
	}
	for _, t := range linear.Grid(m.Start, m.End, 9)[1:] {
		if later, err := m.AsOf(t); err == nil {
			all = append(all, later)
		}
	}
	return all
}

// returning lists the uninfected compartments that must be empty if the infected are to stay so. It is nil if there
// are none, or if no population can be free of disease at all.
func (b *Balance) returning() []int {
	if b.ChangingUninfected() == "" {
		return nil
	}
	healthy, _ := b.closure(make(Support, len(b.Initial)))
	if hasInfected(b.System, healthy) {
		return nil
	}

	// Grow the healthy set while it stays closed. The susceptible come first: infection from a reservoir needs both
	// them and the reservoir, and it is the reservoir that must be empty.
	susceptible := b.losesToInfection()
	candidates := uninfected(b.System).members()
	rank := func(i int) int {
		if susceptible[i] {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(candidates, func(i, j int) int { return cmp.Compare(rank(i), rank(j)) })
	var returning []int
	for _, i := range candidates {
		if healthy[i] {
			continue
		}
		wider := slices.Clone(healthy)
		wider[i] = true
		if wider = b.healthyClosure(wider); wider == nil {
			returning = append(returning, i)
		} else {
			healthy = wider
		}
	}
	if !slices.ContainsFunc(healthy.members(), func(i int) bool { return susceptible[i] }) {
		return nil // the susceptible fall ill by themselves
	}
	slices.Sort(returning)
	return returning
}

// losesToInfection marks the compartments that lose a term which is, elsewhere, new infections.
func (b *Balance) losesToInfection() []bool {
	if b.table.asWritten {
		return b.losesThroughOthers()
	}
	infections := map[uint64]expr.Term{}
	for _, rate := range b.Def.NewInfections {
		maps.Copy(infections, formula.StateParts(rate))
	}
	loses := make([]bool, len(b.Initial))
	for e, entry := range b.table.entries {
		product := b.table.products[entry.product]
		_, infection := infections[product.Key()]
		// A model that marks no new infections shows them as a loss in proportion to more than one state.
		if b.weights[e] < 0 && (infection || len(infections) == 0 && len(product.Factors) > 1) {
			loses[entry.state] = true
		}
	}
	return loses
}

// healthyClosure is closure, but gives up with nil as soon as it reaches the infected.
func (b *Balance) healthyClosure(s Support) Support {
	for grown := true; grown; {
		grown = false
		for i, t := range b.tendencies(s) {
			if t.moves && b.Def.IsInfected[i] {
				return nil
			}
			if t.moves && !s[i] {
				s[i], grown = true, true
			}
		}
	}
	return s
}
