package tbmodels_test

import (
	"context"
	"fmt"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/tbmodels"
)

func smallOutbreak() *tbmodels.Model {
	return tbmodels.Must(tbmodels.Parse("outbreak", `
		horizon 300 "day"
		param beta = 0.5
		param gamma = 0.25
		state S = 999
		state I = 1
		state R = 0
		infected I
		S => I : beta*S*I/1000
		I -> R : gamma*I`))
}

func ExampleModel_Sobol() {
	ranges := []tbmodels.Range{tbmodels.Between("beta", 0.25, 0.75), tbmodels.Between("gamma", 0.24, 0.26)}
	indices := tbmodels.Must(smallOutbreak().Sobol(context.Background(), ranges, tbmodels.OutputR0(), nil))
	fmt.Printf("share of the variance: beta %.1f, gamma %.1f\n", indices.Total[0].Value, indices.Total[1].Value)
	// Output: share of the variance: beta 1.0, gamma 0.0
}

func ExampleModel_Extinction() {
	extinction := tbmodels.Must(smallOutbreak().Extinction(context.Background(), nil))
	fmt.Printf("%.1f by simulation, %.2f in theory\n", extinction.Probability, extinction.Branching)
	// Output: 0.5 by simulation, 0.50 in theory
}

func ExampleModel_Fit() {
	// One case doubling every two days needs beta - gamma = ln(2)/2 = 0.35.
	cases := data.Series{Times: []float64{0, 2, 4, 6, 8}, Values: []float64{1, 2, 4, 8, 16}}
	fitted := tbmodels.Must(smallOutbreak().Fit(context.Background(),
		[]tbmodels.Range{tbmodels.Between("beta", 0.1, 2)},
		[]tbmodels.Observation{{Formula: "I", Data: cases, Likelihood: tbmodels.Poisson}}, nil))
	fmt.Printf("beta = %.1f, R0 = %.1f\n", fitted.Estimates[0].Value, fitted.R0)
	// Output: beta = 0.6, R0 = 2.4
}
