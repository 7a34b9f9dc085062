package ode

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// run is the state of one integration.
type run struct {
	Problem
	Settings
	pieces
	stiffness
	solution *Solution

	t              float64
	y, f           []float64 // the state at t and its rates
	yNew, fNew     []float64 // the same at the end of the step being tried
	stage, failure []float64 // scratch; the step's error estimate by component
	k              [5][]float64
	curve          []float64
	written        int   // output times already filled
	held           []int // the thresholds along which the solution is sliding

	memory, seriesMemory []float64 // kept from one run to the next
}

// spareRuns lets a sweep of many short runs allocate little but their solutions.
var spareRuns = sync.Pool{New: func() any { return new(run) }}

// zeros returns n zeros, in the given memory if it is large enough.
func zeros(memory []float64, n int) []float64 {
	return append(memory[:0], make([]float64, n)...)
}

func (r *run) release() {
	*r = run{memory: r.memory, seriesMemory: r.seriesMemory}
	spareRuns.Put(r)
}

func newRun(p Problem, s Settings) *run {
	n, r := len(p.Initial), spareRuns.Get().(*run)
	r.Problem, r.Settings, r.t, r.solution = p, s, p.Start, newSolution(n, max(len(s.Times), 1))
	vectors := [...]*[]float64{
		&r.y, &r.f, &r.yNew, &r.fNew, &r.stage, &r.failure, &r.k[0], &r.k[1], &r.k[2], &r.k[3], &r.k[4],
	}
	r.memory = zeros(r.memory, n*(len(vectors)+curveTerms))
	for i, vector := range vectors {
		*vector = r.memory[i*n : (i+1)*n : (i+1)*n]
	}
	r.curve = r.memory[len(vectors)*n:]
	if s.Method != RK4 && s.Method != Euler {
		r.breaks = s.Breaks
	}
	if p.Sliding != nil {
		r.followThresholds()
	}
	r.keepWithinPieces()
	copy(r.y, p.Initial)
	if len(s.Times) > 0 {
		copy(r.solution.T, s.Times)
		return r
	}
	r.solution.T[0] = r.t
	for i, v := range r.y {
		r.solution.Y[i][0] = v
	}
	return r
}

// stepper is an adaptive method.
type stepper interface {
	// choose may replace the step that the last one suggested.
	choose(h float64) float64
	// try steps by h into yNew. It returns the error in units of the tolerance, and by what to multiply h next.
	try(h float64) (failure, growth float64)
	// report records the solution within the step just tried, which was h long and ends at the given time.
	report(h, end float64)
	// unsuited reports, after a good step, whether the other method would now be cheaper.
	unsuited(h float64) bool
}

func (r *run) adaptive(ctx context.Context) error {
	var method stepper = &dormandPrince{run: r}
	if r.Method == Stiff {
		method = newRadau(r)
	} else if r.Method == Auto && r.Series != nil && len(r.Times) > 0 {
		method = newTaylor(r)
	}
	largest := r.End - r.Start
	if r.Step > 0 {
		largest = r.Step
	}
	h, rejected := r.firstStep(), false
	for attempts := 0; r.t < r.End; attempts++ {
		if (attempts%256 == 0 || r.Linear != nil) && ctx.Err() != nil {
			return ctx.Err()
		}
		if attempts >= r.MaxSteps {
			return r.stop(-1, "the limit of %d steps was reached, with steps of %.3g; the rates may jump back and "+
				"forth, or the horizon is too long", r.MaxSteps, h)
		}
		if h = min(method.choose(h), largest); h <= 4e-16*math.Abs(r.t) || h < 1e-150 {
			if _, bySeries := method.(*taylor); !bySeries {
				if err := r.getUnstuck(); err != nil {
					return err
				}
				forget(method)
				h = max(r.firstStep(), 1e-12*math.Abs(r.t))
				continue
			}
			method, h = r.otherThan(method), r.firstStep() // the series may have overflowed where the solution does not
		}
		stop := r.pieceEnd
		end := r.t + h
		if r.t+1.01*h >= stop {
			end = stop
		}
		step := end - r.t
		failure, growth := method.try(step)
		if !linear.Finite(failure) {
			r.findFloors(2 * step)
		} else if failure <= 1 && (r.overshoots() || r.passesRelease(step)) {
			failure, growth = math.Inf(1), 0.4
			forget(method)
		}
		if !(failure <= 1) {
			h, rejected = min(h, step)*growth, true
			continue
		}
		if len(r.Times) == 0 || r.written < len(r.Times) && r.Times[r.written] <= end {
			method.report(step, end)
		}
		change := r.Method == Auto && method.unsuited(step)
		if err := r.accept(end); err != nil {
			return err
		}
		if r.Sliding != nil && (rejected || len(r.held) > 0 || r.solution.Steps%16 == 0) {
			changed, err := r.slide(step)
			if err != nil {
				return err
			}
			if changed {
				forget(method)
			}
		}
		if rejected {
			growth, rejected = min(growth, 1), false
		}
		if end != stop || step*growth > h { // a step cut short by a break says little about the next
			h = step * growth
		}
		if end == stop && len(r.Jumps) > 0 {
			forget(method)
		}
		if change {
			method = r.otherThan(method)
		}
	}
	return nil
}

// forget drops the last step's curve, which predicts nothing beyond a jump.
func forget(method stepper) {
	if implicit, ok := method.(*radau); ok {
		implicit.previousStep, implicit.jacobianTime = 0, math.NaN()
	}
}

// getUnstuck goes on where no step succeeds because a floor or a threshold is at hand, and otherwise says why it cannot.
func (r *run) getUnstuck() error {
	if r.land() {
		return nil
	}
	if r.Sliding != nil {
		if changed, err := r.slide(1e-14 * math.Abs(r.t)); changed || err != nil {
			return err
		}
	}
	return r.diagnose()
}

func (r *run) otherThan(method stepper) stepper {
	if _, explicit := method.(*dormandPrince); explicit {
		return newRadau(r)
	}
	return &dormandPrince{run: r}
}

func (r *run) choose(h float64) float64 { return h }

// firstStep lets the fastest-changing component that does not start at zero move by about a hundredth.
func (r *run) firstStep() float64 {
	h := (r.End - r.Start) / 100
	for i, y := range r.y {
		if math.Abs(y) > r.AbsTol[i] && r.f[i] != 0 {
			h = min(h, math.Abs(y/r.f[i])/100)
		}
	}
	return max(h, 1e-14*math.Abs(r.t), 1e-100)
}

// errorSize returns the root mean square of r.failure in units of the tolerance, squared.
func (r *run) errorSize() float64 {
	failure := r.failure
	y, yNew, absTol := r.y[:len(failure)], r.yNew[:len(failure)], r.AbsTol[:len(failure)]
	sum := 0.0
	for i, e := range failure {
		size := math.Abs(y[i])
		if other := math.Abs(yNew[i]); other > size {
			size = other
		}
		e /= absTol[i] + r.RelTol*size
		sum += e*e + 0*size // an infinite size must not pass for a small error
	}
	return sum / float64(len(failure))
}

// due returns the output times up to end that are still to be filled, and the index of the first. It counts them as
// filled.
func (r *run) due(end float64) (times []float64, first int) {
	first = r.written
	for r.written < len(r.Times) && r.Times[r.written] <= end {
		r.written++
	}
	return r.Times[first:r.written], first
}

// reportCurve records the step's interpolant, or its values at the output times.
func (r *run) reportCurve(end float64) {
	s := r.solution
	if len(r.Times) == 0 {
		if len(s.curves)+len(r.curve) > cap(s.curves) && len(s.curves) < MaxStored/8 {
			// append alone would copy them far more often
			s.curves = slices.Grow(s.curves, len(s.curves)+32*len(r.curve))
		}
		s.T, s.curves = append(s.T, end), append(s.curves, r.curve...)
		for i, v := range r.yNew {
			s.Y[i] = append(s.Y[i], v)
		}
	}
	times, first := r.due(end)
	for k, t := range times {
		fraction := (t - r.t) / (end - r.t)
		for i, series := range s.Y {
			if series[first+k] = r.yNew[i]; fraction < 1 {
				series[first+k] = s.onOrAbove(i, interpolate(r.curve[i*curveTerms:], fraction), r.y[i], r.yNew[i])
			}
		}
	}
}

// accept moves to the end of the step just tried.
func (r *run) accept(end float64) error {
	if len(r.solution.curves) > MaxStored {
		return r.stop(-1, "keeping every step passes the limit of %d numbers; ask for chosen output times instead",
			MaxStored)
	}
	r.solution.Steps++
	r.t = end
	r.y, r.yNew, r.f, r.fNew = r.yNew, r.y, r.fNew, r.f
	if end == r.pieceEnd {
		return r.enterPiece()
	}
	return nil
}

func (r *run) name(component int) string {
	if component < len(r.Names) {
		return r.Names[component]
	}
	return fmt.Sprintf("y[%d]", component)
}

func (r *run) stop(component int, format string, args ...any) error {
	return &Error{r.t, component, fmt.Sprintf(format, args...)}
}

func (r *run) checkRates(rates []float64) error {
	for i, rate := range rates {
		if !linear.Finite(rate) {
			return r.stop(i, "the rate of change of %s is %v near %[1]s = %.6[3]g; look for a division by zero, or "+
				"a root or logarithm of a negative number",
				r.name(i), rate, r.y[i])
		}
	}
	return nil
}

// diagnose explains why no step, however small, succeeds.
func (r *run) diagnose() error {
	fastest, pace, largest := 0, 0.0, 0
	for i, y := range r.y {
		if p := math.Abs(r.f[i]) / (math.Abs(y) + r.AbsTol[i]); p > pace {
			fastest, pace = i, p
		}
		if math.Abs(y) > math.Abs(r.y[largest]) {
			largest = i
		}
	}
	if math.Abs(r.y[largest]) > 1e150 {
		return r.stop(largest, "%s grows without bound (it has reached %.3g)", r.name(largest), r.y[largest])
	}
	if pace*(r.t-r.Start) > 1e9 && r.y[fastest]*r.f[fastest] > 0 &&
		math.Abs(r.y[fastest]) > math.Abs(r.Initial[fastest])+r.AbsTol[fastest]/r.RelTol {
		return r.stop(fastest, "%s grows without bound (it has reached %.3g)", r.name(fastest), r.y[fastest])
	}
	h := 1e-9 * (math.Abs(r.t) + r.End - r.Start)
	for i := range r.stage {
		r.stage[i] = r.y[i] + h*r.f[i]
	}
	r.Rates(r.t+h, r.stage, r.fNew)
	if err := r.checkRates(r.fNew); err != nil {
		return err
	}
	return r.stop(fastest, "%s (at %.6g, changing at %.3g) varies too abruptly for any step to meet the tolerance",
		r.name(fastest), r.y[fastest], r.f[fastest])
}
