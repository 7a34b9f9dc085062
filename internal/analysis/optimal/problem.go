package optimal

import (
	"context"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/control"
)

const question = "optimal control"

// maxStates is the most states, with counters and totals, that the optimiser takes.
const maxStates = 1200

// posed is a model's control problem in the chosen controls.
type posed struct {
	control.Problem
	model  *system.System
	chosen []int
	// kept lists the constraints that the problem's limits stand for.
	kept  []int
	notes []string
}

// pose states a model's problem, with the given bounds for its constraints. One that is NaN is left out.
func pose(ctx context.Context, m *system.System, chosen []int, bounds []float64) (*posed, error) {
	def := m.Def
	states := len(formulasOf(def).rates)
	if states > maxStates {
		return nil, system.NoAnswer(question, "the model has %d states, counters and totals, and beyond %d the "+
			"optimiser would take too long; merge some strata", states, maxStates)
	}
	if err := needLastingControls(def, question, chosen); err != nil {
		return nil, err
	}
	start, err := m.StartState(ctx)
	if err != nil {
		return nil, err
	}

	changes := timingOf(def).Changes(m, start, m.End)
	p := &posed{model: m, chosen: chosen, notes: changes.Notes}
	p.Problem = control.Problem{
		Initial: slices.Concat(start, make([]float64, states-len(start))),
		Start:   m.Start,
		Horizon: m.End,
		Lower:   flat.Pick(m.Lower, chosen),
		Upper:   flat.Pick(m.Upper, chosen),
		Breaks:  changes.Breaks,
		MaxStep: changes.MaxStep,
		Jumps:   system.Times(m.OccasionsUntil(m.End)),
		Names:   slices.Clone(system.Integrated(def)),
		AbsTol:  m.AbsoluteTolerances(1e-8),
	}
	for k, c := range def.Constraints {
		if c.Span == flat.Total {
			p.Names = append(p.Names, limitedText(c))
			p.AbsTol = append(p.AbsTol, 1e-14)
		}
		if !math.IsNaN(bounds[k]) {
			p.kept = append(p.kept, k)
			p.Limits = append(p.Limits, limit(m, c, bounds[k]))
		}
	}

	p.NewSystem = func() control.System { return p.newSystem() }
	if sizes := p.crossedKinks(ctx); sizes != nil {
		p.NewSystem = func() control.System { return &roundedSystem{controlSystem: p.newSystem(), sizes: sizes} }
	}
	return p, nil
}

// needLastingControls refuses a control that decides the size of an instant move.
func needLastingControls(def *system.Definition, question string, chosen []int) error {
	for _, event := range def.Events {
		used := expr.Slots(system.FlowRates(event.Moves)...)
		for _, j := range chosen {
			if u := def.Controls[j].Node; used[u.Slot] {
				return system.NoAnswer(question, "the move on line %d depends on %s, whose value at a single "+
					"instant costs nothing; write the campaign as a flow that lasts some time, or leave %[2]s at rest",
					event.At.Line, u.Name)
			}
		}
	}
	return nil
}

// controlSystem presents the chosen controls to the solver, and keeps the others at rest.
type controlSystem struct {
	*posed
	rates, gradient, jacobian, terminal *expr.Machine
	limited, limitGradient              *expr.Machine
	events                              []*expr.Machine
	mover                               *system.Mover

	controls     []float64 // all of them
	choosesAll   bool      // in their declared order, so that none need be moved
	out, weights []float64
	rooted       []int // see rootedControls
	inside       []float64
}

func (p *posed) newSystem() *controlSystem {
	m := p.model
	size := len(p.Initial) + len(m.Resting) + len(m.Def.Constraints) + 1
	s := &controlSystem{
		posed:      p,
		mover:      m.NewMover(),
		controls:   slices.Clone(m.Resting),
		choosesAll: len(p.chosen) == len(m.Resting) && slices.IsSorted(p.chosen),
		rooted:     rootedControls(m.Def),
		out:        make([]float64, size),
		weights:    make([]float64, size),
	}
	s.bind(programsOf(m.Def), m.Env(nil))
	for _, program := range eventGradientsOf(m.Def) {
		s.events = append(s.events, program.Bind(m.Env(nil)))
	}
	return s
}

func (s *controlSystem) bind(p *programs, env *expr.Env) {
	s.rates = p.rates.Bind(env)
	s.gradient = p.gradient.Bind(env)
	s.terminal = p.terminal.Bind(env)
	if p.jacobian != nil {
		s.jacobian = p.jacobian.Bind(env)
	}
	if p.limited != nil {
		s.limited = p.limited.Bind(env)
		s.limitGradient = p.limitGradient.Bind(env)
	}
}

// allControls puts the chosen controls among those at rest.
func (s *controlSystem) allControls(u []float64) []float64 {
	if s.choosesAll {
		return u
	}
	for k, j := range s.chosen {
		s.controls[j] = u[k]
	}
	return s.controls
}

func (s *controlSystem) run(machine *expr.Machine, t float64, x, u, out []float64) {
	machine.Set(expr.Control, s.allControls(u))
	machine.At(t, x, out)
}

// runSlopes is run for a machine of derivatives.
func (s *controlSystem) runSlopes(machine *expr.Machine, t float64, x, u, out []float64) {
	machine.Set(expr.Control, s.offBounds(s.allControls(u)))
	machine.At(t, x, out)
}

// differentiate runs a gradient's machine, and leaves out the controls at rest.
func (s *controlSystem) differentiate(machine *expr.Machine, t float64, x, u, weights, out []float64) {
	machine.Set(expr.Costate, weights)
	if s.choosesAll {
		s.runSlopes(machine, t, x, u, out)
		return
	}
	s.runSlopes(machine, t, x, u, s.out)
	for i := range x {
		out[i] = s.out[i]
	}
	for k, j := range s.chosen {
		out[len(x)+k] = s.out[len(x)+j]
	}
}

func (s *controlSystem) Rates(t float64, x, u, out []float64) { s.run(s.rates, t, x, u, out) }

func (s *controlSystem) Gradient(t float64, x, u, weights, out []float64) {
	s.differentiate(s.gradient, t, x, u, weights, out)
}

func (s *controlSystem) Jacobian(t float64, x, u, out []float64) {
	if s.jacobian != nil {
		s.runSlopes(s.jacobian, t, x, u, out)
		return
	}

	clear(s.weights)
	for i := range x {
		s.weights[i] = 1
		s.gradient.Set(expr.Costate, s.weights)
		s.runSlopes(s.gradient, t, x, u, s.out)
		copy(out[i*len(x):], s.out[:len(x)])
		s.weights[i] = 0
	}
}

func (s *controlSystem) Terminal(x, gradient []float64) float64 {
	s.terminal.At(s.Horizon, x, s.out)
	copy(gradient, s.out[:len(x)])
	return s.out[len(x)]
}

func (s *controlSystem) Limited(t float64, x, u, out []float64) {
	s.run(s.limited, t, x, u, s.out)
	for i, k := range s.kept {
		out[i] = s.out[k]
	}
}

func (s *controlSystem) LimitGradient(t float64, x, u, weights, out []float64) {
	clear(s.weights)
	for i, k := range s.kept {
		s.weights[k] = weights[i]
	}
	s.differentiate(s.limitGradient, t, x, u, s.weights, out)
}

func (s *controlSystem) Jump(k int, x []float64) error {
	return s.mover.Move(s.model.Occasions[k], x, s.model.Resting)
}

// JumpGradient makes an occasion's events again, to have the state before each, and then undoes them in reverse.
func (s *controlSystem) JumpGradient(k int, x, weights []float64) {
	occasion := s.model.Occasions[k]
	before := [][]float64{x}
	for i := 1; i < len(occasion.Events); i++ {
		state := slices.Clone(before[i-1])
		single := system.Occasion{Time: occasion.Time, Events: occasion.Events[i-1 : i]}
		_ = s.mover.Move(single, state, s.model.Resting) // Jump has made it from this state
		before = append(before, state)
	}

	for i, event := range slices.Backward(occasion.Events) {
		s.events[event].Set(expr.Costate, weights)
		s.events[event].At(occasion.Time, before[i], s.out)
		for state := range s.model.Initial {
			weights[state] += s.out[state]
		}
	}
}
