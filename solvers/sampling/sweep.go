// Package sampling runs a function over many inputs on all cores and measures
// how its outputs depend on them: Latin hypercube designs, streaming summaries,
// partial rank correlation and Sobol indices.
//
// For a given seed every result is the same, bit for bit, on any number of cores.
package sampling

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"sync"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// MaxRuns is the most runs that one sweep takes.
const MaxRuns = 100_000_000

const maxOutputs = 1 << 22

// Run computes the outputs of run i into out, which holds stale values.
type Run func(i int, out []float64) error

// Problem is a number of independent runs.
type Problem struct {
	Runs    int
	Outputs int // values that each run gives
	// NewWorker is called once by each goroutine, so that the Run it returns can keep scratch space.
	NewWorker func() Run
	// Collect, if set, receives each successful run in order of i, one call at a
	// time. It must not keep out.
	Collect func(i int, out []float64)
}

// Settings says how a sweep is carried out. The zero value, or nil, works.
type Settings struct {
	Workers  int                   // default: all cores
	Progress func(done, total int) // called one at a time, as batches of runs finish
}

// Tally counts the runs of a sweep. A run fails by returning an error or a value that is not finite, or by a panic.
type Tally struct {
	Runs, Failed int
	// Failures holds the first ten.
	Failures []Failure
}

// Failure is one failed run.
type Failure struct {
	Run int
	Err error
}

const keptFailures = 10

var errNotFinite = errors.New("the result is not a finite number")

// Sweep carries out the runs in memory that does not depend on their number.
// Failed runs are counted; it is an error only if all of them fail.
func Sweep(ctx context.Context, problem Problem, settings *Settings) (Tally, error) {
	switch {
	case problem.Runs < 1 || problem.Runs > MaxRuns:
		return Tally{}, fmt.Errorf("the number of runs must be from 1 to %d, not %d", MaxRuns, problem.Runs)
	case problem.Outputs < 0 || problem.Outputs > maxOutputs:
		return Tally{}, fmt.Errorf("a run may give up to %d values, not %d", maxOutputs, problem.Outputs)
	case problem.NewWorker == nil:
		return Tally{}, errors.New("the sweep has no NewWorker function")
	}
	s := &sweep{Problem: problem}
	s.freed.L = &s.mu
	if settings != nil {
		s.Settings = *settings
	}
	if s.Workers <= 0 {
		s.Workers = runtime.GOMAXPROCS(0)
	}
	s.Workers = min(s.Workers, s.Runs, 1024)
	s.batchSize = max(1, min(64, s.Runs/(64*s.Workers), (1<<15)/max(1, s.Outputs)))
	s.ring = make([]batch, 8*s.Workers)
	var workers sync.WaitGroup
	for range s.Workers {
		workers.Go(func() { s.work(ctx) })
	}
	workers.Wait()
	if err := ctx.Err(); err != nil {
		return s.tally, err
	}
	if s.tally.Failed == s.Runs {
		return s.tally, fmt.Errorf("all %d runs failed, the first because: %w", s.Runs, s.tally.Failures[0].Err)
	}
	return s.tally, nil
}

// sweep passes batches through a ring: workers fill them in any order, and
// whoever finishes the oldest one collects, so sums are always taken in order.
type sweep struct {
	Problem
	Settings
	batchSize int
	tally     Tally

	mu                 sync.Mutex
	freed              sync.Cond
	ring               []batch
	claimed, collected int
	collecting         bool
}

type batch struct {
	first int
	out   []float64
	errs  []error
	ready bool
}

func (s *sweep) work(ctx context.Context) {
	run := s.NewWorker()
	for b := s.claim(ctx); b != nil; b = s.claim(ctx) {
		if b.errs == nil {
			b.out, b.errs = make([]float64, s.batchSize*s.Outputs), make([]error, s.batchSize)
		}
		b.errs = b.errs[:min(s.batchSize, s.Runs-b.first)]
		for k := 0; k < len(b.errs) && ctx.Err() == nil; k++ {
			out := s.outputs(b, k)
			if b.errs[k] = guarded(run, b.first+k, out); b.errs[k] == nil && !linear.Finite(out...) {
				b.errs[k] = errNotFinite
			}
		}
		s.finish(ctx, b)
	}
}

// guarded turns a panic into an error. No caller could recover from one in a worker, so it would end the process.
func guarded(run Run, i int, out []float64) (err error) {
	defer func() {
		if caught := recover(); caught != nil {
			err = fmt.Errorf("panic%s: %v", panicPlace(), caught)
		}
	}()
	return run(i, out)
}

// panicPlace says, from a deferred function, where the panic began.
func panicPlace() string {
	callers := make([]uintptr, 16)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	for {
		frame, more := frames.Next()
		if frame.File != "" && !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Sprintf(" at %s:%d", filepath.Base(frame.File), frame.Line)
		}
		if !more {
			return ""
		}
	}
}

func (s *sweep) outputs(b *batch, k int) []float64 {
	end := (k + 1) * s.Outputs
	return b.out[end-s.Outputs : end : end]
}

func (s *sweep) claim(ctx context.Context) *batch {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.claimed-s.collected == len(s.ring) {
		s.freed.Wait()
	}
	if s.claimed*s.batchSize >= s.Runs || ctx.Err() != nil {
		return nil
	}
	b := &s.ring[s.claimed%len(s.ring)]
	b.first = s.claimed * s.batchSize
	s.claimed++
	return b
}

func (s *sweep) finish(ctx context.Context, b *batch) {
	s.mu.Lock()
	defer s.mu.Unlock()
	b.ready = true
	for !s.collecting && s.ring[s.collected%len(s.ring)].ready {
		oldest := &s.ring[s.collected%len(s.ring)]
		s.collecting = true
		s.mu.Unlock()
		if ctx.Err() == nil {
			s.collect(oldest)
		}
		s.mu.Lock()
		oldest.ready, s.collecting = false, false
		s.collected++
		s.freed.Broadcast()
	}
}

func (s *sweep) collect(b *batch) {
	for k, err := range b.errs {
		s.tally.Runs++
		if err != nil {
			if s.tally.Failed++; s.tally.Failed <= keptFailures {
				s.tally.Failures = append(s.tally.Failures, Failure{b.first + k, err})
			}
		} else if s.Collect != nil {
			s.Collect(b.first+k, s.outputs(b, k))
		}
	}
	if s.Progress != nil {
		s.Progress(s.tally.Runs, s.Runs)
	}
}
