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
		if node != explicitNodes[stage-1] {
			s.controlsAt(c, node)
		}
		y := stages[stage*n:][:len(x)]
		rates := s.k[stage-1][:len(x)]
		for i, v := range x {
			y[i] = v + node*h*rates[i]
		}
		s.system.Rates(c.t+node*h, y, s.u, s.k[stage])
	}

	k1, k2, k3, k4, k5 := s.k[0], s.k[1], s.k[2], s.k[3], s.k[4]
	sixth, next := h/6, s.next[:len(x)]
	for i, v := range x {
		next[i] = v + sixth*(k1[i]+2*(k2[i]+k3[i])+k4[i])
	}

	// The rates at the step's end, which the next step needs anyway, give an error estimate of order 3.
	s.system.Rates(c.t+h, next, s.u, k5)
	for i := range x {
		if !s.tolerates(i, sixth*(k4[i]-k5[i])) {
			return 0, false
		}
	}
	return sixth * (k1[n] + 2*(k2[n]+k3[n]) + k4[n]), true
}

// explicitAdjoint is the reverse of explicitStep.
func (s *shooter) explicitAdjoint(c *cell, stages, gradient []float64) {
	n, lambda := s.n, s.lambda
	weights := s.weights[:len(lambda)]

	// A stage's rates reach the cost in two ways: by their own weight in the step, and through the next stage.
	for stage := 3; stage >= 0; stage-- {
		own := c.h * explicitWeights[stage]
		passed := c.h * explicitNodes[stage+1]
		later := lambda // the last stage passes nothing on
		if stage < 3 {
			later = s.bar[stage+1][:len(lambda)]
		}
		for i, v := range lambda {
			weights[i] = own*v + passed*later[i]
		}
		s.weights[n] = own
		s.pullBack(c, explicitNodes[stage], stages[stage*n:][:n], s.bar[stage], gradient)
	}

	b1, b2, b3, b4 := s.bar[0], s.bar[1], s.bar[2], s.bar[3]
	for i := range lambda {
		lambda[i] += b1[i] + b2[i] + b3[i] + b4[i]
	}
}
