package system

import (
	"slices"
	"sort"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/solvers/ode"
)

// Evaluator runs a program along a solution. Where that slides, a formula that switches at the threshold is mixed in
// the same shares as the rates. It serves one goroutine.
type Evaluator struct {
	*expr.Machine
	slides []ode.Slide
	slider *slider
	forced *expr.Machine
}

// NewEvaluator binds a program for a solution with these slides.
func (s *System) NewEvaluator(program *expr.Program, slides []ode.Slide) Evaluator {
	e := Evaluator{Machine: program.Bind(s.Env(nil))}
	if len(slides) > 0 && slices.ContainsFunc(program.Formulas(), (*expr.Node).HasKinks) {
		e.slides, e.slider = slides, s.newSlider()
		e.forced = e.slider.force(program.Formulas()).Bind(s.Env(nil))
	}
	return e
}

// At computes the formulas at a time and the solution's state then.
func (e *Evaluator) At(t float64, x, out []float64) {
	k := sort.Search(len(e.slides), func(k int) bool { return e.slides[k].From > t }) - 1
	if k < 0 || t > e.slides[k].To {
		e.Machine.At(t, x, out)
		return
	}
	held := e.slides[k].Thresholds
	below, jumps := e.slider.sides(e.forced, len(out), held, t, x)
	copy(out, below)
	for j, share := range e.slider.mix(held, t, x).shares {
		addScaled(out, share, jumps[j])
	}
}
