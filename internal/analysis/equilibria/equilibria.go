// Package equilibria finds the states in which a model stands still, and the disease-free state that R0 is taken at.
//
// The equations are multiplied out into gains and losses. On each set of compartments that can be non-empty together,
// log(gain/loss) = 0 is solved for the logarithms of the states, by Newton's method from many starts with deflation
// (Farrell, Birkisson and Funke, 2015). It is a search, not a proof that there are no others.
package equilibria

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/roots"
)

// Kind says whether anyone is infected at an equilibrium.
type Kind string

// The kinds of equilibrium. Those of a model that lists no infected compartments are unclassified.
const (
	DiseaseFree  Kind = "disease-free"
	Endemic      Kind = "endemic"
	Unclassified Kind = "unclassified"
)

// Point is a state that does not change.
type Point struct {
	Kind Kind
	X    []float64
	// Infected is the total of the infected compartments.
	Infected  float64
	Stability *stability.Result
}

// Result is all the equilibria that were found.
type Result struct {
	// System is the reduced model, whose states the points have.
	System *system.System
	// Points has the fewest infected first.
	Points []Point
	Notes  []string
}

// Find searches for every non-negative equilibrium, with conserved totals at their initial values.
func Find(ctx context.Context, full *system.System) (*Result, error) {
	m, reduction := Reduce(full)
	b := balanceOf(m)
	totals := b.ConservedTotals()
	states, notes, err := b.AllSteady(ctx, totals)
	if err != nil {
		return nil, err
	}

	result := &Result{System: m, Notes: slices.Concat(reduction, notes)}
	for _, s := range states {
		point := classify(ctx, m, s.X, totals)
		if s.multiple && point.Stability.Verdict != stability.Undetermined {
			point.Stability = stability.Linearise(m, m.Env(s.X), totals, 1e-6) // a double root is known less exactly
		}
		result.Points = append(result.Points, point)
	}
	if !slices.ContainsFunc(result.Points, func(p Point) bool { return p.Kind != Endemic }) {
		if term := b.zeroOverZero(); term != "" {
			result.Notes = append(result.Notes, "A state is no equilibrium if a rate is undefined there: "+term+".")
		}
	}
	slices.SortStableFunc(result.Points, func(p, q Point) int { return cmp.Compare(p.Infected, q.Infected) })

	if !slices.ContainsFunc(states, func(s Steady) bool { return floats.Sum(s.X) > 0 }) {
		if shares := b.stableShares(ctx); shares != nil {
			result.Notes = append(result.Notes, fmt.Sprintf("Without infection the population changes at the rate "+
				"%.6g for ever, so it has no equilibrium; R0 is given at its stable shares.", shares.Growth))
		}
	}
	return result, ctx.Err()
}

// Of returns the first equilibrium of a kind, preferring a stable one, or says that there is none.
func (r *Result) Of(kind Kind) (Point, error) {
	i := slices.IndexFunc(r.Points, func(p Point) bool {
		return p.Kind == kind && p.Stability.Verdict == stability.Stable
	})
	if i < 0 {
		i = slices.IndexFunc(r.Points, func(p Point) bool { return p.Kind == kind })
	}
	if i < 0 {
		return Point{}, None(kind)
	}
	return r.Points[i], nil
}

// None says that there is no equilibrium of a kind.
func None(kind Kind) error {
	return system.NoAnswer(string(kind)+" equilibrium", "the search found none at these parameter values")
}

// Classify returns an equilibrium with its kind and stability.
func Classify(m *system.System, x []float64, totals []stability.Total) Point {
	return classify(context.Background(), m, x, totals)
}

func classify(ctx context.Context, m *system.System, x []float64, totals []stability.Total) Point {
	p := Point{Kind: DiseaseFree, X: slices.Clone(x), Infected: m.InfectedTotal(x)}
	p.Stability = stability.LineariseContext(ctx, m, m.Env(x), totals, stability.MarginalWithin)
	switch {
	case len(m.Def.Infected) == 0:
		p.Kind = Unclassified
	case p.Infected > 0:
		p.Kind = Endemic
	}
	return p
}

// IncompleteNote is what a result says where the search had to stop.
const IncompleteNote = "The model has too many equilibria, or sets of compartments that can persist, to try them " +
	"all; the list is incomplete."

func (b *Balance) needSteady(question string) error {
	if err := b.NeedAutonomous(question); err != nil {
		return err
	}
	if size := b.TypicalSize(); size < 1e-40 || size > 1e40 {
		return system.NoAnswer(question, "the initial total, %g, is outside the range from 1e-40 to 1e40 in which "+
			"equilibria are sought", size)
	}
	for e, w := range b.weights {
		if entry := b.table.entries[e]; !linear.Finite(w) {
			return system.NoAnswer(question, "%v in the equation of %s is %v at these parameter values", entry.weight,
				b.Def.StateNames[entry.state], w)
		}
	}
	return nil
}

// search returns the equilibria within the allowed compartments, and whether every support was visited.
func (b *Balance) search(ctx context.Context, allowed Support,
	totals []stability.Total) (states []Steady, whole bool, err error) {
	supports, whole := b.supports(allowed)
	hasFamily := false
	for _, s := range supports {
		if hasFamily && !hasInfected(b.System, s) && len(b.Def.Infected) > 0 {
			continue // one state will stand for all the disease-free ones
		}
		found, err := b.steadyStates(ctx, s, totals, states)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, false, err
		}
		whole = whole && len(found) < roots.MaxRoots/2
		hasFamily = hasFamily || len(found) > 0 && found[0].OnFamily && !hasInfected(b.System, s)
		states = append(states, found...)
	}
	slices.SortStableFunc(states, func(p, q Steady) int { return cmp.Compare(floats.Sum(p.X), floats.Sum(q.X)) })
	return states, whole, nil
}

// AllSteady returns the equilibria before they are classified, and notes on them.
func (b *Balance) AllSteady(ctx context.Context,
	totals []stability.Total) (states []Steady, notes []string, err error) {
	if err := b.needSteady("equilibria"); err != nil {
		return nil, nil, err
	}
	if b.table.asWritten {
		return b.searchLarge(ctx, totals)
	}
	everything := Support(slices.Repeat([]bool{true}, len(b.Initial)))
	states, whole, err := b.search(ctx, everything, totals)
	if err != nil {
		return nil, nil, err
	}
	if states, err = b.addBalancedOnBoundary(ctx, states, totals); err != nil {
		return nil, nil, err
	}
	notes = b.totalNotes(totals, b.Initial)
	diseaseFree := func(s Steady) bool { return len(b.Def.Infected) > 0 && b.InfectedTotal(s.X) == 0 }
	if slices.ContainsFunc(states, func(s Steady) bool { return s.OnFamily && diseaseFree(s) }) {
		if x := b.NaiveState(ctx, totals); x != nil {
			states = append([]Steady{{X: x}}, slices.DeleteFunc(states, diseaseFree)...)
			notes = append(b.totalNotes(totals, x), NaiveNote)
		}
	}
	for _, s := range states {
		if s.OnFamily {
			notes = append(notes, fmt.Sprintf("The equilibrium at %s is one of a continuous family, and stands "+
				"for it.", b.Describe(s.X)))
		}
	}
	notes = append(notes, b.accumulatorNotes()...)
	if !whole {
		notes = append(notes, IncompleteNote)
	}
	return states, notes, ctx.Err()
}

func (b *Balance) totalNotes(totals []stability.Total, x []float64) []string {
	if b.table.asWritten {
		return b.briefTotalNotes(totals, x)
	}
	var parts []string
	for _, total := range totals {
		parts = append(parts, fmt.Sprintf("%v = %.6g", total.Formula(b.Def), floats.Dot(total.Weights, x)))
	}
	if parts == nil {
		return nil
	}
	return []string{
		"Conserved, and held fixed in finding equilibria and judging their stability: " + strings.Join(parts, "; ") +
			".",
	}
}

// addBalancedOnBoundary adds equilibria at which an empty compartment's gains and losses happen to cancel.
// Only a model that can go negative has them, and the search by supports does not see them.
func (b *Balance) addBalancedOnBoundary(ctx context.Context, states []Steady,
	totals []stability.Total) ([]Steady, error) {
	n, canLoseWhenEmpty := len(b.Initial), false
	for i := range n {
		others := Support(slices.Repeat([]bool{true}, n))
		others[i] = false
		t := b.tendencies(others)[i]
		canLoseWhenEmpty = canLoseWhenEmpty || t.moves && t.losses > 0
	}
	if !canLoseWhenEmpty || slices.ContainsFunc(states, func(s Steady) bool { return s.OnFamily }) {
		return states, nil
	}
	starts := [][]float64{make([]float64, n), slices.Repeat([]float64{0.3}, n), slices.Repeat([]float64{3}, n)}
	found, err := roots.Search(ctx, b.plainSystem(totals, b.Initial), starts)
	for _, root := range found {
		x := b.unscale(root.X)
		known := func(s Steady) bool { return floats.Distance(s.X, x, math.Inf(1)) < 1e-5*b.TypicalSize() }
		if x != nil && slices.Contains(x, 0) && !slices.ContainsFunc(states, known) {
			states = append(states, Steady{x, root.OnFamily, root.Multiple})
		}
	}
	return states, err
}

// accumulatorNotes warns of compartments that only gain although others depend on them, as when a count of cases has
// been added into N. They keep a model from ever standing still.
func (b *Balance) accumulatorNotes() []string {
	everything := Support(slices.Repeat([]bool{true}, len(b.Initial)))
	var gaining []string
	for i, t := range b.tendencies(everything) {
		if t.gains > 0 && t.losses == 0 && b.keepsSign(i, everything) {
			gaining = append(gaining, b.Def.StateNames[i])
		}
	}
	if gaining == nil || b.isClosed() {
		return nil
	}
	return []string{fmt.Sprintf("Nothing ever leaves %s, so no state in which it still gains is an equilibrium. If "+
		"it only counts cases or deaths, let no rate depend on it, and the other compartments will show where they "+
		"settle.",
		strings.ReplaceAll(system.List(gaining), ", ", " or "))}
}

// isClosed reports whether the equations together have no term that adds people.
func (b *Balance) isClosed() bool {
	if b.table.asWritten {
		return b.neverGrows()
	}
	net, gross := make([]float64, len(b.table.products)), make([]float64, len(b.table.products))
	for e, entry := range b.table.entries {
		net[entry.product] += b.weights[e]
		gross[entry.product] += math.Abs(b.weights[e])
	}
	for k, v := range net {
		if v > 1e-13*gross[k] {
			return false
		}
	}
	return true
}
