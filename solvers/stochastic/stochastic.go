// Package stochastic simulates counts that change one at a time, exactly, by
// Gillespie's direct method.
package stochastic

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// Outside stands for the world beyond the compartments in a [Jump].
const Outside = -1

// Jump moves one individual between compartments, or from or to [Outside].
type Jump struct{ From, To int }

// Problem is a continuous-time Markov chain from the time Start to the time Horizon.
type Problem struct {
	Initial []float64 // whole numbers
	Jumps   []Jump
	// Rates writes the total rate of each jump.
	Rates func(t float64, x, rates []float64)
	// TimeDependent must be set if Rates uses t. Waiting times then come from
	// integrating the total rate, in steps of at most 1/200 of the horizon.
	TimeDependent bool
	Horizon       float64
	// Stop, if set, ends the run when it returns true. It sees the start and every later state.
	Stop func(t float64, x, rates []float64) bool

	Start float64
	// Breaks, ascending, are times at which the rates change abruptly, which no step of that integration crosses.
	Breaks []float64
	// MaxStep, if positive, limits those steps further.
	MaxStep float64
	// Moves, strictly ascending from Start to Horizon, are the times at which Move changes the counts in an instant.
	// The state recorded at such a time is the one after the move. An error from Move ends the run.
	Moves []float64
	Move  func(k int, x []float64, random *rand.Rand) error
}

// Settings controls one run. The zero value, or nil, works.
type Settings struct {
	// Seed and Run choose the random numbers; runs with different numbers are independent.
	Seed uint64
	Run  int
	// Times, increasing and within the horizon, are when Record receives the state.
	Times  []float64
	Record func(i int, x []float64)
	// MaxJumps ends a run with [ErrTooManyJumps]. Default: 10 million.
	MaxJumps int
}

// Result is the end of a run.
type Result struct {
	Time    float64
	State   []float64
	Jumps   int
	Stopped bool // by Problem.Stop, so that later Times were not recorded
}

// ErrTooManyJumps means that a run passed Settings.MaxJumps.
var ErrTooManyJumps = errors.New("too many events for exact simulation")

// RateError reports a rate that is negative or not finite, or that would take
// somebody from an empty compartment.
type RateError struct {
	Jump       int
	Time, Rate float64
}

// Cause says what is wrong with the rate.
func (e *RateError) Cause() string {
	if e.Rate > 0 && !math.IsInf(e.Rate, 0) {
		return fmt.Sprintf("has rate %.4g at time %.4g although the compartment it leaves is empty", e.Rate, e.Time)
	}
	return fmt.Sprintf("has rate %.4g at time %.4g, but a rate must be finite and not negative", e.Rate, e.Time)
}

func (e *RateError) Error() string { return fmt.Sprintf("jump %d %s", e.Jump, e.Cause()) }

func (p Problem) check(times []float64) error {
	if p.Rates == nil || !(p.Horizon > p.Start) || math.IsInf(p.Horizon-p.Start, 0) {
		return errors.New("the problem needs rates and a positive, finite horizon")
	}
	for i, x := range p.Initial {
		if x < 0 || x != math.Round(x) || x > 1e15 {
			return fmt.Errorf("compartment %d starts at %v, which is not a whole number from 0 to 1e15", i, x)
		}
	}
	for i, jump := range p.Jumps {
		if min(jump.From, jump.To) < Outside || max(jump.From, jump.To) >= len(p.Initial) {
			return fmt.Errorf("jump %d names a compartment that does not exist", i)
		}
	}
	switch {
	case !p.spans(times):
		return fmt.Errorf("the times to record must increase from %v to at most the horizon", p.Start)
	case !p.spans(p.Moves) || len(p.Moves) > 0 && p.Move == nil:
		return fmt.Errorf("the moves need a function, and times that increase from %v to at most the horizon", p.Start)
	case !slices.IsSorted(p.Breaks):
		return errors.New("the breaks must ascend")
	}
	return nil
}

// spans reports whether times ascend within the run.
func (p Problem) spans(times []float64) bool {
	return len(times) == 0 || slices.IsSorted(times) && times[0] >= p.Start && times[len(times)-1] <= p.Horizon
}

type run struct {
	Problem
	x, rates []float64
}

// Simulate draws one path.
func Simulate(ctx context.Context, problem Problem, settings *Settings) (Result, error) {
	var s Settings
	if settings != nil {
		s = *settings
	}
	if s.MaxJumps <= 0 {
		s.MaxJumps = 10_000_000
	}
	if err := problem.check(s.Times); err != nil {
		return Result{}, err
	}
	r := &run{Problem: problem, x: slices.Clone(problem.Initial), rates: make([]float64, len(problem.Jumps))}
	// PCG streams with neighbouring seeds are related, so the seeds are scrambled by one more generator.
	seeds := rand.NewPCG(s.Seed, uint64(s.Run))
	random := rand.New(rand.NewPCG(seeds.Uint64(), seeds.Uint64()))
	t, recorded, moved, jumps := r.Start, 0, 0, 0
	recordBefore := func(t float64) {
		for ; s.Record != nil && recorded < len(s.Times) && s.Times[recorded] < t; recorded++ {
			s.Record(recorded, r.x)
		}
	}
	for {
		if jumps%256 == 0 && ctx.Err() != nil {
			return Result{}, ctx.Err()
		}
		total, err := r.totalRate(t)
		if err != nil {
			return Result{}, err
		}
		if r.Stop != nil && r.Stop(t, r.x, r.rates) {
			return Result{Time: t, State: r.x, Jumps: jumps, Stopped: true}, nil
		}

		// Wait for the next jump.
		limit := r.Horizon
		if moved < len(r.Moves) {
			limit = r.Moves[moved]
		}
		if hazard := random.ExpFloat64(); !r.TimeDependent {
			t += hazard / total
		} else if t, total, err = r.wait(t, limit, total, hazard); err != nil {
			return Result{}, err
		}

		// The chain has no memory, so a wait that a move cuts short just begins again.
		if t > limit && moved < len(r.Moves) {
			t = limit
			recordBefore(t)
			if err := r.Move(moved, r.x, random); err != nil {
				return Result{}, err
			}
			moved++
			continue
		}
		recordBefore(t)
		if t > r.Horizon {
			return Result{Time: r.Horizon, State: r.x, Jumps: jumps}, nil
		}
		if jumps == s.MaxJumps {
			return Result{}, fmt.Errorf("%w: %d by time %.4g of %.4g", ErrTooManyJumps, jumps, t, r.Horizon)
		}
		r.jump(random.Float64() * total)
		jumps++
	}
}

func (r *run) totalRate(t float64) (float64, error) {
	r.Rates(t, r.x, r.rates)
	var total float64
	for i, rate := range r.rates {
		if rate == 0 {
			continue
		}
		from := r.Jumps[i].From
		empty := from != Outside && r.x[from] == 0
		if empty && math.IsNaN(rate) {
			// S*I/N once everybody has died.
			r.rates[i] = 0
			continue
		}
		if total += rate; empty || !(rate > 0 && total <= math.MaxFloat64) {
			return 0, &RateError{Jump: i, Time: t, Rate: rate}
		}
	}
	return total, nil
}

// jump carries out the jump in whose share of the total rate the mark falls.
func (r *run) jump(mark float64) {
	chosen := Jump{Outside, Outside}
	for i, rate := range r.rates {
		if rate > 0 {
			if chosen, mark = r.Jumps[i], mark-rate; mark < 0 {
				break
			}
		}
	}
	if chosen.From != Outside {
		r.x[chosen.From]--
	}
	if chosen.To != Outside {
		r.x[chosen.To]++
	}
}
