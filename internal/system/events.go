package system

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// maxOccasions limits how often, all told, a model's events happen.
const maxOccasions = 10_000

// Occasion is a time at which people are moved.
type Occasion struct {
	Time float64
	// Events are the numbers of the events that happen then, in the order in which they apply.
	Events []int
}

// scheduleEvents lists the occasions.
func (s *System) scheduleEvents(env *expr.Env) *Mistake {
	def := s.Def
	if len(def.Events) == 0 {
		return nil
	}
	// To shorten a run by setting its horizon is no mistake in the events that it cuts off.
	end := math.Inf(1)
	if def.Horizon != nil {
		end = max(s.End, expr.Eval(def.Horizon, env))
	}

	var all []Occasion
	for k, event := range def.Events {
		times, mistake := def.timesOf(event, env, maxOccasions-len(all))
		if mistake != nil {
			return mistake
		}
		for _, t := range times {
			if !(t >= s.Start && t <= end) {
				return def.mistake(event.At, "change its time, or give the first and last time, as in: horizon 2000 "+
					"to 2035",
					"the move at %v lies outside the horizon, which runs from %v to %v", t, s.Start, end)
			}
			all = append(all, Occasion{Time: t, Events: []int{k}})
		}
	}

	slices.SortStableFunc(all, func(a, b Occasion) int { return cmp.Compare(a.Time, b.Time) })
	for _, occasion := range all {
		if last := len(s.Occasions) - 1; last >= 0 && s.Occasions[last].Time == occasion.Time {
			s.Occasions[last].Events = append(s.Occasions[last].Events, occasion.Events...)
		} else {
			s.Occasions = append(s.Occasions, occasion)
		}
	}
	return nil
}

// timesOf returns when an event happens, unless that is more often than there is room for.
func (d *Definition) timesOf(event flat.Event, env *expr.Env, room int) ([]float64, *Mistake) {
	tooMany := func() *Mistake {
		return d.mistake(event.At, "move people less often, or write the moves as a flow",
			"the model passes the limit of %d instant moves", maxOccasions)
	}
	if event.Every == nil {
		if len(event.Times) > room {
			return nil, tooMany()
		}
		times := make([]float64, len(event.Times))
		for k, t := range event.Times {
			times[k] = expr.Eval(t, env)
		}
		return times, nil
	}
	every, first, last := expr.Eval(event.Every, env), expr.Eval(event.First, env), expr.Eval(event.Last, env)
	if !(every > 0 && first <= last && linear.Finite(every, first, last)) {
		return nil, d.mistake(event.At, "give a positive interval, and the earlier time first",
			"every %v from %v to %v gives no times", every, first, last)
	}
	if (last-first)/every >= float64(room) {
		return nil, tooMany()
	}
	return linear.Steps(first, last, every), nil
}

// OccasionsUntil returns the occasions up to a time, inclusive.
func (s *System) OccasionsUntil(end float64) []Occasion {
	later := slices.IndexFunc(s.Occasions, func(o Occasion) bool { return o.Time > end })
	if later < 0 {
		return s.Occasions
	}
	return s.Occasions[:later]
}

// Times returns the time of each occasion.
func Times(occasions []Occasion) []float64 {
	var times []float64
	for _, occasion := range occasions {
		times = append(times, occasion.Time)
	}
	return times
}

var amountPrograms = Derive(func(d *Definition) []*expr.Program {
	programs := make([]*expr.Program, len(d.Events))
	for k, event := range d.Events {
		programs[k] = expr.Compile(FlowRates(event.Moves), WithMoving)
	}
	return programs
})

// Mover makes a system's instant moves. It serves one goroutine.
type Mover struct {
	system   *System
	machines []*expr.Machine
	// Draw, if set, turns each amount into the number that really moves, as a run in whole people needs.
	// share is the chance for each of the available people; an inflow has none, and its share is the amount.
	Draw func(share, available float64) float64
}

// NewMover returns a mover for the system's events.
func (s *System) NewMover() *Mover {
	m := &Mover{system: s}
	for _, program := range amountPrograms(s.Def) {
		m.machines = append(m.machines, program.Bind(s.Env(nil)))
	}
	return m
}

// Move changes x by the events of an occasion, under the controls u. It is an error to take more than there is.
func (m *Mover) Move(occasion Occasion, x, u []float64) error {
	for _, k := range occasion.Events {
		event := m.system.Def.Events[k]
		amounts := make([]float64, len(event.Moves))
		m.machines[k].Set(expr.Control, u)
		m.machines[k].At(occasion.Time, x, amounts)
		if err := m.take(event, amounts, x); err != nil {
			return fmt.Errorf("%s:%d: at t = %v %w", m.system.Def.Name, event.At.Line, occasion.Time, err)
		}
		for i, move := range event.Moves {
			if move.To != flat.Outside {
				x[move.To] += amounts[i]
			}
		}
	}
	return nil
}

// take removes the amounts from where their moves start, and leaves in amounts what is to arrive.
func (m *Mover) take(event flat.Event, amounts, x []float64) error {
	def := m.system.Def
	// The solver may leave an empty compartment a trace below zero, and a share of that is no mistake.
	trace := 1e-12 * m.system.TypicalSize()
	unclaimed := slices.Clone(x)
	for i, move := range event.Moves {
		if !linear.Finite(amounts[i]) || amounts[i] < -trace {
			return fmt.Errorf("the move %s is %.6g, but an amount must be finite and not negative",
				def.FlowName(move), amounts[i])
		}
		amounts[i] = max(amounts[i], 0)
		if move.From == flat.Outside {
			if m.Draw != nil {
				amounts[i] = m.Draw(amounts[i], 0)
			}
			continue
		}

		held := max(unclaimed[move.From], 0)
		if amounts[i] > held*(1+1e-12)+trace {
			return fmt.Errorf("the move %s takes %.6g from %s, which holds only %.6g and would fall below zero; "+
				"move a share of it, or limit the amount with min", def.FlowName(move), amounts[i],
				def.EndName(move.From), held)
		}
		amounts[i] = min(amounts[i], held)
		unclaimed[move.From] -= amounts[i]
		if m.Draw != nil && amounts[i] > 0 {
			if share := amounts[i] / held; x[move.From] > 0 {
				amounts[i] = m.Draw(share, x[move.From])
			} else {
				amounts[i] = 0
			}
		}
		x[move.From] -= amounts[i]
	}
	return nil
}
