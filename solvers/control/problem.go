package control

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// System evaluates a problem's functions for one goroutine.
type System interface {
	// Rates writes f and then L.
	Rates(t float64, x, u, out []float64)
	// Gradient writes the gradient of weights·(f, L) with respect to x and then u.
	Gradient(t float64, x, u, weights, out []float64)
	// Jacobian writes df/dx row by row.
	Jacobian(t float64, x, u, out []float64)
	// Terminal returns Φ and writes its gradient.
	Terminal(x, gradient []float64) float64
}

// Jumper is what the System of a problem with jumps must also be. A jump does not depend on the controls.
type Jumper interface {
	// Jump changes x as jump k does. An error means that the jump cannot be made from x.
	Jump(k int, x []float64) error
	// JumpGradient replaces weights by the gradient of weights·(the state after jump k) with respect to x,
	// the state before it.
	JumpGradient(k int, x, weights []float64)
}

// Problem is an optimal control problem on the times from Start to Horizon.
type Problem struct {
	// NewSystem is called once for each start, since starts are solved in parallel.
	NewSystem    func() System
	Initial      []float64
	Horizon      float64
	Lower, Upper []float64
	// MaxStep, if positive, limits the integration step, for brief events whose times are not known.
	MaxStep float64
	// AbsTol, if given, is each state's absolute tolerance when the solution is simulated; see ode.Settings.
	AbsTol []float64
	// Names, if given, name the states in errors.
	Names []string

	// Start is the first time.
	Start float64
	// Breaks, ascending, are the times at which f or L kinks or jumps, and those that bracket a brief pulse.
	// No step crosses one, each step sees only its own side, and the controls may jump there.
	Breaks []float64
	// Jumps, strictly ascending from Start to Horizon, are the times at which the state jumps; see [Jumper].
	// They are breaks too. The solution at such a time is the one after the jump.
	Jumps []float64
	// Limits constrain the solution; see [Limiter]. Sweep takes none.
	Limits []Limit
}

// maxBreaks leaves most of maxKnots for refinement.
const maxBreaks = 2000

func (p *Problem) check() error {
	switch {
	case p.NewSystem == nil || len(p.Initial) == 0 || len(p.Lower) == 0 || len(p.Lower) != len(p.Upper):
		return errors.New("the problem needs a system, initial values, and both bounds of at least one control")
	case p.Start == 0 && (!linear.Finite(p.Horizon) || p.Horizon <= 0):
		return fmt.Errorf("the horizon %v is not positive and finite", p.Horizon)
	case !linear.Finite(p.duration()) || p.duration() <= 0:
		return fmt.Errorf("the horizon %v does not come a finite time after the start %v", p.Horizon, p.Start)
	case !linear.Finite(p.Initial...):
		return fmt.Errorf("the initial values %v are not all finite", p.Initial)
	}

	for j, lower := range p.Lower {
		if !linear.Finite(p.width(j)) || p.width(j) < 0 {
			return fmt.Errorf("the bounds [%v, %v] of control %d are not a finite interval", lower, p.Upper[j], j)
		}
	}
	if err := p.checkLimits(); err != nil {
		return err
	}
	return p.checkTimes()
}

func (p *Problem) checkTimes() error {
	if !slices.IsSorted(p.Breaks) || !linear.Finite(p.Breaks...) {
		return errors.New("the breaks must be finite and ascending")
	}
	for k, t := range p.Jumps {
		if !(t >= p.Start && t <= p.Horizon) || k > 0 && t <= p.Jumps[k-1] {
			return fmt.Errorf("the times of the jumps must ascend strictly from %v to at most %v", p.Start, p.Horizon)
		}
	}
	if len(p.Jumps) > 0 {
		if _, ok := p.NewSystem().(Jumper); !ok {
			return errors.New("the problem has jumps, but its system is not a Jumper")
		}
	}
	if count := len(newTimeline(p).seams); count > maxBreaks {
		return fmt.Errorf("the rates or the state change abruptly at %d times, and the optimiser takes at most %d",
			count, maxBreaks)
	}
	return nil
}

func (p *Problem) duration() float64 { return p.Horizon - p.Start }

// width is the length of the range of control j.
func (p *Problem) width(j int) float64 { return p.Upper[j] - p.Lower[j] }

func (p *Problem) clamp(j int, v float64) float64 { return min(max(v, p.Lower[j]), p.Upper[j]) }
