package tbmodels

import (
	"context"

	"github.com/tblab-go/tblab/internal/analysis/bifurcation"
)

// Bifurcation is how a model's equilibria change with one parameter.
type Bifurcation struct {
	Model     *Model
	Parameter string
	// Branches holds each curve of equilibria, point by point, the disease-free ones first.
	// Events lie on their branch too.
	Branches [][]BranchPoint
	Events   []BranchPoint
	Notes    []string
}

// BranchEvent is something that happens at a point of a branch.
type BranchEvent string

// The events. At a fold the branch turns back; at a transcritical point another branch crosses it; at a Hopf point
// it loses or gains stability through oscillation.
const (
	Fold          BranchEvent = "fold"
	Transcritical BranchEvent = "transcritical"
	Hopf          BranchEvent = "Hopf"
)

// BranchPoint is an equilibrium at one value of the parameter.
type BranchPoint struct {
	Equilibrium
	Parameter float64
	// R0 is NaN where the model has none.
	R0 float64
	// Event is "" at an ordinary point.
	Event BranchEvent
}

// Bifurcation follows every branch of non-negative equilibria, by pseudo-arclength continuation, as a parameter or a
// resting control runs over an interval. Branches are picked up from full searches at 14 values, so one that
// lies wholly between two of them is missed.
func (m *Model) Bifurcation(ctx context.Context, parameter string, from, to float64) (*Bifurcation, error) {
	found, err := bifurcation.Follow(ctx, m.system, parameter, from, to)
	if err != nil {
		return nil, public(err)
	}
	points := func(list []bifurcation.Point) []BranchPoint {
		return each(list, func(p bifurcation.Point) BranchPoint {
			e := equilibriumOf(found.System, p.Point)
			return BranchPoint{Equilibrium: e, Parameter: p.Parameter, R0: p.R0, Event: BranchEvent(p.Event)}
		})
	}
	return &Bifurcation{
		Model:     m,
		Parameter: parameter,
		Branches:  each(found.Branches, points),
		Events:    points(found.Events),
		Notes:     found.Notes,
	}, nil
}
