package mcmc

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// climb is one ascent by the Levenberg-Marquardt method. Its slopes and curvatures are in units of the spread.
type climb struct {
	*sampler
	at          Draw
	residuals   []float64
	evaluations int

	differences []float64 // the step by which each coordinate is differenced
	gradient    []float64
	axes        mat.Dense // of the curvature
	bends       []float64 // the curvature along each
}

func (s *sampler) climbFrom(ctx context.Context, start Draw) *climb {
	const mostSteps, smallGain = 80, 0.01
	d := len(start.X)
	c := &climb{sampler: s, at: start, differences: slices.Repeat([]float64{1e-4}, d), gradient: make([]float64, d)}
	c.residuals = make([]float64, s.Residuals)
	c.value(start.X, c.residuals)

	damping := 1.0
	for step := 0; step < mostSteps && ctx.Err() == nil && c.linearise(); step++ {
		if step == 0 {
			damping = 1e-3 * floats.Max(c.bends)
		}
		before := c.at.LogDensity
		for !c.try(damping) {
			if damping = max(5*damping, 0.1); damping > 1e4*floats.Max(c.bends) {
				return c
			}
		}
		// A small gain means little while heavy damping is what keeps the steps short.
		if c.at.LogDensity-before < smallGain && c.promise() < 10*smallGain {
			break
		}
		damping /= 5
	}
	return c
}

func (c *climb) value(x, residuals []float64) float64 {
	c.evaluations++
	value, _ := c.evaluate(x, residuals)
	return value
}

// beside evaluates the density after moving two coordinates by multiples of their differences.
func (c *climb) beside(i int, alongI float64, j int, alongJ float64, residuals []float64) float64 {
	x := slices.Clone(c.at.X)
	x[i] += alongI * c.differences[i] * c.spread[i]
	x[j] += alongJ * c.differences[j] * c.spread[j]
	return c.value(x, residuals)
}

// linearise finds the gradient and the curvature at the present point, or reports that it cannot.
func (c *climb) linearise() bool {
	d := len(c.gradient)
	curvature := mat.NewSymDense(d, nil)
	if c.Residuals > 0 {
		c.fromResiduals(curvature)
	} else {
		c.fromDifferences(curvature)
	}

	var eigen mat.EigenSym
	if !linear.Finite(curvature.RawSymmetric().Data...) || !eigen.Factorize(curvature, true) {
		return false
	}
	eigen.VectorsTo(&c.axes)
	c.bends = eigen.Values(nil)
	// Nothing is taken to be much wider than the scatter, and a saddle is climbed as if it were a cap.
	for k, bend := range c.bends {
		c.bends[k] = max(math.Abs(bend), 0.5)
	}
	// A difference must stay small next to the peak's own width.
	for j := range d {
		c.differences[j] = min(1e-3, 0.02/math.Sqrt(math.Abs(curvature.At(j, j))))
	}
	return true
}

// fromResiduals is the Gauss-Newton approximation, by one-sided differences.
func (c *climb) fromResiduals(curvature *mat.SymDense) {
	slopes := linear.Rows(len(c.gradient), c.Residuals)
	for j, slope := range slopes {
		c.gradient[j] = 0
		for _, side := range []float64{1, -1} {
			value := c.beside(j, side, j, 0, slope)
			if math.IsInf(value, -1) {
				clear(slope)
				continue
			}
			h := side * c.differences[j]
			floats.Sub(slope, c.residuals)
			floats.Scale(1/h, slope)
			c.gradient[j] = (value-c.at.LogDensity)/h + h/2*floats.Dot(slope, slope)
			break
		}
		for i := range j + 1 {
			curvature.SetSym(i, j, floats.Dot(slopes[i], slope))
		}
	}
}

// fromDifferences takes second differences, and leaves out those that reach a point which is ruled out.
func (c *climb) fromDifferences(curvature *mat.SymDense) {
	orZero := func(v float64) float64 {
		if linear.Finite(v) {
			return v
		}
		return 0
	}
	here, ahead := c.at.LogDensity, make([]float64, len(c.gradient))
	for j, h := range c.differences {
		behind := c.beside(j, -1, j, 0, nil)
		ahead[j] = c.beside(j, 1, j, 0, nil)
		c.gradient[j] = orZero((ahead[j] - behind) / (2 * h))
		curvature.SetSym(j, j, orZero((2*here-ahead[j]-behind)/(h*h)))
		for i := range j {
			both := c.beside(i, 1, j, 1, nil)
			curvature.SetSym(i, j, orZero((ahead[i]+ahead[j]-both-here)/(h*c.differences[i])))
		}
	}
}

// newtonStep is the damped step to the top of the quadratic.
func (c *climb) newtonStep(damping float64) []float64 {
	step := make([]float64, len(c.gradient))
	for k, bend := range c.bends {
		axis := mat.Col(nil, k, &c.axes)
		floats.AddScaled(step, floats.Dot(axis, c.gradient)/(bend+damping), axis)
	}
	return step
}

// promise is what an undamped step would gain if the log density were quadratic.
func (c *climb) promise() float64 { return floats.Dot(c.newtonStep(0), c.gradient) / 2 }

// try takes a damped step if it leads uphill.
func (c *climb) try(damping float64) bool {
	const longest = 2 // further out, the density may be very slow to evaluate
	x := c.newtonStep(damping)
	floats.Scale(min(1, longest/floats.Norm(x, math.Inf(1))), x)
	floats.Mul(x, c.spread)
	floats.Add(x, c.at.X)

	residuals := make([]float64, c.Residuals)
	value := c.value(x, residuals)
	if !(value > c.at.LogDensity) {
		return false
	}
	c.at, c.residuals = Draw{X: x, LogDensity: value}, residuals
	return true
}

// peak describes where the climb ended.
func (c *climb) peak() (peak, bool) {
	if c.bends == nil {
		return peak{}, false
	}
	d := len(c.bends)
	covariance := mat.NewSymDense(d, nil)
	for k, bend := range c.bends {
		axis := mat.Col(nil, k, &c.axes)
		floats.Mul(axis, c.spread)
		covariance.SymRankOne(covariance, 1/bend, mat.NewVecDense(d, axis))
	}
	shape, ok := newComponent(1, c.at.X, covariance, lightTails(d))
	return peak{Draw: c.at, shape: shape, logMass: c.at.LogDensity - shape.logConstant, reached: 1}, ok
}
