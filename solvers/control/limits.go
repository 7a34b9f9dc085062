package control

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Limit keeps a function g(t, x, u) between two bounds, of which one may be infinite.
// A limit on an integral is a final limit on a state that accumulates it.
type Limit struct {
	// Name stands for the limit in errors.
	Name         string
	Lower, Upper float64
	// Final means that the limit holds at the horizon only, and then g must not depend on u.
	// Otherwise it holds at all times.
	Final bool
}

// Limiter is what the System of a problem with limits must also be.
type Limiter interface {
	// Limited writes the function g of each limit.
	Limited(t float64, x, u, out []float64)
	// LimitGradient writes the gradient of weights·g with respect to x and then u.
	LimitGradient(t float64, x, u, weights, out []float64)
}

// LimitResult is how a solution stands to a limit.
type LimitResult struct {
	// Value is that of g at Time: the horizon, or when it comes nearest to breaking a limit that always holds.
	Value, Time float64
	// Multiplier is the rate at which the minimum falls as the bounds are raised. It is zero if the limit does not
	// bind.
	Multiplier float64
}

// LimitError reports limits that no start could meet. Unless AtStart is set this is the outcome of a local search.
type LimitError struct {
	// Limits are those in conflict, by index, and Names their names.
	Limits []int
	Names  []string
	// Nearest has their values under the controls that came nearest to meeting them.
	Nearest []float64
	// AtStart means that the initial state breaks the limit before any control can act.
	AtStart bool

	excess float64
}

func (e *LimitError) Error() string {
	if e.AtStart {
		return fmt.Sprintf("the limit %s is broken at the start, where the value is %.6g", e.Names[0], e.Nearest[0])
	}
	if len(e.Names) == 1 {
		return fmt.Sprintf("no control was found that meets the limit %s; the nearest value reached is %.6g",
			e.Names[0], e.Nearest[0])
	}

	var parts []string
	for k, name := range e.Names {
		parts = append(parts, fmt.Sprintf("%s (%.6g)", name, e.Nearest[k]))
	}
	return "no control was found that meets these limits together, shown with the values of the nearest compromise: " +
		strings.Join(parts, "; ")
}

func asLimitError(err error) *LimitError {
	conflict, _ := errors.AsType[*LimitError](err)
	return conflict
}

func (p *Problem) checkLimits() error {
	if len(p.Limits) == 0 {
		return nil
	}
	if _, ok := p.NewSystem().(Limiter); !ok {
		return errors.New("the problem has limits, but its system is not a Limiter")
	}
	for i, limit := range p.Limits {
		if !(limit.Lower <= limit.Upper) || math.IsInf(limit.Lower, 0) && math.IsInf(limit.Upper, 0) {
			return fmt.Errorf("the limit %s needs a finite bound, and bounds in order; it has %v and %v",
				p.limitName(i), limit.Lower, limit.Upper)
		}
	}
	return nil
}

func (p *Problem) limitName(i int) string {
	if name := p.Limits[i].Name; name != "" {
		return name
	}
	return fmt.Sprintf("number %d", i)
}

// hasPathLimits reports whether any limit holds at all times.
func (p *Problem) hasPathLimits() bool {
	return slices.ContainsFunc(p.Limits, func(l Limit) bool { return !l.Final })
}
