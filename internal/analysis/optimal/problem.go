package optimal

import (
	"cmp"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/control"
)

// programs computes the functions of a [control.System].
type programs struct {
	rates, gradient, jacobian, terminal *expr.Program
}

var programsOf = system.Derive(compileControlled)

func compileControlled(d *system.Definition) *programs {
	rates, weighted := append(slices.Clone(d.Field), cmp.Or(d.Running, expr.Zero)), expr.Zero
	for i, rate := range rates {
		weighted = expr.Plus(weighted, expr.Times(expr.Variable("", expr.Slot{Class: expr.Costate, Index: i}), rate))
	}
	gradient := expr.Gradient(weighted, expr.Of(expr.State, expr.Control))
	slopes := d.ByEachState(gradient)
	for j := range d.Controls {
		slopes = append(slopes, gradient.By(expr.Control, j))
	}
	terminal := cmp.Or(d.Terminal, expr.Zero)
	return &programs{
		rates:    expr.Compile(rates, system.WithMoving),
		gradient: expr.Compile(slopes, system.WithMoving|expr.Of(expr.Costate)),
		jacobian: expr.Compile(d.JacobianFormulas(), system.WithMoving),
		terminal: expr.Compile(append(d.ByEachState(expr.Gradient(terminal, system.ByState)), terminal), system.WithResting),
	}
}

func controlProblem(m *system.System, chosen []int) control.Problem {
	p := control.Problem{
		Initial: m.Initial, Horizon: m.End, Lower: flat.Pick(m.Lower, chosen), Upper: flat.Pick(m.Upper, chosen),
		Names: m.Def.StateNames, AbsTol: m.AbsoluteTolerances(1e-8),
		NewSystem: func() control.System {
			compiled, env := programsOf(m.Def), m.Env(nil)
			return &controlSystem{
				compiled.rates.Bind(env), compiled.gradient.Bind(env), compiled.jacobian.Bind(env), compiled.terminal.Bind(env),
				chosen, m.End, slices.Clone(m.Resting), make([]float64, len(m.Initial)+len(m.Resting)),
			}
		},
	}
	if m.Def.UsesTime || m.Def.Running != nil && m.Def.Running.Uses(system.ByTime) {
		p.MaxStep = m.End / 1000
	}
	return p
}

// controlSystem presents the chosen controls to the solver, and keeps the others at rest.
type controlSystem struct {
	rates, gradient, jacobian, terminal *expr.Machine
	chosen                              []int
	horizon                             float64
	controls, out                       []float64
}

func (s *controlSystem) run(machine *expr.Machine, t float64, x, u, out []float64) {
	for k, j := range s.chosen {
		s.controls[j] = u[k]
	}
	machine.Set(expr.Control, s.controls)
	machine.At(t, x, out)
}

func (s *controlSystem) Rates(t float64, x, u, out []float64)    { s.run(s.rates, t, x, u, out) }
func (s *controlSystem) Jacobian(t float64, x, u, out []float64) { s.run(s.jacobian, t, x, u, out) }

func (s *controlSystem) Gradient(t float64, x, u, weights, out []float64) {
	s.gradient.Set(expr.Costate, weights)
	s.run(s.gradient, t, x, u, s.out)
	for i := range x {
		out[i] = s.out[i]
	}
	for k, j := range s.chosen {
		out[len(x)+k] = s.out[len(x)+j]
	}
}

func (s *controlSystem) Terminal(x, gradient []float64) float64 {
	s.terminal.At(s.horizon, x, s.out)
	copy(gradient, s.out[:len(x)])
	return s.out[len(x)]
}
