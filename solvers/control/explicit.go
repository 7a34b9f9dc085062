package control

// The classical Runge-Kutta method. Each node is also the weight of the stage before it, hence the padding.
var (
	explicitNodes   = [5]float64{0, 0.5, 0.5, 1, 0}
	explicitWeights = [4]float64{1. / 6, 1. / 3, 1. / 3, 1. / 6}
)

// explicitStep steps from s.x into s.next, and returns the running cost of the step.
func (s *shooter) explicitStep(c *cell, stages []float64) (cost float64, ok bool) {
	n, h, x := s.n, c.h, s.x

	copy(stages, x)
	for stage := 1; stage < 4; stage++ {
		node := explicitNodes[stage]
		y := stages[stage*n:][:len(x)]
		rates := s.k[stage-1][:len(x)]
		for i, v := range x {
			y[i] = v + node*h*rates[i]
		}
		s.system.Rates(c.t+node*h, y, s.controlsAt(c, node), s.k[stage])
	}

	k1, k2, k3, k4, k5 := s.k[0], s.k[1], s.k[2], s.k[3], s.k[4]
	for i, v := range x {
		s.next[i] = v + h/6*(k1[i]+2*(k2[i]+k3[i])+k4[i])
	}

	// The rates at the step's end, which the next step needs anyway, give an error estimate of order 3.
	s.system.Rates(c.t+h, s.next, s.u, k5)
	for i := range x {
		if !s.tolerates(i, h/6*(k4[i]-k5[i])) {
			return 0, false
		}
	}
	return h / 6 * (k1[n] + 2*(k2[n]+k3[n]) + k4[n]), true
}

// explicitAdjoint is the reverse of explicitStep.
func (s *shooter) explicitAdjoint(c *cell, stages, gradient []float64) {
	n, lambda := s.n, s.lambda

	// A stage's rates reach the cost in two ways: by their own weight in the step, and through the next stage.
	for stage := 3; stage >= 0; stage-- {
		own := c.h * explicitWeights[stage]
		passed := c.h * explicitNodes[stage+1]
		later := s.bar[min(stage+1, 3)][:len(lambda)]
		for i, v := range lambda {
			s.weights[i] = own * v
			if stage < 3 {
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
