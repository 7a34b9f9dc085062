package tbmodels

import (
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// compileEffective compiles F and V away from the disease-free state. Each term is charged to one infected compartment as a
// rate per head, with all else frozen, so that standard incidence gives R0·S/N and reinfection counts as a transition.
func (d *definition) compileEffective() *expr.Program {
	k := len(d.Infected)
	entries := slices.Repeat([]*expr.Node{expr.Zero}, 2*k*k)
	infections, transitions := make([][]expr.Term, k), make([][]expr.Term, k)
	leaves := map[uint64]int{} // the infected compartment that a product of states drains
	for r, i := range d.Infected {
		infections[r] = expr.Expand(d.NewInfections[i], byState)
		transitions[r] = expr.Expand(expr.Minus(d.NewInfections[i], d.Field[i]), byState)
		for _, term := range transitions[r] {
			if _, states := term.Split(byState); term.Coefficient > 0 {
				leaves[states.Key()] = i
			}
		}
	}
	charge := func(row []*expr.Node, term expr.Term, isInfection bool) {
		_, states := term.Split(byState)
		source, drains := leaves[states.Key()]
		carrier := -1
		for f, factor := range term.Factors {
			if state := factor.Base.Slot.Index; factor.Base.Op == expr.Var && factor.Base.Slot.Class == expr.State && factor.Power > 0 && d.isInfected[state] {
				// A transition belongs to those who move, an infection to those who do not.
				if carrier < 0 || drains && (state == source) != isInfection {
					carrier = f
				}
			}
		}
		if carrier < 0 {
			gradient := expr.Gradient(term.Node(), byState)
			for c, j := range d.Infected {
				row[c] = expr.Plus(row[c], gradient.By(expr.State, j))
			}
			return
		}
		term.Factors = slices.Clone(term.Factors)
		term.Factors[carrier].Power--
		c := slices.Index(d.Infected, term.Factors[carrier].Base.Slot.Index)
		row[c] = expr.Plus(row[c], term.Node())
	}
	for r := range k {
		for _, term := range infections[r] {
			charge(entries[r*k:], term, true)
		}
		for _, term := range transitions[r] {
			charge(entries[(k+r)*k:], term, false)
		}
	}
	return expr.Compile(entries, withMoving)
}

func (m *Model) needEffective() error {
	if obstacle := m.def.generation().obstacle; obstacle != "" {
		return noAnswer("R_t", "%s", obstacle)
	}
	tendencies := m.newBalance().tendencies(m.uninfected())
	for _, i := range m.def.Infected {
		if tendencies[i].moves {
			return noAnswer("R_t", "%s keeps changing even when nobody is infected, so no reproduction number is a threshold", m.def.stateNames[i])
		}
	}
	return nil
}

// Rt returns the effective reproduction number at a state, which may also give controls and "t": the infections
// that one new case would cause if all rates per head stayed as they are there. At the disease-free state it is R0.
func (m *Model) Rt(state Values) (float64, error) {
	env, err := m.envAt(state)
	if err == nil {
		err = m.needEffective()
	}
	if err != nil {
		return 0, err
	}
	entries := make([]float64, 2*len(m.def.Infected)*len(m.def.Infected))
	m.def.effective().Bind(m.fromInside(env)).Run(entries)
	_, value, err := m.nextGeneration(entries)
	if err != nil {
		return 0, noAnswer("R_t", "%v", err)
	}
	return value, nil
}

// Rt returns the effective reproduction number (see [Model.Rt]) at the times T, under the trajectory's controls.
func (tr *Trajectory) Rt() ([]float64, error) {
	m := tr.Model
	if err := m.needEffective(); err != nil {
		return nil, err
	}
	series, entries := make([]float64, len(tr.T)), make([]float64, 2*len(m.def.Infected)*len(m.def.Infected))
	err := tr.eachTime(m.def.effective(), entries, func(k int) (err error) {
		if _, series[k], err = m.nextGeneration(entries); err != nil {
			return noAnswer("R_t", "at t = %.6g, %v", tr.T[k], err)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return series, nil
}
