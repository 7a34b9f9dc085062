package lower

import (
	"fmt"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/syntax"
	"github.com/tblab-go/tblab/internal/pattern"
)

func (l *lowerer) horizon(s *syntax.Horizon) {
	l.once("the horizon", s)
	m := l.model
	m.HorizonAt, m.TimeUnit = s.Position, s.Description
	if s.Start != nil {
		m.Start = l.fixed(s.Start, "the start of the horizon")()
	}
	m.Horizon = l.fixed(s.End, "the horizon")()

	// In horizon 2000-2035 the dash was not meant as a minus.
	dash, ok := s.End.(*syntax.Chain)
	if ok && s.Start == nil && len(dash.Operands) == 2 && dash.Operators[0].Text == "-" {
		first, _ := literal(dash.Operands[0])
		if last, _ := literal(dash.Operands[1]); first > 0 && last > first {
			fail(dash.Operators[0], fmt.Sprintf("write horizon %v to %v", first, last),
				"the horizon is not a positive time")
		}
	}
}

func (l *lowerer) event(s *syntax.Event) {
	time := func(e syntax.Expr) *expr.Node {
		n := l.fixed(e, "the time of an event")()
		l.watch(e, n, true)
		return n
	}
	event := flat.Event{Description: s.Description, At: s.Position}
	for _, e := range s.Times {
		event.Times = append(event.Times, time(e))
	}
	if s.Every != nil {
		event.Every = l.fixed(s.Every, "the interval of an event")()
		event.First, event.Last = time(s.First), time(s.Last)
	}

	event.Moves = l.expand(s.Move, s.Description)
	for _, move := range event.Moves {
		for _, state := range []int{move.From, move.To} {
			if state != flat.Outside {
				l.mention(s, state, byEvent)
			}
		}
	}

	view := flat.Indexed{
		Keyword: "event", Infection: event.Moves[0].Infection, First: len(l.model.Events), Count: 1,
		Description: s.Description, At: s.Position,
	}
	l.show(view, s.Move.From, s.Move.To, s.Move.Rate)
	l.model.Events = append(l.model.Events, event)
}

// date is a time that the text names.
type date struct {
	Position
	value float64
	// isCertain marks a knot, a comparison or an event. In t - 2020 the number may be anything.
	isCertain bool
	// table names the file, if that gives the time as a date.
	table string
}

func isYear(value float64) bool { return value >= 1800 && value <= 2200 }

func isTime(n *expr.Node) bool {
	for n.Op == expr.Let {
		n = n.A
	}
	return n.Op == expr.Var && n.Slot.Class == expr.Time
}

func (c *compiler) watch(at syntax.Expr, n *expr.Node, isCertain bool) {
	if c.env != nil && !n.Uses(^expr.Of(expr.Param)) {
		c.dates = append(c.dates, date{Position: at.Pos(), value: c.values(n)[0], isCertain: isCertain})
	}
}

// watchKnots records the knots that show which clock a curve was written for.
func (c *compiler) watchKnots(knots flat.Knots) {
	if c.env == nil {
		return
	}

	// Knots that climb steadily from 0 into the thousands count days.
	values := c.values(knots.Places...)
	for k, value := range values {
		startsYears := isYear(value) && (k == 0 || values[k-1] < value/4)
		if startsYears || k == len(values)-1 && !isYear(value) {
			c.dates = append(c.dates, date{Position: knots.At[k], value: value, isCertain: true})
		}
	}
}

// watchBeside records the numbers and parameters that stand next to t.
func (c *compiler) watchBeside(e *syntax.Chain, operands []term, isCertain bool) {
	for k := range e.Operators {
		for _, pair := range [2][2]int{{k, k + 1}, {k + 1, k}} {
			if other := operands[pair[1]]; word(e.Operands[pair[0]]) == "t" && other.isLeaf && other.free == 0 {
				c.watch(e.Operands[pair[1]], other.formula(), isCertain)
			}
		}
	}
}

func (c *compiler) watchComparison(e *syntax.Chain, operands []term) {
	c.watchBeside(e, operands, true)
}

func (c *compiler) watchSubtraction(e *syntax.Chain, operands []term) {
	if len(operands) == 2 && e.Operators[0].Text == "-" {
		c.watchBeside(e, operands, false)
	}
}

var yearUnit = pattern.Lazy(`(?i)^(|y|yrs?|(calendar )?years?|a[nñ]os?|ans?|années?|jahre?|tahun)$`)

// checkDates looks for times that were written for another clock than the horizon's.
func (l *lowerer) checkDates() {
	if len(l.dates) == 0 {
		return
	}
	m, start, end := l.model, 0.0, 0.0
	if m.Start != nil {
		start = l.values(m.Start)[0]
	}
	if m.Horizon != nil {
		end = l.values(m.Horizon)[0]
	}

	const (
		longestRun = 500 // in years; a clock that goes further counts something else
		calendar   = "write the horizon in calendar years, as in horizon 2000 to 2035, or count time from 0 throughout"
	)
	inYears, noted := yearUnit().MatchString(m.TimeUnit), false
	for _, d := range l.dates {
		if d.table != "" && m.Horizon != nil && (!inYears || end < longestRun) {
			fail(d, calendar, "%s has dates, but t does not count calendar years", d.table)
		}
		if isYear(d.value) && start == 0 && end > 0 && end < longestRun && inYears && d.isCertain {
			fail(d, calendar, "%v looks like a calendar year, but t runs from 0 to %v", d.value, end)
		}
		switch {
		case noted:
		case isYear(d.value) && start == 0 && (end < longestRun || isYear(end) && inYears && m.Start == nil):
			noted = true
			l.note("Line %d has %v, which looks like a calendar year, but t starts at 0. If it is one, %s.",
				d.Line, d.value, calendar)
		case isYear(start) && d.value > 0 && d.value < longestRun && d.isCertain:
			noted = true
			l.note("Line %d has the time %v, but t is calendar time and starts at %v. For the time since the start, "+
				"write t - %[3]v.", d.Line, d.value, start)
		}
	}
}
