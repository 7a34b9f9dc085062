package calibration

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/pattern"
	"github.com/tblab-go/tblab/internal/system"
)

var (
	perPeople = pattern.Lazy(`(?i)\bper (100[ ,.]?000|100k|1e5|10[ ,.]?000|1[ ,.]?000|million)\b`)
	// Headings are matched as their words, so that e_inc_num and "New cases" are counts.
	countHeading = pattern.Lazy(`\b(cases?|deaths?|counts?|num|numbers?|notified|notifications?|patients|newinc)\b`)
	rateHeading  = pattern.Lazy(`\b(rates?|per|100|100000|1 e 5|lakh|pct|percent|prct|share|ratio)\b`)
)

// compared says which column is set against which quantity, over what time and in which unit.
func (o *observer) compared(m *system.System, counts bool) string {
	subject := "The series"
	if o.Data.Name != "" {
		subject = fmt.Sprintf("The column %q", o.Data.Name)
	}
	values := "values"
	if o.whole() {
		values = "whole numbers"
	}

	when := "at the instant of each time, not added up over a period"
	if o.Period > 0 {
		unit := cmp.Or(calendar.UnitOfTimes(o.Data.TimeUnit, o.start, o.Data.Times), m.Def.TimeUnit)
		when = "added up over " + calendar.Length(o.Period, unit) + " from each time"
	}
	unit := "in that formula's own unit, with no scaling to a population"
	if o.Data.Population > 0 {
		unit = "as counts among " + rounded(o.Data.Population) + " people"
	} else if base := rateBase(m.Def, o.node); base != "" {
		unit = "as rates per " + base + ", not as counts"
	} else if counts {
		unit = "as counts, in a population of the model's size"
	}
	return fmt.Sprintf("%s (%s from %s to %s) is compared with %s, %s. It is read %s.", subject, values,
		rounded(slices.Min(o.Data.Values)), rounded(slices.Max(o.Data.Values)), quantity(m.Def, o.node), when, unit)
}

func (o *observer) whole() bool {
	return !slices.ContainsFunc(o.Data.Values, func(y float64) bool { return y != math.Round(y) })
}

// warnOfUnit warns if what look like counts are set against a rate for so many people.
func (o *observer) warnOfUnit(m *system.System, counts bool, said *Result) {
	base, heading := rateBase(m.Def, o.node), strings.Join(calendar.Words(o.Data.Name), " ")
	looksCounted := o.whole() && countHeading().MatchString(heading) && !rateHeading().MatchString(heading)
	if base != "" && o.Data.Population == 0 && (counts || looksCounted) {
		said.warn("%s is taken for a rate per %s, since its formula is one, but it looks like counts. If it is, the "+
			"fit is wrong: compare it with a number of people in a population of the true size.", o.label(), base)
	}
}

// quantity writes a formula, and for a name what the model says of it.
func quantity(def *system.Definition, node *expr.Node) string {
	const longest = 80
	short := func(n *expr.Node) string {
		text := []rune(n.String())
		if len(text) > longest {
			text = append(text[:longest-1], '…')
		}
		return string(text)
	}
	switch description := describe(def, node); {
	case description != "":
		return fmt.Sprintf("%s (%s)", short(node), description)
	case node.Op == expr.Let && node.Name == node.String():
		return node.Name + " = " + short(node.A)
	}
	return short(node)
}

func describe(def *system.Definition, node *expr.Node) string {
	for _, d := range slices.Concat(def.Lets, def.States, def.Counters, def.Params) {
		if node.Name != "" && d.Node.Name == node.Name {
			return d.Description
		}
	}
	return ""
}

// rateBase returns for how many people a formula is a rate, by its description or else by its form. It is empty
// if neither shows that it is one.
func rateBase(def *system.Definition, node *expr.Node) string {
	if found := perPeople().FindStringSubmatch(describe(def, node)); found != nil {
		return found[1]
	}
	factor, divided := scaleOf(node, 0)
	for base, name := range map[float64]string{1e3: "1,000", 1e4: "10,000", 1e5: "100,000", 1e6: "million"} {
		if divided && math.Abs(factor/base-1) < 1e-9 {
			return name
		}
	}
	return ""
}

// scaleOf returns the product of a formula's factors that are a thousand or more, and whether it is divided by anything
// but a number. It is 1 for a sum whose terms differ in that.
func scaleOf(n *expr.Node, depth int) (factor float64, divided bool) {
	const deepest = 12 // lets that share their parts can make a tree of any size
	switch {
	case n.Op == expr.Num && n.Value >= 1000:
		return n.Value, false
	case depth > deepest || !slices.Contains([]expr.Op{expr.Let, expr.Mul, expr.Div, expr.Add, expr.Sub}, n.Op):
		return 1, false
	case n.Op == expr.Let:
		return scaleOf(n.A, depth+1)
	}
	a, aDivided := scaleOf(n.A, depth+1)
	b, bDivided := scaleOf(n.B, depth+1)
	switch {
	case n.Op == expr.Mul:
		return a * b, aDivided || bDivided
	case n.Op == expr.Div:
		return a / b, aDivided || n.B.Op != expr.Num
	case a == b:
		return a, aDivided && bDivided
	}
	return 1, false
}
