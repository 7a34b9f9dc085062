package tbmodels

import (
	"cmp"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
)

// Formula is mathematics ready to display: in the model language, and for LaTeX's mathematics mode.
type Formula struct {
	Text, LaTeX string
}

func (f Formula) String() string { return f.Text }

func formulaOf(n *expr.Node) Formula { return Formula{n.String(), n.LaTeX()} }

// Equation is Left = Right.
type Equation struct {
	Left, Right Formula
}

func (e Equation) String() string { return e.Left.Text + " = " + e.Right.Text }

func derivativeOf(name string) Formula {
	return Formula{"d" + name + "/dt", `\frac{d` + expr.NameLaTeX(name) + `}{dt}`}
}

// Quantity is a state with its initial value, or a parameter with its value.
type Quantity struct {
	Name, LaTeX, Description string
	Value                    float64
}

// Control is a control with its resting value, which it keeps when it is not being optimised, and its bounds.
type Control struct {
	Quantity
	Min, Max float64
}

func quantities(list []flat.Declaration, values []float64) []Quantity {
	all := make([]Quantity, len(list))
	for i, d := range list {
		all[i] = Quantity{d.Node.Name, d.Node.LaTeX(), d.Description, values[i]}
	}
	return all
}

// Title returns the model's title, or its file name if it has none.
func (m *Model) Title() string { return cmp.Or(m.def.Title, m.def.name) }

// Horizon returns the time at which simulations end, or 0 if the model gives none.
func (m *Model) Horizon() float64 { return m.horizon }

// TimeUnit returns the unit of time, or "".
func (m *Model) TimeUnit() string { return m.def.TimeUnit }

// States returns the compartments in their declared order, which is also that of every matrix.
func (m *Model) States() []Quantity { return quantities(m.def.States, m.initial) }

// Initial returns the initial state.
func (m *Model) Initial() Values { return m.values(m.initial) }

// Parameters returns the parameters in their declared order.
func (m *Model) Parameters() []Quantity { return quantities(m.def.Params, m.params) }

// Controls returns the controls in their declared order.
func (m *Model) Controls() []Control {
	var controls []Control
	for j, q := range quantities(m.def.Controls, m.resting) {
		controls = append(controls, Control{q, m.lower[j], m.upper[j]})
	}
	return controls
}

// Infected returns the names of the compartments of the next-generation matrix.
func (m *Model) Infected() []string {
	var infected []string
	for _, i := range m.def.Infected {
		infected = append(infected, m.def.stateNames[i])
	}
	return infected
}

// Lets returns the definitions of the derived quantities.
func (m *Model) Lets() []Equation {
	var lets []Equation
	for _, d := range m.def.Lets {
		lets = append(lets, Equation{formulaOf(d.Node), formulaOf(d.Value)})
	}
	return lets
}

// Equations returns the differential equation of each state.
func (m *Model) Equations() []Equation {
	equations := make([]Equation, len(m.def.Field))
	for i, rate := range m.def.Field {
		equations[i] = Equation{derivativeOf(m.def.stateNames[i]), formulaOf(rate)}
	}
	return equations
}

// Incidence returns the total rate of new infections, which is 0 if the model marks none.
func (m *Model) Incidence() Formula { return formulaOf(expr.Sum(m.def.NewInfections...)) }

// Costs returns the running and the terminal cost. One that the model does not give is the zero Formula.
func (m *Model) Costs() (running, terminal Formula) {
	if m.def.Running != nil {
		running = formulaOf(m.def.Running)
	}
	if m.def.Terminal != nil {
		terminal = formulaOf(m.def.Terminal)
	}
	return running, terminal
}
