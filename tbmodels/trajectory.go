package tbmodels

import (
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/control"
	"github.com/tblab-go/tblab/solvers/ode"
)

// Trajectory is a model's solution in time.
type Trajectory struct {
	Model *Model
	T     []float64
	// States and Controls hold each one's values at the times T. Controls that rest at one value share a slice.
	States, Controls map[string][]float64
	// Notes are warnings for the reader, such as a compartment that goes negative.
	Notes []string

	schedule control.Schedule              // of all the controls; empty if they rest
	whole    func() (*ode.Solution, error) // the solution between the times too
}

// plottingTimes joins an even grid and the solver's steps, which crowd where the solution moves fast.
func (m *Model) plottingTimes(path *ode.Solution) []float64 {
	times := append(linear.Grid(0, m.horizon, 401), path.T...)
	slices.Sort(times)
	return slices.Compact(times)
}

func (m *Model) newTrajectory(times []float64, path *ode.Solution, schedule control.Schedule) *Trajectory {
	tr := &Trajectory{Model: m, T: times, schedule: schedule, whole: func() (*ode.Solution, error) { return path, nil }}
	states := path.Y
	if !slices.Equal(times, path.T) {
		states = tabulate(times, len(path.Y), path.At)
	}
	tr.States = byName(m.def.stateNames, states)
	tr.Controls = make(map[string][]float64, len(m.resting))
	var controls [][]float64
	if schedule.T != nil {
		controls = tabulate(times, len(m.resting), schedule.At)
	}
	for j, d := range m.def.Controls {
		switch same := slices.Index(m.resting, m.resting[j]); {
		case controls != nil:
			tr.Controls[d.Node.Name] = controls[j]
		case same < j: // a sweep would otherwise spend a quarter of its memory on rows of zeros
			tr.Controls[d.Node.Name] = tr.Controls[m.def.Controls[same].Node.Name]
		default:
			tr.Controls[d.Node.Name] = slices.Repeat(m.resting[j:j+1], len(times))
		}
	}
	clearlyNegative := -1e-9 * m.typicalSize()
	for i, name := range m.def.stateNames {
		if k := slices.IndexFunc(states[i], func(v float64) bool { return v < clearlyNegative }); k >= 0 {
			tr.Notes = append(tr.Notes, fmt.Sprintf("%s is negative at t = %.4g and falls as low as %.4g.", name, times[k], slices.Min(states[i])))
		}
	}
	return tr
}

// tabulate returns each component of a function of time at the times.
func tabulate(times []float64, components int, at func(t float64, into []float64) []float64) [][]float64 {
	series, point := linear.Rows(components, len(times)), make([]float64, components)
	for k, t := range times {
		for i, v := range at(t, point) {
			series[i][k] = v
		}
	}
	return series
}

func byName(names []string, series [][]float64) map[string][]float64 {
	named := make(map[string][]float64, len(names))
	for i, name := range names {
		named[name] = series[i]
	}
	return named
}

// At returns the state at any time up to the horizon, to the solver's accuracy.
func (tr *Trajectory) At(t float64) (Values, error) {
	if !(t >= 0 && t <= tr.Model.horizon) {
		return nil, fmt.Errorf("t = %v is outside the simulation, which runs from 0 to %v", t, tr.Model.horizon)
	}
	path, err := tr.whole()
	if err != nil {
		return nil, err
	}
	return tr.Model.values(path.At(t, make([]float64, len(path.Y)))), nil
}

// Series returns a formula in the model's names, such as "I" or "1e5*I/N", at the times T.
func (tr *Trajectory) Series(formula string) ([]float64, error) {
	e, err := tr.Model.Expression(formula)
	if err != nil {
		return nil, err
	}
	series, value := make([]float64, len(tr.T)), []float64{0}
	err = tr.eachTime(expr.Compile([]*expr.Node{e.node}, withMoving), value, func(k int) error {
		if series[k] = value[0]; !linear.Finite(value[0]) {
			return fmt.Errorf("%.60s is %v at t = %.6g", formula, value[0], tr.T[k])
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return series, nil
}

// eachTime runs a program, compiled for moving controls, into out at each of the times T.
func (tr *Trajectory) eachTime(program *expr.Program, out []float64, use func(k int) error) error {
	m := tr.Model
	machine, x, u := program.Bind(m.env(nil)), make([]float64, len(m.initial)), make([]float64, len(m.resting))
	states := make([][]float64, len(x))
	for i, name := range m.def.stateNames {
		if states[i] = tr.States[name]; len(states[i]) != len(tr.T) {
			return fmt.Errorf("the trajectory has %d values of %s for %d times", len(states[i]), name, len(tr.T))
		}
	}
	for k, t := range tr.T {
		for i := range x {
			x[i] = states[i][k]
		}
		machine.Set(expr.Control, tr.controlsAt(t, u))
		machine.At(t, x, out)
		if err := use(k); err != nil {
			return err
		}
	}
	return nil
}

func (tr *Trajectory) controlsAt(t float64, u []float64) []float64 {
	if tr.schedule.T == nil {
		return tr.Model.resting
	}
	return tr.schedule.At(t, u)
}

// Integral integrates a formula in the model's names from 0 to the horizon, on the solver's own steps.
// The number of infections is tr.Integral(tr.Model.Incidence().Text).
func (tr *Trajectory) Integral(formula string) (float64, error) {
	e, err := tr.Model.Expression(formula)
	if err != nil {
		return 0, err
	}
	integrals, err := tr.integrals([]*expr.Node{e.node})
	if err != nil {
		return 0, err
	}
	return integrals[0], nil
}

// integrals applies three-point Gauss quadrature to each step. The even grid serves formulas that move while the states do not.
func (tr *Trajectory) integrals(formulas []*expr.Node) ([]float64, error) {
	path, err := tr.whole()
	if err != nil {
		return nil, err
	}
	m := tr.Model
	machine := expr.Compile(formulas, withMoving).Bind(m.env(nil))
	x, u := make([]float64, len(path.Y)), make([]float64, len(m.resting))
	sums, values, times := make([]float64, len(formulas)), make([]float64, len(formulas)), m.plottingTimes(path)
	for k, end := range times[1:] {
		half := (end - times[k]) / 2
		for _, rule := range [3][2]float64{{-math.Sqrt(0.6), 5. / 9}, {0, 8. / 9}, {math.Sqrt(0.6), 5. / 9}} {
			t := end - half*(1-rule[0])
			machine.Set(expr.Control, tr.controlsAt(t, u))
			machine.At(t, path.At(t, x), values)
			for i, v := range values {
				if sums[i] += half * rule[1] * v; !linear.Finite(v) {
					return nil, fmt.Errorf("%.60s is %v at t = %.6g", formulas[i], v, t)
				}
			}
		}
	}
	return sums, nil
}

// Objective is the value of a model's costs along a trajectory.
type Objective struct {
	Total float64
	Terms []ObjectiveTerm
}

// ObjectiveTerm is one summand of the running cost, integrated, or the terminal cost.
type ObjectiveTerm struct {
	Formula Formula
	Value   float64
	// OfControl marks a term that has a control in it: a cost of the intervention, not of the disease.
	OfControl bool
	Terminal  bool
}

// Cost evaluates the model's objective along the trajectory, term by term.
func (tr *Trajectory) Cost() (Objective, error) {
	d := tr.Model.def
	if err := d.needCost("objective"); err != nil {
		return Objective{}, err
	}
	var objective Objective
	if d.Running != nil {
		terms := expr.Summands(d.Running, withMoving)
		values, err := tr.integrals(terms)
		if err != nil {
			return Objective{}, err
		}
		for i, term := range terms {
			objective.Terms = append(objective.Terms, ObjectiveTerm{formulaOf(term), values[i], term.Uses(expr.Of(expr.Control)), false})
		}
	}
	if d.Terminal != nil {
		final, err := tr.At(tr.Model.horizon)
		if err != nil {
			return Objective{}, err
		}
		final["t"] = tr.Model.horizon
		value, err := (&Expression{tr.Model, d.Terminal}).At(final)
		if err != nil {
			return Objective{}, err
		}
		objective.Terms = append(objective.Terms, ObjectiveTerm{formulaOf(d.Terminal), value, false, true})
	}
	for _, term := range objective.Terms {
		objective.Total += term.Value
	}
	return objective, nil
}

func (d *definition) needCost(question string) error {
	if d.Running == nil && d.Terminal == nil {
		return noAnswer(question, "the model has no minimize or terminal line")
	}
	return nil
}
