// Package mcmc draws from a probability density that is costly to evaluate and has no gradient, such as the posterior
// of a differential equation with up to a few dozen unknowns.
//
// It climbs to the density's peaks from many starts, and describes it by a mixture of Student's t laws: at first the
// Laplace approximation at each peak, and then a fit to the draws so far. Each chain alternates an independent proposal
// from the mixture, which can cross between modes, with a preconditioned Crank-Nicolson step within one of its
// components (Cotter, Roberts, Stuart and White, 2013), which moves even where the mixture is a poor likeness.
// Where quadratics in the residuals make a good surrogate, those moves run on it and the density judges where they end.
// Nothing adapts while draws are kept, so they are those of ordinary Metropolis-Hastings chains.
//
// Convergence is judged as by Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). Those measures cannot see
// a region that no chain has visited: without residuals, the far ends of a thin, curved valley get too few draws.
// For a given seed the draws are the same, bit for bit, on any number of cores.
package mcmc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/tblab-go/tblab/solvers/sampling"
)

// Limits on a problem, and the largest R-hat that counts as converged.
const (
	MaxDimension = 100
	MaxChains    = 256
	MaxRHat      = 1.01
)

// Problem is a density on the whole of a real space. Its functions are called from several goroutines at once.
type Problem struct {
	// LogDensity returns the logarithm of the density, up to a constant. An error rules the point out.
	// It writes Residuals numbers into residuals.
	LogDensity func(x, residuals []float64) (float64, error)
	// Residuals may be 0. Otherwise the products of their slopes stand in for the curvature of -LogDensity, as those
	// of standardised errors do, which makes the search for peaks and the sampling several times cheaper.
	Residuals int
	// Start is a first guess, and gives the dimension.
	Start []float64
	// Scatter writes a random point from wherever a peak might be, such as a draw from the prior.
	Scatter func(random *rand.Rand, x []float64)
	// Reported, if set, converts a point to the values whose convergence is judged.
	Reported func(x []float64) []float64
}

// Settings says when to stop. The zero value, or nil, works.
type Settings struct {
	Chains int     // default 4; each uses one core
	ESS    float64 // the bulk and tail effective size to reach for every value; default 1000
	// MaxEvaluations is roughly how often the chains may evaluate the density before they give up; default a million.
	MaxEvaluations int
	Seed           uint64
	Workers        int                   // default: all cores
	Progress       func(done, total int) // called one at a time; an estimate, which never falls
}

// Draw is one state of a chain.
type Draw struct {
	X          []float64 // shared by draws that repeat a point
	LogDensity float64
}

// Result is the draws kept, whether or not they converged.
type Result struct {
	Chains    [][]Draw // all of one length
	Converged bool
	// Evaluations counts every call of LogDensity.
	Evaluations int
	// Proposed counts the points tried since the last adaptation, and RuledOut those at which LogDensity failed.
	// Failure is the first of those errors.
	Proposed, RuledOut int
	Failure            error
	// Starts counts the climbs to a peak, and Agreeing those that reached the one with the most mass.
	Starts, Agreeing int
}

// sampler is one run in the making.
type sampler struct {
	Problem
	Settings
	result Result
	spread []float64 // of Scatter's points, in each coordinate
	chains []*chain

	progress sync.Mutex
	shown    int
}

// Sample runs chains until R-hat is at most MaxRHat and the effective sizes are reached, or the evaluations run out.
func Sample(ctx context.Context, problem Problem, settings *Settings) (*Result, error) {
	s, err := newSampler(problem, settings)
	if err != nil {
		return nil, err
	}
	peaks, err := s.findPeaks(ctx)
	if err != nil {
		return nil, err
	}
	s.startChains(peaks)
	if err := s.converge(ctx, peaks); err != nil {
		return nil, err
	}

	for _, c := range s.chains {
		s.result.Chains = append(s.result.Chains, c.kept)
		s.result.Proposed += c.proposed
		s.result.RuledOut += c.ruledOut
		s.result.Failure = cmp.Or(s.result.Failure, c.failure)
	}
	s.report(1)
	return &s.result, nil
}

func newSampler(problem Problem, settings *Settings) (*sampler, error) {
	s := &sampler{Problem: problem}
	if settings != nil {
		s.Settings = *settings
	}
	s.Chains = cmp.Or(s.Chains, 4)
	s.ESS = cmp.Or(s.ESS, 1000)
	s.MaxEvaluations = cmp.Or(s.MaxEvaluations, 1_000_000)
	switch d := len(s.Start); {
	case s.LogDensity == nil || s.Scatter == nil || s.Residuals < 0:
		return nil, errors.New("the problem needs LogDensity and Scatter, and 0 or more residuals")
	case d == 0 || d > MaxDimension:
		return nil, fmt.Errorf("sampling takes from 1 to %d unknowns, not %d", MaxDimension, d)
	case s.Chains < 2 || s.Chains > MaxChains:
		return nil, fmt.Errorf("convergence is judged from 2 to %d chains, not %d", MaxChains, s.Chains)
	case !(s.ESS >= 100 && s.ESS <= 1e6):
		return nil, fmt.Errorf("the effective size to reach must be from 100 to a million, not %v", s.ESS)
	case s.MaxEvaluations < 1000:
		return nil, fmt.Errorf("the limit on evaluations must be at least 1000, not %d", s.MaxEvaluations)
	}
	return s, nil
}

// converge runs stages of growing length, each with a proposal fitted to the earlier ones. A stage that comes
// within reach of the goal is prolonged with the same proposal, and its draws are the result.
func (s *sampler) converge(ctx context.Context, peaks []peak) error {
	const growth, withinReach, earlyStages = 1.6, 0.3, 3
	proposal := laplaceMixture(peaks)
	budget := s.result.Evaluations + s.MaxEvaluations
	affordable := func() int { return (budget - s.result.Evaluations) / (s.Chains * s.chains[0].cost()) }

	var seen history
	var likeness *surrogate
	for stage, length := 0, 50+10*len(s.Start); ; stage++ {
		if err := s.tune(ctx, proposal, likeness, 30+length/20); err != nil {
			return err
		}
		// The last stage may take all that is left, so that a run which gives up returns its best draws.
		last := affordable() < 3*length
		length = min(length, max(affordable(), 50))

		var state standing
		for run, more := 0, length; more > 0; {
			if err := s.advance(ctx, more); err != nil {
				return err
			}
			run += more
			state = s.assess()
			s.report(0.1 + 0.85*min(state.reached, 1))
			if s.result.Converged = state.reached >= 1; s.result.Converged {
				return nil
			}
			if !last && (stage == 0 || state.reached < withinReach || run > 5*length) {
				length = run
				break
			}
			more = min(int(float64(run)*min(max(1.1/state.reached-1, 0.2), 3)), affordable())
		}
		if last || affordable() < length {
			return nil
		}

		explore := stage > 0 && s.chains[0].likeness == nil && affordable() > 4*length
		if err := s.learn(ctx, &seen, state.typicalSize, length, explore); err != nil {
			return err
		}
		var examples []example
		for _, c := range s.chains {
			examples = append(examples, c.examples...)
		}
		likeness = fitSurrogate(examples, peaks[0])
		// The early stages lean on the surrogate. If they do not suffice, the mixture is fitted with care too.
		proposal = fitMixture(seen.points(), seen.size(), peaks, s.spread, likeness != nil && stage < earlyStages)
		length = int(growth * float64(length))
	}
}

// standing is how far the kept draws are from the goal.
type standing struct {
	reached     float64 // 1 or more at the goal, and about proportional to the length of the chains
	typicalSize float64 // the median bulk effective size
}

func (s *sampler) assess() standing {
	values := make([][][]float64, len(s.Start))
	for j := range values {
		values[j] = make([][]float64, s.Chains)
	}
	for c, chain := range s.chains {
		for _, draw := range chain.kept {
			x := draw.X
			if s.Reported != nil {
				x = s.Reported(x)
			}
			for j := range values {
				values[j][c] = append(values[j][c], x[j])
			}
		}
	}

	state, sizes := standing{reached: math.Inf(1)}, make([]float64, len(values))
	for j, chains := range values {
		d := Diagnose(chains)
		if math.IsNaN(d.RHat + d.Bulk + d.Tail) {
			state.reached = 0
			continue
		}
		sizes[j] = d.Bulk
		state.reached = min(state.reached, d.Bulk/s.ESS, d.Tail/s.ESS, (MaxRHat-1)/max(d.RHat-1, 1e-9))
	}
	slices.Sort(sizes)
	state.typicalSize = sizes[len(sizes)/2]
	return state
}

// parallel runs tasks on all workers. A task fails only by a panic, which ends the run.
func (s *sampler) parallel(ctx context.Context, tasks int, task func(i int)) error {
	run := func(i int, _ []float64) error {
		task(i)
		return nil
	}
	problem := sampling.Problem{Runs: tasks, NewWorker: func() sampling.Run { return run }}
	tally, err := sampling.Sweep(ctx, problem, &sampling.Settings{Workers: s.Workers})
	if err == nil && tally.Failed > 0 {
		return tally.Failures[0].Err
	}
	return err
}

// evaluate returns -Inf, and why, for a point that is ruled out.
func (s *sampler) evaluate(x, residuals []float64) (float64, error) {
	value, err := s.LogDensity(x, residuals)
	switch {
	case err != nil:
		return math.Inf(-1), err
	case math.IsNaN(value) || math.IsInf(value, 1):
		return math.Inf(-1), fmt.Errorf("the log density is %v", value)
	}
	return value, nil
}

func (s *sampler) report(share float64) {
	const total = 1000
	s.progress.Lock()
	defer s.progress.Unlock()
	if s.Progress != nil {
		s.shown = max(s.shown, int(share*total))
		s.Progress(s.shown, total)
	}
}

// stream returns the random numbers of one chain, or for 0 those of the search.
func (s *sampler) stream(number int) *rand.Rand {
	seeds := rand.NewPCG(s.Seed, uint64(number))
	return rand.New(rand.NewPCG(seeds.Uint64(), seeds.Uint64()))
}
