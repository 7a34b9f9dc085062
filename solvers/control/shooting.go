package control

import (
	"context"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// cell is one integration step, inside one interval of the control grid.
type cell struct {
	t, h     float64
	interval int
	implicit bool
}

// shooter computes the objective of piecewise linear controls, and its exact gradient by the discrete adjoint.
//
// Steps are halved where their error is too large and are otherwise kept from one evaluation to the next,
// so the objective is a smooth function of the controls, as the optimiser needs.
type shooter struct {
	*Problem
	ctx       context.Context
	system    System
	n, m      int
	tolerance float64
	maxStep   float64
	floor     []float64 // by state, the size below which errors count as absolute

	knots []float64
	z     []float64 // the controls being evaluated, knot by knot
	// What the last forward pass left.
	cells        []cell
	stages       []float64 // maxStages states for each cell
	knotStates   []float64
	knotCostates []float64 // left by backward
	cost, gross  float64   // the objective, and the same with every part counted as positive
	remeshed     bool

	x, next, u, weights, lambda, out, work, jacobian []float64
	k, bar                                           [][]float64
	lu                                               *linear.LU[float64]
}

const maxStages = 5

func newShooter(ctx context.Context, p *Problem, tolerance float64) *shooter {
	n, m := len(p.Initial), len(p.Lower)
	s := &shooter{
		Problem: p, ctx: ctx, system: p.NewSystem(), n: n, m: m, lu: linear.Real(n),
		floor: make([]float64, n), x: make([]float64, n), next: make([]float64, n), u: make([]float64, m),
		weights: make([]float64, n+1), lambda: make([]float64, n), out: make([]float64, n+m+1), work: make([]float64, 2*n),
		jacobian: make([]float64, n*n), k: linear.Rows(maxStages, n+1), bar: linear.Rows(maxStages, n+m),
	}
	if s.maxStep = p.Horizon; p.MaxStep > 0 {
		s.maxStep = p.MaxStep
	}
	s.setTolerance(tolerance)
	return s
}

func (s *shooter) setTolerance(tolerance float64) {
	smallest := math.Inf(1)
	for _, v := range s.Initial {
		if v != 0 {
			smallest = min(smallest, math.Abs(v))
		}
	}
	if math.IsInf(smallest, 1) {
		smallest = 1
	}
	s.tolerance = tolerance
	for i := range s.floor {
		s.floor[i] = 100 * tolerance * smallest
	}
}

// fraction returns how far through its interval of the control grid a point of a cell lies.
func (s *shooter) fraction(c *cell, node float64) float64 {
	return min((c.t+node*c.h-s.knots[c.interval])/(s.knots[c.interval+1]-s.knots[c.interval]), 1)
}

func (s *shooter) controlsAt(c *cell, node float64) []float64 {
	fraction, z := s.fraction(c, node), s.z[c.interval*s.m:]
	for j := range s.u {
		s.u[j] = z[j] + fraction*(z[s.m+j]-z[j])
	}
	return s.u
}

// forward returns the objective of the controls z, or +Inf where the states cannot be integrated.
// It starts from the given steps, which must not be s.cells itself, or from none.
func (s *shooter) forward(z []float64, mesh []cell) float64 {
	s.z, s.cells, s.stages, s.knotStates = z, s.cells[:0], s.stages[:0], s.knotStates[:0]
	s.cost, s.gross, s.remeshed = 0, 0, false
	copy(s.x, s.Initial)
	s.system.Rates(0, s.x, z[:s.m], s.k[0])
	for interval := range len(s.knots) - 1 {
		s.knotStates = append(s.knotStates, s.x...)
		if mesh == nil && !s.cover(cell{s.knots[interval], s.knots[interval+1] - s.knots[interval], interval, false}, false) {
			return math.Inf(1)
		}
		for ; len(mesh) > 0 && mesh[0].interval == interval; mesh = mesh[1:] {
			if !s.step(mesh[0]) && !s.cover(mesh[0], true) {
				return math.Inf(1)
			}
		}
	}
	s.knotStates = append(s.knotStates, s.x...)
	terminal := s.system.Terminal(s.x, s.lambda)
	s.cost, s.gross = s.cost+terminal, s.gross+math.Abs(terminal)
	if !linear.Finite(s.cost) {
		return math.Inf(1)
	}
	return s.cost
}

// cover integrates across a cell, choosing the method by stiffness and halving as needed.
func (s *shooter) cover(c cell, failed bool) bool {
	const explicitLimit, implicitFrom, maxCells, maxNumbers = 2.5, 10, 100_000, 10_000_000
	s.remeshed = true
	if c.h < 1e-14*c.t || c.h < 1e-30*s.Horizon || len(s.cells) > maxCells || len(s.stages) > maxNumbers || len(s.cells)%1024 == 0 && s.ctx.Err() != nil {
		return false
	}
	if c.h <= s.maxStep {
		s.system.Jacobian(c.t, s.x, s.controlsAt(&c, 0), s.jacobian)
		stiffness := c.h * linear.SpectralRadius(s.jacobian, s.n, s.work)
		implicit := stiffness > implicitFrom && linear.Finite(stiffness)
		usable := implicit || !(stiffness > explicitLimit) || !linear.Finite(stiffness)
		if usable && (!failed || implicit != c.implicit) && s.step(cell{c.t, c.h, c.interval, implicit}) {
			return true
		}
	}
	half := c.h / 2
	return s.cover(cell{c.t, half, c.interval, false}, false) && s.cover(cell{c.t + half, half, c.interval, false}, false)
}

// step tries one cell from s.x, whose rates are in s.k[0], and records it if its error is small enough.
func (s *shooter) step(c cell) bool {
	used := len(s.stages)
	stages := slices.Grow(s.stages, maxStages*s.n)[:used+maxStages*s.n]
	method := s.explicitStep
	if c.implicit {
		method = s.implicitStep
	}
	cost, ok := method(&c, stages[used:])
	if !ok {
		s.stages = stages[:used]
		return false
	}
	s.stages, s.cells = stages, append(s.cells, c)
	s.cost, s.gross = s.cost+cost, s.gross+math.Abs(cost)
	s.x, s.next = s.next, s.x
	s.k[0], s.k[maxStages-1] = s.k[maxStages-1], s.k[0]
	return true
}

func (s *shooter) tolerates(i int, failure float64) bool {
	return math.Abs(failure) <= s.tolerance*(math.Abs(s.x[i])+math.Abs(s.next[i])+s.floor[i]) && math.Abs(s.next[i]) < 1e300
}

// backward writes the gradient of the last forward pass's objective, and reports whether it is finite.
func (s *shooter) backward(gradient []float64) bool {
	clear(gradient)
	s.knotCostates = slices.Grow(s.knotCostates[:0], len(s.knotStates))[:len(s.knotStates)]
	s.system.Terminal(s.x, s.lambda)
	copy(s.knotCostates[(len(s.knots)-1)*s.n:], s.lambda)
	for i := len(s.cells) - 1; i >= 0; i-- {
		c, stages := &s.cells[i], s.stages[i*maxStages*s.n:]
		if !c.implicit {
			s.explicitAdjoint(c, stages, gradient)
		} else if !s.implicitAdjoint(c, stages, gradient) {
			return false
		}
		if i == 0 || s.cells[i-1].interval != c.interval {
			copy(s.knotCostates[c.interval*s.n:], s.lambda)
		}
	}
	return linear.Finite(gradient...)
}

// pullBack passes s.weights through the rates at one stage: into bar for the states, and into gradient for the controls.
func (s *shooter) pullBack(c *cell, node float64, stage, bar, gradient []float64) {
	s.system.Gradient(c.t+node*c.h, stage, s.controlsAt(c, node), s.weights, bar)
	fraction, g := s.fraction(c, node), gradient[c.interval*s.m:]
	for j, v := range bar[s.n:] {
		g[j] += (1 - fraction) * v
		g[s.m+j] += fraction * v
	}
}
