package system

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// as returns the system's values under a definition with the same parameters and controls.
func (s *System) as(def *Definition) (*System, error) {
	c := s.underived()
	c.Def = def
	if mistake := c.derive(); mistake != nil {
		return nil, mistake
	}
	return c, nil
}

// alike is as for a definition that keeps the formulas of the values, which therefore are valid.
func (s *System) alike(def *Definition) *System {
	c, err := s.as(def)
	if err != nil {
		panic(err)
	}
	return c
}

// variant defines a model that was made from this one.
func (d *Definition) variant(model *flat.Model) *Definition {
	v := Define(d.Name, model)
	v.Sparse = d.Sparse
	return v
}

// dating is the time that questions about the long run are for.
type dating struct {
	time   float64
	frozen cache // each definition's variant with t replaced by that time
}

// AsOf returns a copy whose equilibria and thresholds are those of the rates at one time. Its runs are unchanged.
func (s *System) AsOf(time float64) (*System, error) {
	if !linear.Finite(time) {
		return nil, fmt.Errorf("the time cannot be %v", time)
	}
	if s.End > s.Start && (time < s.Start || time > s.End) {
		return nil, fmt.Errorf("t = %v is outside the horizon, which runs from %v to %v", time, s.Start, s.End)
	}
	c := *s
	c.date = &dating{time: time, frozen: newCache()}
	return &c, nil
}

// Frozen returns the system with t fixed at the date of [System.AsOf] and without events, and a note that says so.
// A system with no date, or with nothing to freeze, is returned as it is.
func (s *System) Frozen() (*System, []string) {
	if s.date == nil || !s.Def.Has(NonAutonomous) {
		return s, nil
	}
	def, known := s.date.frozen.Load(s.Def)
	if !known {
		model := s.Def.Rewrite(map[expr.Slot]*expr.Node{timeVariable.Slot: expr.Number(s.date.time)})
		model.Events, model.BurnIn = nil, nil
		def, _ = s.date.frozen.LoadOrStore(s.Def, s.Def.variant(model))
	}
	note := fmt.Sprintf("This is for the rates at t = %v, as if they never changed.", s.date.time)
	if s.Def.Has(Events) {
		note += " The instant moves are left out, and repeated ones would shift thresholds and equilibria."
	}
	return s.alike(def.(*Definition)), []string{note}
}

var livingDefinition = Derive(func(d *Definition) *Definition {
	dropped := Accumulators(d)
	if len(dropped) == 0 && len(d.Counters) == 0 {
		return d
	}
	return d.variant(d.Without(dropped))
})

// Living returns the system without its counters and its [Accumulators], and a note that names the latter.
func (s *System) Living() (*System, []string) {
	def := livingDefinition(s.Def)
	if def == s.Def {
		return s, nil
	}
	var notes, names []string
	for _, i := range Accumulators(s.Def) {
		names = append(names, s.Def.StateNames[i])
	}
	if len(names) > 0 {
		notes = []string{fmt.Sprintf("Left out as a running total, on which nothing depends: %s.", List(names))}
	}
	return s.alike(def), notes
}

// AlsoInfected returns the system with more compartments counted as infected.
func (s *System) AlsoInfected(states []int) *System {
	key := fmt.Sprint(states)
	def, known := s.Def.variants.Load(key)
	if !known {
		model := *s.Def.Model
		model.Infected = slices.Concat(model.Infected, states)
		def, _ = s.Def.variants.LoadOrStore(key, s.Def.variant(&model))
	}
	c := *s
	c.Def = def.(*Definition)
	return &c
}

// Restart returns the system begun again from its state at a time, with no burn-in and none of the moves already made.
// A model on calendar time keeps its clock and its last date. In any other, t = 0 now stands for that time, so its
// formulas in t are shifted, and the horizon is again the length of a run.
func (s *System) Restart(ctx context.Context, time float64) (*System, error) {
	path, err := s.IntegrateUntil(ctx, time, Settings{RelTol: 1e-10})
	if err != nil {
		return nil, err
	}
	restarted := *s
	if s.Origin != nil {
		restarted.Origin = &Origin{Warnings: s.Origin.Warnings, Observed: s.Origin.Observed - (time - s.Start)}
	}
	restarted.set = Values{}
	maps.Copy(restarted.set, s.set)
	maps.Copy(restarted.set, s.Named(path.At(time, make([]float64, len(path.Y)))))

	def := s.Def
	if !def.tellsTime() {
		return restarted.as(def)
	}
	var model *flat.Model
	if def.Start != nil {
		if time >= s.End {
			return nil, fmt.Errorf("the model's horizon is %v, so nothing follows %v; set a later horizon first", s.End,
				time)
		}
		model = def.Rewrite(nil)
		model.Start = expr.Number(time)
		model.Events = s.eventsAfter(model.Events, time, 0)
	} else {
		model = def.Rewrite(map[expr.Slot]*expr.Node{timeVariable.Slot: expr.Plus(timeVariable, expr.Number(time))})
		model.Events = s.eventsAfter(model.Events, time, time)
		restarted.date = nil
	}
	model.BurnIn = nil
	return restarted.as(def.variant(model))
}

// WithoutBurnIn returns the system begun from its initial values as they are written.
func (s *System) WithoutBurnIn() *System {
	if s.Def.BurnIn == nil {
		return s
	}
	model := *s.Def.Model
	model.BurnIn = nil
	return s.alike(s.Def.variant(&model))
}

// IsRestarted reports whether every initial value has been replaced by a number, as [System.Restart] does.
func (s *System) IsRestarted() bool {
	return !slices.ContainsFunc(s.Def.StateNames, func(name string) bool { return !s.IsSet(name) })
}

// tellsTime reports whether anything in the model is tied to its clock.
func (d *Definition) tellsTime() bool {
	return d.Start != nil || d.Has(BurnIn|Events) || slices.ContainsFunc(d.Formulas(flat.AllRoles), timed)
}

// eventsAfter keeps what happens after a time, on a clock that is set back by a shift.
func (s *System) eventsAfter(events []flat.Event, time, shift float64) []flat.Event {
	env := s.Env(nil)
	earlier := func(t *expr.Node) *expr.Node { return expr.Minus(t, expr.Number(shift)) }
	var kept []flat.Event
	for _, event := range events {
		times, _ := s.Def.timesOf(event, env, maxOccasions)
		if slices.Max(times) <= time {
			continue
		}
		if event.Every != nil {
			past := float64(slices.IndexFunc(times, func(t float64) bool { return t > time }))
			event.First = earlier(expr.Plus(event.First, expr.Times(expr.Number(past), event.Every)))
			event.Last = earlier(event.Last)
		}
		written := event.Times
		event.Times = nil
		for k, t := range written {
			if times[k] > time {
				event.Times = append(event.Times, earlier(t))
			}
		}
		kept = append(kept, event)
	}
	return kept
}
