package charts

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/tbmodels"
)

// ReportSettings adjusts [Report]. The zero value works.
type ReportSettings struct {
	// Only names the controls to optimise; none means all.
	Only []string
	// Parameter is varied from From to To in the bifurcation diagram. By default it is the transmission rate, or else
	// the parameter that raises R0 most, over a range around its value and the threshold.
	Parameter string
	From, To  float64
}

// Report analyses any model as a paper would: equations, positivity, simulation, equilibria, R0, stability,
// sensitivity, bifurcation and optimal control. A part that has no answer for the model gives the reason instead.
// It fails only if the settings name something that the model lacks, or ctx ends.
func Report(ctx context.Context, m *tbmodels.Model, settings *ReportSettings) (View, error) {
	if m == nil {
		return nil, errNoResult
	}
	r := &report{m: m}
	if settings != nil {
		r.ReportSettings = *settings
	}
	if err := r.checkSettings(); err != nil {
		return nil, err
	}
	if err := r.derive(ctx); err != nil {
		return nil, err
	}
	views := []View{heading{m.Title(), 1}}
	for _, part := range []struct {
		title string
		write func(context.Context) ([]View, error)
	}{
		{"The model", r.model},
		{"Positivity and boundedness", r.wellPosedness},
		{"Simulation", r.simulation},
		{"The basic reproduction number", r.reproduction},
		{"Equilibria and their stability", r.equilibria},
		{"Global stability", r.globalStability},
		{"Bifurcation", r.bifurcation},
		{"Optimal control", r.control},
	} {
		content, err := part.write(ctx)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err != nil {
			content = append(content, Warning("%s", sentence(err.Error())))
		}
		views = append(views, Heading(part.title), Group(content...))
	}
	return Group(views...), nil
}

type report struct {
	ReportSettings
	m       *tbmodels.Model
	path    *tbmodels.Trajectory // nil if the model cannot be simulated
	derived *tbmodels.Derivation
}

func (r *report) checkSettings() error {
	for _, name := range r.Only {
		if !newCurve(r.m, name).isControl {
			return fmt.Errorf("the model has no control %q", name)
		}
	}
	if r.Parameter == "" {
		if r.From != 0 || r.To != 0 {
			return fmt.Errorf("the range %g to %g is given without a parameter", r.From, r.To)
		}
		return nil
	}
	_, err := r.m.Value(r.Parameter)
	return err
}

func (r *report) model(context.Context) ([]View, error) {
	return []View{
		Note("Check the diagram and the equations against your source first: everything below is derived from them."),
		Diagram(r.m), Equations(r.m), Parameters(r.m),
	}, nil
}

func (r *report) wellPosedness(context.Context) ([]View, error) {
	return []View{
		Note("A model of a population must not let a compartment go negative. A slip in one equation often " +
			"shows here."),
		r.invariance(),
	}, nil
}

func (r *report) simulation(ctx context.Context) (views []View, err error) {
	if r.path, err = r.m.Simulate(ctx, nil); err != nil {
		return nil, err
	}
	all := Trajectory(r.path)
	all.Title = "All compartments"
	views = []View{Note("The model is run as it is written, with any controls at rest."), all}
	if times := r.path.T; r.m.Start() == 0 && times[len(times)/3] < 1e-3*r.m.Horizon() {
		all.Title, all.X.Log = "All compartments, on a logarithmic time axis", true
		views = append(views, all)
	}
	if len(r.m.Outputs()) > 0 || len(r.m.ScenarioNames()) > 0 {
		views = append(views, Scenarios(r.m))
	}
	if infected := infectedNames(r.m); len(infected) > 0 {
		sick, rt := Trajectory(r.path, infected...), Trajectory(r.path, "Rt")
		sick.Title, rt.Title = "The infected compartments", newCurve(r.m, "Rt").title
		sick.Caption, rt.Caption = "", ""
		if rt.problem != nil {
			return append(views, sick), rt.problem
		}
		views = append(views, Grid(2, sick, rt))
	}
	return views, nil
}

func (r *report) reproduction(context.Context) ([]View, error) {
	if _, err := r.m.R0(); err != nil {
		return nil, err
	}
	return []View{
		R0(r.m), heading{text: "As a formula", level: 3}, R0Formula(r.derived), heading{"Sensitivity", 3},
		Note("An index of 0.5 means that 1%% more of the parameter gives 0.5%% more %s. Long bars show where an "+
			"intervention, or a better estimate, counts most.", r0Symbol),
		Sensitivity(r.m), r.ifR0(IndexFormulas),
	}, nil
}

func (r *report) equilibria(ctx context.Context) ([]View, error) {
	const maxDetailed = 8
	found, err := r.m.Equilibria(ctx)
	if err != nil {
		return nil, err
	}
	views := []View{
		Note("An equilibrium is stable if every eigenvalue of the Jacobian there has a negative real part: nearby " +
			"solutions then return to it."),
		Equilibria(found), heading{text: "The endemic state as a formula", level: 3}, EndemicFormula(r.derived),
	}
	for i, name := range equilibriumNames(found)[:min(len(found.Points), maxDetailed)] {
		views = append(views, heading{"Stability: " + name, 3}, Stability(found.Points[i].Stability))
	}
	var states []string // those that have a value at an equilibrium
	for _, c := range compartmentsOf(r.m) {
		if len(found.Points) == 0 {
			states = append(states, c.Name)
		} else if _, present := c.total(found.Points[0].State); present {
			states = append(states, c.Name)
		}
	}
	if r.path != nil && len(states) > 1 {
		infected := infectedNames(r.m)
		x := states[max(0, slices.IndexFunc(states, func(name string) bool {
			return !slices.Contains(infected, name)
		}))]
		views = append(views, heading{"The solution among the equilibria", 3},
			Phase(x, cmp.Or(strings.Join(infected, " + "), states[1]), found, r.path))
	}
	return views, nil
}

func (r *report) bifurcation(ctx context.Context) ([]View, error) {
	parameter, from, to := r.Parameter, r.From, r.To
	if from == to {
		var err error
		if parameter, from, to, err = r.thresholdRange(); err != nil {
			return nil, err
		}
	}
	result, err := r.m.Bifurcation(ctx, parameter, from, to)
	if err != nil {
		return nil, err
	}
	return []View{
		Note("Each curve follows an equilibrium as %s changes. A stable endemic branch where %s is below 1 means "+
			"that pushing it below 1 may not end the disease.", parameter, r0Symbol),
		Bifurcation(result), r.ifR0(Threshold),
	}, nil
}

// thresholdRange chooses a parameter, and a range that should take R0 across 1.
func (r *report) thresholdRange() (parameter string, from, to float64, err error) {
	chosen := tbmodels.Index{Parameter: r.Parameter}
	reproduction, _ := r.m.R0()
	if sensitivity, err := sensitivityOf(r.m); err == nil {
		for _, index := range sensitivity.Indices {
			if r.Parameter == "" && r.suitability(index) > r.suitability(chosen) || index.Parameter == r.Parameter {
				chosen = index
			}
		}
	}
	value, err := r.m.Value(chosen.Parameter)
	if err != nil || value <= 0 {
		return "", 0, 0, &tbmodels.NoAnswerError{
			Question: "bifurcation diagram", Reason: "R0 suggests no parameter and range to vary; name them to get one",
		}
	}
	threshold := value
	if chosen.Value != 0 {
		threshold *= min(max(math.Pow(reproduction.Value, -1/chosen.Value), 1e-3), 1e3)
	}
	return chosen.Parameter, 0.5 * min(value, threshold), 1.25 * max(value, threshold), nil
}

// suitability ranks the parameters that raise R0, with a transmission rate first.
func (r *report) suitability(index tbmodels.Index) float64 {
	switch {
	case index.Value <= 0 || stateIndex(r.m.Parameters(), index.Parameter) < 0:
		return 0
	case strings.HasPrefix(index.Parameter, "beta") || strings.HasPrefix(index.Parameter, "β"):
		return 1000 + index.Value
	}
	return index.Value
}

func (r *report) control(ctx context.Context) ([]View, error) {
	if _, err := r.m.OptimalitySystem(r.Only...); err != nil {
		return nil, err
	}
	views := []View{OptimalitySystem(r.m, r.Only...), heading{"The optimal solution", 3}}
	solution, err := r.m.Optimize(ctx, &tbmodels.OptimizeSettings{Only: r.Only})
	if err != nil {
		return views, err
	}
	return append(views,
		Note("A control is high where the costates say that moving people between compartments saves most. Without "+
			"a terminal cost it fades at the horizon, since later benefits are not counted."),
		Grid(2, Controls(solution), Costates(solution)), Controlled(solution), Objective(solution), Optima(solution),
	), nil
}
