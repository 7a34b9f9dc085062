package ode

import (
	"math"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// taylor steps along the solution's own power series, which Problem.Series supplies. The last coefficients choose the
// step, and the defect of the polynomial at the step's end checks it.
type taylor struct {
	*run
	terms    int
	series   []float64 // component by component, in powers of (time - origin)/unit
	origin   float64
	unit     float64
	attempts int
	powers   [][]float64 // scratch of reportBlock
}

func newTaylor(r *run) *taylor {
	terms := min(max(int(4-0.6*math.Log(r.RelTol)), 8), 16)
	r.seriesMemory = zeros(r.seriesMemory, terms*len(r.y))
	return &taylor{run: r, terms: terms, series: r.seriesMemory, origin: math.NaN()}
}

func (m *taylor) choose(h float64) float64 {
	if m.origin == m.t {
		return h // a rejected step is being tried again
	}
	m.origin, m.unit = m.t, h
	m.Series(m.y, h, m.series)
	m.solution.Evaluations += m.terms - 1
	var last, beforeLast float64
	for i, y := range m.y {
		c := m.series[(i+1)*m.terms-2:][:2]
		weight := 1 / (m.AbsTol[i] + m.RelTol*math.Abs(y))
		a, b := c[0]*weight, c[1]*weight
		beforeLast, last = beforeLast+a*a, last+b*b
	}
	order := int64(m.terms - 1)
	if reach := min(inverseRoot(last, 2*order), 1.2*inverseRoot(beforeLast, 2*order-2), 1e3); reach > 1e-6 {
		return h * reach
	}
	return h * 1e-6
}

func (m *taylor) try(h float64) (failure, growth float64) {
	m.attempts++
	s := h / m.unit
	for i := range m.y {
		value, slope := withSlope(m.series[i*m.terms:][:m.terms], s)
		m.yNew[i], m.failure[i] = value, slope*s
	}
	m.Rates(m.t+h, m.yNew, m.fNew)
	m.solution.Evaluations++
	for i, rate := range m.fNew {
		m.failure[i] = (h*rate - m.failure[i]) / float64(m.terms)
	}
	if failure = m.errorSize(); failure <= 1 {
		return failure, 1
	}
	return failure, stepGrowth(failure, 2*int64(m.terms))
}

func (m *taylor) report(_, end float64) {
	times, done := m.due(end)
	for len(times) >= shortestBlock {
		count := min(len(times)-len(times)%shortestBlock, longestBlock)
		m.reportBlock(times[:count], done)
		times, done = times[count:], done+count
	}
	for i, values := range m.solution.Y {
		c, values := m.series[i*m.terms:][:m.terms], values[done:][:len(times)]
		for k := 0; k < len(times); k += 2 {
			next := min(k+1, len(times)-1)
			values[k], values[next] = atTwo(c, (times[k]-m.t)/m.unit, (times[next]-m.t)/m.unit)
		}
	}
}

// Many output times in one step are done in blocks, which are long enough for vector instructions and fit the cache.
const shortestBlock, longestBlock = 32, 128

// reportBlock fills the output times from the index first on, as weighted sums of their powers.
func (m *taylor) reportBlock(times []float64, first int) {
	if m.powers == nil {
		m.powers = linear.Rows(m.terms, longestBlock)
	}
	ones, places := m.powers[0], m.powers[1]
	for k, t := range times {
		ones[k], places[k] = 1, (t-m.t)/m.unit
	}
	for j := 2; j < m.terms; j++ {
		linear.Weigh(m.powers[j][:len(times)], m.powers[j-1:j], m.powers[1:2])
	}
	for i, values := range m.solution.Y {
		linear.Combine(values[first:][:len(times)], m.series[i*m.terms:][:m.terms], m.powers)
	}
}

// unsuited gives up on problems that need many steps, since the other methods can tell whether they are stiff.
func (m *taylor) unsuited(h float64) bool { return m.attempts > 60 && m.End-m.t > 1000*h }
