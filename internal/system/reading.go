package system

import (
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/control"
	"github.com/tblab-go/tblab/solvers/ode"
)

// Probe is formulas compiled to be read off many solutions. It is safe to share between goroutines.
type Probe struct {
	formulas []*expr.Node
	program  *expr.Program
	timing   *Timing
}

// NewProbe compiles formulas of the model.
func (d *Definition) NewProbe(formulas ...*expr.Node) *Probe {
	return &Probe{formulas: formulas, program: expr.Compile(formulas, WithMoving), timing: d.NewTiming(formulas...)}
}

// NewRunProbe is NewProbe for the solutions of [System.IntegrateUntil] by an adaptive method. Their steps already end
// wherever a part of the rates changes quickly, so those parts are not searched again in every run.
func (d *Definition) NewRunProbe(formulas ...*expr.Node) *Probe {
	p := d.NewProbe(formulas...)
	p.timing = p.timing.without(RateTiming(d))
	return p
}

// Reading evaluates and integrates a probe's formulas along one solution. It serves one goroutine.
type Reading struct {
	probe    *Probe
	system   *System
	path     *ode.Solution
	schedule control.Schedule

	machine      Evaluator
	x, u, values []float64

	pieces []float64 // times between which both the solution and the formulas are smooth
	notes  []string
	rule   [][]float64 // the sums of one piece; see estimate
	splits int         // how many more times the present piece may be halved
}

// Along reads the probe off a solution that has kept every step. An empty schedule leaves the controls at rest.
func (p *Probe) Along(s *System, path *ode.Solution, schedule control.Schedule) *Reading {
	return &Reading{
		probe:    p,
		system:   s,
		path:     path,
		schedule: schedule,
		machine:  s.NewEvaluator(p.program, path.Slides),
		x:        make([]float64, len(path.Y)),
		u:        make([]float64, len(s.Resting)),
		values:   make([]float64, len(p.formulas)),
	}
}

// At returns the formulas at a time, in memory that the next call reuses. A value that is not finite is an error.
func (r *Reading) At(t float64) ([]float64, error) {
	t = min(t, r.path.T[len(r.path.T)-1]) // the end of a period may be off by rounding
	r.machine.Set(expr.Control, r.system.controlsAt(r.schedule, t, r.u))
	r.machine.At(t, r.path.At(t, r.x), r.values)
	for i, v := range r.values {
		if !linear.Finite(v) {
			return r.values, fmt.Errorf("%.60s is %v at t = %.6g", r.probe.formulas[i], v, t)
		}
	}
	return r.values, nil
}

// Notes say what the integrals may have missed.
func (r *Reading) Notes() []string { return r.notes }

// Integrate writes the integral of each formula between two times into sums.
func (r *Reading) Integrate(from, to float64, sums []float64) error {
	if r.pieces == nil {
		r.cut()
	}
	clear(sums)
	next, _ := slices.BinarySearch(r.pieces, from)
	for ; from < to; next++ {
		end := to
		if next < len(r.pieces) {
			end = min(r.pieces[next], to)
		}
		if end > from {
			r.splits = 200
			if err := r.add(from, end, sums, nil); err != nil {
				return err
			}
		}
		from = end
	}
	return nil
}

// cut divides the run at the solver's steps, and wherever the formulas themselves change quickly.
func (r *Reading) cut() {
	r.pieces, r.rule = r.path.T, linear.Rows(3, len(r.values))
	first, last := r.path.T[0], r.path.T[len(r.path.T)-1]
	changes := r.probe.timing.Changes(r.system, startOf(r.path), last)
	if len(changes.Breaks) == 0 && changes.MaxStep == 0 {
		return
	}
	r.pieces, r.notes = slices.Concat(r.pieces, changes.Breaks), changes.Notes
	if changes.MaxStep > 0 {
		r.pieces = append(r.pieces, linear.Grid(first, last, int((last-first)/changes.MaxStep)+1)...)
	}
	slices.Sort(r.pieces)
}

// The four-point Gauss-Lobatto rule and its seven-point Kronrod extension on [-1, 1] (Gander and Gautschi, 2000).
// Unlike Gauss's rules they look at the ends of a piece, where the flank of a narrow bump may be.
var lobatto = [7]struct{ node, coarse, fine float64 }{
	{-1, 1. / 6, 11. / 210},
	{-math.Sqrt(2. / 3), 0, 72. / 245},
	{-math.Sqrt(1. / 5), 5. / 6, 125. / 294},
	{0, 0, 16. / 35},
	{math.Sqrt(1. / 5), 5. / 6, 125. / 294},
	{math.Sqrt(2. / 3), 0, 72. / 245},
	{1, 1. / 6, 11. / 210},
}

// add integrates one piece into sums, and halves it while the two rules disagree. An error counts as small next to the
// piece's own size, or as negligible next to outer, the size of the piece from which it was first halved.
func (r *Reading) add(from, to float64, sums, outer []float64) error {
	if err := r.estimate(from, to); err != nil {
		return err
	}
	coarse, fine, gross := r.rule[0], r.rule[1], r.rule[2]
	settled := true
	for i := range sums {
		gap := math.Abs(fine[i] - coarse[i])
		settled = settled && (gap <= 1e-7*gross[i] || outer != nil && gap <= 1e-12*outer[i])
	}
	middle := from + (to-from)/2
	if settled || r.splits == 0 || middle <= from || middle >= to {
		for i, v := range fine {
			sums[i] += v
		}
		return nil
	}

	r.splits--
	if outer == nil {
		outer = slices.Clone(gross)
	}
	if err := r.add(from, middle, sums, outer); err != nil {
		return err
	}
	return r.add(middle, to, sums, outer)
}

// estimate fills r.rule with each formula's integral by the coarse rule and the fine one, and that of its size.
func (r *Reading) estimate(from, to float64) error {
	coarse, fine, gross := r.rule[0], r.rule[1], r.rule[2]
	clear(coarse)
	clear(fine)
	clear(gross)
	// The ends are taken from just inside, since a formula may jump, or be undefined, exactly there.
	half := (to - from) / 2
	first := max(from+1e-10*half, math.Nextafter(from, to))
	last := min(to-1e-10*half, math.Nextafter(to, from))
	for _, point := range lobatto {
		values, err := r.At(min(max(from+half*(1+point.node), first), last))
		if err != nil {
			return err
		}
		for i, v := range values {
			coarse[i] += half * point.coarse * v
			fine[i] += half * point.fine * v
			gross[i] += half * point.fine * math.Abs(v)
		}
	}
	return nil
}
