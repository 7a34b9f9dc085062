package control

import "math"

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

// implicitStep steps from s.x into s.next, and returns the running cost of the step.
func (s *shooter) implicitStep(c *cell, stages []float64) (cost float64, ok bool) {
	n, h := s.n, c.h
	k := s.bar // s.k[0] must survive a failed step
	known := s.work[:n]

	for stage, node := range implicitNodes {
		// Sum the earlier stages, and guess that this one's rates are the last one's.
		y := stages[stage*n:][:n]
		for i, v := range s.x {
			y[i] = v
			for j := range stage {
				v += h * implicitMatrix[stage][j] * k[j][i]
			}
			known[i] = v
			if stage > 0 {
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

	// Estimate the error by the embedded method. Solving with the stage's matrix damps its stiff components.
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
	const iterations, factorEvery = 12, 3
	rates := s.k[maxStages-1]
	change := s.work[s.n:]

	for iteration := range iterations {
		if iteration%factorEvery == 0 && !s.factorStage(c, node, y, false) {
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

// implicitAdjoint is the reverse of implicitStep.
func (s *shooter) implicitAdjoint(c *cell, stages, gradient []float64) bool {
	n, h := s.n, c.h

	for stage := maxStages - 1; stage >= 0; stage-- {
		node := implicitNodes[stage]
		y := stages[stage*n:][:n]
		bar := s.bar[stage]

		// The stage's rates reach the cost by their own weight in the step, and through the later stages.
		s.weights[n] = h * implicitMatrix[maxStages-1][stage]
		for i, v := range s.lambda {
			s.weights[i] = s.weights[n] * v
			for j := stage + 1; j < maxStages; j++ {
				s.weights[i] += h * implicitMatrix[j][stage] * s.bar[j][i]
			}
		}

		// They also reach it through the stage itself, which takes a linear solve.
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
