package equilibria

import (
	"math"

	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// Judge linearises the model at an equilibrium that is given by name, with or without controls. A state that is not an
// equilibrium, to about four digits, has no answer.
func Judge(full *system.System, point system.Values) (*stability.Result, error) {
	given, err := full.EnvAt(point)
	if err != nil {
		return nil, err
	}
	controls := system.Values{}
	for j, d := range full.Def.Controls {
		controls[d.Node.Name] = given[expr.Control][j]
	}
	held, err := full.With(controls)
	if err != nil {
		return nil, err
	}

	m, _ := Reduce(held)
	b := balanceOf(m)
	if err := b.needSteady("stability"); err != nil {
		return nil, err
	}
	env := m.Env(m.Vector(full.Named(given[expr.State])))
	if b.table.asWritten {
		b.moveTo(env[expr.State])
	}
	for i, rate := range m.Def.Field {
		if gain, loss := b.sides(i); b.table.asWritten && math.Abs(gain-loss) <= 1e-3*(gain+loss) {
			continue
		}
		if value, gross := expr.Measure(rate, env); !(math.Abs(value) <= 1e-3*gross) && !nearlyZero(rate, env) {
			return nil, system.NoAnswer("stability", "the state is not an equilibrium: d%s/dt is %.4g there",
				m.Def.StateNames[i], value)
		}
	}
	return stability.Linearise(m, env, b.ConservedTotals(), stability.MarginalWithin), nil
}

// nearlyZero reports whether a rate changes sign within a small relative change of the states, as sin(x) does at
// 3.1416.
func nearlyZero(rate *expr.Node, env *expr.Env) bool {
	reach := 0.0
	for slot, slope := range expr.Gradient(rate, system.ByState) {
		reach += math.Abs(expr.Eval(slope, env) * env[expr.State][slot.Index])
	}
	return math.Abs(expr.Eval(rate, env)) <= 1e-4*reach
}
