package equilibria

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/ode"
	"github.com/tblab-go/tblab/solvers/roots"
)

// steadyStates returns the equilibria with exactly this support. Of a continuous family it returns one member.
// Those already known on smaller supports guide the search.
func (b *Balance) steadyStates(ctx context.Context, s Support, totals []stability.Total,
	known []Steady) ([]Steady, error) {
	conditions := b.Conditions(s, totals)
	switch {
	case conditions == nil:
		return nil, nil
	case conditions.Size() == 0:
		return b.defined([]Steady{{X: conditions.x, OnFamily: len(conditions.Members) > 0}}), nil
	}
	if x := conditions.solveLinear(b); x != nil {
		return b.defined([]Steady{{X: x}}), nil
	}
	equations := roots.System{
		Equations: conditions.Size(),
		Evaluate:  func(logs, f, jacobian []float64) { conditions.Evaluate(b, logs, f, jacobian) },
	}
	spread := conditions.starts(b)
	var states []Steady
	for _, starts := range []func() [][]float64{
		func() [][]float64 { return spread[:1] }, // one start usually reveals a family, which spares the rest
		func() [][]float64 { return append(spread, conditions.visited(ctx, b)...) },
		func() [][]float64 { return conditions.blends(states, known) },
	} {
		var batch [][]float64
		for _, state := range states {
			batch = append(batch, conditions.Logs(state.X))
		}
		found, err := roots.Search(ctx, equations, append(batch, starts()...))
		if err != nil {
			return nil, err
		}
		states = nil
		for _, root := range found {
			state := Steady{slices.Clone(conditions.State(root.X)), root.OnFamily, root.Multiple}
			switch {
			case !root.OnFamily:
				states = append(states, state)
			case conditions.isTrueFamily(b, root):
				return b.defined([]Steady{state}), nil
			}
		}
	}
	return b.defined(states), nil
}

// starts spreads first guesses over many sizes of the population and of the infected share.
func (s *Conditions) starts(b *Balance) [][]float64 {
	const randomStarts = 16
	random, centre := rand.New(rand.NewPCG(2, 3)), math.Log(b.TypicalSize()/float64(len(s.x)))
	var starts [][]float64
	add := func(offset func(state int) float64) {
		start := make([]float64, len(s.Members))
		for k, i := range s.Members {
			start[k] = centre + offset(i)
		}
		starts = append(starts, start)
	}
	for _, shift := range [][2]float64{{0, 0}, {0, -3}, {0, -7}, {0, -13}, {-5, 0}, {-8, -8}, {-8, -14}, {8, 8}, {8, 2},
		{-18, -18}, {18, 18}} {
		add(func(state int) float64 {
			if b.Def.IsInfected[state] {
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
func (s *Conditions) visited(ctx context.Context, b *Balance) [][]float64 {
	const maxSteps = 100
	start := slices.Clone(s.State(slices.Repeat([]float64{math.Log(b.TypicalSize() / float64(len(s.Members)))},
		len(s.Members))))
	field := system.FieldProgram(b.Def).Bind(b.Env(nil))
	slopes := system.JacobianProgram(b.Def).Bind(b.Env(nil))
	steps := 0
	var places [][]float64
	problem := ode.Problem{Initial: start, End: 1e30, Rates: field.At,
		Jacobian: func(t float64, x, jacobian []float64) {
			slopes.At(t, x, jacobian) // called once a step
			if steps++; steps%8 == 0 && linear.Finite(s.Logs(x)...) {
				places = append(places, s.Logs(x))
			}
		}}
	// However the run ends, the places are only guesses.
	_, _ = ode.Solve(ctx, problem, &ode.Settings{
		Method: ode.Stiff, RelTol: 1e-3, AbsTol: []float64{1e-20 * b.TypicalSize()}, MaxSteps: maxSteps,
		Times: []float64{0},
	})
	return places
}

// blends returns first guesses on the way from equilibria on the support's boundary to those inside it, and to each
// other. That is where the saddles lie that separate them.
func (s *Conditions) blends(inside, known []Steady) [][]float64 {
	const maxStarts = 120
	within := slices.DeleteFunc(slices.Clone(known), func(state Steady) bool {
		for i, v := range state.X {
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
					blend[i] = (1-share)*from.X[i] + share*to.X[i]
				}
				if start := s.Logs(blend); linear.Finite(start...) && len(starts) < maxStarts {
					starts = append(starts, start)
				}
			}
		}
	}
	return starts
}

// isTrueFamily tells a family of equilibria from a root that only seems flat, because the compartments
// that would move along it are too small, or too large, for the others to notice.
func (s *Conditions) isTrueFamily(b *Balance, root roots.Root) bool {
	x, movement := s.State(root.X), 0.0
	for k, i := range s.Members {
		movement = max(movement, math.Abs(root.Softest[k])*x[i])
	}
	largest := slices.Max(x)
	return movement > 1e-5*max(largest, 1e-3*b.TypicalSize()) && largest < 1e5*b.TypicalSize()
}
