package reproduction

import (
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// EffectiveAt returns R_t at a point: the infections that one new case would cause if all rates per head stayed as
// they are there.
func EffectiveAt(full *system.System, env *expr.Env) (float64, error) {
	m, err := forEffective(full)
	if err != nil {
		return 0, err
	}
	entries := make([]float64, 2*len(m.Def.Infected)*len(m.Def.Infected))
	effectiveOf(m.Def).Bind(m.FromInside(env)).Run(entries)
	_, value, err := nextGeneration(m, entries)
	if err != nil {
		return 0, system.NoAnswer("R_t", "%v", err)
	}
	return value, nil
}

// EffectiveAlong returns R_t at a trajectory's times, under its controls.
func EffectiveAlong(tr *system.Trajectory) ([]float64, error) {
	m, err := forEffective(tr.System)
	if err != nil {
		return nil, err
	}
	series := make([]float64, len(tr.T))
	entries := make([]float64, 2*len(m.Def.Infected)*len(m.Def.Infected))
	err = tr.EachTime(effectiveOf(m.Def), entries, func(k int) (err error) {
		if _, series[k], err = nextGeneration(m, entries); err != nil {
			return system.NoAnswer("R_t", "at t = %.6g, %v", tr.T[k], err)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return series, nil
}

// forEffective returns the model with all that carries infection counted as infected, if it has an R_t.
func forEffective(full *system.System) (*system.System, error) {
	if err := full.Def.NeedDense("R_t"); err != nil {
		return nil, err
	}
	m, _ := equilibria.WithReturning(full)
	if obstacle := generationOf(m.Def).obstacle; obstacle != "" {
		return nil, system.NoAnswer("R_t", "%s", obstacle)
	}
	if name := equilibria.NewBalance(m).ChangingUninfected(); name != "" {
		return nil, system.NoAnswer("R_t", "%s keeps changing even when nobody is infected, so no reproduction "+
			"number is a threshold", name)
	}
	return m, nil
}

var effectiveOf = system.Derive(compileEffective)

// compileEffective compiles F and V away from the disease-free state. Each term is charged to one infected compartment
// as a rate per head, with all else frozen, so that standard incidence gives R0·S/N and reinfection counts as a
// transition.
func compileEffective(d *system.Definition) *expr.Program {
	k := len(d.Infected)
	entries := slices.Repeat([]*expr.Node{expr.Zero}, 2*k*k)
	infections, transitions := make([][]expr.Term, k), make([][]expr.Term, k)
	leaves := map[uint64]int{} // the infected compartment that a product of states drains
	for r, i := range d.Infected {
		infections[r] = expr.Expand(d.NewInfections[i], system.ByState)
		transitions[r] = expr.Expand(expr.Minus(d.NewInfections[i], d.Field[i]), system.ByState)
		for _, term := range transitions[r] {
			if _, states := term.Split(system.ByState); term.Coefficient > 0 {
				leaves[states.Key()] = i
			}
		}
	}
	charge := func(row []*expr.Node, term expr.Term, isInfection bool) {
		_, states := term.Split(system.ByState)
		source, drains := leaves[states.Key()]
		carrier := -1
		for f, factor := range term.Factors {
			if state := factor.Base.Slot.Index; factor.Base.Op == expr.Var && factor.Base.Slot.Class == expr.State &&
				factor.Power > 0 && d.IsInfected[state] {
				// A transition belongs to those who move, an infection to those who do not.
				if carrier < 0 || drains && (state == source) != isInfection {
					carrier = f
				}
			}
		}
		if carrier < 0 {
			gradient := expr.Gradient(term.Node(), system.ByState)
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
	return expr.Compile(entries, system.WithMoving)
}
