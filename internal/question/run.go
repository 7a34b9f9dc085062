package question

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/tbmodels"
)

func (s *Subject) simulate(ctx context.Context) (*tbmodels.Trajectory, error) {
	return s.Model.Simulate(ctx, &s.Simulate)
}

// checkCurves finds a misspelt name before any work is done. Charts also take the name of an array, and Rt.
func (s *Subject) checkCurves(formulas []string) error {
	for _, formula := range formulas {
		_, err := s.Model.Expression(formula)
		if err == nil || formula == "Rt" || formula == "R_t" {
			continue
		}
		for term := range strings.SplitSeq(formula, "+") {
			name := strings.TrimSpace(term)
			if _, known := s.Model.Symbol(name); !known && !slices.ContainsFunc(s.Model.Arrays(),
				func(a tbmodels.Array) bool { return a.Name == name }) {
				return err
			}
		}
	}
	return nil
}

// Plot asks for formulas along the solution, by default all the compartments; see [charts.Trajectory].
// Several cases share a panel for each formula, above their values of R0.
func Plot(formulas ...string) Question[*tbmodels.Trajectory] {
	return Question[*tbmodels.Trajectory]{
		Analyse: func(ctx context.Context, s *Subject) (*tbmodels.Trajectory, error) {
			if err := s.checkCurves(formulas); err != nil {
				return nil, err
			}
			return s.simulate(ctx)
		},
		View: func(_ *Subject, tr *tbmodels.Trajectory) charts.View { return charts.Trajectory(tr, formulas...) },
		Compare: func(cases []*Subject, paths []*tbmodels.Trajectory) charts.View {
			runs := make([]charts.Run, len(cases))
			for i, s := range cases {
				runs[i] = charts.Run{Name: s.Label, Trajectory: paths[i]}
			}
			return charts.Group(charts.Panels(runs, formulas...), differingR0(cases))
		},
	}
}

// differingR0 tabulates R0 if all the cases have one, and not all the same.
func differingR0(cases []*Subject) charts.View {
	results := make([]*tbmodels.Reproduction, len(cases))
	differs := false
	for i, s := range cases {
		var err error
		if results[i], err = s.Model.R0(); err != nil {
			return nil
		}
		differs = differs || number(results[i].Value) != number(results[0].Value)
	}
	if !differs {
		return nil
	}
	return r0Table(cases, results)
}

// Outputs asks for the model's outputs and counters along the solution, or without any for its infected compartments.
func Outputs() Question[*tbmodels.Trajectory] {
	q := Plot()
	q.View = func(s *Subject, tr *tbmodels.Trajectory) charts.View {
		return charts.Panels([]charts.Run{{Trajectory: tr}}, reported(s.Model)...)
	}
	q.Compare = func(cases []*Subject, paths []*tbmodels.Trajectory) charts.View {
		return Plot(reported(cases[0].Model)...).Compare(cases, paths)
	}
	return q
}

// reported names what a model is mostly watched by.
func reported(m *tbmodels.Model) []string {
	for _, names := range [][]string{defaults.Whole(m, m.Outputs()), defaults.Infected(m)} {
		if len(names) > 0 {
			return names
		}
	}
	return defaults.Compartments(m)
}

// Scenarios asks for formulas in the baseline and in each scenario of the model's text; see [charts.Scenarios].
func Scenarios(formulas ...string) Question[*tbmodels.Model] {
	return Question[*tbmodels.Model]{
		Analyse: func(_ context.Context, s *Subject) (*tbmodels.Model, error) {
			if len(s.Model.ScenarioNames()) == 0 {
				return nil, noScenarios(s)
			}
			return s.Model, s.checkCurves(formulas)
		},
		View: func(_ *Subject, m *tbmodels.Model) charts.View { return charts.Scenarios(m, formulas...) },
	}
}

func noScenarios(s *Subject) error {
	example := "beta"
	if parameters := s.Model.Parameters(); len(parameters) > 0 {
		example = parameters[0].Name
	}
	return noAnswer("comparison of scenarios",
		`the model's text has none; add a line such as  scenario "half" : %s = %[1]s/2`, example)
}

// Split asks for compartments by the levels of each stratum that they have, by default the infected ones.
func Split(compartments ...string) Question[*tbmodels.Trajectory] {
	chosen := func(m *tbmodels.Model) []tbmodels.Array {
		names := compartments
		if len(names) == 0 {
			if names = defaults.Infected(m); len(names) == 0 {
				names = defaults.Compartments(m)
			}
		}
		return slices.DeleteFunc(m.Arrays(), func(a tbmodels.Array) bool { return !slices.Contains(names, a.Name) })
	}
	q := Plot(compartments...)
	simulate := q.Analyse
	q.Analyse = func(ctx context.Context, s *Subject) (*tbmodels.Trajectory, error) {
		tr, err := simulate(ctx, s)
		if err == nil && len(chosen(s.Model)) == 0 {
			return nil, noAnswer("split by strata", "these compartments have no strata; a line such as  "+
				"strata age = child, adult  divides a population")
		}
		return tr, err
	}
	q.View = func(s *Subject, tr *tbmodels.Trajectory) charts.View {
		var panels []charts.View
		for _, array := range chosen(s.Model) {
			for _, stratum := range array.Strata {
				panels = append(panels, charts.Split(tr, array.Name, stratum.Name))
			}
		}
		return charts.Grid(2, panels...)
	}
	q.Compare = nil
	return q
}

// Steps is a compartment under Euler's scheme with several steps, beside the adaptive solution.
type Steps struct {
	Adaptive *tbmodels.Trajectory
	Euler    []*tbmodels.Trajectory
	// Emptying is the step above which the first one makes the compartment negative, or 0 if none does.
	Emptying float64
}

// Euler asks what Euler's scheme does to a compartment, with a slider over the steps.
func Euler(compartment string, steps []float64) Question[*Steps] {
	return Question[*Steps]{
		Analyse: func(ctx context.Context, s *Subject) (*Steps, error) { return eulerSteps(ctx, s, compartment, steps) },
		View: func(_ *Subject, result *Steps) charts.View {
			slider := charts.Slider{Label: "step h", Start: len(steps) / 2, Rescale: true}
			for i, step := range steps {
				runs := []charts.Run{{Name: "adaptive", Trajectory: result.Adaptive}, {Name: "Euler", Trajectory: result.Euler[i]}}
				var view charts.View = charts.Warning("With this step the scheme blows up.")
				if result.Euler[i] != nil {
					view = charts.Overlay(runs, compartment)
				}
				slider.Frames = append(slider.Frames, charts.Frame{Label: number(step), View: view})
			}
			if result.Emptying == 0 {
				return slider
			}
			return charts.Group(
				charts.Note("The first step makes %s negative if h is above %.2g.", compartment, result.Emptying), slider)
		},
	}
}

func eulerSteps(ctx context.Context, s *Subject, compartment string, steps []float64) (*Steps, error) {
	if len(steps) == 0 || slices.Min(steps) <= 0 {
		return nil, errors.New("one or more positive steps are needed for Euler's scheme")
	}
	if err := s.checkCurves([]string{compartment}); err != nil {
		return nil, err
	}
	adaptive, err := s.Model.Simulate(ctx, nil)
	if err != nil {
		return nil, err
	}
	result := &Steps{Adaptive: adaptive}
	for _, step := range steps {
		path, err := s.Model.Simulate(ctx, &tbmodels.SimulateSettings{Method: "euler", Step: step})
		if err != nil && !Unanswerable(err) {
			return nil, fmt.Errorf("with the step %s: %w", number(step), err)
		}
		result.Euler = append(result.Euler, path)
	}

	start, err := stateAt(adaptive, s.Model.Start())
	if err != nil {
		return nil, err
	}
	if rates, err := s.Model.Field(start); err == nil && rates[compartment] < 0 {
		result.Emptying = -start[compartment] / rates[compartment]
	}
	return result, nil
}

// stateAt returns the state of a run at a time, together with that time.
func stateAt(tr *tbmodels.Trajectory, time float64) (tbmodels.Values, error) {
	state, err := tr.At(time)
	if err == nil {
		state["t"] = time
	}
	return state, err
}
