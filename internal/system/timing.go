package system

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Timing finds the times at which formulas in t change quickly, so that nothing that integrates them steps over a
// brief campaign. It is safe to share between goroutines.
//
// Each part of a formula that can switch (min, abs, a comparison, floor, a table) or bend (exp, tanh, sin, a power, a
// quotient) is examined by itself, by bisection with interval arithmetic, which cannot overlook a feature however
// narrow. A part in which a state decides when things happen cannot be examined in advance, and the result says so.
type Timing struct {
	parts  []timedPart
	doubt  *expr.Node   // the first part whose times depend on the states
	inputs []expr.Slot  // all that the parts use besides t
	clocks []int        // the states that only count time
	last   atomic.Value // a *foundChanges; see cache for why it is not generic
}

// Changes is what a [Timing] finds for one set of values. The caller must not change its slices.
type Changes struct {
	// Breaks, ascending, are times that no step should cross.
	Breaks []float64
	// MaxStep, if positive, is the longest step to take, because the breaks may not be all. Notes then say why.
	MaxStep float64
	Notes   []string
}

type foundChanges struct {
	key []float64
	Changes
}

// RateTiming is the timing of all that is integrated.
var RateTiming = Derive(func(d *Definition) *Timing { return d.NewTiming(d.Rates()...) })

// NewTiming prepares the search for formulas of the model.
func (d *Definition) NewTiming(formulas ...*expr.Node) *Timing {
	timing := &Timing{clocks: clocks(d)}
	if len(timing.clocks) > 0 {
		formulas = d.inTermsOfTime(timing.clocks, formulas)
	}
	timing.parts, timing.doubt = findTimedParts(formulas)
	timing.findInputs()
	return timing
}

func (t *Timing) findInputs() {
	var watched []*expr.Node
	for _, part := range t.parts {
		watched = append(watched, part.node)
	}
	for slot := range expr.Slots(watched...) {
		if slot.Class != expr.Time {
			t.inputs = append(t.inputs, slot)
		}
	}
}

// without returns the timing of the parts that another does not have.
func (t *Timing) without(other *Timing) *Timing {
	rest := &Timing{doubt: t.doubt, clocks: t.clocks}
	for _, part := range t.parts {
		if !slices.ContainsFunc(other.parts, func(p timedPart) bool { return p.node == part.node }) {
			rest.parts = append(rest.parts, part)
		}
	}
	rest.findInputs()
	return rest
}

// clocks lists the states that rise at a constant rate, which is how tools without a t are made to tell the time.
var clocks = Derive(func(d *Definition) []int {
	moved := map[int]bool{}
	for _, event := range d.Events {
		for _, move := range event.Moves {
			moved[move.From], moved[move.To] = true, true
		}
	}
	var states []int
	for i, rate := range d.Field {
		if !rate.Uses(WithMoving) && !moved[i] {
			states = append(states, i)
		}
	}
	return states
})

// inTermsOfTime writes clock k as its reading at t = 0, for which costate k stands, plus its rate times t.
func (d *Definition) inTermsOfTime(clocks []int, formulas []*expr.Node) []*expr.Node {
	readings := map[expr.Slot]*expr.Node{}
	for k, i := range clocks {
		atZero := expr.Variable(d.StateNames[i], expr.Slot{Class: expr.Costate, Index: k})
		readings[d.States[i].Node.Slot] = expr.Plus(atZero, expr.Times(d.Field[i], timeVariable))
	}
	substitution, rewritten := expr.NewSubstitution(readings, true), make([]*expr.Node, len(formulas))
	for k, formula := range formulas {
		rewritten[k] = substitution.In(formula)
	}
	return rewritten
}

var timeVariable = expr.Variable("t", expr.Slot{Class: expr.Time})

// Changes returns the times of quick change from the system's start, where its state is given, up to end.
func (t *Timing) Changes(s *System, state []float64, end float64) Changes {
	if len(t.parts) == 0 && t.doubt == nil {
		return Changes{}
	}
	env := t.standIns(s, state)
	key := []float64{s.Start, end}
	for _, slot := range t.inputs {
		key = append(key, env[slot.Class][slot.Index])
	}
	// Most runs of a sweep or a fit change nothing that decides the times.
	if last, ok := t.last.Load().(*foundChanges); ok && slices.Equal(last.key, key) {
		return last.Changes
	}

	search := newTimeSearch(env, s.Start, end, breakShare)
	unresolved := search.examine(t.parts)
	changes := Changes{Breaks: search.times()}
	const advice = "Steps were kept below %.3g; anything briefer may have been missed."
	switch step := (end - s.Start) / 1000; {
	case t.doubt != nil:
		changes.MaxStep = step
		changes.Notes = []string{fmt.Sprintf("The times at which %.80s changes quickly depend on a state or a "+
			"control, so they could not be found in advance. "+advice, t.doubt, step)}
	case unresolved != nil:
		changes.MaxStep = step
		changes.Notes = []string{fmt.Sprintf("Not all the times at which %.80s changes quickly could be found. "+advice,
			unresolved, step)}
	}
	t.last.Store(&foundChanges{key: key, Changes: changes})
	return changes
}

// The share of its whole range by which a smooth part may change between two breaks, and between two plotted points.
const breakShare, plotShare = 0.4, 0.04

// Outline returns times that are close enough to draw the formulas by, with both sides of each jump.
func (t *Timing) Outline(s *System, state []float64) []float64 {
	if len(t.parts) == 0 {
		return nil
	}
	search := newTimeSearch(t.standIns(s, state), s.Start, s.End, plotShare)
	search.bothSides = true
	search.examine(t.parts)
	return search.times()
}

// standIns returns the values at which the parts are examined. The states are those at the start, and the controls
// at rest, except that none is zero, which might hide what a part does later.
func (t *Timing) standIns(s *System, state []float64) *expr.Env {
	env := s.Env(s.withCounters(state[:len(s.Initial)]))
	for _, i := range t.clocks {
		env[expr.Costate] = append(env[expr.Costate], state[i]-s.Start*expr.Eval(s.Def.Field[i], env))
	}
	for i, v := range env[expr.State] {
		if v == 0 {
			env[expr.State][i] = s.TypicalSize() / float64(len(state))
		}
	}
	env[expr.Control] = slices.Clone(s.Resting)
	for j, v := range s.Resting {
		if v == 0 {
			env[expr.Control][j] = (s.Lower[j] + s.Upper[j]) / 2
		}
	}
	return env
}
