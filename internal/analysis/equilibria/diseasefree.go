package equilibria

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
)

// Baseline is the state without infection at which R0 is computed.
type Baseline struct {
	X []float64
	// Shown is X, except that a growing population is scaled to its initial total.
	Shown []float64
	// Isolated means that the equations alone fix it, with no conserved total or family.
	Isolated bool
	// Growth is the rate at which the population grows while its shares stay the same. It is 0 at an equilibrium.
	Growth float64
	Notes  []string
}

// DiseaseFreeState returns the state without infection in which the population of a reduced model would stay: an
// equilibrium, or else the stable shares of a population that grows or shrinks.
func DiseaseFreeState(ctx context.Context, m *system.System) (*Baseline, error) {
	b := balanceOf(m)
	if err := b.needSteady("R0"); err != nil {
		return nil, err
	}
	baseline, err := b.diseaseFreeEquilibrium(ctx)
	_, none := errors.AsType[*system.NoAnswerError](err)
	empty := err == nil && floats.Sum(baseline.X) == 0 && floats.Sum(m.Initial) > 0
	if none || empty {
		if shares := b.stableShares(ctx); shares != nil {
			return shares, nil
		}
	}
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	if empty {
		baseline.Notes = append(baseline.Notes, "Without infection the population dies out, so the disease-free "+
			"state is empty. R_t gives the number of cases per case on the way there.")
	}
	baseline.Shown = baseline.X
	return baseline, nil
}

func (b *Balance) diseaseFreeEquilibrium(ctx context.Context) (*Baseline, error) {
	totals := b.ConservedTotals()
	if b.table.asWritten {
		return b.largeDiseaseFree(ctx, totals)
	}
	states, whole, err := b.search(ctx, uninfected(b.System), totals)
	switch {
	case err != nil:
		return nil, err
	case !whole:
		return nil, system.NoAnswer("R0", "the model has too many disease-free states to tell which the population "+
			"would be in")
	case len(states) == 0:
		return nil, system.NoAnswer("R0", "the model has no disease-free equilibrium: %s", b.whyNotDiseaseFree(totals))
	}

	result := &Baseline{Isolated: len(totals) == 0, Notes: b.totalNotes(totals, b.Initial)}
	if slices.ContainsFunc(states, func(s Steady) bool { return s.OnFamily }) {
		x := b.NaiveState(ctx, totals)
		if x == nil {
			return nil, system.NoAnswer("R0", "the disease-free state is not unique, and none is reached from the "+
				"initial total with nobody infected")
		}
		states = []Steady{{X: x}}
		result.Isolated = false
		result.Notes = append(b.totalNotes(totals, x), NaiveNote)
	}

	first := states[0].X
	states = slices.DeleteFunc(states, func(s Steady) bool { return b.unstableWithoutDisease(s.X) })
	switch len(states) {
	case 0:
		return nil, system.NoAnswer("R0", "the disease-free equilibrium (%s) is unstable even without infection, so "+
			"the next-generation method does not apply", b.Describe(first))
	case 1:
		result.X = states[0].X
		return result, nil
	}

	// Of several, the one that counts is the one that the population would reach.
	reached := b.NaiveState(ctx, totals)
	for _, s := range states {
		if reached != nil && floats.Distance(s.X, reached, math.Inf(1)) < 1e-6*(b.TypicalSize()+slices.Max(reached)) {
			result.X = s.X
			result.Notes = append(result.Notes, "Several disease-free states are stable without infection. The one "+
				"taken is reached from the initial total with nobody infected.")
			return result, nil
		}
	}
	return nil, system.NoAnswer("R0", "%d disease-free states are stable without infection, and the initial total "+
		"leads to none of them", len(states))
}

func (b *Balance) whyNotDiseaseFree(totals []stability.Total) string {
	tendencies := b.tendencies(uninfected(b.System))
	if name := b.ChangingUninfected(); name != "" {
		return name + " keeps changing even when nobody is infected, as it does when infected people immigrate"
	}
	if term := b.zeroOverZero(); term != "" {
		return term
	}
	for i, t := range tendencies {
		if t.gains > 0 && t.losses == 0 {
			return b.Def.StateNames[i] + " keeps growing when nobody is infected"
		}
	}
	if len(totals) > 0 {
		return fmt.Sprintf("none has the initial values of the conserved totals, such as %v", totals[0].Formula(b.Def))
	}
	return "without infection the population settles at no non-negative state"
}

// ChangingUninfected names an infected compartment that changes even when nobody is infected, or is "".
func (b *Balance) ChangingUninfected() string {
	tendencies := b.tendencies(uninfected(b.System))
	for _, i := range b.Def.Infected {
		if tendencies[i].moves {
			return b.Def.StateNames[i]
		}
	}
	return ""
}

// unstableWithoutDisease reports whether the uninfected compartments by themselves move away from an equilibrium.
func (b *Balance) unstableWithoutDisease(x []float64) bool {
	jacobian, err := b.Jacobian(b.Env(x))
	if err != nil {
		return false // the next-generation matrix reports this more exactly
	}
	members, largest := uninfected(b.System).members(), 0.0
	for _, i := range members {
		largest = max(largest, floats.Norm(jacobian[i], math.Inf(1)))
	}
	values, ok := linear.Eigenvalues(linear.Block(jacobian, members))
	return ok && len(values) > 0 && real(values[0]) > 1e-12*largest
}
