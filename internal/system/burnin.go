package system

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/tblab-go/tblab/internal/progress"
	"github.com/tblab-go/tblab/solvers/ode"
)

// settled keeps the result of a system's burn-in.
type settled struct {
	sync.Mutex
	state []float64
	err   error
	past  *System // if set, the system whose burn-in this is
}

// StartState returns the compartments at which a run begins: the written values, or where a burn-in takes them.
// The caller must not change it.
func (s *System) StartState(ctx context.Context) ([]float64, error) {
	if s.burnIn == nil {
		return s.Initial, nil
	}
	if s.burnIn.past != nil {
		return s.burnIn.past.StartState(ctx)
	}
	s.burnIn.Lock()
	defer s.burnIn.Unlock()
	if s.burnIn.state == nil && s.burnIn.err == nil {
		state, err := s.burn(ctx)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		s.burnIn.state, s.burnIn.err = state, err
	}
	return s.burnIn.state, s.burnIn.err
}

// Holding returns a copy with other resting controls from the start on. A burn-in is the past, which they do not
// change.
func (s *System) Holding(controls Values) (*System, error) {
	held, err := s.With(controls)
	if err == nil && held.burnIn != nil {
		held.burnIn.past = s
	}
	return held, err
}

const burnInQuestion = "start at equilibrium"

// burn runs the model from its written values, with t held at the start and no events, until all is still.
func (s *System) burn(ctx context.Context) ([]float64, error) {
	rates, jacobian := s.bindField(s.Env(nil))
	n, resting := len(s.Initial), Accumulators(s.Def)
	problem := ode.Problem{
		Initial: s.Initial,
		Rates: func(_ float64, x, dxdt []float64) {
			rates.At(s.Start, x, dxdt)
			for _, i := range resting {
				dxdt[i] = 0
			}
		},
		Jacobian: func(_ float64, x, out []float64) {
			jacobian(s.Start, x, out)
			for _, i := range resting {
				clear(out[i*n:][:n])
			}
		},
	}
	if s.Def.IsLarge() {
		problem.Linear = &sparseSteps{machine: rates, heldAt: &s.Start, resting: resting}
	}
	if thresholdsOf(s.Def) != nil {
		problem.Sliding = s.newStillSlider(resting)
	}
	state, err := s.Settle(ctx, problem)
	if ctx.Err() == nil && s.InfectedTotal(s.Initial) > 0 && (err != nil || s.InfectedTotal(state) == 0) {
		// The trough after a sharp first wave can be deeper than numbers go. A trickle of cases carries the run over
		// it.
		if near, failure := s.Settle(ctx, s.withTrickle(problem)); failure == nil {
			problem.Initial = near
			state, err = s.Settle(ctx, problem)
		}
	}
	if restless, ok := errors.AsType[*Restless](err); ok {
		return nil, NoAnswer(burnInQuestion, "with t held at %v the burn-in never settles: %s; balance births and "+
			"deaths at that time, or remove the line and start earlier", s.Start, restless.Cause)
	}
	if err != nil {
		return nil, err
	}
	if s.InfectedTotal(s.Initial) > 0 && s.InfectedTotal(state) == 0 {
		return nil, NoAnswer(burnInQuestion, "with t held at %v the infection dies out in the burn-in, so the run "+
			"would start disease-free; raise transmission until R0 is above 1 at that time, or remove the line",
			s.Start)
	}
	return state, nil
}

// withTrickle adds a minute inflow to each compartment that starts with infected people.
func (s *System) withTrickle(problem ode.Problem) ode.Problem {
	rates, trickle := problem.Rates, 1e-12*s.TypicalSize()
	problem.Rates = func(t float64, x, dxdt []float64) {
		rates(t, x, dxdt)
		for _, i := range s.Def.Infected {
			if s.Initial[i] > 0 {
				dxdt[i] += trickle
			}
		}
	}
	return problem
}

// Restless says why a run does not come to rest.
type Restless struct{ Cause string }

func (e *Restless) Error() string { return e.Cause }

// Settle follows an autonomous problem in the system's states, over ever longer spans, until a whole span changes
// nothing. Compartments that are dying out end at exactly zero. If it never settles the error is a [*Restless].
func (s *System) Settle(ctx context.Context, problem ode.Problem) ([]float64, error) {
	const still, nearlyStill, spans, maxSteps = 1e-9, 1e-3, 24, 100_000
	const fewStates, manySteps = 50, 30
	size := s.TypicalSize()
	settings := ode.Settings{
		RelTol:   1e-7,
		AbsTol:   s.AbsoluteTolerances(TroughDepth)[:len(s.Initial)],
		MaxSteps: maxSteps,
	}
	problem.Names, problem.End = s.Def.StateNames, 100
	moving := 0
	defer progress.Report(ctx, "Burning in", spans, spans)
	for span := range spans {
		progress.Report(ctx, "Burning in", span, spans)
		settings.Times = []float64{problem.End}
		path, err := ode.Solve(ctx, problem, &settings)
		if stop, ok := errors.AsType[*ode.Error](err); ok {
			if stop.Component >= 0 {
				return nil, &Restless{Cause: stop.Cause}
			}
			return nil, &Restless{Cause: s.Def.StateNames[moving] + " keeps changing, as it does in a cycle"}
		}
		if err != nil {
			return nil, err
		}

		state := make([]float64, len(problem.Initial))
		for i := range state {
			state[i] = path.Y[i][0]
		}
		var change float64
		moving, change = largestChange(problem.Initial, state, 1e-14*size)
		switch {
		case change <= still:
			return withoutTraces(state, 1e-14*size), nil
		case slices.Max(state) > 1e30*size:
			return nil, &Restless{
				Cause: s.Def.StateNames[slices.Index(state, slices.Max(state))] + " grows without bound",
			}
		case len(state) <= fewStates && path.Steps > manySteps:
			settings.Method = ode.Stiff // the fast rates have had their time, and now only hold an explicit method back
		case change <= nearlyStill:
			settings.Method = ode.Stiff // an explicit method would hover about the equilibrium at its tolerance
		}
		problem.Initial = state
		problem.End *= 4
	}
	return nil, &Restless{Cause: s.Def.StateNames[moving] + " keeps changing"}
}

// largestChange returns the state that changed most for its size, and by what share. One that is below the trace
// counts only if it is rising, as the infected are in a trough before the next wave.
func largestChange(before, after []float64, trace float64) (state int, share float64) {
	for i, v := range after {
		size := max(math.Abs(v), math.Abs(before[i]))
		if size <= trace && v <= 2*math.Abs(before[i])+1e-25*trace {
			continue
		}
		if change := math.Abs(v-before[i]) / size; change > share {
			state, share = i, change
		}
	}
	return state, share
}

func withoutTraces(state []float64, trace float64) []float64 {
	for i, v := range state {
		if math.Abs(v) <= trace {
			state[i] = 0
		}
	}
	return state
}
