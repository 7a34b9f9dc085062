package charts_test

import (
	"context"
	"fmt"
	"os"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/tbmodels"
)

const sis = `
horizon 30 "year"
state S = 990 "susceptible"
state I = 10 "infectious"
infected I
param beta = 0.6 "transmission rate"
param gamma = 0.2 "recovery rate"
S => I : beta*S*I/(S + I)
I -> S : gamma*I
`

// In a notebook the table is typeset.
func ExampleShow() {
	model := tbmodels.Must(tbmodels.Parse("SIS", sis))
	path := tbmodels.Must(model.Simulate(context.Background(), nil))
	table := charts.Table{Columns: []string{"year", "infectious"}}
	for _, year := range []float64{0, 10} {
		table.Add(year, tbmodels.Must(path.At(year))["I"])
	}
	charts.Show(charts.Note("The cases level off."), table)
	// Output:
	// The cases level off.
	//
	// year  infectious
	//    0          10
	//   10      302.66
}

func ExampleSlide() {
	model := tbmodels.Must(tbmodels.Parse("SIS", sis))
	charts.Show(charts.Slide("beta", []float64{0.1, 0.3, 0.6}, func(beta float64) charts.View {
		changed := tbmodels.Must(model.With(tbmodels.Values{"beta": beta}))
		return charts.Note("R0 is %.2f.", tbmodels.Must(changed.R0()).Value)
	}))
	// Output:
	// beta = 0.1
	// R0 is 0.50.
}

func ExampleLaTeX() {
	model := tbmodels.Must(tbmodels.Parse("decay", "state x = 1\nparam mu = 2\ndx/dt = -mu*x"))
	fmt.Print(charts.LaTeX(charts.Equations(model)))
	// Output:
	// \begin{align*}
	//   \frac{dx}{dt} &= -\mu\, x
	// \end{align*}
}

func ExampleWriteCSV() {
	chart := charts.Chart{
		X:      charts.Axis{Label: "year"},
		Series: []charts.Series{{Name: "cases", X: []float64{2020, 2021}, Y: []float64{188, 181.5}}},
	}
	if err := charts.WriteCSV(os.Stdout, chart); err != nil {
		fmt.Println(err)
	}
	// Output:
	// year,cases
	// 2020,188
	// 2021,181.5
}
