package tbmodels

import (
	"context"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/system"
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
	Kind EquilibriumKind
	// State lacks running totals such as cumulative cases, which never stand still.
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
		return Equilibrium{}, public(equilibria.None(equilibria.Kind(kind)))
	}
	return e.Points[i], nil
}

// Equilibria searches for every non-negative equilibrium, unstable ones included, with the controls at rest and
// conserved totals at their initial values. docs/methods.md describes the search and its limits.
func (m *Model) Equilibria(ctx context.Context) (*Equilibria, error) {
	found, err := equilibria.Find(ctx, m.system)
	if err != nil {
		return nil, public(err)
	}
	return &Equilibria{Model: m, Points: pointsOf(found), Notes: found.Notes}, nil
}

func pointsOf(found *equilibria.Result) []Equilibrium {
	return each(found.Points, func(p equilibria.Point) Equilibrium { return equilibriumOf(found.System, p) })
}

func equilibriumOf(reduced *system.System, p equilibria.Point) Equilibrium {
	e := Equilibrium{Kind: EquilibriumKind(p.Kind), Infected: p.Infected, Stability: stabilityOf(reduced, p.Stability)}
	if p.X != nil {
		e.State = reduced.Named(p.X)
	}
	return e
}
