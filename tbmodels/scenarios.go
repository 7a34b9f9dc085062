package tbmodels

import (
	"context"

	"github.com/tblab-go/tblab/internal/system"
)

// ScenarioNames returns the names of the scenarios in the model's text.
func (m *Model) ScenarioNames() []string {
	var names []string
	for _, scenario := range m.system.Def.Scenarios {
		names = append(names, scenario.Name)
	}
	return names
}

// WithScenario returns a copy with the values of one of the scenarios in the model's text. If the model was fitted and
// the scenario changes the time that the data cover, the copy says so in its [Model.Warnings].
func (m *Model) WithScenario(name string) (*Model, error) {
	s, err := m.system.Scenario(name)
	if err == nil && s.Origin != nil {
		// A scenario that cannot be run says why when it is.
		if warning, _ := m.PastChanged(context.Background(), name); warning != "" {
			s = s.Warned(warning)
		}
	}
	return modelOf(s, err)
}

// PastChanged returns a warning if a scenario changes the past, and otherwise nothing. The past is a burn-in, the time
// that the data of a fit cover, and without data the start of a run that begins in a year gone by.
func (m *Model) PastChanged(ctx context.Context, scenario string) (string, error) {
	warning, err := m.system.PastChanged(ctx, scenario, m.system.Present())
	return warning, public(err)
}

// ScenarioRun is a run of one scenario.
type ScenarioRun struct {
	Name string
	// Trajectory is nil if the scenario has no answer, and LeftOut then says why.
	Trajectory *Trajectory
	LeftOut    string
	// PastChanged is the warning of [Model.PastChanged], or empty.
	PastChanged string
}

// RunScenarios simulates the model as it is, under the name "baseline", and then each scenario of its text.
// One that fails does not stop the others.
func (m *Model) RunScenarios(ctx context.Context) ([]ScenarioRun, error) {
	baseline, err := m.Simulate(ctx, nil)
	if err != nil {
		return nil, err
	}
	runs := []ScenarioRun{{Name: "baseline", Trajectory: baseline}}
	for _, name := range m.ScenarioNames() {
		run := ScenarioRun{Name: name}
		if name == runs[0].Name {
			runs[0].Name += " as written"
		}
		scenario, err := modelOf(m.system.Scenario(name))
		if err == nil {
			run.PastChanged, err = m.PastChanged(ctx, name)
		}
		if err == nil {
			run.Trajectory, err = scenario.Simulate(ctx, nil)
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err != nil {
			run.LeftOut = system.LeftOut(name, err)
		}
		runs = append(runs, run)
	}
	return runs, nil
}
