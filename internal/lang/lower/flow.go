package lower

import (
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/syntax"
)

// The things that statements say about a state.
const (
	byFlow = iota
	byEquation
	byArrow // => leads to it
	byNew
	byEvent
	asInfected
	mentions
)

// account has what the text says about one state: where each thing was first said, and its new infections.
type account struct {
	said       [mentions]Position
	infections []*expr.Node
}

func (a *account) has(mention int) bool { return a.said[mention].Line > 0 }

// mention records what a statement says, and rejects what would count the same people twice.
func (l *lowerer) mention(at syntax.Expr, state, what int) {
	a, name := &l.accounts[state], l.model.States[state].Node.Name
	rival, conflict := what, ""
	switch what {
	case byFlow, byEquation:
		rival, conflict = byFlow+byEquation-what, "flows and an equation"
	case byArrow, byNew:
		rival, conflict = byArrow+byNew-what, "a => flow and a new line"
	}

	single := [mentions]string{byEquation: "the equation of ", byNew: "new ", asInfected: "infected "}[what]
	switch {
	case single != "" && a.has(what):
		failTwice(single+name, at, a.said[what])
	case conflict != "" && a.has(rival):
		fail(at, fmt.Sprintf("keep this line or line %d", a.said[rival].Line), "%q has both %s", name, conflict)
	case !a.has(what):
		a.said[what] = at.Pos()
	}
}

// state compiles the name of a state. The missing end of a flow gives an empty term.
func (l *lowerer) state(e *syntax.Name) term {
	if e == nil {
		return term{}
	}
	if d := l.declarations[e.Text]; d == nil || d.Keyword != "state" || !l.isDeclared(e.Text) {
		l.failState(e)
	}
	return l.name(e)
}

// stateNumber returns the state that a compiled name is at the levels where the indices stand.
func (t term) stateNumber() int {
	if t.node == nil && t.build == nil {
		return flat.Outside
	}
	return t.formula().Slot.Index
}

func (l *lowerer) failState(e *syntax.Name) {
	var states []string
	for _, s := range l.model.Tree.Statements {
		if d, ok := s.(*syntax.Declaration); ok && d.Keyword == "state" {
			states = append(states, d.Name.Text)
		}
	}

	suggestion := fmt.Sprintf("declare it first, as in: state %s = 0", e.Text)
	switch d, closest := l.declarations[e.Text], misspelt(e.Text, states); {
	case d != nil && d.Keyword == "count":
		suggestion = "a counter holds no people: it adds up the rate in its own declaration"
	case d != nil && d.Keyword == "state":
		suggestion = fmt.Sprintf("move its declaration on line %d above this line", d.Line.Line)
	case d != nil || l.isDeclared(e.Text):
		suggestion = "only a name declared with state can stand here"
	case closest != "":
		suggestion = fmt.Sprintf("did you mean %q?", closest)
	}
	fail(e, suggestion, "%q is not a declared state", e.Text)
}

func (l *lowerer) infected(s *syntax.Infected) {
	add := func(at syntax.Expr, state int) {
		l.mention(at, state, asInfected)
		l.model.Infected = append(l.model.Infected, state)
	}
	for _, e := range s.States {
		if a := l.arrays[e.Text]; a != nil && a.Kind == flat.StateKind && e.Indices == nil {
			for k := range a.Count {
				add(e, a.First+k)
			}
			continue
		}

		l.begin(s.Position)
		l.bindEnds(e)
		state := l.state(e)
		l.checkIndices(false)
		for range each(l.indices) {
			add(e, state.stateNumber())
		}
	}
}

func (l *lowerer) makeRoomForFlows(at syntax.Expr, count float64) {
	if float64(l.moves)+count > maxFlows {
		fail(at, "merge flows that have the same ends", "the model passes the limit of %d flows", maxFlows)
	}
	l.moves += int(count)
}

// expand writes out the flow of a statement or of an event.
func (l *lowerer) expand(s *syntax.Flow, description string) []flat.Flow {
	const usage = "write FROM -> TO : RATE; an inflow has no FROM and an outflow no TO"
	l.bindEnds(s.From, s.To)
	from, to := l.state(s.From), l.state(s.To)
	l.makeRoomForFlows(s.Arrow, combinations(l.indices))
	if s.Arrow.Text == "=>" && s.To == nil && s.From != nil {
		fail(s.Arrow, "use -> for an outflow", "new infections must enter a state")
	}

	rate := l.root(s.Rate)
	l.checkIndices(s.From != nil)
	l.rejectCounters(s.Rate, "a flow")

	// In S[a] -> S[b] those who stay where they are make no flow.
	var flows []flat.Flow
	for range each(l.indices) {
		flow := flat.Flow{From: from.stateNumber(), To: to.stateNumber(), Description: description}
		if flow.From != flow.To {
			flow.Rate, flow.Infection = rate(), s.Arrow.Text == "=>"
			flows = append(flows, flow)
		}
	}
	if flows == nil {
		fail(s.Arrow, usage, "this flow ends where it starts")
	}
	return flows
}

func (l *lowerer) flow(s *syntax.Flow) {
	flows := l.expand(s, s.Description)
	for _, flow := range flows {
		if flow.From != flat.Outside {
			l.mention(s.From, flow.From, byFlow)
		}
		if flow.To != flat.Outside {
			l.mention(s.To, flow.To, byFlow)
		}
		if flow.Infection {
			l.infect(s.To, flow.To, byArrow, flow.Rate)
		}
	}

	view := flat.Indexed{
		Keyword: "flow", Infection: flows[0].Infection, First: len(l.model.Flows), Count: len(flows),
		Description: s.Description,
	}
	l.show(view, s.From, s.To, s.Rate)
	l.model.Flows = append(l.model.Flows, flows...)
}

func (l *lowerer) infect(at syntax.Expr, state, how int, rate *expr.Node) {
	l.mention(at, state, how)
	l.accounts[state].infections = append(l.accounts[state].infections, rate)
	for _, matrix := range l.reached {
		l.matrices[matrix] = true
	}
}

func (l *lowerer) equation(s *syntax.Equation) {
	l.bindEnds(s.State)
	state := l.state(s.State)
	value := l.root(s.Value)
	l.checkIndices(false)
	l.rejectCounters(s.Value, "an equation")

	view := flat.Indexed{Keyword: "equation", Description: s.Description}
	for range each(l.indices) {
		if s.New {
			view.Keyword = "new"
			l.infect(s.State, state.stateNumber(), byNew, value())
		} else {
			l.mention(s.State, state.stateNumber(), byEquation)
			l.model.Equations[state.stateNumber()] = value()
		}
	}
	l.show(view, nil, s.State, s.Value)
}

// addUpFlows gives each state its rate of change and its new infections.
func (l *lowerer) addUpFlows() {
	m := l.model
	inflows, outflows := make([][]*expr.Node, len(m.States)), make([][]*expr.Node, len(m.States))
	for _, flow := range m.Flows {
		if flow.To != flat.Outside {
			inflows[flow.To] = append(inflows[flow.To], flow.Rate)
		}
		if flow.From != flat.Outside {
			outflows[flow.From] = append(outflows[flow.From], expr.Negate(flow.Rate))
		}
	}

	// Some levels of an array that has flows may stay as they are.
	moves := make([]bool, len(m.States))
	for i := range moves {
		moves[i] = len(inflows[i])+len(outflows[i]) > 0 || l.accounts[i].has(byEvent)
	}
	for _, a := range m.Arrays {
		if a.Kind != flat.StateKind {
			continue
		}
		entries, equations := moves[a.First:][:a.Count], m.Equations[a.First:][:a.Count]
		hasEquations := slices.ContainsFunc(equations, func(n *expr.Node) bool { return n != nil })
		if slices.Contains(entries, true) && !hasEquations {
			copy(entries, slices.Repeat([]bool{true}, a.Count))
		}
	}

	for i, state := range m.States {
		name, field, a := state.Node.Name, m.Equations[i], &l.accounts[i]
		if field == nil && !moves[i] {
			fail(state.At, fmt.Sprintf("add its flows or its equation; if it is to stay constant, write d%s/dt = 0",
				name),
				"the state %q has no equation and no flow", name)
		}
		if field == nil {
			field = total(append(inflows[i], outflows[i]...))
		}
		m.Field, m.NewInfections = append(m.Field, field), append(m.NewInfections, total(a.infections))

		if a.infections != nil && !a.has(asInfected) && len(m.Infected) > 0 {
			at := a.said[byArrow]
			if a.has(byNew) {
				at = a.said[byNew]
			}
			fail(at, "add it to the line that starts with infected",
				"%q receives new infections but is not listed as infected", name)
		}
	}
}
