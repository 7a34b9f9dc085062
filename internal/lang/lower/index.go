package lower

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/syntax"
)

// index is a name that runs over levels of a stratum.
type index struct {
	Position
	name        string
	stratum     flat.Stratum
	number      int // of the stratum
	first, last int
	at          int // the level at which it now stands
	bit         indexSet

	uses       int
	isExplicit bool // its stratum was named, so it is no misspelt level
	isSummed   bool
	isTwin     bool // another index bears its name, as in C[age, age]
}

// indexSet has a bit for each index in scope.
type indexSet uint32

func (i *index) count() int { return i.last - i.first + 1 }

func (i *index) levels() []string { return i.stratum.Levels[i.first : i.last+1] }

func combinations(indices []*index) float64 {
	count := 1.0
	for _, i := range indices {
		count *= float64(i.count())
	}
	return count
}

// place numbers the combination at which the indices stand. The last one changes fastest.
func place(indices []*index) int {
	k := 0
	for _, i := range indices {
		k = k*i.count() + i.at - i.first
	}
	return k
}

// each sets the indices to every combination in turn, and yields its place.
func each(indices []*index) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, i := range indices {
			i.at = i.first
		}
		for k := 0; yield(k); k++ {
			turning := len(indices) - 1
			for ; turning >= 0 && indices[turning].at == indices[turning].last; turning-- {
				indices[turning].at = indices[turning].first
			}
			if turning < 0 {
				return
			}
			indices[turning].at++
		}
	}
}

func (c *compiler) inScope() indexSet { return 1<<len(c.indices) - 1 }

func (c *compiler) among(set indexSet) []*index {
	var indices []*index
	for _, i := range c.indices {
		if set&i.bit != 0 {
			indices = append(indices, i)
		}
	}
	return indices
}

// where names the levels at which indices stand, for a message.
func where(indices []*index) string {
	var parts []string
	for _, i := range indices {
		parts = append(parts, i.name+" = "+i.stratum.Levels[i.at])
	}
	if parts == nil {
		return ""
	}
	return " at " + strings.Join(parts, ", ")
}

// word returns the text of a name without indices, or "" for anything else.
func word(e syntax.Expr) string {
	if name, ok := e.(*syntax.Name); ok && name.Indices == nil {
		return name.Text
	}
	return ""
}

func (c *compiler) index(name string) *index {
	for _, i := range c.indices {
		if i.name == name {
			return i
		}
	}
	return nil
}

func (c *compiler) stratumNamed(name string) int {
	return slices.IndexFunc(c.model.Strata, func(s flat.Stratum) bool { return s.Name == name })
}

func (c *compiler) use(at syntax.Expr, i *index) {
	if i.uses++; i.isTwin {
		fail(at, fmt.Sprintf("name the two apart, as in [a in %s, b in %[1]s]", i.name),
			"%q stands for two indices", i.name)
	}
}

// push brings an index over a whole stratum into scope.
func (c *compiler) push(at syntax.Expr, name string, stratum int) *index {
	s := c.model.Strata[stratum]
	_, isLevel := c.levels[stratum][name]
	switch named := c.stratumNamed(name); {
	case len(c.indices) == maxIndices:
		fail(at, "name the inner sums with let", "this statement passes the limit of %d indices at once", maxIndices)
	case isLevel:
		fail(at, "give the index another name", "%q is a level of %s, and cannot run over it", name, s.Name)
	case name == "t":
		fail(at, syntax.DelayAdvice, "t is time, not an index: %s", syntax.DelayCause)
	case named >= 0 && named != stratum:
		fail(at, "put the indices in the order of the declaration", "%q stands in the place of %s", name, s.Name)
	}

	i := &index{
		Position: at.Pos(), name: name, stratum: s, number: stratum, last: len(s.Levels) - 1,
		bit: 1 << len(c.indices), isExplicit: name == s.Name,
	}
	c.indices = append(c.indices[:len(c.indices):len(c.indices)], i)
	return i
}

// bind brings a new index into scope: a, age, a in age or a in 15 to 49. Its stratum is the one that it names, or
// else the given one, or else, if that is negative, the one at its place in the formula.
func (c *compiler) bind(e syntax.Expr, stratum int, formula syntax.Expr) *index {
	name, over := word(e), syntax.Expr(nil)
	if binding, ok := e.(*syntax.Binding); ok {
		name, over = binding.Index, binding.Over
	}
	if name == "" {
		fail(e, "write a name, or a in age", "expected an index but found %s", syntax.Format(e))
	}
	if c.index(name) != nil {
		fail(e, "give this one another name", "the index %q is already in use", name)
	}

	span, isRange := over.(*syntax.Range)
	switch {
	case over != nil && !isRange:
		named := c.declaredStratum(over)
		if stratum >= 0 && named != stratum {
			fail(over, "put the indices in the order of the declaration",
				"%q stands in the place of %s", word(over), c.model.Strata[stratum].Name)
		}
		stratum = named
	case stratum < 0 && c.stratumNamed(name) >= 0:
		stratum = c.stratumNamed(name)
	case stratum < 0:
		stratum = c.infer(e, name, formula)
	}

	i := c.push(e, name, stratum)
	i.isExplicit = i.isExplicit || over != nil
	if isRange {
		i.first, i.last = c.level(span.First, stratum), c.level(span.Last, stratum)
		if i.first > i.last || span.Step != nil {
			fail(span, "write the earlier level, to, and the later one",
				"%s is not a range of levels", syntax.Format(span))
		}
	}
	return i
}

func (c *compiler) bindSummed(e, formula syntax.Expr) {
	name := word(e)
	isValue := name == "" || c.isDeclared(name) && c.find(name, formula) < 0
	if _, isBinding := e.(*syntax.Binding); isValue && !isBinding {
		fail(e, "add values with +; a sum over strata is sum(I) or sum(a, I[a])",
			"%s is not an index", syntax.Format(e))
	}
	c.bind(e, -1, formula).isSummed = true
}

// find returns the stratum at the first place where a formula uses an index, or -1.
func (c *compiler) find(name string, formula syntax.Expr) int {
	stratum := -1
	syntax.Inspect(formula, func(e syntax.Expr) bool {
		if entry, ok := e.(*syntax.Name); ok && c.arrays[entry.Text] != nil {
			strata := c.arrays[entry.Text].Strata
			for k, item := range entry.Indices[:min(len(entry.Indices), len(strata))] {
				if stratum < 0 && word(shifted(item)) == name {
					stratum = strata[k]
				}
			}
		}
		return stratum < 0
	})
	return stratum
}

// shifted returns the a of a + 1 or a - 1, and anything else as it is.
func shifted(e syntax.Expr) syntax.Expr {
	chain, ok := e.(*syntax.Chain)
	if ok && len(chain.Operands) == 2 && strings.Contains("+-", chain.Operators[0].Text) {
		return chain.Operands[0]
	}
	return e
}

func (c *compiler) infer(at syntax.Expr, name string, formula syntax.Expr) int {
	if stratum := c.find(name, formula); stratum >= 0 {
		return stratum
	}

	// An array that is unknown is the likelier mistake.
	isUsed := false
	syntax.Inspect(formula, func(e syntax.Expr) bool {
		if entry, ok := e.(*syntax.Name); ok && entry.Indices != nil && c.arrays[entry.Text] == nil {
			c.entry(entry)
		}
		isUsed = isUsed || word(e) == name
		return true
	})
	if len(c.model.Strata) == 0 || c.strataLines[name] > 0 || Closest(name, c.strataNames()) != "" {
		c.declaredStratum(&syntax.Name{Position: at.Pos(), Text: name})
	}

	suggestion := fmt.Sprintf("name its stratum, as in %s in %s", name, c.model.Strata[0].Name)
	if len(c.model.Strata) > 1 {
		suggestion = fmt.Sprintf("write %s in STRATUM, with one of %s", name, listed(c.strataNames()))
	}
	if !isUsed {
		fail(at, "use it in the formula, or "+suggestion, "%q is not a stratum, and is not used as an index", name)
	}
	fail(at, suggestion, "nothing shows which stratum the index %q runs over", name)
	return 0
}

func (c *compiler) strataNames() []string {
	var names []string
	for _, s := range c.model.Strata {
		names = append(names, s.Name)
	}
	return names
}

func (c *compiler) declaredStratum(e syntax.Expr) int {
	name := syntax.Format(e)
	if stratum := c.stratumNamed(name); stratum >= 0 {
		return stratum
	}

	suggestion := "declare strata first, as in: strata age = child, adult"
	switch closest := Closest(name, c.strataNames()); {
	case c.strataLines[name] > 0:
		suggestion = fmt.Sprintf("move its declaration on line %d above this line", c.strataLines[name])
	case closest != "":
		suggestion = fmt.Sprintf("did you mean %q?", closest)
	case len(c.model.Strata) > 0:
		suggestion = "the strata are " + listed(c.strataNames())
	}
	fail(e, suggestion, "%q is not a declared stratum", name)
	return 0
}

// bindEnds brings into scope the indices that the left side of a statement introduces: whatever is not a level.
func (c *compiler) bindEnds(ends ...*syntax.Name) {
	for _, explicit := range []bool{true, false} {
		for _, end := range ends {
			if end == nil || end.Indices == nil || c.arrays[end.Text] == nil {
				continue
			}
			strata := c.shape(end).Strata
			for k, item := range end.Indices {
				_, isBinding := item.(*syntax.Binding)
				name := word(shifted(item))
				_, isLevel := c.levels[strata[k]][name]
				switch {
				case explicit && isBinding:
					c.bind(item, strata[k], nil)
				case !explicit && name != "" && !isLevel && c.index(name) == nil:
					c.rejectLevelLike(shifted(item), strata[k])
					c.push(item, name, strata[k])
				}
			}
		}
	}
}

// isIndexLike reports whether a name is plainly an index: short, or the start of its stratum's name.
func isIndexLike(name string, s flat.Stratum) bool {
	return utf8.RuneCountInString(name) <= 2 || strings.HasPrefix(s.Name, stem(name))
}

// rejectLevelLike refuses as an index what was more likely meant as a level, since it would run over all of them.
func (c *compiler) rejectLevelLike(e syntax.Expr, stratum int) {
	name, s := word(e), c.model.Strata[stratum]
	isMisplaced := slices.ContainsFunc(c.levels, func(levels map[string]int) bool {
		_, found := levels[name]
		return found
	})

	// Beside the levels a1 and a2, a3 is no index; nor is M beside m and f.
	isSibling := slices.ContainsFunc(s.Levels, func(level string) bool {
		isNumbered := stem(name) != name && stem(level) != level && stem(name) == stem(level)
		return isNumbered || strings.EqualFold(name, level) && name != strings.ToLower(name)
	})
	isClose := !isIndexLike(name, s) && c.stratumNamed(name) < 0 && closestLevel(name, s) != ""
	if isMisplaced || isSibling || isClose {
		c.failLevel(e, stratum)
	}
}

// checkIndices looks, once a statement is compiled, for indices that were likely meant as levels or left unused.
// With needed set, an index that stands only once is refused however short it is.
func (c *compiler) checkIndices(needed bool) {
	for _, i := range c.indices {
		explicitly := i.name + " in " + i.stratum.Name
		switch isPlain := isIndexLike(i.name, i.stratum); {
		case i.isExplicit:
		case i.stratum.Values != nil && c.model.Names[i.name] != nil && utf8.RuneCountInString(i.name) > 1:
			fail(i, fmt.Sprintf("write the level itself, or use an index a with if(a == %s, ..., 0)", i.name),
				"%q is a declared name, and a value cannot choose a level", i.name)
		case i.uses < 2 && !isPlain:
			c.failLevel(&syntax.Name{Position: i.Position, Text: i.name}, i.number)
		case i.uses < 2 && needed:
			fail(i, "use it in the formula or name one level; for the whole amount at each level, write "+explicitly,
				"the index %q is not used", i.name)
		case !isPlain:
			c.note("%q is not a level of %s, so it is read as an index that runs over all of %s. Write %s where it "+
				"first stands if that is meant.",
				i.name, i.stratum.Name, listed(i.levels()), explicitly)
		}
	}
}
