package control

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// outbreak has a transmission rate that halves at t = 1.3, and jumps that are not linear. A large b makes it stiff.
func outbreak(b complex128) formulas {
	return formulas{
		rates: func(t float64, x, u vector) vector {
			infections := b * (1 - u[0]) * x[0] * x[1]
			if t >= 1.3 {
				infections /= 2
			}
			return vector{1 - infections, infections - x[1], x[1] + u[0]*u[0]}
		},
		terminal: func(x vector) complex128 { return x[1] * x[1] },
		jump: func(_ int, x vector) vector {
			moved := x[1] * x[1] / (2 + x[1])
			return vector{x[0] + moved, x[1] - moved}
		},
	}
}

func TestGradientMatchesDifferences(t *testing.T) {
	for name, c := range map[string]struct {
		b     complex128
		jumps []float64
		stiff bool
	}{
		"explicit":            {b: 2},
		"implicit":            {b: 3000, stiff: true},
		"explicit with jumps": {b: 2, jumps: []float64{0, 1.3, 2.5, 4}},
		"implicit with jumps": {b: 3000, jumps: []float64{0, 1.3, 2.5, 4}, stiff: true},
	} {
		t.Run(name, func(t *testing.T) {
			problem := outbreak(c.b).problem(4, 0, 1, 3, 1)
			problem.Breaks = []float64{1.3}
			problem.Jumps = c.jumps
			s := checkGradient(t, &problem)

			implicit := slices.ContainsFunc(s.cells, func(c cell) bool { return c.kind == implicitCell })
			if implicit != c.stiff {
				t.Errorf("implicit steps were taken: %v", implicit)
			}
		})
	}
}

// checkGradient holds the gradient at random controls against central differences.
func checkGradient(t *testing.T, problem *Problem) *shooter {
	t.Helper()
	s := newShooter(t.Context(), problem, newTimeline(problem), 1e-4)
	s.knots = s.line.grid(4)
	s.sides = newSurvey(t.Context(), problem, s.line, math.Inf(1)).sides
	for i := range s.sides {
		s.sides[i].stiffness = 1
	}
	s.regrid(nil)

	random := rand.New(rand.NewPCG(1, 2))
	z := make([]float64, len(s.knots))
	for k := range z {
		z[k] = 0.8 * random.Float64()
	}

	gradient := make([]float64, len(z))
	if math.IsInf(s.forward(z, nil), 1) || !s.backward(gradient) {
		t.Fatalf("the objective is %v and the gradient %v", s.cost, gradient)
	}

	mesh := slices.Clone(s.cells)
	s.tolerance = 1 // keep the steps as they are
	for k, got := range gradient {
		at := func(step float64) float64 {
			moved := slices.Clone(z)
			moved[k] += step
			return s.forward(moved, mesh)
		}
		near(t, "a component of the gradient", got, (at(1e-4)-at(-1e-4))/2e-4, 1e-6)
	}
	return s
}

// On dx/dt = -x², halving the steps of either method must cut its error sixteenfold.
func TestStepsAreOfOrderFour(t *testing.T) {
	decay := formulas{rates: func(_ float64, x, _ vector) vector { return vector{-x[0] * x[0], x[0]} }}
	problem := decay.problem(1, 0, 1, 1)
	for _, kind := range []cellKind{explicitCell, implicitCell} {
		failure := func(steps int) float64 {
			s := newShooter(t.Context(), &problem, newTimeline(&problem), 0.1)
			s.knots = []float64{0, 1}
			var mesh []cell
			for k := range steps {
				mesh = append(mesh, cell{t: float64(k) / float64(steps), h: 1 / float64(steps), kind: kind})
			}
			return s.forward([]float64{0, 0}, mesh) - math.Ln2
		}
		near(t, "the order", math.Log2(failure(64)/failure(128)), 4, 0.2)
	}
}
