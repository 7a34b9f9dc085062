package tbmodels

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/ode"
	"github.com/tblab-go/tblab/solvers/roots"
)

// steadyStates returns the equilibria with exactly this support. Of a continuous family it returns one member.
// Those already known on smaller supports guide the search.
func (b *balance) steadyStates(ctx context.Context, s support, totals []conservedTotal, known []steadyState) ([]steadyState, error) {
	system := b.newSteadySystem(s, totals)
	switch {
	case system == nil:
		return nil, nil
	case system.size() == 0:
		return b.defined([]steadyState{{x: system.x, onFamily: len(system.members) > 0}}), nil
	}
	if x := system.solveLinear(b); x != nil {
		return b.defined([]steadyState{{x: x}}), nil
	}
	equations := roots.System{Equations: system.size(), Evaluate: func(logs, f, jacobian []float64) { system.evaluate(b, logs, f, jacobian) }}
	spread := system.starts(b)
	var states []steadyState
	for _, starts := range []func() [][]float64{
		func() [][]float64 { return spread[:1] }, // one start usually reveals a family, which spares the rest
		func() [][]float64 { return append(spread, system.visited(ctx, b)...) },
		func() [][]float64 { return system.blends(states, known) },
	} {
		var batch [][]float64
		for _, state := range states {
			batch = append(batch, system.logs(state.x))
		}
		found, err := roots.Search(ctx, equations, append(batch, starts()...))
		if err != nil {
			return nil, err
		}
		states = nil
		for _, root := range found {
			state := steadyState{slices.Clone(system.state(root.X)), root.OnFamily, root.Multiple}
			switch {
			case !root.OnFamily:
				states = append(states, state)
			case system.isTrueFamily(b, root):
				return b.defined([]steadyState{state}), nil
			}
		}
	}
	return b.defined(states), nil
}

// starts spreads first guesses over many sizes of the population and of the infected share.
func (s *steadySystem) starts(b *balance) [][]float64 {
	const randomStarts = 16
	random, centre := rand.New(rand.NewPCG(2, 3)), math.Log(b.typicalSize()/float64(len(s.x)))
	var starts [][]float64
	add := func(offset func(state int) float64) {
		start := make([]float64, len(s.members))
		for k, i := range s.members {
			start[k] = centre + offset(i)
		}
		starts = append(starts, start)
	}
	for _, shift := range [][2]float64{{0, 0}, {0, -3}, {0, -7}, {0, -13}, {-5, 0}, {-8, -8}, {-8, -14}, {8, 8}, {8, 2}, {-18, -18}, {18, 18}} {
		add(func(state int) float64 {
			if b.def.isInfected[state] {
				return shift[1]
			}
			return shift[0]
		})
	}
	for range randomStarts {
		common := 2 * random.NormFloat64()
		add(func(int) float64 { return common + 2.5*random.NormFloat64() - 1 })
	}
	return starts
}

// visited returns places that a solution passes, which lead Newton's method to whatever attracts it.
func (s *steadySystem) visited(ctx context.Context, b *balance) [][]float64 {
	const maxSteps = 100
	start := slices.Clone(s.state(slices.Repeat([]float64{math.Log(b.typicalSize() / float64(len(s.members)))}, len(s.members))))
	field, slopes, steps := b.def.field().Bind(b.env(nil)), b.def.jacobian().Bind(b.env(nil)), 0
	var places [][]float64
	problem := ode.Problem{Initial: start, End: 1e30, Rates: field.At, Jacobian: func(t float64, x, jacobian []float64) {
		slopes.At(t, x, jacobian) // called once a step
		if steps++; steps%8 == 0 && linear.Finite(s.logs(x)...) {
			places = append(places, s.logs(x))
		}
	}}
	// However the run ends, the places are only guesses.
	_, _ = ode.Solve(ctx, problem, &ode.Settings{
		Method: ode.Stiff, RelTol: 1e-3, AbsTol: []float64{1e-20 * b.typicalSize()}, MaxSteps: maxSteps, Times: []float64{0},
	})
	return places
}

// blends returns first guesses on the way from equilibria on the support's boundary to those inside it, and to each other.
// That is where the saddles lie that separate them.
func (s *steadySystem) blends(inside, known []steadyState) [][]float64 {
	const maxStarts = 120
	within := slices.DeleteFunc(slices.Clone(known), func(state steadyState) bool {
		for i, v := range state.x {
			if v > 0 && s.column[i] < 0 {
				return true
			}
		}
		return false
	})
	var starts [][]float64
	blend := make([]float64, len(s.x))
	for _, to := range slices.Concat(inside, within) {
		for _, from := range within {
			for _, share := range []float64{0.5, 0.1, 0.01, 0.001} {
				for i := range blend {
					blend[i] = (1-share)*from.x[i] + share*to.x[i]
				}
				if start := s.logs(blend); linear.Finite(start...) && len(starts) < maxStarts {
					starts = append(starts, start)
				}
			}
		}
	}
	return starts
}

// isTrueFamily tells a family of equilibria from a root that only seems flat, because the compartments
// that would move along it are too small, or too large, for the others to notice.
func (s *steadySystem) isTrueFamily(b *balance, root roots.Root) bool {
	x, movement := s.state(root.X), 0.0
	for k, i := range s.members {
		movement = max(movement, math.Abs(root.Softest[k])*x[i])
	}
	largest := slices.Max(x)
	return movement > 1e-5*max(largest, 1e-3*b.typicalSize()) && largest < 1e5*b.typicalSize()
}

// defined drops states at which the equations are undefined, as an empty population is with standard incidence.
func (b *balance) defined(states []steadyState) []steadyState {
	rates := make([]float64, len(b.initial))
	return slices.DeleteFunc(states, func(s steadyState) bool {
		b.def.field().Bind(b.env(s.x)).Run(rates)
		return !linear.Finite(rates...)
	})
}
