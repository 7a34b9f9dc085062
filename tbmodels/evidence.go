package tbmodels

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// EvidenceSettings adjusts the numerical evidence on global stability. The zero value works.
// Such evidence can refute an argument, but proves nothing: it tries finitely many states at one set of parameters.
type EvidenceSettings struct {
	// Total bounds the sum of the states in the region that is sampled; 0 means the population's long-run limit.
	// Conserved totals keep their initial values.
	Total float64
	// Samples is the number of states tried, at most 1,000,000; 0 means 2000.
	Samples int
	// Starts is the number of trajectories, at most 500; 0 means 12.
	Starts int
	// Duration is their length; 0 means 15 times the slowest time scale of the equilibria.
	Duration float64
	Seed     uint64
}

// Check is a condition tried at many points.
type Check struct {
	Condition     string
	Tried, Failed int
	// Counterexample is where it failed by most, and Value the quantity there. They are zero if it never failed.
	Counterexample Values
	Value          float64
}

// try counts one point, at which the quantity is value.
func (c *Check) try(m *Model, x []float64, value float64, holds bool) {
	c.Tried++
	if holds {
		return
	}
	if c.Failed++; c.Failed == 1 || math.Abs(value) > math.Abs(c.Value) {
		c.Counterexample, c.Value = m.values(x), value
	}
}

// stateRegion is the non-negative states up to a total, with conserved totals at their initial values.
type stateRegion struct {
	total     float64
	initial   []float64
	conserved []conservedTotal
}

func (m *Model) stateRegion(total float64) (*stateRegion, error) {
	if total == 0 {
		if total = m.Population().Limit; total <= 0 {
			return nil, noAnswer("region to sample", "the population has no known positive limit; give a Total in the settings")
		}
	}
	r := &stateRegion{total, m.initial, m.newBalance().conservedTotals()}
	taken := make([]bool, len(m.initial))
	for _, c := range r.conserved {
		for i, w := range c.weights {
			if w < 0 || w > 0 && taken[i] {
				return nil, noAnswer("region to sample", "the conserved total %v is not that of a separate population", m.totalFormula(c))
			}
			taken[i] = taken[i] || w > 0
		}
	}
	return r, nil
}

// draw returns a positive state. Half the draws are uniform; the rest favour the faces, where arguments tend to fail.
func (r *stateRegion) draw(random *rand.Rand) []float64 {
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
func (r *stateRegion) conserve(x []float64) {
	for _, c := range r.conserved {
		scale := floats.Dot(c.weights, r.initial) / floats.Dot(c.weights, x)
		for i, w := range c.weights {
			if w > 0 && x[i] > 0 {
				x[i] *= scale
			}
		}
	}
}

// survey is what the kinds of evidence share: complete settings, the equilibria and a source of states.
type survey struct {
	*Model
	EvidenceSettings
	equilibria *Equilibria
	region     *stateRegion
	random     *rand.Rand
	times      []float64
}

func (m *Model) newSurvey(ctx context.Context, settings *EvidenceSettings) (*survey, error) {
	const maxSamples, maxStarts, points = 1_000_000, 500, 301
	s := &survey{Model: m}
	if settings != nil {
		s.EvidenceSettings = *settings
	}
	if s.Samples < 0 || s.Samples > maxSamples || s.Starts < 0 || s.Starts > maxStarts {
		return nil, fmt.Errorf("%d samples and %d starts are outside the limits, 0 to %d and 0 to %d", s.Samples, s.Starts, maxSamples, maxStarts)
	}
	if !linear.Finite(s.Total, s.Duration) || s.Total < 0 || s.Duration < 0 {
		return nil, fmt.Errorf("the total, %v, and the duration, %v, must be finite and not negative", s.Total, s.Duration)
	}
	s.Samples, s.Starts, s.random = cmp.Or(s.Samples, 2000), cmp.Or(s.Starts, 12), rand.New(rand.NewPCG(s.Seed, 3))
	var err error
	if s.equilibria, err = m.Equilibria(ctx); err != nil {
		return nil, err
	}
	if s.region, err = m.stateRegion(s.Total); err != nil {
		return nil, err
	}
	if s.Duration = cmp.Or(s.Duration, 15*s.slowestTime(), m.horizon); s.Duration == 0 {
		return nil, noAnswer("time scale", "the model has no horizon and no equilibrium that sets one; give a Duration in the settings")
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
	values := s.values(start)
	values["horizon"] = s.Duration
	m, err := s.With(values)
	if err != nil {
		return nil, err
	}
	solution, err := m.integrate(ctx, SimulateSettings{Times: s.times})
	if err != nil {
		return nil, fmt.Errorf("from %s: %w", s.describeState(start), err)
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

// Approach is one trajectory of a [Convergence].
type Approach struct {
	Start Values
	// Limit is the index of the equilibrium that it reached, or -1 if it ended near none.
	Limit int
	// Distance, at the times T, is from the equilibrium that it ended nearest: the largest difference in any compartment,
	// as a share of the region's total.
	Distance []float64
}

// Convergence is the result of [Model.Convergence].
type Convergence struct {
	Model      *Model
	Equilibria []Equilibrium
	T          []float64
	Approaches []Approach
}

// Convergence follows trajectories from random states of the region, and sees which equilibrium each reaches.
// It is evidence on global stability, not proof.
func (m *Model) Convergence(ctx context.Context, settings *EvidenceSettings) (*Convergence, error) {
	s, err := m.newSurvey(ctx, settings)
	if err != nil {
		return nil, err
	}
	c := &Convergence{Model: m, Equilibria: s.equilibria.Points, T: s.times}
	if len(c.Equilibria) == 0 {
		return nil, noAnswer("convergence", "the model has no equilibrium")
	}
	for range s.Starts {
		path, err := s.path(ctx, s.region.draw(s.random))
		if err != nil {
			return nil, err
		}
		var gaps []float64
		for _, e := range c.Equilibria {
			gaps = append(gaps, s.distance(path[len(path)-1], m.vector(e.State)))
		}
		a := Approach{Start: m.values(path[0]), Limit: floats.MinIdx(gaps)}
		nearest := m.vector(c.Equilibria[a.Limit].State)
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
