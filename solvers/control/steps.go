package control

import "math"

// The classical Runge-Kutta method. The rates at the step's end, which the next step needs anyway, give an error estimate.
var (
	explicitNodes   = [5]float64{0, 0.5, 0.5, 1, 0} // padded, since each is also the weight of the stage before
	explicitWeights = [4]float64{1. / 6, 1. / 3, 1. / 3, 1. / 6}
)

func (s *shooter) explicitStep(c *cell, stages []float64) (cost float64, ok bool) {
	n, h, x := s.n, c.h, s.x
	copy(stages, x)
	for stage := 1; stage < 4; stage++ {
		node, y, rates := explicitNodes[stage], stages[stage*n:][:len(x)], s.k[stage-1][:len(x)]
		for i, v := range x {
			y[i] = v + node*h*rates[i]
		}
		s.system.Rates(c.t+node*h, y, s.controlsAt(c, node), s.k[stage])
	}
	k1, k2, k3, k4, k5 := s.k[0], s.k[1], s.k[2], s.k[3], s.k[4]
	for i, v := range x {
		s.next[i] = v + h/6*(k1[i]+2*(k2[i]+k3[i])+k4[i])
	}
	s.system.Rates(c.t+h, s.next, s.u, k5)
	for i := range x {
		if !s.tolerates(i, h/6*(k4[i]-k5[i])) {
			return 0, false
		}
	}
	return h / 6 * (k1[n] + 2*(k2[n]+k3[n]) + k4[n]), true
}

func (s *shooter) explicitAdjoint(c *cell, stages, gradient []float64) {
	n, lambda := s.n, s.lambda
	for stage := 3; stage >= 0; stage-- {
		own, passed, later := c.h*explicitWeights[stage], c.h*explicitNodes[stage+1], s.bar[min(stage+1, 3)][:len(lambda)]
		for i, v := range lambda {
			if s.weights[i] = own * v; stage < 3 {
				s.weights[i] += passed * later[i]
			}
		}
		s.weights[n] = own
		s.pullBack(c, explicitNodes[stage], stages[stage*n:][:n], s.bar[stage], gradient)
	}
	for i := range lambda {
		lambda[i] += s.bar[0][i] + s.bar[1][i] + s.bar[2][i] + s.bar[3][i]
	}
}

// The L-stable, stiffly accurate SDIRK method of order 4 in Hairer and Wanner, Solving Ordinary Differential
// Equations II, section IV.6. The last row of its matrix is also its weights.
const implicitDiagonal = 0.25

var (
	implicitNodes  = [maxStages]float64{0.25, 0.75, 0.55, 0.5, 1}
	implicitMatrix = [maxStages][maxStages]float64{
		{0.25},
		{0.5, 0.25},
		{17. / 50, -1. / 25, 0.25},
		{371. / 1360, -137. / 2720, 15. / 544, 0.25},
		{25. / 24, -49. / 48, 125. / 16, -85. / 12, 0.25},
	}
	implicitError = [maxStages]float64{25./24 - 59./48, -49./48 + 17./96, 125./16 - 225./32, 0, 0.25}
)

// factorStage factorises I - h·γ·df/dx at a point of a cell, or its transpose.
func (s *shooter) factorStage(c *cell, node float64, x []float64, transpose bool) bool {
	n := s.n
	s.system.Jacobian(c.t+node*c.h, x, s.controlsAt(c, node), s.jacobian)
	row, column := n, 1
	if transpose {
		row, column = 1, n
	}
	for i := range n {
		for j, v := range s.jacobian[i*n:][:n] {
			s.lu.Matrix[i*row+j*column] = -c.h * implicitDiagonal * v
		}
		s.lu.Matrix[i*n+i]++
	}
	return s.lu.Factor()
}

func (s *shooter) implicitStep(c *cell, stages []float64) (cost float64, ok bool) {
	// s.k[0] must survive a failed step, so the stage rates borrow s.bar.
	n, h, k, known := s.n, c.h, s.bar, s.work[:s.n]
	for stage, node := range implicitNodes {
		y := stages[stage*n:][:n]
		for i, v := range s.x {
			for j := range stage {
				v += h * implicitMatrix[stage][j] * k[j][i]
			}
			if known[i], y[i] = v, s.x[i]; stage > 0 {
				y[i] = v + h*implicitDiagonal*k[stage-1][i]
			}
		}
		if !s.solveStage(c, node, known, y) {
			return 0, false
		}
		for i, v := range y {
			k[stage][i] = (v - known[i]) / (h * implicitDiagonal)
		}
		cost += h * implicitMatrix[maxStages-1][stage] * s.k[maxStages-1][n]
	}
	copy(s.next, stages[(maxStages-1)*n:])
	failure := known
	for i := range failure {
		failure[i] = 0
		for stage, weight := range implicitError {
			failure[i] += h * weight * k[stage][i]
		}
	}
	s.lu.Solve(failure)
	for i, e := range failure {
		if !s.tolerates(i, e) {
			return 0, false
		}
	}
	return cost, true
}

// solveStage solves y = known + h·γ·f(y) by Newton's method, leaving the rates at y in the last of s.k.
// It goes almost to rounding, because the gradient assumes that the stages are exact.
func (s *shooter) solveStage(c *cell, node float64, known, y []float64) bool {
	rates, change := s.k[maxStages-1], s.work[s.n:]
	for iteration := range 12 {
		if iteration%3 == 0 && !s.factorStage(c, node, y, false) {
			return false
		}
		s.system.Rates(c.t+node*c.h, y, s.controlsAt(c, node), rates)
		for i, v := range y {
			change[i] = known[i] + c.h*implicitDiagonal*rates[i] - v
		}
		s.lu.Solve(change)
		settled := true
		for i, d := range change {
			y[i] += d
			settled = settled && math.Abs(d) <= 1e-11*(math.Abs(y[i])+math.Abs(s.x[i])+s.floor[i])
		}
		if settled {
			return true
		}
	}
	return false
}

func (s *shooter) implicitAdjoint(c *cell, stages, gradient []float64) bool {
	n, h := s.n, c.h
	for stage := maxStages - 1; stage >= 0; stage-- {
		node, y, bar := implicitNodes[stage], stages[stage*n:][:n], s.bar[stage]
		s.weights[n] = h * implicitMatrix[maxStages-1][stage]
		for i, v := range s.lambda {
			s.weights[i] = s.weights[n] * v
			for j := stage + 1; j < maxStages; j++ {
				s.weights[i] += h * implicitMatrix[j][stage] * s.bar[j][i]
			}
		}
		if !s.factorStage(c, node, y, true) {
			return false
		}
		s.system.Gradient(c.t+node*h, y, s.u, s.weights, bar)
		s.lu.Solve(bar[:n])
		for i, v := range bar[:n] {
			s.weights[i] += h * implicitDiagonal * v
		}
		s.pullBack(c, node, y, s.out[:n+s.m], gradient)
	}
	for _, bar := range s.bar {
		for i := range s.lambda {
			s.lambda[i] += bar[i]
		}
	}
	return true
}
