package ode

import (
	"math"
	"slices"
	"sync"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// MaxStored limits the numbers that one solution holds.
const MaxStored = 20_000_000

// Solution is the result of Solve.
type Solution struct {
	T []float64
	Y [][]float64 // Y[i][k] is component i at T[k]

	Steps, StiffSteps, Evaluations int // StiffSteps is the part of Steps that was implicit

	Slides []Slide // in order of time

	curves  []float64 // one curve for each step
	floored []int     // the components that cannot pass below zero
}

var spareSolutions sync.Pool

// Release lets a later run reuse the solution's memory, which spares a sweep most of its garbage.
// It is optional. Neither the solution nor its slices may be used afterwards.
func (s *Solution) Release() { spareSolutions.Put(s) }

// newSolution returns a solution with room for so many components and times, whose values are stale.
func newSolution(components, times int) *Solution {
	spare, _ := spareSolutions.Get().(*Solution)
	tooShort := func(series []float64) bool { return cap(series) < times }
	if spare == nil || len(spare.Y) != components || tooShort(spare.T) || slices.ContainsFunc(spare.Y, tooShort) {
		return &Solution{T: make([]float64, times), Y: linear.Rows(components, times)}
	}
	for i := range spare.Y {
		spare.Y[i] = spare.Y[i][:times]
	}
	*spare = Solution{T: spare.T[:times], Y: spare.Y, curves: spare.curves[:0]}
	return spare
}

// A curve is a step's interpolant. For each component it holds the five coefficients of
// c0 + s(c1 + (1-s)(c2 + s(c3 + (1-s)c4))), where s runs from 0 to 1 over the step.
const curveTerms = 5

func interpolate(curve []float64, s float64) float64 {
	_ = curve[4]
	return curve[0] + s*(curve[1]+(1-s)*(curve[2]+s*(curve[3]+(1-s)*curve[4])))
}

// At writes the solution at time t into y, which must have a place for each component, and returns y.
// The values are NaN outside the interval, and if Settings.Times was given.
func (s *Solution) At(t float64, y []float64) []float64 {
	if len(s.curves) == 0 || !(t >= s.T[0] && t <= s.T[len(s.T)-1]) {
		for i := range y {
			y[i] = math.NaN()
		}
		return y
	}
	k, exact := slices.BinarySearch(s.T, t)
	for i, series := range s.Y {
		if exact {
			y[i] = series[k]
		} else {
			y[i] = interpolate(s.curves[((k-1)*len(s.Y)+i)*curveTerms:], (t-s.T[k-1])/(s.T[k]-s.T[k-1]))
			y[i] = s.onOrAbove(i, y[i], series[k-1], series[k])
		}
	}
	return y
}
