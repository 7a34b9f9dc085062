package system_test

import (
	"slices"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/system"
)

func TestScenarioFormulasFollowWhatTheyLeaveAlone(t *testing.T) {
	const text = "param a = 1; param b = 2; param c = 3; param d = 10*c; param e = a + 1; state S = 5; dS/dt = 0; " +
		"control u = 0 in [0, 100]"
	type values = system.Values
	for _, c := range []struct {
		scenario   string
		then, want values
	}{
		{"a = 2*c", nil, values{"a": 6, "e": 7}},
		{"a = 2*c", values{"c": 4}, values{"a": 8, "e": 9}},
		{"a = d", values{"c": 4}, values{"a": 40, "e": 41}},
		{"a = d", values{"d": 7}, values{"a": 7, "e": 8}},
		{"a = 2*c", values{"a": 9, "c": 4}, values{"a": 9, "e": 10}},
		{"S = 2*c, u = c", values{"c": 4}, values{"S": 8, "u": 4}},
		{"b = b*c", values{"c": 4}, values{"b": 8}},
		{"d = 2*d", values{"c": 4}, values{"d": 80}},
		{"a = b, b = a", values{"c": 4}, values{"a": 2, "b": 1}},
		{"c = d + b", values{"b": 5}, values{"c": 35, "d": 350}},
		{"a = d, c = 1", nil, values{"a": 30, "d": 10}},
		{"d = 1, c = b", values{"b": 5}, values{"c": 5, "d": 1}},
	} {
		s := modeltest.Must(modeltest.New(t, text, `scenario "x" : `+c.scenario).Scenario("x"))
		s = modeltest.Must(s.With(c.then))
		again := modeltest.Must(modeltest.New(t, text).With(s.Changes()))
		for name, want := range c.want {
			modeltest.Near(t, c.scenario+": "+name, modeltest.Must(s.Value(name)), want, 0)
			modeltest.Near(t, c.scenario+": from its changes, "+name, modeltest.Must(again.Value(name)), want, 0)
		}
	}
}

func TestScenariosInTurn(t *testing.T) {
	s := modeltest.New(t, `param b = 1; param c = 3; state S = 1; dS/dt = -b*S; scenario "tied" : b = 2*c`,
		`scenario "fixed" : b = 1; scenario "back" : c = 5*b`)
	tied := modeltest.Must(s.Scenario("tied"))

	slopes := []float64{1, 0}
	if tied.ChainParams(slopes); slopes[1] != 2 || !tied.ParamsBehind(s.Def.Field...)[1] {
		t.Errorf("b = 2*c gives the slopes %v, and must put c behind the rates", slopes)
	}
	if got := modeltest.Must(tied.Scenario("back")).Params; !slices.Equal(got, []float64{60, 30}) {
		t.Errorf("b and c are %v, want 60 and 30", got)
	}
	fixed := modeltest.Must(modeltest.Must(tied.With(system.Values{"b": 7})).Scenario("fixed"))
	if changes := modeltest.Must(fixed.With(system.Values{"c": 4})).Changes(); len(changes) != 1 || changes["c"] != 4 {
		t.Errorf("the changes are %v, want only c = 4", changes)
	}
}
