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
	// [chart "SIS": charts.Save writes it as a page]
}
