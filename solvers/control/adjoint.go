package control

import (
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// backward writes the gradient of the last forward pass's objective, and reports whether it is finite.
// It undoes the cells in reverse order, and leaves the costates at the knots.
func (s *shooter) backward(gradient []float64) bool {
	clear(gradient)
	clear(s.lambda)
	s.knotCostates = slices.Grow(s.knotCostates[:0], len(s.knotStates))[:len(s.knotStates)]

	i := len(s.cells) - 1
	for interval := len(s.knots) - 1; interval >= 0; interval-- {
		for ; i >= 0 && s.cells[i].interval == interval; i-- {
			if !s.undo(&s.cells[i], s.stages[i*maxStages*s.n:], gradient) {
				return false
			}
		}
		copy(s.knotCostates[interval*s.n:], s.lambda)
	}
	return linear.Finite(gradient...)
}

// undo carries s.lambda back across a cell, and adds the cell's part to the gradient.
func (s *shooter) undo(c *cell, stages, gradient []float64) bool {
	switch c.kind {
	case explicitCell:
		s.explicitAdjoint(c, stages, gradient)
	case implicitCell:
		return s.implicitAdjoint(c, stages, gradient)
	case jumpCell:
		s.jumper.JumpGradient(c.index, stages[:s.n], s.lambda)
	case checkCell:
		s.checkAdjoint(c, stages[:s.n], gradient)
	case terminalCell:
		copy(s.lambda, stages[:s.n])
	}
	return true
}

// pullBack passes s.weights through the rates at one stage: into bar for the states, and into gradient for the
// controls at the two knots between which the stage lies.
func (s *shooter) pullBack(c *cell, node float64, stage, bar, gradient []float64) {
	fraction := s.fraction(c, node)
	s.system.Gradient(c.t+node*c.h, stage, s.controlsPartway(c, fraction), s.weights, bar)

	g := gradient[c.interval*s.m:]
	for j, v := range bar[s.n:] {
		g[j] += (1 - fraction) * v
		g[s.m+j] += fraction * v
	}
}
