package ode

import "math"

// taylor steps along the solution's own power series, which Problem.Series supplies. The last coefficients choose the
// step, and the defect of the polynomial at the step's end checks it.
type taylor struct {
	*run
	terms    int
	series   []float64 // component by component, in powers of (time - origin)/unit
	origin   float64
	unit     float64
	attempts int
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
		c := m.series[i*m.terms:][:m.terms]
		value, slope := 0.0, 0.0
		for k := len(c) - 1; k >= 0; k-- {
			value, slope = value*s+c[k], slope*s+value
		}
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
	for i, values := range m.solution.Y {
		c, values := m.series[i*m.terms:][:m.terms], values[done:][:len(times)]
		for k, t := range times {
			// Odd and even powers are summed apart, which halves the wait for each multiplication.
			s := (t - m.t) / m.unit
			square, high, low, j := s*s, 0.0, 0.0, len(c)-1
			if j%2 == 0 {
				low, j = c[j], j-1
			}
			for ; j > 0; j -= 2 {
				high, low = high*square+c[j], low*square+c[j-1]
			}
			values[k] = low + s*high
		}
	}
}

// unsuited gives up on problems that need many steps, since the other methods can tell whether they are stiff.
func (m *taylor) unsuited(h float64) bool { return m.attempts > 60 && m.End-m.t > 1000*h }
