package evidence

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/system"
)

// Approach is one trajectory of a [Convergence].
type Approach struct {
	Start system.Values
	// Limit is the index of the equilibrium that it reached, or -1 if it ended near none.
	Limit int
	// Distance, at the times T, is from the equilibrium that it ended nearest: the largest difference in any
	// compartment, as a share of the region's total.
	Distance []float64
}

// Convergence is the result of Converge.
type Convergence struct {
	Equilibria *equilibria.Result
	T          []float64
	Approaches []Approach
}

// Converge follows trajectories from random states of the region, and sees which equilibrium each reaches.
// It is evidence on global stability, not proof.
func Converge(ctx context.Context, m *system.System, settings *Settings) (*Convergence, error) {
	s, err := newSurvey(ctx, m, settings)
	if err != nil {
		return nil, err
	}
	c := &Convergence{Equilibria: s.equilibria, T: s.times}
	if len(c.Equilibria.Points) == 0 {
		return nil, system.NoAnswer("convergence", "the model has no equilibrium")
	}
	for range s.Starts {
		path, err := s.path(ctx, s.region.Draw(s.random))
		if err != nil {
			return nil, err
		}
		var gaps []float64
		for _, e := range c.Equilibria.Points {
			gaps = append(gaps, s.distance(path[len(path)-1], e.X))
		}
		a := Approach{Start: s.Named(path[0]), Limit: floats.MinIdx(gaps)}
		nearest := c.Equilibria.Points[a.Limit].X
		for _, x := range path {
			a.Distance = append(a.Distance, s.distance(x, nearest))
		}
		if slices.Min(gaps) > settledWithin {
			a.Limit = -1
		}
		c.Approaches = append(c.Approaches, a)
	}
	return c, nil
}
