package ode

import "math"

// dormandPrince is the explicit 5(4) pair of Dormand and Prince (1980), with Shampine's interpolant of order 4.
type dormandPrince struct {
	*run
	steps, stiffSigns, calmSigns int
	lastFailure                  float64 // of a large problem
}

func (d *dormandPrince) try(h float64) (failure, growth float64) {
	r := d.run
	if r.Linear != nil {
		return d.tryLarge(h)
	}
	t, y, rates := r.t, r.y, r.Rates
	n := len(y)
	s, yNew, e := r.stage[:n], r.yNew[:n], r.failure[:n]
	k1, k2, k3, k4, k5, k6, k7 := r.f[:n], r.k[0][:n], r.k[1][:n], r.k[2][:n], r.k[3][:n], r.k[4][:n], r.fNew[:n]
	// The newest stage is added last, so the rest of each sum does not wait for it.
	for i := range y {
		s[i] = y[i] + h*(1./5)*k1[i]
	}
	rates(t+h*(1./5), s, k2)
	for i := range y {
		s[i] = y[i] + h*(3./40)*k1[i] + h*(9./40)*k2[i]
	}
	rates(t+h*(3./10), s, k3)
	for i := range y {
		s[i] = y[i] + h*(44./45*k1[i]-56./15*k2[i]) + h*(32./9)*k3[i]
	}
	rates(t+h*(4./5), s, k4)
	for i := range y {
		s[i] = y[i] + h*(19372./6561*k1[i]-25360./2187*k2[i]+64448./6561*k3[i]) - h*(212./729)*k4[i]
	}
	rates(t+h*(8./9), s, k5)
	for i := range y {
		s[i] = y[i] + h*(9017./3168*k1[i]-355./33*k2[i]+46732./5247*k3[i]+49./176*k4[i]) - h*(5103./18656)*k5[i]
	}
	rates(t+h, s, k6)
	for i := range y {
		yNew[i] = y[i] + (h*(35./384*k1[i]+500./1113*k3[i]+125./192*k4[i]-2187./6784*k5[i]) + h*(11./84)*k6[i])
	}
	rates(t+h, yNew, k7)
	for i := range y {
		e[i] = h*(71./57600*k1[i]-71./16695*k3[i]+71./1920*k4[i]-17253./339200*k5[i]+22./525*k6[i]) - h*(1./40)*k7[i]
	}
	r.solution.Evaluations += 6
	failure = r.errorSize()
	return failure, stepGrowth(failure, 10)
}

// inverseRoot returns x^(-1/n) to within a few percent, for x >= 0.
// A float's bits are nearly its logarithm, which is accurate enough for a step at a fraction of the cost of math.Pow.
func inverseRoot(x float64, n int64) float64 {
	const one = 0x3ff0000000000000
	return math.Float64frombits(uint64(one - (int64(math.Float64bits(math.Abs(x)))-one)/n))
}

// stepGrowth returns about 0.9*squaredError^(-1/order), kept between 0.2 and 8.
func stepGrowth(squaredError float64, order int64) float64 {
	const smallest, largest = 0.2, 8
	if !(squaredError < 1e100) {
		return smallest
	}
	growth := 0.87 * inverseRoot(squaredError, order)
	if growth > largest {
		return largest
	}
	if growth < smallest {
		return smallest
	}
	return growth
}

func (d *dormandPrince) report(h, end float64) {
	if d.Linear != nil && len(d.Times) > 0 {
		d.reportLarge(h, end)
		return
	}
	for i, y := range d.y {
		c := d.writeHermite(i, y, h)
		c[4] = h * (-12715105075./11282082432*d.f[i] +
			87487479700./32700410799*d.k[1][i] - 10690763975./1880347072*d.k[2][i] +
			701980252875./199316789632*d.k[3][i] - 1453857185./822651844*d.k[4][i] + 69997945./29380423*d.fNew[i])
	}
	d.reportCurve(end)
}

// writeHermite writes the cubic that matches a component's values and rates at both ends of the step.
func (r *run) writeHermite(i int, y, h float64) []float64 {
	c := r.curve[i*curveTerms:][:curveTerms]
	c[0], c[1] = y, r.yNew[i]-y
	c[2] = h*r.f[i] - c[1]
	c[3] = c[1] - h*r.fNew[i] - c[2]
	return c
}
