package lower

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/syntax"
)

func (c *compiler) addLevels(s flat.Stratum) {
	levels := make(map[string]int, len(s.Levels))
	for k, level := range s.Levels {
		levels[level] = k
	}
	c.levels = append(c.levels, levels)
}

func (l *lowerer) strata(s *syntax.Strata) {
	const maxStrata = 100
	l.once(fmt.Sprintf("the stratum %q", s.Name.Text), s.Name)
	if len(l.model.Strata) == maxStrata {
		fail(s.Name, "simplify the model", "the model passes the limit of %d strata", maxStrata)
	}
	if s.Name.Text == "t" || s.Name.Text == "in" {
		fail(s.Name, "choose another", "the name %q is reserved", s.Name.Text)
	}

	stratum := flat.Stratum{Name: s.Name.Text}
	isNamed := word(s.Levels[0]) != ""
	if !isNamed {
		stratum.Values = ascending(s.Levels...)
		for _, value := range stratum.Values {
			stratum.Levels = append(stratum.Levels, expr.FormatNumber(value))
		}
	}
	for _, e := range s.Levels {
		switch name := word(e); {
		case !isNamed:
		case name == "":
			fail(e, "write only names, or only numbers", "%s is not a name, as the first level is", syntax.Format(e))
		case slices.Contains(stratum.Levels, name) || name == stratum.Name:
			fail(e, "give each level a name of its own", "the name %q is given twice", name)
		case len(stratum.Levels) == maxLevels:
			failLevels(e)
		default:
			stratum.Levels = append(stratum.Levels, name)
		}
	}

	l.model.Strata = append(l.model.Strata, stratum)
	l.addLevels(stratum)
}

func failLevels(at syntax.Expr) {
	fail(at, "use wider groups", "this passes the limit of %d levels", maxLevels)
}

// literal returns the value of a number, which may have a sign.
func literal(e syntax.Expr) (float64, bool) {
	switch e := e.(type) {
	case *syntax.Number:
		return e.Value, true
	case *syntax.Unary:
		value, ok := literal(e.Operand)
		return 0 - value, ok && e.Text == "-"
	}
	return 0, false
}

// rounded removes the error of arithmetic on levels, so that 0.1 + 0.2 is the level 0.3.
func rounded(value float64) float64 {
	if value == math.Trunc(value) {
		return value
	}
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'f', 10, 64), 64)
	return value
}

// ascending writes out numbers and ranges of them, each of which must be above the one before.
func ascending(items ...syntax.Expr) []float64 {
	number := func(e syntax.Expr) float64 {
		value, ok := literal(e)
		if !ok {
			fail(e, "write only names, or only numbers and ranges such as 0 to 75 by 5",
				"%s is not a number", syntax.Format(e))
		}
		return value
	}

	var values []float64
	for _, item := range items {
		span, isRange := item.(*syntax.Range)
		if !isRange {
			span = &syntax.Range{First: item, Last: item}
		}
		first, last, step := number(span.First), number(span.Last), 1.0
		if span.Step != nil {
			step = number(span.Step)
		}

		steps := rounded((last - first) / step)
		if !(step > 0 && steps >= 0) || steps != math.Trunc(steps) {
			fail(item, "write FIRST to LAST by STEP, where a whole number of steps leads up from one to the other",
				"%s does not end at %v", syntax.Format(item), last)
		}
		if float64(len(values))+steps >= maxLevels {
			failLevels(item)
		}
		for k := range int(steps) + 1 {
			value := rounded(first + float64(k)*step)
			if len(values) > 0 && value <= values[len(values)-1] {
				fail(item, "list them from the lowest up, each once", "%v is not above the number before it", value)
			}
			values = append(values, value)
		}
	}
	return values
}

// ageing is a statement that waits for the last state to be declared.
type ageing struct {
	*syntax.Ageing
	index *index
	rates []*expr.Node // by level
}

func (l *lowerer) ageing(s *syntax.Ageing) {
	if _, isBinding := s.Stratum.(*syntax.Binding); !isBinding {
		l.declaredStratum(s.Stratum)
	}
	i := l.bind(s.Stratum, -1, s.Rate)
	l.once("the ageing of "+i.stratum.Name, s)
	if i.last = min(i.last, len(i.stratum.Levels)-2); i.count() < 1 {
		fail(s.Stratum, "give it a level to age into", "nobody can age from the last level of %s", i.stratum.Name)
	}

	l.axes, l.target = l.indices, "ageing, which nobody does from the last level,"
	build := l.root(s.Rate)
	l.rejectCounters(s.Rate, "a flow")
	a := ageing{Ageing: s, index: i, rates: make([]*expr.Node, len(i.stratum.Levels))}
	for range each(l.indices) {
		a.rates[i.at] = build()
	}
	l.ageings = append(l.ageings, a)
}

// age adds the flows to the next level, for every state that has the stratum.
func (l *lowerer) age(a ageing) {
	m, stratum, isUsed := l.model, a.index.number, false
	for _, array := range m.Arrays {
		axis := slices.Index(array.Strata, stratum)
		if array.Kind != flat.StateKind || axis < 0 {
			continue
		}
		if slices.Contains(array.Strata[axis+1:], stratum) {
			fail(a, "write its flows out", "ageing cannot tell which index of %s to advance", l.pattern(&array))
		}
		isUsed = true

		stride := 1
		for _, later := range array.Strata[axis+1:] {
			stride *= len(m.Strata[later].Levels)
		}
		first := len(m.Flows)
		for k := range array.Count {
			if rate := a.rates[k/stride%len(a.rates)]; rate != nil {
				from := array.First + k
				flow := flat.Flow{From: from, To: from + stride, Rate: expr.Times(rate, m.States[from].Node)}
				flow.Description = a.Description
				l.addAgeing(a, flow)
			}
		}
		l.showAgeing(a, &array, axis, first)
	}
	if !isUsed {
		fail(a, "declare one with it, as in state S["+a.index.stratum.Name+"] = 100",
			"no state has the stratum %s", a.index.stratum.Name)
	}
}

// addAgeing adds a flow, or its terms to the equations of states that have them.
func (l *lowerer) addAgeing(a ageing, flow flat.Flow) {
	m := l.model
	from, to := &m.Equations[flow.From], &m.Equations[flow.To]
	switch {
	case *from != nil && *to != nil:
		*from, *to = expr.Minus(*from, flow.Rate), expr.Plus(*to, flow.Rate)
	case *from != nil || *to != nil:
		fail(a, "give every level an equation, or none", "ageing joins %v and %v, and only one has an equation",
			m.States[flow.From].Node, m.States[flow.To].Node)
	default:
		l.makeRoomForFlows(a, 1)
		m.Flows = append(m.Flows, flow)
	}
}
