package tbmodels_test

import (
	"context"
	"fmt"

	"github.com/tblab-go/tblab/tbmodels"
)

const treatment = `
model "Latency and treatment"
horizon 20 "year"
state S = 900
state L = 80
state I = 20
infected L, I
param beta = 8
param mu = 0.02
control u = 0 in [0, 1]
let N = S + L + I
-> S : mu*N
S => L : beta*S*I/N
L -> I : 0.005*L
I -> S : (0.38 + u)*I
S -> : mu*S
L -> : mu*L
I -> : mu*I
minimize I + 5*u^2
`

func Example() {
	model := tbmodels.Must(tbmodels.Parse("treatment", treatment))
	fmt.Printf("R0 = %.2f\n", tbmodels.Must(model.R0()).Value)
	for _, e := range tbmodels.Must(model.Equilibria(context.Background())).Points {
		fmt.Printf("%s, %s: S = %.0f\n", e.Kind, e.Stability.Verdict, e.State["S"])
	}
	// Output:
	// R0 = 4.00
	// disease-free, unstable: S = 1000
	// endemic, stable: S = 250
}

func ExampleParse() {
	_, err := tbmodels.Parse("my.model", "param beta = 0.3\nstate S = 990\nS -> : beta S")
	fmt.Println(err)
	// Output: my.model:3:13: an operator is missing before "S"; to multiply, write beta*S
}

func ExampleModel_With() {
	model := tbmodels.Must(tbmodels.Parse("treatment", treatment))
	treated := tbmodels.Must(model.With(tbmodels.Values{"u": 0.4}))
	fmt.Printf("%.1f, and still %.1f\n", tbmodels.Must(treated.R0()).Value, tbmodels.Must(model.R0()).Value)
	// Output: 2.0, and still 4.0
}

func ExampleModel_Simulate() {
	model := tbmodels.Must(tbmodels.Parse("decay", "horizon 2\nstate I = 100\nI -> : 0.5*I"))
	trajectory := tbmodels.Must(model.Simulate(context.Background(), &tbmodels.SimulateSettings{Times: []float64{0, 1, 2}}))
	fmt.Printf("%.2f\n", trajectory.States["I"])
	// Output: [100.00 60.65 36.79]
}

func ExampleModel_Optimize() {
	model := tbmodels.Must(tbmodels.Parse("regulator", "horizon 1\nstate x = 1\ncontrol u = 0 in [-2, 2]\ndx/dt = u\nminimize x^2 + u^2"))
	fmt.Println(tbmodels.Must(model.OptimalitySystem()).Laws[0].Law)
	fmt.Printf("J = %.5f, which is tanh(1)\n", tbmodels.Must(model.Optimize(context.Background(), nil)).Objective.Total)
	// Output:
	// u* = min(2, max(-2, -0.5*lambda_x))
	// J = 0.76159, which is tanh(1)
}
