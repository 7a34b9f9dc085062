package roots

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Ending says why a curve stops.
type Ending int

// The endings of a curve.
const (
	// AtLimit means that the parameter reached 0 or 1.
	AtLimit Ending = iota
	// Asymptote means that the curve runs off to infinity at a fixed parameter.
	Asymptote
	// Closed means that the curve came back to its start.
	Closed
	// Stuck means that no further step converged.
	Stuck
)

// Curve is a branch of roots. The last coordinate of each point is the parameter.
type Curve struct {
	Points   [][]float64
	Tangents [][]float64 // of unit length, pointing to the next point
	// Folds lists the points at which the parameter turns back.
	Folds []int
	// First and Last say why the curve stops at each end.
	First, Last Ending

	tracer *tracer
}

// Trace follows the roots of a system whose last unknown is a parameter, in both directions from a root, by
// pseudo-arclength continuation (Keller, 1977), while the parameter stays between 0 and 1.
// If tooFar is not nil, no two neighbouring points satisfy it.
func Trace(ctx context.Context, system System, start []float64, tooFar func(a, b []float64) bool) (*Curve, error) {
	if len(start) == 0 {
		return nil, errors.New("the start has no coordinates")
	}
	t := newTracer(system, len(start), tooFar)
	tangent, _ := newSolver(system, len(start)).softest(start)
	if tangent[len(start)-1] < 0 {
		floats.Scale(-1, tangent)
	}
	root, ok := t.correct(start, tangent)
	if !ok {
		return nil, fmt.Errorf("there is no root at the start %v", start)
	}
	c, err := t.follow(ctx, root, tangent)
	if err != nil {
		return nil, err
	}
	if c.First = Closed; c.Last != Closed {
		back, err := t.follow(ctx, root, floats.ScaleTo(make([]float64, len(start)), -1, tangent))
		if err != nil {
			return nil, err
		}
		slices.Reverse(back.Points)
		slices.Reverse(back.Tangents)
		for _, tangent := range back.Tangents {
			floats.Scale(-1, tangent)
		}
		c.Points, c.Tangents, c.First = append(back.Points, c.Points[1:]...), append(back.Tangents, c.Tangents[1:]...),
			back.Last
	}
	c.insertFolds()
	return c, nil
}

// Locate finds by bisection where, between points k and k+1, a property of the roots changes.
func (c *Curve) Locate(k int, property func(x []float64) bool) []float64 {
	a, b, atFirst := c.Points[k], c.Points[k+1], property(c.Points[k])
	for range 45 {
		middle, ok := c.tracer.correct(between(a, b, 0.5), c.Tangents[k])
		if !ok {
			break
		}
		if property(middle) == atFirst {
			a = middle
		} else {
			b = middle
		}
	}
	return a
}

func (c *Curve) insertFolds() {
	last := len(c.Points[0]) - 1
	for k := 0; k+1 < len(c.Points); k++ {
		before := c.Tangents[k]
		if (before[last] > 0) == (c.Tangents[k+1][last] > 0) {
			continue
		}
		fold := c.Locate(k, func(x []float64) bool { return c.tracer.tangent(x, before)[last] > 0 })
		k++
		c.Points, c.Tangents = slices.Insert(c.Points, k, fold),
			slices.Insert(c.Tangents, k, c.tracer.tangent(fold, before))
		c.Folds = append(c.Folds, k)
	}
}

// tracer solves the system together with one more equation, which holds the root on a plane.
type tracer struct {
	*solver
	through, normal []float64
	tooFar          func(a, b []float64) bool
}

func newTracer(system System, n int, tooFar func(a, b []float64) bool) *tracer {
	t, m := &tracer{tooFar: tooFar}, system.Equations
	t.solver = newSolver(System{m + 1, func(x, f, jacobian []float64) {
		system.Evaluate(x, f[:m], jacobian[:m*n])
		f[m] = 0
		for i, v := range t.normal {
			f[m] += v * (x[i] - t.through[i])
		}
		copy(jacobian[m*n:], t.normal)
	}}, n)
	return t
}

func (t *tracer) correct(guess, normal []float64) ([]float64, bool) {
	t.through, t.normal = guess, normal
	return t.solve(guess, nil, 15)
}

// tangent returns the curve's direction at x, on the side of a nearby direction.
func (t *tracer) tangent(x, nearby []float64) []float64 {
	t.through, t.normal = x, nearby
	t.Evaluate(x, t.f, t.jacobian)
	clear(t.f)
	t.f[t.Equations-1] = -1
	if !t.newtonStep() && !t.dampedStep(0) {
		return slices.Clone(nearby)
	}
	return floats.ScaleTo(make([]float64, t.n), 1/floats.Norm(t.step, 2), t.step)
}

func (t *tracer) follow(ctx context.Context, x, tangent []float64) (*Curve, error) {
	const maxPoints, smallestStep, straightEnough, flat = 5000, 1e-11, 0.995, 1e-9
	c := &Curve{Points: [][]float64{x}, Tangents: [][]float64{tangent}, Last: Stuck, tracer: t}
	last := t.n - 1
	for step := 0.01; step > smallestStep && len(c.Points) < maxPoints; {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if x[last] < 1e-14 && tangent[last] < 0 || x[last] > 1-1e-14 && tangent[last] > 0 {
			c.Last = AtLimit
			break
		}
		guess, normal := floats.AddScaledTo(make([]float64, t.n), x, step, tangent), tangent
		if limit := min(max(guess[last], 0), 1); limit != guess[last] {
			floats.AddScaledTo(guess, x, (limit-x[last])/tangent[last], tangent)
			normal = make([]float64, t.n)
			guess[last], normal[last] = limit, 1
		}
		next, ok := t.correct(guess, normal)
		if !ok || math.Abs(next[last]-0.5) > 0.5+1e-14 || floats.Distance(next, guess, 2) > 0.2*step ||
			t.tooFar != nil && t.tooFar(x, next) {
			step /= 2
			continue
		}
		nextTangent := t.tangent(next, tangent)
		if !(floats.Dot(nextTangent, tangent) > straightEnough) {
			step /= 2
			continue
		}
		if start := c.Points[0]; len(c.Points) > 10 &&
			floats.Distance(x, start, 2)+floats.Distance(start, next, 2) < 1.01*floats.Distance(x, next, 2) {
			c.Points, c.Tangents, c.Last = append(c.Points, start), append(c.Tangents, slices.Clone(c.Tangents[0])),
				Closed
			break
		}
		c.Points, c.Tangents = append(c.Points, next), append(c.Tangents, nextTangent)
		if math.Abs(tangent[last]) < flat && math.Abs(nextTangent[last]) < flat && step > 0.1 {
			c.Last = Asymptote
			break
		}
		x, tangent, step = next, nextTangent, min(1.5*step, 0.7)
	}
	return c, nil
}
