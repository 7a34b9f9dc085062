package system

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// Values gives numbers by name.
type Values = map[string]float64

// horizonName is what stands for the last time among the values that can be set.
const horizonName = "horizon"

// System is a definition with values. It never changes, and is safe to share between goroutines.
type System struct {
	Def    *Definition
	Params []float64
	// Initial holds the written values of the states. A run begins at [System.StartState].
	Initial               []float64
	Resting, Lower, Upper []float64
	// Start and End bound a run. They are equal if the model gives no horizon.
	Start, End float64
	// Occasions are the times of instant moves, ascending. The last may lie beyond a horizon that has been shortened.
	Occasions []Occasion
	// Origin is nil unless the values come from a fit.
	Origin *Origin

	set       Values // what With gave in place of a formula; a plain parameter's value is just in Params
	overrides overrides
	date      *dating  // of AsOf
	burnIn    *settled // the result of the burn-in, once it has been run
}

// New gives a definition its written values. Its error is a [*Mistake].
func New(def *Definition) (*System, error) {
	s := &System{Def: def, Params: make([]float64, len(def.Params))}
	env := &expr.Env{expr.Param: s.Params}
	for p, d := range def.Params {
		s.Params[p] = expr.Eval(d.Value, env)
	}
	if mistake := s.derive(); mistake != nil {
		return nil, mistake
	}
	return s, nil
}

// With returns a copy with other values of parameters, initial states, resting controls or "horizon".
// Whatever is written in terms of a parameter follows it, unless it has been set itself.
func (s *System) With(values Values) (*System, error) {
	c := s.underived()
	for name, value := range values {
		variable, err := s.Def.Settable(name)
		if err != nil {
			return nil, err
		}
		if !linear.Finite(value) {
			return nil, fmt.Errorf("%s cannot be %v", name, value)
		}
		c.assign(variable, value)
	}
	if mistake := c.derive(); mistake != nil {
		return nil, errors.New(mistake.Cause)
	}
	return c, nil
}

// underived returns a copy of what was given, from which derive computes the rest.
func (s *System) underived() *System {
	return &System{
		Def: s.Def, Params: slices.Clone(s.Params), Origin: s.Origin,
		set: maps.Clone(s.set), overrides: s.overrides, date: s.date,
	}
}

// assign sets a variable, or for nil the horizon, in a copy that is still being made.
func (s *System) assign(variable *expr.Node, value float64) {
	name := horizonName
	if variable != nil {
		name = variable.Name
		if slot := variable.Slot; slot.Class == expr.Param {
			s.Params[slot.Index] = value
			if !s.Def.Params[slot.Index].Value.Uses(ByParam) && s.overrides.formulas[name] == nil {
				return
			}
		}
	}
	if s.set == nil {
		s.set = Values{}
	}
	s.set[name] = value
}

// IsSet reports whether With has replaced the formula of a state, a control, a derived parameter or "horizon".
func (s *System) IsSet(name string) bool {
	_, given := s.set[name]
	return given
}

// Changes returns the values in which the system departs from its definition.
func (s *System) Changes() Values {
	changes := Values{}
	for name := range s.overrides.formulas {
		if value, err := s.Value(name); err == nil {
			changes[name] = value
		}
	}
	maps.Copy(changes, s.set)
	for p, d := range s.Def.Params {
		if !d.Value.Uses(ByParam) && expr.Eval(d.Value, &expr.Env{}) != s.Params[p] {
			changes[d.Node.Name] = s.Params[p]
		}
	}
	return changes
}

// derive computes and checks all that depends on the parameters.
func (s *System) derive() *Mistake {
	const advice = "correct the value or the parameters in it"
	def, env := s.Def, &expr.Env{expr.Param: s.Params}
	value := func(d flat.Declaration) float64 {
		if v, given := s.set[d.Node.Name]; given {
			return v
		}
		return expr.Eval(cmp.Or(s.overrides.formulas[d.Node.Name], d.Value), env)
	}

	for _, p := range s.followers() {
		d := def.Params[p]
		s.Params[p] = value(d)
		if !linear.Finite(s.Params[p]) {
			return def.mistake(d.At, advice, "the parameter %s comes to %v", d.Node.Name, s.Params[p])
		}
	}

	for _, knots := range def.Knots {
		if wrong := knots.Check(env); wrong != nil {
			return def.mistake(wrong.Position, wrong.Suggestion, "%s", wrong.Cause)
		}
	}

	n, m := len(def.States), len(def.Controls)
	memory := make([]float64, n+3*m)
	s.Initial = memory[:n:n]
	for i, d := range def.States {
		s.Initial[i] = value(d)
		if !linear.Finite(s.Initial[i]) {
			return def.mistake(d.At, advice, "the initial value of %s comes to %v", d.Node.Name, s.Initial[i])
		}
	}

	s.Resting, s.Lower, s.Upper = memory[n:][:m:m], memory[n+m:][:m:m], memory[n+2*m:]
	for j, d := range def.Controls {
		resting, lower, upper := value(d), expr.Eval(d.Lower, env), expr.Eval(d.Upper, env)
		if !linear.Finite(upper-lower) || lower > upper {
			return def.mistake(d.At, advice, "the bounds [%v, %v] of %s are not a finite interval", lower, upper,
				d.Node.Name)
		}
		if !(resting >= lower && resting <= upper) {
			return def.mistake(d.At, advice, "%s = %v is outside its bounds [%v, %v]", d.Node.Name, resting, lower,
				upper)
		}
		s.Resting[j], s.Lower[j], s.Upper[j] = resting, lower, upper
	}

	if def.BurnIn != nil {
		s.burnIn = new(settled)
	}
	if mistake := s.deriveHorizon(env, advice); mistake != nil {
		return mistake
	}
	return s.scheduleEvents(env)
}

func (s *System) deriveHorizon(env *expr.Env, advice string) *Mistake {
	def := s.Def
	if def.Start != nil {
		s.Start = expr.Eval(def.Start, env)
	}
	end, given := s.set[horizonName]
	switch {
	case given:
		s.End = end
	case def.Horizon != nil:
		s.End = expr.Eval(def.Horizon, env)
	default:
		s.End = s.Start
		return nil
	}
	switch {
	case s.End > s.Start && linear.Finite(s.End-s.Start):
		return nil
	case def.Start == nil:
		return def.mistake(def.HorizonAt, advice, "the horizon %v is not a positive time", s.End)
	}
	return def.mistake(def.HorizonAt, advice, "the horizon %v does not come after the start, %v", s.End, s.Start)
}

// NeedHorizon returns an error if the model does not say when a run ends.
func (s *System) NeedHorizon() error {
	if s.End == s.Start {
		return fmt.Errorf("%s has no horizon: add a line such as horizon 25, or set horizon", s.Def.Name)
	}
	return nil
}

// TypicalSize is the scale of the states: their initial total, or 1.
func (s *System) TypicalSize() float64 {
	total := 0.0
	for _, v := range s.Initial {
		total += math.Abs(v)
	}
	if total == 0 {
		return 1
	}
	return total
}

// InfectedTotal adds up the infected compartments of a state.
func (s *System) InfectedTotal(x []float64) float64 {
	total := 0.0
	for _, i := range s.Def.Infected {
		total += x[i]
	}
	return total
}

// ParamsBehind marks the parameters on which the formulas depend, directly or through others that follow them.
func (s *System) ParamsBehind(formulas ...*expr.Node) []bool {
	behind := make([]bool, len(s.Params))
	mark := func(formulas ...*expr.Node) {
		for slot := range expr.Slots(formulas...) {
			if slot.Class == expr.Param {
				behind[slot.Index] = true
			}
		}
	}
	mark(formulas...)
	for _, p := range slices.Backward(s.followers()) {
		if formula := s.Follows(s.Def.Params[p]); behind[p] && formula != nil {
			mark(formula)
		}
	}
	return behind
}

// ChainParams turns partial derivatives by the parameters into total ones, by passing that of each derived
// parameter on to those that it follows.
func (s *System) ChainParams(slopes []float64) {
	env := s.Env(nil)
	for _, p := range slices.Backward(s.followers()) {
		formula := s.Follows(s.Def.Params[p])
		if slopes[p] == 0 || formula == nil {
			continue
		}
		for slot, slope := range expr.Gradient(formula, ByParam) {
			slopes[slot.Index] += slopes[p] * expr.Eval(slope, env)
		}
	}
}
