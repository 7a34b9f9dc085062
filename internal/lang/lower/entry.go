package lower

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/syntax"
)

func (c *compiler) entries(a *flat.Array) []*expr.Node {
	nodes := make([]*expr.Node, a.Count)
	for k, d := range c.model.Entries(a) {
		nodes[k] = d.Node
	}
	return nodes
}

// pattern writes an array as it was declared.
func (c *compiler) pattern(a *flat.Array) string {
	var names []string
	for _, stratum := range a.Strata {
		names = append(names, c.model.Strata[stratum].Name)
	}
	return a.Name + "[" + strings.Join(names, ", ") + "]"
}

// shape returns the array that a name refers to, which must have been given one index for each stratum.
func (c *compiler) shape(e *syntax.Name) *flat.Array {
	a := c.arrays[e.Text]
	if len(e.Indices) != len(a.Strata) {
		fail(e, "give a level or an index for each stratum of "+c.pattern(a),
			"%s takes %s, and has %d", e.Text, counted(len(a.Strata), "index", "indices"), len(e.Indices))
	}
	return a
}

// entry compiles a name with indices.
func (c *compiler) entry(e *syntax.Name) term {
	if c.arrays[e.Text] == nil {
		// Callers of Formula may add entries of their own to the names.
		if n := c.model.Names[Normalize(syntax.Format(e))]; n != nil {
			return constant(n)
		}
		c.failIndexed(e)
	}

	c.reach(e.Text)
	c.watchMatrix(e)
	declarations := c.model.Entries(c.shape(e))
	offset, free := c.offset(e)
	return term{build: func() *expr.Node { return declarations[offset()].Node }, free: free, isLeaf: true}
}

// offset compiles the indices of a name to the number of its entry.
func (c *compiler) offset(e *syntax.Name) (offset func() int, free indexSet) {
	strata := c.shape(e).Strata
	selectors, lengths := make([]func() int, len(strata)), make([]int, len(strata))
	for k, item := range e.Indices {
		selector, varies := c.selector(item, strata[k])
		selectors[k], lengths[k] = selector, len(c.levels[strata[k]])
		free |= varies
	}

	return func() int {
		entry := 0
		for k, selector := range selectors {
			entry = entry*lengths[k] + selector()
		}
		return entry
	}, free
}

// selector compiles what stands at the place of one stratum: a level, an index, or arithmetic on indices.
func (c *compiler) selector(e syntax.Expr, stratum int) (level func() int, free indexSet) {
	s, name := c.model.Strata[stratum], word(e)
	if binding, ok := e.(*syntax.Binding); ok {
		name = binding.Index
		if i := c.index(name); i == nil || i.Position != binding.Position {
			fail(e, "write sum("+syntax.Format(e)+", ...) with the index alone here",
				"an index cannot be introduced here")
		}
	}
	if level, isLevel := c.levels[stratum][name]; isLevel {
		return func() int { return level }, 0
	}
	if _, isRange := e.(*syntax.Range); isRange {
		fail(e, "give the range to an index, as in sum(a in "+syntax.Format(e)+", ...)", "a range cannot stand here")
	}

	switch i := c.index(name); {
	case i != nil:
		c.useAt(e, i, stratum)
		return func() int { return i.at }, i.bit
	case name != "":
		c.failUnbound(e, stratum)
	case word(shifted(e)) == "t":
		fail(e, syntax.DelayAdvice, syntax.DelayCause)
	case s.Values != nil:
		return c.numberedLevel(e, stratum)
	}
	return c.neighbour(e, stratum)
}

func (c *compiler) useAt(e syntax.Expr, i *index, stratum int) {
	if i.number != stratum {
		fail(e, "put the indices in the order of the declaration, with one name for each stratum",
			"the index %q runs over %s, and stands in the place of %s",
			i.name, i.stratum.Name, c.model.Strata[stratum].Name)
	}
	c.use(e, i)
}

const beyondTheEnds = "limit the index where it first stands, as in a in FIRST to LAST, or choose with if(a > " +
	"FIRST, ..., 0)"

// numberedLevel compiles a level that is given by its value.
func (c *compiler) numberedLevel(e syntax.Expr, stratum int) (level func() int, free indexSet) {
	if name := word(shifted(e)); name != "" && c.index(name) == nil {
		c.failUnbound(shifted(e), stratum)
	}
	t, s := c.compile(e), c.model.Strata[stratum]
	if t.number == nil {
		fail(e, "use only numbers and indices here", "%s is not a level of %s", syntax.Format(e), s.Name)
	}

	over := c.among(t.free)
	c.charge(e, 0.05*float64(t.work), c.inScope())
	level = func() int {
		value := t.number()
		k, found := slices.BinarySearch(s.Values, rounded(value))
		switch {
		case !found && over == nil:
			c.failLevel(e, stratum)
		case !found:
			fail(e, beyondTheEnds, "%s is %v%s, which is not a level of %s",
				syntax.Format(e), value, where(over), s.Name)
		}
		return k
	}
	if over == nil {
		level()
	}
	return level, t.free
}

// neighbour compiles a + 1 or a - 1 for named levels, which counts along their order.
func (c *compiler) neighbour(e syntax.Expr, stratum int) (level func() int, free indexSet) {
	chain, _ := e.(*syntax.Chain)
	name := word(shifted(e))
	if name == "" {
		c.failLevel(e, stratum)
	}
	i := c.index(name)
	if i == nil {
		c.failUnbound(shifted(e), stratum)
	}
	c.useAt(e, i, stratum)

	distance, ok := chain.Operands[1].(*syntax.Number)
	if !ok || distance.Value != math.Trunc(distance.Value) || math.Abs(distance.Value) > maxLevels {
		fail(chain.Operands[1], "write a whole number, as in "+name+" + 1", "levels are counted in whole steps")
	}
	shift := int(distance.Value)
	if chain.Operators[0].Text == "-" {
		shift = -shift
	}
	return func() int {
		if i.at+shift < 0 || i.at+shift >= len(i.stratum.Levels) {
			fail(e, beyondTheEnds, "%s is not a level of %s%s", syntax.Format(e), i.stratum.Name, where([]*index{i}))
		}
		return i.at + shift
	}, i.bit
}

// level returns the level that a name or a number is.
func (c *compiler) level(e syntax.Expr, stratum int) int {
	text := syntax.Format(e)
	if value, isNumber := literal(e); isNumber {
		text = expr.FormatNumber(value)
	}
	level, found := c.levels[stratum][text]
	if !found {
		c.failLevel(e, stratum)
	}
	return level
}

// indexValue compiles an index that is used as a number.
func (c *compiler) indexValue(e *syntax.Name, i *index) term {
	c.use(e, i)
	values := i.stratum.Values
	if values == nil {
		fail(e, fmt.Sprintf("declare a number for each, as in param x[%s] = [...], and write x[%s]",
			i.stratum.Name, i.name),
			"the levels of %s are names, so %q is not a number", i.stratum.Name, i.name)
	}
	return term{free: i.bit, number: func() float64 { return values[i.at] }, work: 1}
}

// closestLevel returns the level that a word misspells, shortens or lengthens, or "".
func closestLevel(name string, s flat.Stratum) string {
	if closest := Closest(name, s.Levels); closest != "" || len(name) < 3 {
		return closest
	}
	for _, level := range s.Levels {
		if len(level) >= 3 && (strings.HasPrefix(level, name) || strings.HasPrefix(name, level)) {
			return level
		}
	}
	return ""
}

func (c *compiler) failLevel(e syntax.Expr, stratum int) {
	text, s := syntax.Format(e), c.model.Strata[stratum]
	suggestion := "its levels are " + listed(s.Levels)
	if closest := closestLevel(text, s); closest != "" && s.Values == nil && stem(closest) != stem(text) {
		suggestion = fmt.Sprintf("did you mean %q?", closest)
	}
	for other, levels := range c.levels {
		if _, found := levels[text]; found && word(e) != "" {
			suggestion = fmt.Sprintf("it is a level of %s; put the indices in the order of the declaration",
				c.model.Strata[other].Name)
		}
	}
	fail(e, suggestion, "%q is not a level of %s", text, s.Name)
}

// failUnbound explains a name at an index's place that is neither a level nor in scope.
func (c *compiler) failUnbound(e syntax.Expr, stratum int) {
	name, s := word(e), c.model.Strata[stratum]
	if name == "t" {
		fail(e, syntax.DelayAdvice, "t is time, not an index: %s", syntax.DelayCause)
	}
	c.rejectLevelLike(e, stratum)
	if _, isLevel := c.levels[stratum][name]; isLevel {
		fail(e, "name the level itself", "only an index can be shifted")
	}
	if !isIndexLike(name, s) {
		c.failLevel(e, stratum)
	}
	fail(e, fmt.Sprintf("put it on the left side, add up with sum(%s, ...), or name one of %s", name, listed(s.Levels)),
		"the index %q is not bound", name)
}

// listed joins names for a message, and leaves out the middle of many.
func listed(names []string) string {
	if len(names) > 10 {
		names = slices.Concat(names[:3], []string{"..."}, names[len(names)-1:])
	}
	return strings.Join(names, ", ")
}

func counted(count int, one, many string) string {
	if count == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", count, many)
}
