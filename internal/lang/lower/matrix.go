package lower

import (
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/syntax"
)

// matrixUse is what the text shows of a parameter that has one stratum twice.
type matrixUse struct {
	isSummed [2]bool   // over its first index, and over its second
	people   []float64 // by level, if it was regrouped
}

func (c *compiler) matrixUse(name string) *matrixUse {
	if c.uses[name] == nil {
		c.uses[name] = &matrixUse{}
	}
	return c.uses[name]
}

func (c *compiler) watchMatrix(e *syntax.Name) {
	if len(e.Indices) != 2 {
		return
	}
	first, second := c.index(word(e.Indices[0])), c.index(word(e.Indices[1]))
	if first != nil && second != nil && first.isSummed != second.isSummed {
		use := c.matrixUse(e.Text)
		use.isSummed = [2]bool{use.isSummed[0] || first.isSummed, use.isSummed[1] || second.isSummed}
	}
}

// describeMatrices says which way round each matrix behind new infections is read, and how reciprocal it is.
func (l *lowerer) describeMatrices() {
	for _, a := range l.model.Arrays {
		use := l.matrixUse(a.Name)
		if a.Kind != flat.ParamKind || !l.matrices[a.Name] && use.people == nil {
			continue
		}

		levels := l.model.Strata[a.Strata[0]].Levels
		values := l.env[expr.Param][a.First:][:a.Count]
		rows := slices.Collect(slices.Chunk(values, len(levels)))
		if len(levels) > 1 {
			l.describeDirection(a.Name, use, levels, rows)
			l.describeReciprocity(&a, use, rows)
		}
	}
}

func (l *lowerer) describeDirection(name string, use *matrixUse, levels []string, rows [][]float64) {
	example := fmt.Sprintf("As written, %s[%s,%s] = %.4g is in the row of %[2]s and the column of %[3]s",
		name, levels[0], levels[1], rows[0][1])
	const reading = "%s is read with a %s for the group at risk and a %s for the group that it meets. %s, and " +
		"weighs infection of %s by %s."
	switch use.isSummed {
	case [2]bool{false, true}:
		l.note(reading, name, "row", "column", example, levels[0], levels[1])
	case [2]bool{true, false}:
		l.note(reading, name, "column", "row", example, levels[1], levels[0])
	default:
		l.note("The first index of %s is its row, and the second its column. %s.", name, example)
	}
}

func (l *lowerer) describeReciprocity(a *flat.Array, use *matrixUse, rows [][]float64) {
	people, whose := use.people, "the population that it was regrouped with"
	if people == nil {
		people, whose = l.initialPeople(a.Strata[0]), "the initial population as written"
	}
	byRow, byColumn := imbalance(rows, people)
	if slices.Min(people) <= 0 || math.IsNaN(byRow) {
		return
	}

	side, otherSide := "row", "column"
	if use.people == nil && use.isSummed == [2]bool{true, false} {
		side, otherSide, byRow, byColumn = otherSide, side, byColumn, byRow
	}
	text := fmt.Sprintf("If %s gives the contacts of one person in each %s, then in %s %.0f%% of all contacts are "+
		"not reciprocal: one group has more with another than that has with it. Published matrices often have about "+
		"10%%, and %[1]s is used as it stands.", a.Name, side, whose, 100*byRow)
	if byRow > 0.05 && byColumn < byRow/2 {
		text += fmt.Sprintf(" With one person in each %s it would be %.0f%%, so check which way round it is.",
			otherSide, 100*byColumn)
	}
	l.note("%s", text)
}

// imbalance returns the share of all contacts that the other group does not return,
// if it is the rows that make the contacts and if it is the columns.
func imbalance(rows [][]float64, people []float64) (byRow, byColumn float64) {
	var allByRow, allByColumn float64
	for a, row := range rows {
		for b, contacts := range row {
			byRow += max(0, people[a]*contacts-people[b]*rows[b][a])
			byColumn += max(0, people[b]*contacts-people[a]*rows[b][a])
			allByRow += people[a] * contacts
			allByColumn += people[b] * contacts
		}
	}
	return byRow / allByRow, byColumn / allByColumn
}

// initialPeople adds up the initial values of the states by the levels of a stratum.
func (l *lowerer) initialPeople(stratum int) []float64 {
	m := l.model
	people := make([]float64, len(m.Strata[stratum].Levels))
	for _, a := range m.Arrays {
		axis := slices.Index(a.Strata, stratum)
		if a.Kind != flat.StateKind || axis < 0 {
			continue
		}
		var initial []*expr.Node
		for _, d := range m.Entries(&a) {
			initial = append(initial, d.Value)
		}
		for entry, value := range l.values(initial...) {
			people[m.Levels(&a, entry)[axis]] += value
		}
	}
	return people
}
