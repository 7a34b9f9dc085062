package tbmodels

import (
	"cmp"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/analysis/flows"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
)

// Formula is mathematics ready to display: in the model language, and for LaTeX's mathematics mode.
type Formula struct {
	Text, LaTeX string
}

func (f Formula) String() string { return f.Text }

func formulaOf(n *expr.Node) Formula { return Formula(system.Show(n)) }

// Equation is Left = Right.
type Equation struct {
	Left, Right Formula
}

func (e Equation) String() string { return e.Left.Text + " = " + e.Right.Text }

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
func (m *Model) Title() string { return cmp.Or(m.system.Def.Title, m.system.Def.Name) }

// Start returns the time at which simulations begin, which is 0 unless the model is on calendar time.
func (m *Model) Start() float64 { return m.system.Start }

// Horizon returns the time at which simulations end, or 0 if the model gives none.
func (m *Model) Horizon() float64 { return m.system.End }

// TimeUnit returns the unit of time, or "".
func (m *Model) TimeUnit() string { return m.system.Def.TimeUnit }

// States returns the compartments in their declared order, which is also that of every matrix.
func (m *Model) States() []Quantity { return quantities(m.system.Def.States, m.system.Initial) }

// Initial returns the initial state as it is written. A model that starts at equilibrium runs on from it first.
func (m *Model) Initial() Values { return m.system.Named(m.system.Initial) }

// Parameters returns the parameters in their declared order.
func (m *Model) Parameters() []Quantity { return quantities(m.system.Def.Params, m.system.Params) }

// Controls returns the controls in their declared order.
func (m *Model) Controls() []Control {
	var controls []Control
	for j, q := range quantities(m.system.Def.Controls, m.system.Resting) {
		controls = append(controls, Control{q, m.system.Lower[j], m.system.Upper[j]})
	}
	return controls
}

// Infected returns the names of the compartments of the next-generation matrix: those that the text lists, and then
// any from which disease comes back, as it does from the recovered by relapse.
func (m *Model) Infected() []string {
	reduced, _ := equilibria.Reduce(m.system)
	if len(reduced.Def.Infected) == 0 {
		return nil
	}
	return flat.Pick(reduced.Def.StateNames, reduced.Def.Infected)
}

// Outputs returns the names of what results report beside the states: the outputs, and then the counters.
func (m *Model) Outputs() []string {
	def := m.system.Def
	return system.Names(flat.Pick(def.Lets, def.Outputs), def.Counters)
}

// Lets returns the definitions of the derived quantities.
func (m *Model) Lets() []Equation {
	var lets []Equation
	for _, d := range m.system.Def.Lets {
		lets = append(lets, Equation{formulaOf(d.Node), formulaOf(d.Value)})
	}
	return lets
}

// Equations returns the differential equation of each state.
func (m *Model) Equations() []Equation {
	equations := make([]Equation, len(m.system.Def.Field))
	for i, rate := range m.system.Def.Field {
		equations[i] = Equation{
			Left:  Formula(system.ShowDerivative(m.system.Def.StateNames[i])),
			Right: formulaOf(rate),
		}
	}
	return equations
}

// Incidence returns the total rate of new infections, which is 0 if the model marks none.
func (m *Model) Incidence() Formula { return formulaOf(expr.Sum(m.system.Def.NewInfections...)) }

// Costs returns the running and the terminal cost. One that the model does not give is the zero Formula.
func (m *Model) Costs() (running, terminal Formula) {
	if m.system.Def.Running != nil {
		running = formulaOf(m.system.Def.Running)
	}
	if m.system.Def.Terminal != nil {
		terminal = formulaOf(m.system.Def.Terminal)
	}
	return running, terminal
}

// Flow is a movement between compartments. From is "" for an inflow, and To is "" for an outflow.
type Flow struct {
	From, To     string
	NewInfection bool
	Rate         Formula
	Description  string
}

// Flows returns the model's flows. For states given by equations they are inferred: a term that one equation loses
// and another gains is a transfer, and what is left is an inflow or an outflow.
func (m *Model) Flows() []Flow { return each(flows.All(m.system), m.flowOf) }

func (m *Model) flowOf(f flat.Flow) Flow {
	def := m.system.Def
	return Flow{
		From:         def.EndName(f.From),
		To:           def.EndName(f.To),
		NewInfection: f.Infection,
		Rate:         formulaOf(f.Rate),
		Description:  f.Description,
	}
}
