package tbmodels

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/roots"
)

// EquilibriumKind says whether anyone is infected at an equilibrium.
type EquilibriumKind string

// The kinds of equilibrium. Those of a model that lists no infected compartments are unclassified.
const (
	DiseaseFree  EquilibriumKind = "disease-free"
	Endemic      EquilibriumKind = "endemic"
	Unclassified EquilibriumKind = "unclassified"
)

// Equilibrium is a state that does not change.
type Equilibrium struct {
	Kind  EquilibriumKind
	State Values
	// Infected is the total of the infected compartments.
	Infected  float64
	Stability *Stability
}

// Equilibria is the result of [Model.Equilibria].
type Equilibria struct {
	Model *Model
	// Points has the fewest infected first.
	Points []Equilibrium
	// Notes tell of conserved totals, of equilibria that are not isolated, and of limits of the search.
	Notes []string
}

// Find returns the first equilibrium of a kind, preferring a stable one, or says that there is none.
func (e *Equilibria) Find(kind EquilibriumKind) (Equilibrium, error) {
	i := slices.IndexFunc(e.Points, func(p Equilibrium) bool { return p.Kind == kind && p.Stability.Verdict == Stable })
	if i < 0 {
		i = slices.IndexFunc(e.Points, func(p Equilibrium) bool { return p.Kind == kind })
	}
	if i < 0 {
		return Equilibrium{}, noAnswer(string(kind)+" equilibrium", "the search found none at these parameter values")
	}
	return e.Points[i], nil
}

// Equilibria searches for every non-negative equilibrium, unstable ones included, with the controls at rest and
// conserved totals at their initial values. docs/methods.md describes the search and its limits.
func (m *Model) Equilibria(ctx context.Context) (*Equilibria, error) {
	b := m.newBalance()
	totals := b.conservedTotals()
	states, notes, err := b.allSteadyStates(ctx, totals)
	if err != nil {
		return nil, err
	}
	result := &Equilibria{Model: m, Notes: notes}
	for _, s := range states {
		point := m.equilibrium(s.x, totals)
		if s.multiple && point.Stability.Verdict != Undetermined {
			point.Stability = m.stability(m.env(s.x), totals, 1e-6)
		}
		result.Points = append(result.Points, point)
	}
	slices.SortStableFunc(result.Points, func(p, q Equilibrium) int { return cmp.Compare(p.Infected, q.Infected) })
	return result, nil
}

func (m *Model) equilibrium(x []float64, totals []conservedTotal) Equilibrium {
	e := Equilibrium{DiseaseFree, m.values(x), m.infectedTotal(x), m.stability(m.env(x), totals, marginalWithin)}
	switch {
	case len(m.def.Infected) == 0:
		e.Kind = Unclassified
	case e.Infected > 0:
		e.Kind = Endemic
	}
	return e
}

func (m *Model) infectedTotal(x []float64) float64 {
	total := 0.0
	for _, i := range m.def.Infected {
		total += x[i]
	}
	return total
}

func (b *balance) needAutonomous(question string) error {
	if b.def.usesTime {
		return noAnswer(question, "the equations change with the time t")
	}
	if size := b.typicalSize(); size < 1e-40 || size > 1e40 {
		return noAnswer(question, "the initial total, %g, is outside the range from 1e-40 to 1e40 in which equilibria are sought", size)
	}
	for e, w := range b.weights {
		if entry := b.table.entries[e]; !linear.Finite(w) {
			return noAnswer(question, "%v in the equation of %s is %v at these parameter values", entry.weight, b.def.stateNames[entry.state], w)
		}
	}
	return nil
}

// search returns the equilibria within the allowed compartments, and whether every support was visited.
func (b *balance) search(ctx context.Context, allowed support, totals []conservedTotal) (states []steadyState, whole bool, err error) {
	supports, whole := b.supports(allowed)
	hasFamily := false
	for _, s := range supports {
		if hasFamily && !b.hasInfected(s) && len(b.def.Infected) > 0 {
			continue // one state will stand for all the disease-free ones
		}
		found, err := b.steadyStates(ctx, s, totals, states)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, false, err
		}
		whole = whole && len(found) < roots.MaxRoots/2
		hasFamily = hasFamily || len(found) > 0 && found[0].onFamily && !b.hasInfected(s)
		states = append(states, found...)
	}
	slices.SortStableFunc(states, func(p, q steadyState) int { return cmp.Compare(floats.Sum(p.x), floats.Sum(q.x)) })
	return states, whole, nil
}

func (m *Model) hasInfected(s support) bool {
	return slices.ContainsFunc(m.def.Infected, func(i int) bool { return s[i] })
}

const incompleteNote = "The model has too many equilibria, or sets of compartments that can persist, to try them all; the list is incomplete."

func (b *balance) allSteadyStates(ctx context.Context, totals []conservedTotal) (states []steadyState, notes []string, err error) {
	if err := b.needAutonomous("equilibria"); err != nil {
		return nil, nil, err
	}
	everything := support(slices.Repeat([]bool{true}, len(b.initial)))
	states, whole, err := b.search(ctx, everything, totals)
	if err != nil {
		return nil, nil, err
	}
	if states, err = b.addBalancedOnBoundary(ctx, states, totals); err != nil {
		return nil, nil, err
	}
	notes = b.totalNotes(totals, b.initial)
	diseaseFree := func(s steadyState) bool { return len(b.def.Infected) > 0 && b.infectedTotal(s.x) == 0 }
	if slices.ContainsFunc(states, func(s steadyState) bool { return s.onFamily && diseaseFree(s) }) {
		if x := b.naiveState(ctx, totals); x != nil {
			states = append([]steadyState{{x: x}}, slices.DeleteFunc(states, diseaseFree)...)
			notes = append(b.totalNotes(totals, x), naiveNote)
		}
	}
	for _, s := range states {
		if s.onFamily {
			notes = append(notes, fmt.Sprintf("The equilibrium at %s is one of a continuous family, and stands for it.", b.describeState(s.x)))
		}
	}
	notes = append(notes, b.accumulatorNotes()...)
	if !whole {
		notes = append(notes, incompleteNote)
	}
	return states, notes, ctx.Err()
}

func (b *balance) totalNotes(totals []conservedTotal, x []float64) []string {
	var parts []string
	for _, total := range totals {
		parts = append(parts, fmt.Sprintf("%v = %.6g", b.totalFormula(total), floats.Dot(total.weights, x)))
	}
	if parts == nil {
		return nil
	}
	return []string{"Conserved, and held fixed in finding equilibria and judging their stability: " + strings.Join(parts, "; ") + "."}
}

// accumulatorNotes warns of counters, such as cumulative cases, which keep a model from ever standing still.
func (b *balance) accumulatorNotes() []string {
	everything := support(slices.Repeat([]bool{true}, len(b.initial)))
	var counters []string
	hasInflow := false
	for i, t := range b.tendencies(everything) {
		if t.gains > 0 && t.losses == 0 && b.keepsSign(i, everything) {
			counters = append(counters, b.def.stateNames[i])
		}
	}
	for _, t := range b.tendencies(make(support, len(everything))) {
		hasInflow = hasInflow || t.moves
	}
	if counters == nil || !hasInflow {
		return nil
	}
	return []string{fmt.Sprintf("Nothing ever leaves %s, so no state in which it still gains is an equilibrium. "+
		"If it only counts cases or deaths, remove it to see where the other compartments settle.", strings.Join(counters, " or "))}
}

// addBalancedOnBoundary adds equilibria at which an empty compartment's gains and losses happen to cancel.
// Only a model that can go negative has them, and the search by supports does not see them.
func (b *balance) addBalancedOnBoundary(ctx context.Context, states []steadyState, totals []conservedTotal) ([]steadyState, error) {
	n, canLoseWhenEmpty := len(b.initial), false
	for i := range n {
		others := support(slices.Repeat([]bool{true}, n))
		others[i] = false
		t := b.tendencies(others)[i]
		canLoseWhenEmpty = canLoseWhenEmpty || t.moves && t.losses > 0
	}
	if !canLoseWhenEmpty || slices.ContainsFunc(states, func(s steadyState) bool { return s.onFamily }) {
		return states, nil
	}
	starts := [][]float64{make([]float64, n), slices.Repeat([]float64{0.3}, n), slices.Repeat([]float64{3}, n)}
	found, err := roots.Search(ctx, b.plainSystem(totals, b.initial), starts)
	for _, root := range found {
		x := b.unscale(root.X)
		known := func(s steadyState) bool { return floats.Distance(s.x, x, math.Inf(1)) < 1e-5*b.typicalSize() }
		if x != nil && slices.Contains(x, 0) && !slices.ContainsFunc(states, known) {
			states = append(states, steadyState{x, root.OnFamily, root.Multiple})
		}
	}
	return states, err
}
