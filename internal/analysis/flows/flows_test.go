package flows

import (
	"fmt"
	"maps"
	"math"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/lang/expr"
)

func TestEquationsGiveTheirFlows(t *testing.T) {
	m := modeltest.New(t, "param p = 0.2; param k = 1; state S = 9; state E = 0; state I = 1; infected E, I",
		"dS/dt = 2 - k*S*I; dE/dt = (1 - p)*k*S*I - E; dI/dt = p*k*S*I + E - 3*I; new E = (1 - p)*k*S*I; new I = "+
			"p*k*S*I")
	env := m.Env([]float64{5, 7, 11})
	got := map[string]float64{}
	for _, flow := range All(m) {
		got[fmt.Sprint(m.Def.FlowName(flow), " ", flow.Infection)] += expr.Eval(flow.Rate, env)
	}
	want := map[string]float64{
		"outside -> S false": 2, "S -> E true": 44, "S -> I true": 11, "E -> I false": 7, "I -> outside false": 33,
	}
	if !maps.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
		t.Errorf("got %v, want %v", got, want)
	}
}
