package checks

import (
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/lower"
	"github.com/tblab-go/tblab/tbmodels"
)

// A system is a model's equations on plain slices, quick enough to hand to a student's solver.
type system struct {
	model                      *tbmodels.Model
	controls                   []tbmodels.Control
	size                       int
	fields, adjoints, energies *expr.Machine
}

func newSystem(m *tbmodels.Model) (*system, error) {
	file, err := lower.Parse(m.Text())
	if err != nil {
		return nil, err
	}
	hamiltonian := file.Running
	for i, rate := range file.Field {
		costate := expr.Variable(costatePrefix+file.States[i].Node.Name, expr.Slot{Class: expr.Costate, Index: i})
		hamiltonian = expr.Plus(hamiltonian, expr.Times(costate, rate))
	}
	gradient := expr.Gradient(hamiltonian, expr.Of(expr.State))
	adjoint := make([]*expr.Node, len(file.Field))
	for i := range adjoint {
		adjoint[i] = expr.Negate(gradient.By(expr.State, i))
	}
	var env expr.Env
	for _, parameter := range m.Parameters() {
		env[expr.Param] = append(env[expr.Param], parameter.Value)
	}
	bind := func(formulas ...*expr.Node) *expr.Machine {
		return expr.Compile(formulas, expr.Of(expr.Time, expr.State, expr.Control, expr.Costate)).Bind(&env)
	}
	return &system{m, m.Controls(), len(adjoint), bind(file.Field...), bind(adjoint...), bind(hamiltonian)}, nil
}

func (s *system) run(machine *expr.Machine, outputs int, x, costate, u []float64) []float64 {
	if len(x) != s.size || len(costate) != s.size {
		panic("a state or costate was passed with the wrong number of entries")
	}
	out := make([]float64, outputs)
	machine.Set(expr.Control, u)
	machine.Set(expr.Costate, costate)
	machine.At(0, x, out)
	return out
}

func (s *system) field(x, u []float64) []float64 { return s.run(s.fields, s.size, x, x, u) }

func (s *system) adjoint(x, costate, u []float64) []float64 {
	return s.run(s.adjoints, s.size, x, costate, u)
}

func (s *system) hamiltonian(x, costate, u []float64) float64 {
	return s.run(s.energies, 1, x, costate, u)[0]
}

// minimiser gives the best controls. In the course's models the Hamiltonian is a sum of one parabola for each.
func (s *system) minimiser(x, costate []float64) []float64 {
	best := make([]float64, len(s.controls))
	for j, control := range s.controls {
		at := func(value float64) float64 {
			u := slices.Clone(best)
			u[j] = value
			return s.hamiltonian(x, costate, u)
		}
		left, middle, right := at(-1), at(0), at(1)
		best[j] = min(control.Max, max(control.Min, (left-right)/(2*(left-2*middle+right))))
	}
	return best
}

// withSystem makes a Reference of a function of the states, costates and controls in their declared order.
func withSystem(f func(s *system, x, costate, u []float64) tbmodels.Values) Reference {
	return func(m *tbmodels.Model, at tbmodels.Values) (tbmodels.Values, error) {
		s, err := newSystem(m)
		if err != nil {
			return nil, err
		}
		var x, costate, u []float64
		for _, state := range m.States() {
			x, costate = append(x, at[state.Name]), append(costate, at[costatePrefix+state.Name])
		}
		for _, control := range s.controls {
			u = append(u, at[control.Name])
		}
		return f(s, x, costate, u), nil
	}
}

func hamiltonianValue(s *system, x, costate, u []float64) tbmodels.Values {
	return tbmodels.Values{"result": s.hamiltonian(x, costate, u)}
}

func adjointRates(s *system, x, costate, u []float64) tbmodels.Values {
	rates, states := tbmodels.Values{}, s.model.States()
	for i, rate := range s.adjoint(x, costate, u) {
		rates[states[i].Name] = rate
	}
	return rates
}

func bestControl(s *system, x, costate, _ []float64) tbmodels.Values {
	return tbmodels.Values{"result": s.minimiser(x, costate)[0]}
}

func hamiltonianGap(s *system, x, costate, u []float64) tbmodels.Values {
	return tbmodels.Values{"result": s.hamiltonian(x, costate, u) - s.hamiltonian(x, costate, s.minimiser(x, costate))}
}

// variedSystem returns the system of the model with every parameter drawn.
func (t *trial) variedSystem(model *tbmodels.Model) (*system, error) {
	model, err := t.varied(model)
	if err != nil {
		return nil, err
	}
	return newSystem(model)
}
