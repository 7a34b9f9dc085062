package lower

import (
	"cmp"
	"slices"
	"sort"

	"github.com/tblab-go/tblab/internal/lang/syntax"
	"github.com/tblab-go/tblab/internal/pattern"
)

// Age groups are given by the age at which each starts. The last has no end.

const regroupUsage = `write regroup(table "contacts.csv", from: 0 to 75 by 5, to: [0, 15, 65], ` +
	`population: table "ages.csv")`

var ageHeading = pattern.Lazy(`(?i)^age`)

// census is the number of people in each of some age groups.
type census struct {
	*sheet
	starts, people []float64
}

// regroup brings a table to the model's age groups: a contact matrix by weighted means, or people by adding them up.
func (c *compiler) regroup(e *syntax.Call) []float64 {
	axes := c.axes
	isMatrix := len(axes) == 2 && axes[0].number == axes[1].number
	if !isMatrix && len(axes) != 1 {
		fail(e, "declare param C[age, age] or param people[age] with it",
			"regroup gives a value for each age, or pair of ages")
	}
	allowed := []string{"to"}
	if isMatrix {
		allowed = []string{"from", "to", "population", "participants"}
	}
	options := optionsOf(e, allowed)

	to := axes[0].stratum.Values
	if options["to"] != nil {
		to = agesIn(options["to"])
	}
	if len(to) != axes[0].count() {
		fail(e, "give the age at which each starts, as in to: [0, 15, 65]",
			"%s has %d levels, and regroup has %d ages for them", axes[0].stratum.Name, axes[0].count(), len(to))
	}
	if !isMatrix {
		people := c.census(e.Arguments[0])
		if to[0] > people.starts[0] {
			c.note("%s leaves out those under %v.", c.target, to[0])
		}
		return people.totals(people.groupsOf(to), len(to))
	}

	if options["population"] == nil {
		fail(e, regroupUsage, "a mean of contacts needs the number of people at each age")
	}
	people := c.census(options["population"])
	from, contacts := c.published(e.Arguments[0], options)
	if to[0] < from[0] {
		fail(e, "start the model's groups no lower", "the matrix has no contacts under the age of %v", from[0])
	}
	values := people.regroup(contacts, from, to)

	c.matrixUse(c.target).people = people.totals(people.groupsOf(to), len(to))
	c.note("%s is regrouped from %d age groups to %d, weighted by the people in %s. Each %s of the file is taken to "+
		"be those who make the contacts (the participants of the survey), and becomes a row of %[1]s.",
		c.target, len(from), len(to), people.Path, map[bool]string{false: "row", true: "column"}[isTransposed(options)])
	if to[0] > from[0] {
		c.note("%s leaves out contacts with those under %v.", c.target, to[0])
	}
	return values
}

func optionsOf(e *syntax.Call, allowed []string) map[string]syntax.Expr {
	options := map[string]syntax.Expr{}
	for _, argument := range e.Arguments[1:] {
		pair, ok := argument.(*syntax.Pair)
		if !ok || !slices.Contains(allowed, word(pair.Key)) || options[word(pair.Key)] != nil {
			fail(argument, "after the table it takes, once each and with a colon: "+listed(allowed),
				"regroup does not take %s here", syntax.Format(argument))
		}
		options[word(pair.Key)] = pair.Value
	}
	return options
}

func isTransposed(options map[string]syntax.Expr) bool {
	side := options["participants"]
	if side != nil && word(side) != "rows" && word(side) != "columns" {
		fail(side, "write rows or columns", "participants says where those who make the contacts stand in the file")
	}
	return word(side) == "columns"
}

func agesIn(e syntax.Expr) []float64 {
	if list, ok := e.(*syntax.List); ok {
		return ascending(list.Elements...)
	}
	return ascending(e)
}

func (c *compiler) openArgument(e syntax.Expr) *sheet {
	table, ok := e.(*syntax.Table)
	if !ok {
		fail(e, regroupUsage, "expected a table but found %s", syntax.Format(e))
	}
	return c.open(table)
}

// ageOrder returns the ages at which labels start, ascending, and the rank of each label among them.
func (s *sheet) ageOrder(labels []Cell) (starts []float64, ranks []int) {
	s.checkLabels(labels, nil)
	var ages []float64
	for _, label := range labels {
		age, ok := lowestAge(label)
		if !ok {
			s.fail("write labels such as 0-4 and 75+, and leave totals out", "the label %q is not an age", label.Text)
		}
		ages = append(ages, age)
	}

	starts = slices.Compact(slices.Sorted(slices.Values(ages)))
	if len(starts) < len(ages) {
		s.fail("keep one place, year and sex in the file", "several labels start at the same age")
	}
	for _, age := range ages {
		ranks = append(ranks, sort.SearchFloat64s(starts, age))
	}
	return starts, ranks
}

func (s *sheet) count(row, column int) float64 {
	value := s.number(row, column)
	if value < 0 {
		s.fail("correct it", "%s: %v is negative", s.place(row, column), value)
	}
	return value
}

func (c *compiler) census(e syntax.Expr) census {
	s := c.openArgument(e)
	column, first, ages := s.valueColumn(1), 0, 0
	if s.hasHeadings() {
		first = 1
		ages = max(0, slices.IndexFunc(texts(s.rows[0].Cells), ageHeading().MatchString))
	}
	if first == len(s.rows) || ages == column {
		s.fail("give it a column of ages and then one of people", "it has no ages")
	}

	if len(s.rows) > maxLevels {
		failLevels(s)
	}

	starts, ranks := s.ageOrder(s.column(ages, first))
	people := make([]float64, len(starts))
	for row, rank := range ranks {
		people[rank] = s.count(first+row, column)
	}
	return census{sheet: s, starts: starts, people: people}
}

// published reads a square matrix, by ascending age and with a row for those who make the contacts.
func (c *compiler) published(e syntax.Expr, options map[string]syntax.Expr) (starts []float64, contacts [][]float64) {
	s := c.openArgument(e)
	c.pivot(s, isTransposed(options))
	size := min(len(s.rows), s.width)
	if !s.rows[0].Cells[0].isNumber() && len(s.rows) == s.width {
		size--
	}
	top, left := len(s.rows)-size, s.width-size
	if top > 1 || left > 1 || size == 0 || s.Column != "" {
		s.fail("give it a row and a column for each age group", "it is not a square matrix")
	}

	rows, columns := ordinal(size), ordinal(size)
	if options["from"] != nil {
		starts = agesIn(options["from"])
	}
	margin := func(labels []Cell) []int {
		ages, ranks := s.ageOrder(labels)

		// Labels such as V1 and V2 only count the groups, if the model says what the ages are.
		onlyCounts := options["from"] != nil && ages[0] <= 1 && ages[size-1] == ages[0]+float64(size-1)
		switch {
		case starts == nil && ages[0] == 1:
			s.fail("give their ages, as in from: 0 to 75 by 5", "its labels start at 1, and may only count the groups")
		case starts == nil:
			starts = ages
		case !onlyCounts && !slices.Equal(starts, ages):
			s.fail("use the same age groups for rows, columns and from",
				"it has labels that start at %v, not %v", ages, starts)
		}
		return ranks
	}
	if top == 1 {
		columns = margin(s.rows[0].Cells[left:])
		rows = columns
	}
	if left == 1 {
		if rows = margin(s.column(0, top)); top == 0 {
			columns = rows
		}
	}
	if len(starts) != size {
		s.fail("give the age at which each starts, as in from: 0 to 75 by 5",
			"it has %d age groups, and regroup has %d ages for them", size, len(starts))
	}

	for range size {
		contacts = append(contacts, make([]float64, size))
	}
	for i, row := range rows {
		for j, column := range columns {
			if isTransposed(options) {
				contacts[column][row] = s.count(top+i, left+j)
			} else {
				contacts[row][column] = s.count(top+i, left+j)
			}
		}
	}
	return starts, contacts
}

// groupsOf returns the wider group that each group of the census lies in, or -1 for those below them all.
func (p census) groupsOf(starts []float64) []int {
	for _, age := range starts {
		if !slices.Contains(p.starts, age) {
			p.fail("give people by single years, or by groups that divide both the table's and the model's",
				"none of its age groups starts at %v", age)
		}
	}

	groups := make([]int, len(p.starts))
	for k, age := range p.starts {
		groups[k] = sort.Search(len(starts), func(g int) bool { return starts[g] > age }) - 1
	}
	return groups
}

func (p census) totals(groups []int, count int) []float64 {
	totals := make([]float64, count)
	for k, group := range groups {
		if group >= 0 {
			totals[group] += p.people[k]
		}
	}
	return totals
}

// regroup keeps the total number of contacts between any two sets of ages. Where a published group is split,
// its members are alike, and its contacts are shared out by their numbers.
func (p census) regroup(contacts [][]float64, from, to []float64) []float64 {
	sources, targets := p.groupsOf(from), p.groupsOf(to)
	inSource, inTarget := p.totals(sources, len(from)), p.totals(targets, len(to))
	if k := slices.Index(inTarget, 0); k >= 0 {
		p.fail("merge that group with its neighbour", "nobody is in the group that starts at %v", to[k])
	}

	values := make([]float64, len(to)*len(to))
	for i, a := range targets {
		for j, b := range targets {
			if a >= 0 && b >= 0 {
				share := p.people[j] / cmp.Or(inSource[sources[j]], 1)
				values[a*len(to)+b] += p.people[i] / inTarget[a] * contacts[sources[i]][sources[j]] * share
			}
		}
	}
	return values
}
