package checks_test

import (
	"fmt"

	"github.com/tblab-go/tblab/checks"
	"github.com/tblab-go/tblab/tbmodels"
)

const sis = `
state S = 990
state I = 10
infected I
param beta = 0.3
param gamma = 0.1
S => I : beta*S*I/(S + I)
I -> S : gamma*I`

type State struct{ S, I float64 }
type Params struct{ beta, gamma float64 }

func ExampleCompare() {
	model := tbmodels.Must(tbmodels.Parse("sis", sis))
	answer := func(x State, p Params) State {
		infections := p.beta * x.S * x.I / (x.S + x.I)
		return State{S: -infections, I: infections + p.gamma*x.I}
	}
	fmt.Println(checks.Compare(model, answer, (*tbmodels.Model).Field, nil))
	// Output:
	// wrong in 40 of 40 cases.
	//   S ignores gamma: a term or a factor is missing.
	//   I moves the wrong way with gamma: check the sign of that term.
}

func ExampleTask() {
	stable := func(coefficients []float64) bool { return true }
	fmt.Println(checks.Task("viriyapong/stable", stable, &checks.Cases{Seed: 1}) != nil)
	// Output: true
}

func ExampleFill() {
	model := tbmodels.Must(tbmodels.Parse("sis", sis))
	fmt.Printf("%+v\n", tbmodels.Must(checks.Fill[Params](model, tbmodels.Values{"gamma": 0.2})))
	// Output: {beta:0.3 gamma:0.2}
}
