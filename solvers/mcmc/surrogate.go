package mcmc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// example is one evaluation of the density.
type example struct {
	Draw
	residuals []float64
}

// surrogate is a cheap likeness of the log density: minus half the squares of the residuals, plus a remainder.
// Each of those is a quadratic in the point, which is enough to follow a curved valley.
type surrogate struct {
	frame        component   // in whose coordinates the quadratics are written
	coefficients [][]float64 // for each term, those of the remainder and of every residual
}

func quadraticTerms(dimension int) int { return (dimension + 1) * (dimension + 2) / 2 }

// examplesWanted is how many evaluations a stage saves for the next surrogate.
func (s *sampler) examplesWanted() int {
	const mostTerms, mostCoefficients, perTerm = 500, 200_000, 12
	terms := quadraticTerms(len(s.Start))
	if s.Residuals == 0 || terms > mostTerms || terms*s.Residuals > mostCoefficients {
		return 0
	}
	return 100 + perTerm*terms
}

// fitSurrogate fits by least squares to the examples that are not far out in the tails. It returns nil if it cannot.
func fitSurrogate(examples []example, best peak) *surrogate {
	const block = 16 // the outputs that linear.Combine takes at once
	d := len(best.X)
	terms := quadraticTerms(d)
	examples = slices.DeleteFunc(examples, func(e example) bool {
		return e.LogDensity < best.LogDensity-float64(d)-10 || !linear.Finite(e.residuals...)
	})
	if len(examples) < 3*terms {
		return nil
	}

	s := &surrogate{frame: best.shape}
	outputs := (len(examples[0].residuals) + block) / block * block
	design, wanted := mat.NewDense(len(examples), terms, nil), mat.NewDense(len(examples), outputs, nil)
	for i, e := range examples {
		s.expand(e.X, design.RawRowView(i))
		row := wanted.RawRowView(i)
		row[0] = e.LogDensity + floats.Dot(e.residuals, e.residuals)/2
		copy(row[1:], e.residuals)
	}

	// The normal equations are accurate enough, since the frame keeps the terms apart.
	var normal mat.SymDense
	var factors mat.Cholesky
	var right, solution mat.Dense
	normal.SymOuterK(1, design.T())
	right.Mul(design.T(), wanted)
	if !factors.Factorize(&normal) || factors.SolveTo(&solution, &right) != nil {
		return nil
	}
	for k := range terms {
		s.coefficients = append(s.coefficients, solution.RawRowView(k))
	}
	return s
}

// expand writes the terms of a quadratic at a point.
func (s *surrogate) expand(x, terms []float64) {
	white := terms[1 : 1+len(x)]
	terms[0] = 1
	s.frame.whiten(x, white)
	next := 1 + len(x)
	for i, a := range white {
		for _, b := range white[:i+1] {
			terms[next] = a * b
			next++
		}
	}
}

// evaluator returns the surrogate's log density as a function for one goroutine.
func (s *surrogate) evaluator() func(x []float64) float64 {
	terms, out := make([]float64, len(s.coefficients)), make([]float64, len(s.coefficients[0]))
	return func(x []float64) float64 {
		s.expand(x, terms)
		linear.Combine(out, terms, s.coefficients)
		if value := out[0] - floats.Dot(out[1:], out[1:])/2; linear.Finite(value) {
			return value
		}
		return math.Inf(-1)
	}
}
