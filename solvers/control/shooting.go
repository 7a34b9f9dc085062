package control

import (
	"context"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// cell is one operation of a pass. It lies in one interval of the control grid, or after the last knot.
type cell struct {
	t, h     float64
	interval int
	kind     cellKind
	index    int // of a jump, or of the point of a check
}

func (c cell) halves() (first, second cell) {
	h := c.h / 2
	return cell{t: c.t, h: h, interval: c.interval}, cell{t: c.t + h, h: h, interval: c.interval}
}

type cellKind int

const (
	explicitCell cellKind = iota
	implicitCell
	jumpCell
	checkCell
	terminalCell
)

// maxStages is the number of states that a cell may record for the backward pass.
const maxStages = 5

// shooter computes the objective of piecewise linear controls, and its exact gradient by the discrete adjoint.
//
// Steps are halved where their error is too large and are otherwise kept from one evaluation to the next,
// so the objective is a smooth function of the controls, as the optimiser needs.
type shooter struct {
	*Problem
	ctx      context.Context
	line     *timeline
	system   System
	jumper   Jumper
	smoother Smoother
	limiter  Limiter
	n, m     int // the numbers of states and of controls

	tolerance float64   // the error allowed in a step
	floor     []float64 // by state, the size below which errors count as absolute
	stepShare float64   // the longest step, as a share of the whole time

	ledger
	pathLimits bool
	replaying  bool // whether passes leave the prices as they are

	knots []float64
	z     []float64 // the controls being evaluated, knot by knot

	// What the last passes left.
	cells        []cell
	stages       []float64 // maxStages states for each cell
	knotStates   []float64
	knotCostates []float64
	knotCosts    []float64 // the gross cost up to each knot
	cost         float64
	gross        float64 // the cost without penalties, with every part counted as positive
	remeshed     bool    // whether any step was chosen afresh

	// Where a pass stands.
	x, next []float64   // the state before and after a step
	k       [][]float64 // the rates at each stage; k[0] is that at x
	lambda  []float64   // the gradient of the remaining cost with respect to x
	bar     [][]float64 // the same with respect to each stage

	// Scratch.
	u, weights, out, work []float64
	limited, jacobian     []float64
	lu                    *linear.LU[float64]
}

func newShooter(ctx context.Context, p *Problem, line *timeline, tolerance float64) *shooter {
	n, m := len(p.Initial), len(p.Lower)
	s := &shooter{
		Problem:    p,
		ctx:        ctx,
		line:       line,
		system:     p.NewSystem(),
		n:          n,
		m:          m,
		floor:      make([]float64, n),
		stepShare:  1,
		x:          make([]float64, n),
		next:       make([]float64, n),
		k:          linear.Rows(maxStages, n+1),
		lambda:     make([]float64, n),
		bar:        linear.Rows(maxStages, n+m),
		u:          make([]float64, m),
		weights:    make([]float64, n+1),
		out:        make([]float64, n+m+1),
		work:       make([]float64, 2*n),
		jacobian:   make([]float64, n*n),
		limited:    make([]float64, len(p.Limits)),
		pathLimits: p.hasPathLimits(),
		lu:         linear.Real(n),
	}
	s.jumper, _ = s.system.(Jumper)
	s.limiter, _ = s.system.(Limiter)
	s.smoother, _ = s.system.(Smoother)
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
	from, to := s.knots[c.interval], s.knots[c.interval+1]
	return min((c.t+node*c.h-from)/(to-from), 1)
}

func (s *shooter) controlsAt(c *cell, node float64) []float64 {
	return s.controlsPartway(c, s.fraction(c, node))
}

func (s *shooter) controlsPartway(c *cell, fraction float64) []float64 {
	u, z := s.u, s.z[c.interval*s.m:]
	before, after := z[:len(u)], z[len(u):][:len(u)]
	for j := range u {
		u[j] = before[j] + fraction*(after[j]-before[j])
	}
	return u
}

// forward returns the objective of the controls z, or +Inf where the states cannot be integrated.
// It starts from the given cells, which must not be s.cells itself, or from none.
func (s *shooter) forward(z []float64, mesh []cell) float64 {
	s.z = z
	s.cells = s.cells[:0]
	s.stages = s.stages[:0]
	s.knotStates = s.knotStates[:0]
	s.knotCosts = s.knotCosts[:0]
	s.cost = 0
	s.gross = 0
	s.remeshed = false

	// Jumps at the very start come before any control, so the backward pass has no use for them.
	copy(s.x, s.Initial)
	for _, k := range s.line.opening.jumps {
		if s.jumper.Jump(k, s.x) != nil {
			return math.Inf(1)
		}
	}

	newPiece := true
	for interval, t := range s.knots {
		s.knotStates = append(s.knotStates, s.x...)
		s.knotCosts = append(s.knotCosts, s.gross)
		if newPiece {
			s.system.Rates(t, s.x, z[interval*s.m:][:s.m], s.k[0])
		}
		seam := s.line.seamFrom(t)
		newPiece = seam != nil

		if mesh == nil && !s.lay(interval, seam) {
			return math.Inf(1)
		}
		for ; len(mesh) > 0 && mesh[0].interval == interval; mesh = mesh[1:] {
			if !s.take(mesh[0]) && (mesh[0].h == 0 || !s.cover(mesh[0], true)) {
				return math.Inf(1)
			}
		}
	}

	if !linear.Finite(s.cost) {
		return math.Inf(1)
	}
	return s.cost
}

// lay chooses and takes the cells that follow a knot, where a seam may begin.
func (s *shooter) lay(interval int, seam *seam) bool {
	t := s.knots[interval]
	if !s.checkAt(2 * interval) {
		return false
	}
	if interval == len(s.knots)-1 {
		terminal := cell{t: t, interval: interval, kind: terminalCell}
		return s.cross(interval, &s.line.closing) && s.checkAt(2*interval+1) && s.take(terminal)
	}
	if seam != nil {
		return s.cross(interval, seam)
	}

	whole := cell{t: t, h: s.knots[interval+1] - t, interval: interval}
	if !s.pathLimits {
		return s.cover(whole, false)
	}
	first, second := whole.halves()
	return s.cover(first, false) && s.checkAt(2*interval+1) && s.cover(second, false)
}

// cross makes the jumps of a seam.
func (s *shooter) cross(interval int, seam *seam) bool {
	for _, k := range seam.jumps {
		if !s.take(cell{t: seam.at, interval: interval, kind: jumpCell, index: k}) {
			return false
		}
	}
	return true
}

// take tries one cell from s.x, whose rates are in s.k[0], and records it if it succeeds.
func (s *shooter) take(c cell) bool {
	used := len(s.stages)
	if cap(s.stages) < used+maxStages*s.n {
		// append alone would copy them far more often
		more := max(len(s.cells), len(s.knots)) + 1
		s.stages, s.cells = slices.Grow(s.stages, more*maxStages*s.n), slices.Grow(s.cells, more)
	}
	stages := s.stages[:used+maxStages*s.n]

	cost, ok := s.apply(&c, stages[used:])
	if !ok {
		return false
	}
	s.stages = stages
	s.cells = append(s.cells, c)
	s.cost += cost
	if c.kind != checkCell {
		s.gross += math.Abs(cost)
	}
	return true
}

// apply moves s.x across a cell and returns its cost. It leaves in stages what the backward pass needs.
// A step fails, and changes nothing, if its error is too large.
func (s *shooter) apply(c *cell, stages []float64) (cost float64, ok bool) {
	switch c.kind {
	case explicitCell:
		cost, ok = s.explicitStep(c, stages)
	case implicitCell:
		cost, ok = s.implicitStep(c, stages)
	case jumpCell:
		copy(stages, s.x)
		return 0, s.jumper.Jump(c.index, s.x) == nil
	case checkCell:
		copy(stages, s.x)
		return s.check(c), true
	case terminalCell:
		return s.system.Terminal(s.x, stages[:s.n]), true
	}

	if ok {
		// Both methods end with the rates at the new state.
		s.x, s.next = s.next, s.x
		s.k[0], s.k[maxStages-1] = s.k[maxStages-1], s.k[0]
	}
	return cost, ok
}

// tolerates reports whether a step's estimated error in state i is small enough.
func (s *shooter) tolerates(i int, failure float64) bool {
	size := math.Abs(s.x[i]) + math.Abs(s.next[i]) + s.floor[i]
	return math.Abs(failure) <= s.tolerance*size && math.Abs(s.next[i]) < 1e300
}
