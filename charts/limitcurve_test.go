package charts

import (
	"testing"

	"github.com/tblab-go/tblab/tbmodels"
)

func TestViewsOfLimits(t *testing.T) {
	m := parsed(`
horizon 2020 to 2024
state S = 1
state I = 0.1
infected I
control u = 0 in [0, 1]
S => I : (1 - u)*S*I
at 2022 : I -> : I/2
maximize S
subject to total(u^2) <= 1`)
	best := tbmodels.Must(m.Optimize(t.Context(), nil))
	curve := tbmodels.Must(m.VaryLimit(t.Context(), &tbmodels.LimitSettings{Bounds: []float64{-1, 0.5, 1, 2}}))
	allOut := tbmodels.Strategy{Name: "all out", Hold: tbmodels.Values{"u": 1}}
	comparison := tbmodels.Must(m.Compare(t.Context(), []tbmodels.Strategy{allOut}))

	for want, view := range map[string]View{
		"one more unit of budget for total(u^2) raises the objective": Objective(best),
		"With the bound at -1, no control was found":                  LimitCurve(curve),
		"not ranked: breaks total(u^2) <= 1 (it reaches 4)":           Comparison(comparison),
		"They jump at 2022": OptimalitySystem(m),
		"the multiplier of total(u^2) <= 1, is a constant":          OptimalitySystem(m),
		"maximise the objective, which is to minimise its negative": OptimalitySystem(m),
	} {
		wantContains(t, squeezed(view), want)
	}
}
