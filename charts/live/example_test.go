package live_test

import (
	"context"

	"github.com/tblab-go/tblab/charts/live"
	"github.com/tblab-go/tblab/tbmodels"
)

// Outside a notebook there are no sliders, and the model is shown as it is.
func ExampleExplore() {
	model := tbmodels.Must(tbmodels.Parse("SIS", `
horizon 30
state S = 990
state I = 10
infected I
param beta = 0.6
S => I : beta*S*I/(S + I)
I -> S : 0.2*I`))
	tbmodels.Must(live.Explore(context.Background(), model, []live.Slider{{Name: "beta", Min: 0, Max: 1}}, nil))
	// Output:
	// The sliders need a running notebook in a browser.
	// beta = 0.6
	// R0 = 3
	//
	// SIS
	// time       S       I
	// 0        990      10
	// 3     967.92  32.085
	// 6     904.18  95.825
	// 9     761.42  238.58
	// 12    567.22  432.78
	// 15    426.66  573.34
	// 18    364.49  635.51
	// 21    343.03  656.97
	// 24    336.29  663.71
	// 27    334.23  665.77
	// 30     333.6   666.4
	// Shown: individuals.
}
