// Package evidence tries arguments for global stability at many sampled states: convergence from random starts, a
// candidate Lyapunov function, the conditions of Castillo-Chavez, Feng and Huang (2002), and the geometric method of Li
// and Muldowney (1996). It can refute an argument, but proves nothing.
package evidence

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/analysis/positivity"
	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
)

// Settings adjusts the evidence. The fields are those of tbmodels.EvidenceSettings.
type Settings struct {
	Total    float64
	Samples  int
	Starts   int
	Duration float64
	Seed     uint64
}

// Check is a condition tried at many points.
type Check struct {
	Condition     string
	Tried, Failed int
	// Of those, these lie along trajectories, and the rest were drawn from the region.
	TriedOnPaths, FailedOnPaths int
	// Counterexample is where it failed by most, and Value the quantity there. They are zero if it never failed.
	Counterexample system.Values
	Value          float64
}

// try counts one point, at which the quantity is value.
func (c *Check) try(m *system.System, x []float64, value float64, holds bool) {
	c.Tried++
	if holds {
		return
	}
	if c.Failed++; c.Failed == 1 || math.Abs(value) > math.Abs(c.Value) {
		c.Counterexample, c.Value = m.Named(x), value
	}
}

// Region is the non-negative states up to a total, with conserved totals at their initial values.
type Region struct {
	total     float64
	initial   []float64
	conserved []stability.Total
}

// NewRegion returns the states up to a total; 0 means the population's long-run limit.
func NewRegion(m *system.System, total float64) (*Region, error) {
	if total == 0 {
		total = positivity.Total(m).Limit
		if total <= 0 {
			return nil, system.NoAnswer("region to sample", "the population has no known positive limit; give a "+
				"Total in the settings")
		}
	}
	r := &Region{total: total, initial: m.Initial, conserved: equilibria.NewBalance(m).ConservedTotals()}
	taken := make([]bool, len(m.Initial))
	for _, c := range r.conserved {
		for i, w := range c.Weights {
			if w < 0 || w > 0 && taken[i] {
				return nil, system.NoAnswer("region to sample", "the conserved total %v is not that of a separate "+
					"population",
					c.Formula(m.Def))
			}
			taken[i] = taken[i] || w > 0
		}
	}
	return r, nil
}

// Draw returns a positive state. Half the draws are uniform; the rest favour the faces, where arguments tend to fail.
func (r *Region) Draw(random *rand.Rand) []float64 {
	power, x := []float64{1, 1, 2, 4}[random.IntN(4)], make([]float64, len(r.initial)+1)
	for i := range x {
		x[i] = math.Pow(random.ExpFloat64(), power) + 1e-9
	}
	floats.Scale(r.total/floats.Sum(x), x)
	x = x[1:] // the first share is the room left below the total
	r.conserve(x)
	return x
}

// conserve scales each closed population in x to its initial size.
func (r *Region) conserve(x []float64) {
	for _, c := range r.conserved {
		scale := floats.Dot(c.Weights, r.initial) / floats.Dot(c.Weights, x)
		for i, w := range c.Weights {
			if w > 0 && x[i] > 0 {
				x[i] *= scale
			}
		}
	}
}

// survey is what the kinds of evidence share: the reduced model, complete settings, the equilibria and a source of
// states.
type survey struct {
	*system.System
	Settings
	equilibria *equilibria.Result
	region     *Region
	random     *rand.Rand
	times      []float64
}

func newSurvey(ctx context.Context, m *system.System, settings *Settings) (*survey, error) {
	const maxSamples, maxStarts, points = 1_000_000, 500, 301
	if err := m.Def.NeedDense("sampled evidence"); err != nil {
		return nil, err
	}
	s := &survey{}
	if settings != nil {
		s.Settings = *settings
	}
	if s.Samples < 0 || s.Samples > maxSamples || s.Starts < 0 || s.Starts > maxStarts {
		return nil, fmt.Errorf("%d samples and %d starts are outside the limits, 0 to %d and 0 to %d", s.Samples,
			s.Starts, maxSamples, maxStarts)
	}
	if !linear.Finite(s.Total, s.Duration) || s.Total < 0 || s.Duration < 0 {
		return nil, fmt.Errorf("the total, %v, and the duration, %v, must be finite and not negative", s.Total,
			s.Duration)
	}
	s.Samples, s.Starts, s.random = cmp.Or(s.Samples, 2000), cmp.Or(s.Starts, 12), rand.New(rand.NewPCG(s.Seed, 3))
	var err error
	if s.equilibria, err = equilibria.Find(ctx, m); err != nil {
		return nil, err
	}
	s.System = s.equilibria.System
	if s.region, err = NewRegion(s.System, s.Total); err != nil {
		return nil, err
	}
	if s.Duration = cmp.Or(s.Duration, 15*s.slowestTime(), m.End-m.Start); s.Duration == 0 {
		return nil, system.NoAnswer("time scale", "the model has no horizon and no equilibrium that sets one; give "+
			"a Duration in the settings")
	}
	s.times = linear.Grid(0, 1, points)
	for k, t := range s.times {
		s.times[k] = s.Duration * t * t // the early motion is the fastest
	}
	return s, nil
}

func (s *survey) slowestTime() float64 {
	slowest := 0.0
	for _, p := range s.equilibria.Points {
		for _, z := range p.Stability.Eigenvalues {
			if real(z) != 0 {
				slowest = max(slowest, 1/math.Abs(real(z)))
			}
		}
	}
	return slowest
}

// path returns the states at the survey's times, from a start.
func (s *survey) path(ctx context.Context, start []float64) ([][]float64, error) {
	solution, err := s.IntegrateFrom(ctx, start, s.times)
	if err != nil {
		return nil, fmt.Errorf("from %s: %w", s.Describe(start), err)
	}
	states := linear.Rows(len(s.times), len(start))
	for i, series := range solution.Y {
		for k, v := range series {
			states[k][i] = v
		}
	}
	return states, nil
}

// distance is the largest difference in any compartment, as a share of the region's total.
func (s *survey) distance(x, y []float64) float64 {
	return floats.Distance(x, y, math.Inf(1)) / s.region.total
}

// settledWithin is the distance at which a trajectory has reached an equilibrium.
const settledWithin = 1e-4
