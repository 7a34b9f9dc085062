package control

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
)

// SweepSettings adjusts Sweep. The zero value works.
type SweepSettings struct {
	// Start is the first guess; none means the lower bounds.
	Start Schedule
	// Intervals is the size of the grid; 0 means 1000.
	Intervals int
	// Relaxation is the share of the new control in each update; 0 means a half.
	Relaxation float64
	// Tolerance is the mean distance of the controls from the control law, over their range, at which to stop;
	// 0 means 1e-6.
	Tolerance float64
	// MaxIterations limits the work; 0 means 300.
	MaxIterations int
}

// Sweep runs the forward-backward sweep (Lenhart and Workman, Optimal Control Applied to Biological Models, 2007):
// states forward and costates backward by RK4, then a step towards the control that minimises the Hamiltonian.
// Where the grid is too coarse for RK4, its steps are split or taken implicitly.
//
// The sweep may oscillate, which gives a *ConvergenceError, or stop at a local minimum far above the best.
func Sweep(ctx context.Context, problem Problem, settings *SweepSettings) (*Result, error) {
	var s SweepSettings
	if settings != nil {
		s = *settings
	}
	if err := s.complete(&problem); err != nil {
		return nil, err
	}

	line := newTimeline(&problem)
	d := &descent{shooter: newShooter(ctx, &problem, line, stepTolerance), starts: []int{0}}
	d.smoother = nil
	d.load(s.Start, line.grid(s.Intervals))
	d.gradient = make([]float64, len(d.controls))

	for range s.MaxIterations {
		if err := ctx.Err(); err != nil {
			return nil, err
		}

		// States forward, and costates backward.
		d.objective = d.forward(d.controls, d.mesh)
		if math.IsInf(d.objective, 1) || !d.backward(d.gradient) {
			return nil, d.explain()
		}
		d.keepMesh()
		d.history = append(d.history, d.objective)
		d.scale = max(d.gross, 1e-300)

		// Relax towards the control law.
		law, _ := d.pointwiseGaps()
		distance := 0.0
		for i, u := range d.controls {
			distance += math.Abs(law[i]-u) / max(d.width(i%d.m), 1e-300)
			d.controls[i] += s.Relaxation * (law[i] - u)
		}
		if distance <= s.Tolerance*float64(len(d.controls)) {
			return d.sweepResult()
		}
	}

	recent := d.history[max(len(d.history)-20, 0):]
	return nil, d.unsettled("the sweep's objective still moves between %.8g and %.8g; lower the relaxation or use "+
		"the default optimiser", slices.Min(recent), slices.Max(recent))
}

func (d *descent) sweepResult() (*Result, error) {
	var err error
	d.result, err = d.simulate()
	if err != nil {
		return nil, err
	}
	if err := d.addCostates(); err != nil {
		return nil, err
	}
	d.result.History = d.history
	d.result.Optima = []Optimum{d.optimum()}
	return d.result, nil
}

func (s *SweepSettings) complete(p *Problem) error {
	if err := p.check(); err != nil {
		return err
	}
	if len(p.Limits) > 0 {
		return fmt.Errorf("the sweep cannot keep to the limit %s; use the default optimiser", p.limitName(0))
	}
	if s.Start.T == nil {
		s.Start = Constant(p.Lower...)
	}
	s.Intervals = cmp.Or(s.Intervals, 1000)
	s.MaxIterations = cmp.Or(s.MaxIterations, 300)
	s.Relaxation = cmp.Or(s.Relaxation, 0.5)
	s.Tolerance = cmp.Or(s.Tolerance, 1e-6)

	switch {
	case s.Intervals < 1 || s.Intervals > 100_000:
		return fmt.Errorf("the number of intervals, %d, is not between 1 and 100000", s.Intervals)
	case s.MaxIterations < 1:
		return fmt.Errorf("the number of iterations, %d, is not positive", s.MaxIterations)
	case !(s.Relaxation > 0 && s.Relaxation <= 1):
		return fmt.Errorf("the relaxation %v is not above 0 and at most 1", s.Relaxation)
	case !(s.Tolerance > 0 && s.Tolerance < 1):
		return fmt.Errorf("the tolerance %v is not between 0 and 1", s.Tolerance)
	}
	return s.Start.check(len(p.Lower))
}
