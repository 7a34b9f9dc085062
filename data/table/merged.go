package table

import (
	"errors"
	"slices"
	"sort"
	"strconv"
	"strings"
)

// fillMerged repeats each label that is merged down over rows of data, in ranges such as A2:A6. Merged headings stay
// as they are, and so do merged values, which may be sums.
func fillMerged(rows []row, ranges []string) error {
	if ranges == nil {
		return nil
	}
	isData := make([]bool, len(rows))
	for i, r := range rows {
		isData[i] = slices.ContainsFunc(r.cells, func(cell string) bool { return isNumber(cell) || isWrittenDate(cell) })
	}

	work := 0
	for _, merged := range ranges {
		from, to, _ := strings.Cut(merged, ":")
		column, first, last := columnOf(from)-1, rowOf(from), rowOf(to)
		top := sort.Search(len(rows), func(i int) bool { return rows[i].number >= first })
		if top == len(rows) || rows[top].number != first || !isData[top] {
			continue
		}
		label := rows[top].cell(column)
		_, isYear := yearIn(label)
		if label == "" || isNumber(label) && !isYear {
			continue
		}
		for i := top + 1; i < len(rows) && rows[i].number <= last; i++ {
			if work += 1 + max(0, column-len(rows[i].cells)); work > maxCells {
				return errors.New("its merged cells pass the limit on cells")
			}
			if isData[i] {
				rows[i].set(column, label, rows[top].isStored(column))
			}
		}
	}
	return nil
}

// rowOf returns the row of a place such as AB12, or 0 if it names none.
func rowOf(place string) int {
	number, _ := strconv.Atoi(place[len(strings.TrimRight(place, "0123456789")):])
	return number
}

// timeOf gives a row's time as it is written.
func (s *selection) timeOf(r row) string { return strings.Join(r.pick(s.timeColumns), "\x00") }

// checkWrittenOnce refuses a label that heads rows for other times with none, as merged cells leave in a text file.
// A blank that marks a total comes first in the column, or is for times that the label has too.
func (s *selection) checkWrittenOnce(column int, label string) error {
	found, _ := matching(s.rows, []int{column}, label)
	if s.timeColumn < 0 || label == "" || found == nil || s.rows[0].cell(column) == "" {
		return nil
	}
	times := map[string]bool{}
	for _, r := range found {
		times[s.timeOf(r)] = true
	}
	first := slices.IndexFunc(s.rows, func(r row) bool { return r.number == found[0].number })
	for _, r := range s.rows[first+1:] {
		if r.cell(column) != "" {
			break
		}
		if !times[s.timeOf(r)] && slices.ContainsFunc(r.pick(s.timeColumns), isTime) {
			return s.unlabelled(r, column, found[0])
		}
	}
	return nil
}

// checkUnlabelled refuses rows without a place next to the rows found, as merged cells leave, unless they are totals:
// those have the times and other labels of the rows found.
func (s *selection) checkUnlabelled(found []row, column int, named []int) error {
	describe := func(r row) string {
		words := []string{s.timeOf(r)}
		for i, cell := range r.cells {
			if i != column && !slices.Contains(named, i) && !s.table.isValue(cell) && !isMissing(cell) {
				words = append(words, cell)
			}
		}
		return strings.Join(words, "\x00")
	}
	isFound, described := make(map[int]bool, len(found)), map[string]bool{}
	for _, r := range found {
		isFound[r.number], described[describe(r)] = true, true
	}
	afterFound := false
	for i, r := range s.rows {
		another := slices.ContainsFunc(named, func(c int) bool {
			return r.cell(c) != "" && r.cell(c) != found[0].cell(c)
		})
		if r.cell(column) != "" || another || !slices.ContainsFunc(r.cells, isNumber) {
			afterFound = isFound[r.number]
			continue
		}
		adjacent := afterFound || i+1 < len(s.rows) && isFound[s.rows[i+1].number]
		if adjacent && (s.timeColumn < 0 || !described[describe(r)]) {
			return s.unlabelled(r, column, found[0])
		}
	}
	return nil
}

func (s *selection) unlabelled(r row, column int, labelled row) error {
	return s.table.errorf("%s has no %q, so it may or may not belong to %s: fill in every row, and unmerge merged cells",
		s.table.at(r), s.header.cell(column), labelled.cell(column))
}
