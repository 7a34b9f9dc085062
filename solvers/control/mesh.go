package control

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// denseUpTo is the most states for which a Jacobian and its factors cost about as much as a few steps.
const denseUpTo = 24

// cover integrates across a cell, choosing the method by stiffness and halving as needed.
// If the cell has just failed, its own method is not tried again.
func (s *shooter) cover(c cell, failed bool) bool {
	// In units of the fastest time scale: RK4 is stable up to the first, and an implicit step pays from the second.
	const explicitUpTo = 2.5
	implicitFrom := 10 * max(1, float64(s.n*s.n)/(denseUpTo*denseUpTo))

	s.remeshed = true
	if s.exhausted(&c) {
		return false
	}

	if c.h <= s.longestStep(c.t) {
		stiffness := c.h * s.fastestRate(&c, explicitUpTo/c.h)
		chosen := c
		chosen.kind = explicitCell
		if stiffness > implicitFrom {
			chosen.kind = implicitCell
		}
		usable := stiffness <= explicitUpTo || stiffness > implicitFrom
		if usable && (!failed || chosen.kind != c.kind) && s.take(chosen) {
			return true
		}
	}

	first, second := c.halves()
	return s.cover(first, false) && s.cover(second, false)
}

// exhausted reports whether a pass should give up rather than try the cell.
func (s *shooter) exhausted(c *cell) bool {
	const maxCells, maxNumbers = 100_000, 10_000_000
	tooShort := c.h < 1e-14*(c.t-s.Start) || c.h < 1e-30*s.duration() || c.t+c.h == c.t
	tooMany := len(s.cells) > maxCells || len(s.stages) > maxNumbers
	return tooShort || tooMany || len(s.cells)%1024 == 0 && s.ctx.Err() != nil
}

// longestStep returns the limit on a step from time t. A short piece gets more than its share of the steps.
func (s *shooter) longestStep(t float64) float64 {
	piece, _ := s.line.pieceAt(t)
	from, to := s.line.piece(piece)
	longest := min(s.stepShare*s.duration(), math.Sqrt(s.stepShare)*(to-from))
	if s.MaxStep > 0 {
		return min(longest, s.MaxStep)
	}
	return longest
}

// fastestRate estimates the spectral radius of df/dx at the start of a cell, or returns 0 if it is not finite.
// It may settle for an upper bound that is below the harmless rate.
func (s *shooter) fastestRate(c *cell, harmless float64) float64 {
	var radius float64
	if u := s.controlsAt(c, 0); s.n <= denseUpTo {
		s.system.Jacobian(c.t, s.x, u, s.jacobian)
		if radius = largestRowSum(s.jacobian, s.n); !(radius < harmless) {
			radius = linear.SpectralRadius(s.jacobian, s.n, s.work)
		}
	} else {
		radius = s.powerIteration(c.t, u)
	}
	if !linear.Finite(radius) {
		return 0
	}
	return radius
}

// largestRowSum returns a norm of an n by n matrix, which no eigenvalue exceeds.
func largestRowSum(matrix []float64, n int) (largest float64) {
	for row := range slices.Chunk(matrix, n) {
		largest = max(largest, floats.Norm(row, 1))
	}
	return largest
}

// powerIteration estimates the spectral radius without the matrix, since a gradient is its transpose times a vector.
func (s *shooter) powerIteration(t float64, u []float64) float64 {
	const settling, counted = 4, 4

	v := s.weights[:s.n]
	for i := range v {
		v[i] = math.Sin(float64(1 + i*i))
	}
	s.weights[s.n] = 0

	growth := 1.0
	for round := range settling + counted {
		s.system.Gradient(t, s.x, u, s.weights, s.out[:s.n+s.m])
		largest := floats.Norm(s.out[:s.n], math.Inf(1))
		if largest == 0 {
			return 0
		}
		floats.ScaleTo(v, 1/largest, s.out[:s.n])
		if round >= settling {
			growth *= largest
		}
	}
	return math.Pow(growth, 1./counted)
}
