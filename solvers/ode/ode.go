// Package ode integrates initial value problems dy/dt = f(t, y).
//
// The default starts with the explicit Dormand-Prince 5(4) pair and changes to the implicit Radau IIA method of
// order 5 for as long as the problem is stiff (Hairer and Wanner, Solving Ordinary Differential Equations I and II).
package ode

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// Problem is an initial value problem.
type Problem struct {
	// Rates writes f(t, y) into dydt.
	Rates func(t float64, y, dydt []float64)
	// Jacobian writes df/dy row by row. If it is nil, finite differences stand in.
	Jacobian func(t float64, y, jacobian []float64)
	// RatesWork is about how many multiplications with an addition Rates is worth; 0 means two for each component.
	// The automatic method uses it to weigh explicit steps against implicit ones.
	RatesWork int
	// Linear is optional, for problems too large for a dense Jacobian. The implicit method then solves through it.
	Linear Linear
	// Series is optional, for rates that do not depend on t. It writes, component by component, the coefficients of
	// y(t + s·unit) in powers of s from the 0th up to at most the 15th, as many as fill coefficients.
	// The automatic method then serves Settings.Times by Taylor steps, which are several times cheaper.
	Series     func(y []float64, unit float64, coefficients []float64)
	Initial    []float64
	Start, End float64
	// Names, if given, name the components in errors.
	Names []string
	// Jumps, strictly ascending from Start to End, are the times at which Jump changes y in an instant.
	// The solution at such a time is the one after the jump. An error from Jump ends the run.
	Jumps []float64
	Jump  func(k int, y []float64) error
	// Sliding is optional, for rates that jump at thresholds in y. RK4 and Euler do not use it.
	Sliding Sliding
}

// Method is an integration method.
type Method string

// The methods. RK4 and Euler take fixed steps and do not control their error.
const (
	Auto     Method = ""
	Explicit Method = "explicit"
	Stiff    Method = "stiff"
	RK4      Method = "rk4"
	Euler    Method = "euler"
)

// Settings adjusts Solve. The zero value works.
type Settings struct {
	Method Method
	// RelTol is the relative error allowed in a step; 0 means 1e-8.
	RelTol float64
	// AbsTol is the absolute error allowed in a step: one value, or one per component. Empty means 1e-12.
	AbsTol []float64
	// Step is the step of RK4 and Euler; 0 means a thousandth of the interval.
	// For the other methods it is the largest step; 0 means no limit.
	Step float64
	// MaxSteps limits the work; 0 means a million.
	MaxSteps int
	// Times, ascending, are where the solution is wanted. If they are given, memory does not grow with the steps and
	// Solution.At is unavailable; otherwise the solution holds every step.
	Times []float64
	// Breaks, ascending, are times that no adaptive step crosses, because the rates kink or jump there.
	// A step asks for the rates only on its own side of a break.
	Breaks []float64
}

// Error says when and where an integration could not go on.
type Error struct {
	Time      float64
	Component int // the component most at fault, or -1
	Cause     string
}

func (e *Error) Error() string {
	return fmt.Sprintf("integration stopped at t = %.6g: %s", e.Time, e.Cause)
}

// Solve integrates the problem from Start to End. If it cannot, it returns an *Error and no solution.
func Solve(ctx context.Context, problem Problem, settings *Settings) (*Solution, error) {
	var s Settings
	if settings != nil {
		s = *settings
	}
	if err := s.complete(&problem); err != nil {
		return nil, err
	}
	r := newRun(problem, s)
	defer r.release()
	if err := r.enterPiece(); err != nil {
		return nil, err
	}
	integrate := r.adaptive
	if s.Method == RK4 || s.Method == Euler {
		integrate = r.fixed
	}
	if err := integrate(ctx); err != nil {
		return nil, err
	}
	return r.solution, nil
}

// complete checks the settings and fills in their defaults.
func (s *Settings) complete(p *Problem) error {
	if s.RelTol == 0 {
		s.RelTol = 1e-8
	}
	if s.MaxSteps == 0 {
		s.MaxSteps = 1_000_000
	}
	if len(s.AbsTol) == 0 {
		s.AbsTol = []float64{1e-12}
	}
	if len(s.AbsTol) == 1 {
		s.AbsTol = slices.Repeat(s.AbsTol, len(p.Initial))
	}
	switch {
	case p.Rates == nil || len(p.Initial) == 0:
		return errors.New("the problem needs rates and initial values")
	case !linear.Finite(p.Initial...):
		return fmt.Errorf("the initial values %v are not all finite", p.Initial)
	case !linear.Finite(p.End-p.Start) || p.End <= p.Start:
		return fmt.Errorf("the end time %v does not come after the start time %v", p.End, p.Start)
	case !slices.Contains([]Method{Auto, Explicit, Stiff, RK4, Euler}, s.Method):
		return fmt.Errorf("there is no method %q: choose explicit, stiff, rk4 or euler, or none for the "+
			"automatic choice", s.Method)
	case !(s.RelTol >= 1e-14 && s.RelTol < 1):
		return fmt.Errorf("the relative tolerance %v is not between 1e-14 and 1", s.RelTol)
	case len(s.AbsTol) != len(p.Initial):
		return fmt.Errorf("there are %d absolute tolerances for %d components", len(s.AbsTol), len(p.Initial))
	case !linear.Finite(s.AbsTol...) || slices.Min(s.AbsTol) <= 0:
		return errors.New("the absolute tolerance must be positive and finite")
	case s.Step < 0 || !linear.Finite(s.Step):
		return fmt.Errorf("the step %v is not positive and finite", s.Step)
	case s.Step > 0 && (p.End-p.Start)/s.Step > float64(s.MaxSteps):
		return fmt.Errorf("a step of %v needs more than the limit of %d steps", s.Step, s.MaxSteps)
	case !slices.IsSorted(s.Breaks) || !linear.Finite(s.Breaks...):
		return errors.New("the breaks must be finite and ascending")
	case len(p.Jumps) > 0 && !p.hasValidJumps():
		return fmt.Errorf("the jumps need a function, and times that ascend strictly from %v to at most %v", p.Start,
			p.End)
	case len(s.Times) > 0 && !(slices.IsSorted(s.Times) && s.Times[0] >= p.Start && s.Times[len(s.Times)-1] <= p.End):
		return fmt.Errorf("the output times must ascend from %v to at most %v", p.Start, p.End)
	case len(s.Times)*len(p.Initial) > MaxStored:
		return fmt.Errorf("%d output times of %d components pass the limit of %d numbers", len(s.Times), len(p.Initial),
			MaxStored)
	}
	return nil
}

func (p *Problem) hasValidJumps() bool {
	for k, t := range p.Jumps {
		if !(t >= p.Start && t <= p.End) || k > 0 && t <= p.Jumps[k-1] {
			return false
		}
	}
	return p.Jump != nil
}
