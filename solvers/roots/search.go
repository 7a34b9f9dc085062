package roots

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Root is a solution found by Search.
type Root struct {
	X []float64
	// Softest is the unit direction in which the residual changes least.
	Softest []float64
	// Multiple marks a root where two roots meet, which is known to only half the usual digits.
	Multiple bool
	// OnFamily marks one of a continuous family of roots, which runs along Softest.
	OnFamily bool
}

// MaxRoots is the number of roots at which Search stops looking.
const MaxRoots = 100

// Search returns the distinct roots that Newton's method reaches from the starts, and from further starts beside and
// between the roots it finds, with those roots deflated. It cannot prove that there are no others.
func Search(ctx context.Context, system System, starts [][]float64) ([]Root, error) {
	if len(starts) == 0 {
		return nil, nil
	}
	s := newSolver(system, len(starts[0]))
	var found []Root
	var isolated [][]float64
	queue, given := slices.Clone(starts), len(starts)
	for next := 0; next < len(queue) && len(found) < MaxRoots; next++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var avoid [][]float64
		if next >= given {
			avoid = isolated
		}
		x, ok := s.solve(queue[next], avoid, 100)
		if ok && avoid != nil {
			x, ok = s.solve(x, nil, 100)
		}
		if !ok || slices.ContainsFunc(found, func(r Root) bool { return s.same(r.X, x) }) {
			continue
		}
		root := s.describe(x)
		if found = append(found, root); root.OnFamily {
			continue
		}
		for _, distance := range []float64{0.01, -0.01, 0.3, -0.3, 2, -2, 8, -8} {
			queue = append(queue, floats.AddScaledTo(make([]float64, s.n), x, distance, root.Softest))
		}
		for _, other := range isolated {
			queue = append(queue, between(x, other, 0.45))
		}
		isolated = append(isolated, x)
	}
	return found, nil
}

func between(a, b []float64, fraction float64) []float64 {
	point := make([]float64, len(a))
	for i := range point {
		point[i] = a[i] + fraction*(b[i]-a[i])
	}
	return point
}

// same reports whether two roots are one, blurred by rounding: then the residual does not rise between them.
func (s *solver) same(a, b []float64) bool {
	distance := floats.Distance(a, b, math.Inf(1))
	if distance < 1e-7 || distance > 1e-2 {
		return distance < 1e-7
	}
	s.Evaluate(between(a, b, 0.5), s.nextF, s.nextJacobian)
	return floats.Norm(s.nextF, math.Inf(1)) < 1e-14+distance*1e-10
}

func (s *solver) describe(x []float64) Root {
	direction, slope := s.softest(x)
	root := Root{X: x, Softest: direction}
	if !(slope < 1e-7) {
		return root
	}
	const probe = 0.1
	for _, distance := range []float64{probe, -probe} {
		beside := floats.AddScaledTo(make([]float64, s.n), x, distance, direction)
		if slope < 1e-12 {
			if other, ok := s.solve(beside, nil, 100); ok && floats.Distance(other, x, 2) > probe/2 {
				if _, otherSlope := s.softest(other); otherSlope < 1e-12 {
					root.OnFamily, root.Multiple = true, false
					return root
				}
			}
		}
		// At a meeting of roots the slope grows quickly on leaving; at a simple root that is merely soft it does not.
		_, nearby := s.softest(between(x, beside, 1e-3))
		root.Multiple = root.Multiple || nearby > 10*slope
	}
	return root
}
