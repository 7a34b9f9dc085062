package table

import (
	"maps"
	"slices"
	"strings"
)

// placeHeadings are the keys of the usual headings of a place's name or code.
var placeHeadings = []string{
	"country", "countryname", "countryorarea", "entity", "location", "locationname", "place", "area", "refarea",
	"pays", "pais", "land", "negara", "countrycode", "code", "iso", "iso2", "iso3", "iso3c", "isocode",
}

// selection is the rows and, in a long table, the column that a query asks for.
type selection struct {
	*layout
	table *Table
	rows  []row
	place string
	notes []string
}

func (t *Table) column(header row, name string) (int, error) {
	found := findAll(header.cells, name)
	switch len(found) {
	case 0:
		return 0, t.errorf("the header on %s has no column %q; %s", t.at(header), name, suggest(name, header.cells))
	case 1:
		return found[0], nil
	}
	return 0, t.errorf("%d columns on %s are headed %q: rename all but one", len(found), t.at(header), name)
}

// dropFurniture leaves out footnotes, units, repeated headers and a closing total.
func (s *selection) dropFurniture() {
	for i, r := range s.body {
		label := key(r.cells[slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" })])
		summary := slices.Contains([]string{"total", "totals", "grandtotal", "sum", "mean", "average"}, label)
		switch {
		case slices.Equal(r.cells, s.header.cells):
		case summary && i > 0 && i >= len(s.body)-3 && !slices.ContainsFunc(s.body[i-1].cells, func(cell string) bool { return key(cell) == label }):
			s.notes = append(s.notes, s.table.at(r)+" is a total or a mean and was left out")
		case s.timeColumn >= 0 && s.isProse(r):
		default:
			s.rows = append(s.rows, r)
		}
	}
}

// isProse tells units and footnotes from data, even data written like "FY2001, <5".
func (s *selection) isProse(r row) bool {
	if r.filled() == 1 {
		return !slices.ContainsFunc(r.cells, isNumber)
	}
	timeLike := len(r.cells) <= len(s.header.cells) && strings.ContainsAny(r.cell(s.timeColumn), "0123456789")
	return !timeLike && !slices.ContainsFunc(r.cells, startsWithDigit)
}

// matching gives the rows with a cell in one of columns that reads as name.
func matching(rows []row, columns []int, name string) (found []row, column int) {
	wanted := key(name)
	for _, column := range columns {
		var previous string
		var same bool
		for _, r := range rows {
			if cell := r.cell(column); cell != previous {
				previous, same = cell, cell == name || wanted != "" && key(cell) == wanted
			}
			if same {
				found = append(found, r)
			}
		}
		if found != nil {
			return found, column
		}
	}
	return nil, -1
}

func (s *selection) labelColumns() []int {
	var columns []int
	for i := range s.header.cells {
		if _, isTime := slices.BinarySearch(s.wideColumns, i); !isTime && i != s.timeColumn {
			columns = append(columns, i)
		}
	}
	return columns
}

// labels gives the distinct texts in columns, for suggestions.
func labels(rows []row, columns []int) []string {
	var texts []string
	seen := map[string]bool{"": true}
	for _, column := range columns {
		for _, r := range rows {
			if cell := r.cell(column); !seen[cell] && !isNumber(cell) {
				seen[cell] = true
				texts = append(texts, cell)
			}
		}
	}
	return texts
}

func (s *selection) keepPlace(place string) error {
	named := headed(s.header, placeHeadings...)
	if place == "" {
		return s.checkOnePlace(named)
	}
	found, column := matching(s.rows, named, place)
	if found == nil {
		found, column = matching(s.rows, s.labelColumns(), place)
	}
	if found == nil {
		if named == nil {
			named = s.labelColumns()
		}
		if places := labels(s.rows, named); places != nil {
			return s.table.errorf("no row is for %q; %s", place, suggest(place, places))
		}
		return s.table.errorf("no row or column is for %q: the table names no places, so leave the place out", place)
	}
	if err := s.checkUnlabelled(found, column, named); err != nil {
		return err
	}
	s.rows, s.place = found, found[0].cell(column)
	if slices.Contains(named, column) {
		// A place asked for by its code is shown by its name.
		s.place = slices.MaxFunc(found[0].pick(named), func(a, b string) int { return len(a) - len(b) })
	}
	return nil
}

// checkUnlabelled refuses a row without a place next to the rows found, as merged cells leave.
func (s *selection) checkUnlabelled(found []row, column int, named []int) error {
	isFound := make(map[int]bool, len(found))
	for _, r := range found {
		isFound[r.number] = true
	}
	for i, r := range s.rows {
		if r.cell(column) != "" || !slices.ContainsFunc(r.cells, isNumber) {
			continue
		}
		adjacent := i > 0 && isFound[s.rows[i-1].number] || i+1 < len(s.rows) && isFound[s.rows[i+1].number]
		another := slices.ContainsFunc(named, func(c int) bool { return r.cell(c) != "" && r.cell(c) != found[0].cell(c) })
		if adjacent && !another {
			return s.table.errorf("%s has no %q, so it may or may not belong to %s: fill in every row, and unmerge merged cells",
				s.table.at(r), s.header.cell(column), found[0].cell(column))
		}
	}
	return nil
}

func (s *selection) checkOnePlace(named []int) error {
	if named == nil {
		return nil
	}
	numeric := slices.DeleteFunc(slices.Clone(s.rows), func(r row) bool { return !slices.ContainsFunc(r.cells, isNumber) })
	places := labels(numeric, named[:1])
	for _, place := range places {
		if key(place) != key(places[0]) {
			return s.table.errorf("the table has several places: name one (Place, or --place) of %s", list(places))
		}
		s.place = places[0]
	}
	return nil
}

func (s *selection) keepWhere(where map[string]string) error {
	for _, heading := range slices.Sorted(maps.Keys(where)) {
		column, err := s.table.column(s.header, heading)
		if err != nil {
			return err
		}
		if err := s.keepLabel([]int{column}, where[heading]); err != nil {
			return err
		}
	}
	return nil
}

func (s *selection) keepLabel(columns []int, label string) error {
	found, _ := matching(s.rows, columns, label)
	if found == nil {
		return s.table.errorf("no row has %q under %s; %s", label, list(s.header.pick(columns)), suggest(label, labels(s.rows, columns)))
	}
	s.rows = found
	return nil
}

// valueColumn finds the named column of a long table, or the obvious one.
func (s *selection) valueColumn(name string) (int, error) {
	if name != "" {
		return s.table.column(s.header, name)
	}
	if found := headed(s.header, "einc100k", "value", "obsvalue"); len(found) == 1 {
		return found[0], nil
	}
	places := headed(s.header, placeHeadings...)
	var numeric, others []int
	for _, column := range s.labelColumns() {
		heading := s.header.cell(column)
		switch {
		case heading == "" || slices.Contains(places, column) || s.isBound(heading):
		case slices.ContainsFunc(s.body, func(r row) bool { return isNumber(r.cell(column)) }):
			numeric = append(numeric, column)
		default:
			others = append(others, column)
		}
	}
	switch {
	case len(numeric) == 1:
		return numeric[0], nil
	case len(numeric) > 1:
		return 0, s.table.errorf("several columns hold numbers: name one (Column, or --observe) of %s", list(s.header.pick(numeric)))
	case len(others) == 1:
		return others[0], nil
	}
	return 0, s.table.errorf("no column beside %q holds numbers", s.header.cell(s.timeColumn))
}

func (s *selection) isBound(heading string) bool {
	k := key(heading)
	return len(k) > 2 && (k[len(k)-2:] == "lo" || k[len(k)-2:] == "hi") && len(s.header.cells) < 500 && findAll(s.header.cells, k[:len(k)-2]) != nil
}
