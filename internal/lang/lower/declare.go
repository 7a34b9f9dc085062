package lower

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/syntax"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

var kinds = map[string]flat.Kind{
	"state": flat.StateKind, "param": flat.ParamKind, "control": flat.ControlKind,
	"let": flat.LetKind, "output": flat.LetKind, "count": flat.CounterKind,
}

func (l *lowerer) declare(s *syntax.Declaration) {
	m, name, kind := l.model, s.Name.Text, kinds[s.Keyword]
	if first := l.declarations[name]; first != s {
		failTwice(fmt.Sprintf("the name %q", name), s.Name, first.Name.Position)
	}
	if name == "pi" {
		l.releasePi()
	}
	strata := l.bindAxes(s)
	count := l.makeRoom(s, kind)

	// Compile the formulas.
	l.axes, l.target = l.indices, name
	var value, lower, upper builder
	switch kind {
	case flat.StateKind:
		value = l.fixed(s.Value, "the initial value of "+name)
	case flat.ControlKind:
		value = l.fixed(s.Value, "the resting value of "+name)
		lower, upper = l.fixed(s.Lower, "a bound of "+name), l.fixed(s.Upper, "a bound of "+name)
	default:
		value = l.root(s.Value)
	}
	prior := l.prior(s)
	l.trace(s, strata)

	// Build each entry.
	list := m.Declarations(kind)
	first := len(*list)
	*list = slices.Grow(*list, count)
	for range each(l.indices) {
		d := flat.Declaration{Value: value(), Description: s.Description, At: s.Name.Position}
		d.Node = l.variable(s, l.entryName(name), d.Value, len(*list))
		if kind == flat.ControlKind {
			d.Lower, d.Upper = lower(), upper()
		}
		if prior != nil {
			m.Priors = append(m.Priors, prior(len(*list)))
		}
		if s.Keyword == "output" {
			m.Outputs = append(m.Outputs, len(*list))
		}
		*list = append(*list, d)
	}

	l.publish(s, (*list)[first:])
	if strata != nil {
		array := flat.Array{Name: name, Kind: kind, Strata: strata, First: first, Count: count}
		m.Arrays, l.arrays[name] = append(m.Arrays, array), &array
	}
}

// releasePi lets a model declare its own pi, unless the name has already meant the number.
func (l *lowerer) releasePi() {
	if l.piAt != nil {
		fail(l.piAt, fmt.Sprintf("move its declaration on line %d above this line", l.at.Line),
			`"pi" is used before it is declared`)
	}
	delete(l.model.Names, "pi")
}

// bindAxes brings the indices of a declared name into scope, and returns their strata.
func (l *lowerer) bindAxes(s *syntax.Declaration) []int {
	var strata []int
	for _, item := range s.Name.Indices {
		_, isNumber := literal(item)
		isLevel := slices.ContainsFunc(l.model.Strata, func(s flat.Stratum) bool {
			return slices.Contains(s.Levels, word(item))
		})
		binding, isBinding := item.(*syntax.Binding)
		if isBinding {
			_, isLevel = binding.Over.(*syntax.Range)
		}
		if isNumber || isLevel && l.stratumNamed(word(item)) < 0 && l.find(word(item), s.Value) < 0 {
			fail(item, "name a stratum here, and give the levels their values with a list or with if(a == LEVEL, ...)",
				"%s is declared for all levels of a stratum at once", s.Name.Text)
		}

		if twin := l.index(word(item)); twin != nil && twin.name == twin.stratum.Name {
			twin.isTwin = true
			strata = append(strata, l.push(item, twin.name, twin.number).number)
		} else {
			strata = append(strata, l.bind(item, -1, s.Value).number)
		}
	}
	return strata
}

// makeRoom checks the limits before a declaration is written out, and returns the number of its entries.
func (l *lowerer) makeRoom(s *syntax.Declaration, kind flat.Kind) int {
	count := combinations(l.indices)
	after := float64(len(*l.model.Declarations(kind))) + count
	const passes = "the model passes the limit of %d %s"
	switch l.names++; {
	case l.names > maxNames:
		fail(s.Name, "simplify the model", passes, maxNames, "names")
	case kind == flat.StateKind && after > maxStates:
		fail(s.Name, "merge some compartments", passes, maxStates, fmt.Sprintf("states, with %.0f", after))
	case kind == flat.CounterKind && after > maxCounters:
		fail(s.Name, "count totals over strata", passes, maxCounters, "counters")
	case kind == flat.ControlKind && after > maxControls:
		fail(s.Name, "make some of them parameters", passes, maxControls, "controls")
	case float64(len(l.model.Names))+count > maxEntries:
		fail(s.Name, "use fewer levels", passes, maxEntries, "entries")
	}
	l.charge(s.Name, 1, l.inScope())
	return int(count)
}

// trace records which counters and matrices a declared name is or depends on.
func (l *lowerer) trace(s *syntax.Declaration, strata []int) {
	isMatrix := s.Keyword == "param" && len(strata) == 2 && strata[0] == strata[1]
	if s.Keyword == "count" {
		l.rejectCounters(s.Value, "the rate of a counter")
	}
	if isMatrix || s.Keyword == "count" {
		l.reached = append(l.reached, s.Name.Text)
	}

	if l.reached == nil {
		return
	}

	// One counter shows the dependence, and more matrices than this would not be read about.
	const kept = 8
	slices.SortStableFunc(l.reached, func(a, b string) int {
		return int(truth(l.isCounter(b)) - truth(l.isCounter(a)))
	})
	l.reaches[s.Name.Text] = l.reached[:min(len(l.reached), kept)]
}

func (l *lowerer) isCounter(name string) bool { return l.declarations[name].Keyword == "count" }

func (l *lowerer) rejectCounters(at syntax.Expr, what string) {
	if k := slices.IndexFunc(l.reached, l.isCounter); k >= 0 {
		fail(at, "declare it as a state with an inflow, if the model is to depend on it",
			"%s cannot depend on the counter %q", what, l.reached[k])
	}
}

// entryName returns the flat name at the levels where the indices stand.
func (l *lowerer) entryName(name string) string {
	if len(l.indices) == 0 {
		return name
	}
	text, separator := append(make([]byte, 0, 64), name...), byte('[')
	for _, i := range l.indices {
		text = append(append(text, separator), i.stratum.Levels[i.at]...)
		separator = ','
	}
	return string(append(text, ']'))
}

// variable returns what an entry means in a formula.
func (l *lowerer) variable(s *syntax.Declaration, name string, value *expr.Node, number int) *expr.Node {
	class := expr.State
	switch kinds[s.Keyword] {
	case flat.LetKind:
		n := expr.Named(name, value)
		if n.Depth() > maxFormulaDepth {
			fail(s.Name, "shorten the chain of lets",
				"%q passes the limit of %d operations in a chain", name, maxFormulaDepth)
		}
		return n
	case flat.ParamKind:
		if value.Uses(^expr.Of(expr.Param)) {
			fail(s.Value, "write let "+syntax.Format(s.Name)+" = ... for a quantity that changes",
				"the parameter %q depends on a state, a control or time", s.Name.Text)
		}
		class = expr.Param
	case flat.ControlKind:
		class = expr.Control
	default:
	}
	return expr.Variable(name, expr.Slot{Class: class, Index: number})
}

// publish makes the entries of a declaration known to the statements after it.
func (l *lowerer) publish(s *syntax.Declaration, entries []flat.Declaration) {
	m := l.model
	if len(entries) > 4*len(m.Names) {
		names := make(map[string]*expr.Node, len(m.Names)+len(entries)) // growing step by step is slower
		maps.Copy(names, m.Names)
		m.Names = names
	}
	for _, d := range entries {
		m.Names[d.Node.Name] = d.Node
	}

	switch s.Keyword {
	case "state":
		m.Equations = append(m.Equations, make([]*expr.Node, len(entries))...)
		l.accounts = append(l.accounts, make([]account, len(entries))...)
	case "param":
		l.evaluate(s, entries)
	case "let", "output", "count":
		l.show(flat.Indexed{Keyword: s.Keyword, Description: s.Description}, nil, s.Name, s.Value)
	}
}

func (l *lowerer) evaluate(s *syntax.Declaration, params []flat.Declaration) {
	formulas := make([]*expr.Node, len(params))
	for k, d := range params {
		formulas[k] = d.Value
	}

	values := l.values(formulas...)
	for k, value := range values {
		if !linear.Finite(value) {
			fail(s.Value, "look for a division by zero, or a root or logarithm of a negative number",
				"the parameter %q comes to %v", params[k].Node.Name, value)
		}
	}
	l.env[expr.Param] = append(l.env[expr.Param], values...)
}

func (l *lowerer) scenario(s *syntax.Scenario) {
	l.once(fmt.Sprintf("the scenario %q", s.Name), s)
	if s.Name == "" {
		fail(s, `write scenario "name" : a = 1`, "this scenario has no name")
	}

	scenario := flat.Scenario{Name: s.Name, At: s.Position}
	places := map[string]int{}
	for k, target := range s.Targets {
		l.begin(s.Position)
		l.once(fmt.Sprintf("%s in the scenario %q", syntax.Format(target), s.Name), target)
		variable := l.settable(target)
		l.axes, l.target = l.indices, target.Text
		value := l.fixed(s.Values[k], "the value of "+target.Text)
		l.checkIndices(false)
		l.charge(target, 1, l.inScope())

		// A later value replaces an earlier, as in k = 0, k[pos] = 1.
		for range each(l.indices) {
			set := flat.Assignment{Name: variable().Name, Value: value()}
			if earlier, found := places[set.Name]; found {
				scenario.Set[earlier] = set
			} else {
				places[set.Name] = len(scenario.Set)
				scenario.Set = append(scenario.Set, set)
			}
		}
	}
	l.model.Scenarios = append(l.model.Scenarios, scenario)
}

// settable compiles what a scenario sets. An array without indices stands for all its entries.
func (l *lowerer) settable(target *syntax.Name) builder {
	d := l.declarations[target.Text]
	switch {
	case target.Text == "horizon" || l.model.Names[target.Text] != nil && d == nil:
		fail(target, "name a parameter, a state or a control", "a scenario cannot set %q", target.Text)
	case d != nil && (kinds[d.Keyword] == flat.LetKind || d.Keyword == "count"):
		fail(target, "set a parameter that it is derived from",
			"a scenario cannot set the %s %q", d.Keyword, target.Text)
	}

	if a := l.arrays[target.Text]; a != nil && target.Indices == nil {
		for _, stratum := range a.Strata {
			l.push(target, l.model.Strata[stratum].Name, stratum)
		}
		entries := l.entries(a)
		return func() *expr.Node { return entries[place(l.indices)] }
	}
	l.bindEnds(target)
	return l.name(target).builder()
}
