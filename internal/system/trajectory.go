package system

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/control"
	"github.com/tblab-go/tblab/solvers/ode"
)

// Trajectory is a system's solution in time.
type Trajectory struct {
	System *System
	T      []float64
	// Y holds each state and then each counter at the times T.
	Y [][]float64
	// Schedule has all the controls, or is empty if they rest.
	Schedule control.Schedule
	Notes    []string
	// Released is set by [Trajectory.Release].
	Released bool

	slides []ode.Slide
	whole  func() (*ode.Solution, error) // the solution between the times too
	own    *ode.Solution                 // whose memory no one else holds
}

// Simulate integrates the system with the controls at rest. Without chosen times, the trajectory has enough to draw.
func (s *System) Simulate(ctx context.Context, settings Settings) (*Trajectory, error) {
	if len(settings.Times) == 0 && len(s.Initial) > DenseUpTo && s.End > s.Start {
		// Every step of so many compartments would be more than can be kept, or drawn.
		settings.Times = s.PlottingTimes(&ode.Solution{Y: slices.Collect(slices.Chunk(s.Initial, 1))})
	}
	if err := s.NeedRoom(len(settings.Times)); err != nil {
		return nil, err
	}
	path, err := s.Integrate(ctx, settings)
	if err != nil {
		return nil, err
	}
	times := path.T
	if len(settings.Times) == 0 && settings.Method != ode.Euler && settings.Method != ode.RK4 {
		times = s.PlottingTimes(path.Solution)
	}
	if err := s.NeedRoom(len(times)); err != nil {
		return nil, err
	}
	tr := s.NewTrajectory(times, path.Solution, control.Schedule{})
	tr.Notes, tr.own = append(path.Notes, tr.Notes...), path.Solution
	if len(settings.Times) > 0 {
		settings.Times = nil
		tr.whole = sync.OnceValues(func() (*ode.Solution, error) {
			path, err := s.Integrate(context.Background(), settings)
			return path.Solution, err
		})
	}
	return tr, nil
}

// NeedRoom refuses a trajectory of so many times that its series would pass the limit on stored numbers.
func (s *System) NeedRoom(times int) error {
	d := s.Def
	series := len(d.States) + len(d.Counters) + len(d.Outputs) + len(d.Controls)
	if times <= ode.MaxStored/series {
		return nil
	}
	return fmt.Errorf("%d times of %d states, outputs and controls pass the limit of %d numbers; ask for at most %d "+
		"times, or have fewer outputs", times, series, ode.MaxStored, ode.MaxStored/series)
}

// ErrReleased is the error of using a trajectory after its release.
var ErrReleased = errors.New("the trajectory has been released; take what is needed from it before calling Release")

// Release empties a result of [System.Simulate], and lets a later run reuse its memory.
func (tr *Trajectory) Release() {
	if tr.own != nil {
		tr.own.Release()
	}
	*tr = Trajectory{System: tr.System, Released: true}
	tr.whole = func() (*ode.Solution, error) { return nil, ErrReleased }
}

// shownTiming is the timing of everything that a chart may show.
var shownTiming = Derive(func(d *Definition) *Timing {
	return d.NewTiming(d.Formulas(flat.Rates | flat.Counts | flat.Lets | flat.Costs)...)
})

// PlottingTimes joins an even grid, the solver's steps, which crowd where the solution moves fast, the times at which
// a formula in t does, and the instant before each move.
func (s *System) PlottingTimes(path *ode.Solution) []float64 {
	times := slices.Concat(linear.Grid(s.Start, s.End, 401), path.T, shownTiming(s.Def).Outline(s, startOf(path)))
	for _, occasion := range s.OccasionsUntil(s.End) {
		if occasion.Time > s.Start {
			times = append(times, math.Nextafter(occasion.Time, s.Start))
		}
	}
	slices.Sort(times)
	return slices.Compact(times)
}

func startOf(path *ode.Solution) []float64 {
	state := make([]float64, len(path.Y))
	for i, series := range path.Y {
		state[i] = series[0]
	}
	return state
}

// NewTrajectory tabulates a solution whose first components are the states and the counters.
func (s *System) NewTrajectory(times []float64, path *ode.Solution, schedule control.Schedule) *Trajectory {
	tr := &Trajectory{System: s, T: times, Y: path.Y, Schedule: schedule, Notes: s.Warnings(), slides: path.Slides}
	tr.whole = func() (*ode.Solution, error) { return path, nil }
	if !slices.Equal(times, path.T) {
		tr.Y = Tabulate(times, len(path.Y), path.At)
	}
	tr.Y = tr.Y[:len(s.Initial)+len(s.Def.Counters)]

	clearlyNegative := -1e-9 * s.TypicalSize()
	for i, name := range s.Def.StateNames {
		if k := slices.IndexFunc(tr.Y[i], func(v float64) bool { return v < clearlyNegative }); k >= 0 {
			note := fmt.Sprintf("%s is negative at t = %.4g and falls as low as %.4g.", name, times[k],
				slices.Min(tr.Y[i]))
			tr.Notes = append(tr.Notes, note)
		}
	}
	tr.noteTrough()
	return tr
}

// noteTrough warns if the infection comes back by itself from numbers that are below the solver's tolerance.
func (tr *Trajectory) noteTrough() {
	s := tr.System
	if len(s.Def.Infected) == 0 || s.Def.Has(NonAutonomous) {
		return
	}
	unresolved := 1e-12 * TroughDepth * s.TypicalSize()
	if !slices.ContainsFunc(tr.Y[s.Def.Infected[0]], func(v float64) bool { return v <= unresolved }) {
		return
	}
	present, lost := false, -1
	for k, t := range tr.T {
		total := 0.0
		for _, i := range s.Def.Infected {
			total += math.Abs(tr.Y[i][k])
		}
		switch {
		case total > 1e20*unresolved && lost >= 0:
			tr.Notes = append(tr.Notes, fmt.Sprintf("Near t = %.4g the infected fall below %.0e, which is too few "+
				"to follow, so the time of their return near t = %.4g is not reliable.", tr.T[lost], unresolved, t))
			return
		case total > unresolved:
			present = true
		case present && lost < 0:
			lost = k
		}
	}
}

// Tabulate returns each component of a function of time at the times.
func Tabulate(times []float64, components int, at func(t float64, into []float64) []float64) [][]float64 {
	series, point := linear.Rows(components, len(times)), make([]float64, components)
	for k, t := range times {
		for i, v := range at(t, point) {
			series[i][k] = v
		}
	}
	return series
}

// At returns the states and the counters at any time of the run, to the solver's accuracy.
func (tr *Trajectory) At(t float64) ([]float64, error) {
	s := tr.System
	if !(t >= s.Start && t <= s.End) {
		return nil, fmt.Errorf("t = %v is outside the simulation, which runs from %v to %v", t, s.Start, s.End)
	}
	if k, tabulated := slices.BinarySearch(tr.T, t); tabulated && len(s.Initial) > DenseUpTo {
		state := make([]float64, len(tr.Y))
		for i, series := range tr.Y {
			state[i] = series[k]
		}
		return state, nil
	}
	path, err := tr.whole()
	if err != nil {
		return nil, err
	}
	return path.At(t, make([]float64, len(path.Y)))[:len(tr.Y)], nil
}

// EachTime runs a program, compiled for moving controls, into out at each of the times T.
func (tr *Trajectory) EachTime(program *expr.Program, out []float64, use func(k int) error) error {
	s := tr.System
	machine := s.NewEvaluator(program, tr.slides)
	x, u := make([]float64, len(tr.Y)), make([]float64, len(s.Resting))
	for k, t := range tr.T {
		for i := range x {
			x[i] = tr.Y[i][k]
		}
		machine.Set(expr.Control, s.controlsAt(tr.Schedule, t, u))
		machine.At(t, x, out)
		if err := use(k); err != nil {
			return err
		}
	}
	return nil
}

// Controls returns each control at the times T. Those that rest at one value share a slice, since a sweep would
// otherwise spend a quarter of its memory on rows of zeros.
func (tr *Trajectory) Controls() [][]float64 {
	resting := tr.System.Resting
	if tr.Schedule.T != nil {
		return Tabulate(tr.T, len(resting), tr.Schedule.At)
	}
	series := make([][]float64, len(resting))
	for j, value := range resting {
		if same := slices.Index(resting, value); same < j {
			series[j] = series[same]
		} else {
			series[j] = slices.Repeat(resting[j:j+1], len(tr.T))
		}
	}
	return series
}

func (s *System) controlsAt(schedule control.Schedule, t float64, u []float64) []float64 {
	if schedule.T == nil {
		return s.Resting
	}
	return schedule.At(t, u)
}

// Series returns a formula at the times T. A value that is not finite is an error.
func (tr *Trajectory) Series(formula *expr.Node) ([]float64, error) {
	series, value := make([]float64, len(tr.T)), []float64{0}
	err := tr.EachTime(expr.Compile([]*expr.Node{formula}, WithMoving), value, func(k int) error {
		series[k] = value[0]
		if !linear.Finite(value[0]) {
			return fmt.Errorf("%.60s is %v at t = %.6g", formula, value[0], tr.T[k])
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return series, nil
}

var outputProgram = Derive(func(d *Definition) *expr.Program {
	formulas := make([]*expr.Node, len(d.Outputs))
	for k, let := range d.Outputs {
		formulas[k] = d.Lets[let].Node
	}
	return expr.Compile(formulas, WithMoving)
})

// Outputs returns each of the model's outputs at the times T. One that is undefined somewhere is NaN there,
// and has a note.
func (tr *Trajectory) Outputs() (series [][]float64, notes []string) {
	def := tr.System.Def
	if len(def.Outputs) == 0 {
		return nil, nil
	}
	series = linear.Rows(len(def.Outputs), len(tr.T))
	values, noted := make([]float64, len(series)), make([]bool, len(series))
	_ = tr.EachTime(outputProgram(def), values, func(k int) error {
		for i, value := range values {
			series[i][k] = value
			if linear.Finite(value) {
				continue
			}
			series[i][k] = math.NaN()
			if !noted[i] {
				noted[i] = true
				name := def.Lets[def.Outputs[i]].Node.Name
				notes = append(notes, fmt.Sprintf("The output %s has no value at t = %.6g, where it comes to %v.", name,
					tr.T[k], value))
			}
		}
		return nil
	})
	return series, notes
}

// Read prepares to evaluate and integrate formulas anywhere along the trajectory.
func (tr *Trajectory) Read(formulas ...*expr.Node) (*Reading, error) {
	path, err := tr.whole()
	if err != nil {
		return nil, err
	}
	return tr.System.Def.NewProbe(formulas...).Along(tr.System, path, tr.Schedule), nil
}

// Integrals integrates formulas over the whole run.
func (tr *Trajectory) Integrals(formulas ...*expr.Node) ([]float64, error) {
	reading, err := tr.Read(formulas...)
	if err != nil {
		return nil, err
	}
	sums := make([]float64, len(formulas))
	if err := reading.Integrate(tr.System.Start, tr.System.End, sums); err != nil {
		return nil, err
	}
	return sums, nil
}

// Final returns a formula at the horizon.
func (tr *Trajectory) Final(formula *expr.Node) (float64, error) {
	reading, err := tr.Read(formula)
	if err != nil {
		return 0, err
	}
	values, err := reading.At(tr.System.End)
	return values[0], err
}

// Peak returns the largest value of a formula during the run.
func (tr *Trajectory) Peak(formula *expr.Node) (float64, error) {
	reading, err := tr.Read(formula)
	if err != nil {
		return 0, err
	}
	times := slices.Concat(tr.T, reading.probe.timing.Outline(tr.System, startOf(reading.path)))
	slices.Sort(times)
	times = slices.Compact(times)

	// The top lies between the highest point's neighbours.
	peak := math.Inf(-1)
	for range 3 {
		highest, top := 0, math.Inf(-1)
		for k, t := range times {
			values, err := reading.At(t)
			if err != nil {
				return 0, err
			}
			if values[0] > top {
				highest, top = k, values[0]
			}
		}
		peak = max(peak, top)
		times = linear.Grid(times[max(highest-1, 0)], times[min(highest+1, len(times)-1)], 33)
	}
	return peak, nil
}

// CostTerm is one summand of the running cost, integrated, or the terminal cost.
type CostTerm struct {
	Formula  *expr.Node
	Value    float64
	Terminal bool
}

// Cost evaluates the model's objective along the trajectory, term by term, with the sign that its text gives it.
func (tr *Trajectory) Cost() (total float64, terms []CostTerm, err error) {
	def := tr.System.Def
	if err := def.NeedCost("objective"); err != nil {
		return 0, nil, err
	}
	asWritten := func(cost *expr.Node) *expr.Node {
		if def.Maximize {
			return expr.Negate(cost)
		}
		return cost
	}
	if def.Running != nil {
		summands := expr.Summands(asWritten(def.Running), WithMoving)
		values, err := tr.Integrals(summands...)
		if err != nil {
			return 0, nil, err
		}
		for i, summand := range summands {
			terms = append(terms, CostTerm{Formula: summand, Value: values[i]})
		}
	}
	if def.Terminal != nil {
		value, err := tr.Final(asWritten(def.Terminal))
		if err != nil {
			return 0, nil, err
		}
		terms = append(terms, CostTerm{Formula: asWritten(def.Terminal), Value: value, Terminal: true})
	}
	for _, term := range terms {
		total += term.Value
	}
	return total, terms, nil
}

// NeedCost says that a question has no answer if the model has no objective.
func (d *Definition) NeedCost(question string) error {
	if d.Running == nil && d.Terminal == nil {
		return NoAnswer(question, "%s", cmp.Or(d.ControlsElsewhere, "the model has no minimize or terminal line"))
	}
	return nil
}
