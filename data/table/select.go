package table

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

// placeHeadings are the keys of the usual headings of a place's name or code.
var placeHeadings = []string{
	"country", "countryname", "countryorarea", "entity", "location", "locationname", "place", "area", "refarea",
	"pays", "pais", "land", "negara", "countrycode", "code", "iso", "iso2", "iso3", "iso3c", "isocode",
	"geo",
}

// selection is the rows and, in a long table, the column that a query asks for.
type selection struct {
	*layout
	table *Table
	rows  []row
	place string
	notes []string

	filtered  []int          // the columns that chose the rows
	noted     map[string]int // how often each form of note was made
	timeNamed bool           // by the query
	numbers   *numberReader  // of the values, once their columns are known
}

// column finds a heading. Under two rows of headings, either row's name will do if only one column has it.
func (s *selection) column(name string) (int, error) {
	found := s.columnsNamed(name)
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) == 0:
		return 0, s.table.errorf("the header on %s has no column %q; %s",
			s.table.at(s.header), name, suggest(name, s.header.cells))
	case key(s.header.cell(found[0])) != key(s.header.cell(found[1])):
		return 0, s.table.errorf("%d columns are headed %q: name one of %s",
			len(found), name, list(s.header.pick(found)))
	}
	return 0, s.table.errorf("%d columns on %s are headed %q: rename all but one",
		len(found), s.table.at(s.header), name)
}

func (s *selection) columnsNamed(name string) []int {
	if found := findAll(s.header.cells, name); found != nil {
		return found
	}
	joined := make([]string, len(s.upper))
	for i := range joined {
		joined[i] = s.upper[i] + " " + s.lower[i]
	}
	if found := findAll(joined, name); found != nil {
		return found
	}
	bounds := findBounds(s.header.cells)
	return slices.DeleteFunc(slices.Concat(findAll(s.upper, name), findAll(s.lower, name)), bounds.isBound)
}

// note keeps the first few notes of each form.
func (s *selection) note(format string, args ...any) {
	const most = 3
	if s.noted[format]++; s.noted[format] <= most {
		s.notes = append(s.notes, fmt.Sprintf(format, args...))
	} else if s.noted[format] == most+1 {
		s.notes = append(s.notes, fmt.Sprintf(format, args...)+"; any more like it are not listed")
	}
}

// matching gives the rows with a cell in one of columns that reads as name.
func matching(rows []row, columns []int, name string) (found []row, column int) {
	wanted := key(name)
	for _, column := range columns {
		previous, same := "", name == ""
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
		_, isAcross := slices.BinarySearchFunc(s.across, i, func(h timeHeading, i int) int { return h.column - i })
		if !isAcross && i != s.timeColumn && !slices.Contains(s.timeColumns, i) {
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
	if err := cmp.Or(s.table.checkCalculated(s.rows, []int{column}), s.checkUnlabelled(found, column, named)); err != nil {
		return err
	}
	s.rows, s.place = found, found[0].cell(column)
	if slices.Contains(named, column) {
		// A place asked for by its code is shown by its name.
		s.place = slices.MaxFunc(found[0].pick(named), func(a, b string) int { return len(a) - len(b) })
	}
	return nil
}

func (s *selection) checkOnePlace(named []int) error {
	if named == nil {
		return nil
	}
	numeric := slices.DeleteFunc(slices.Clone(s.rows), func(r row) bool {
		return !slices.ContainsFunc(r.cells, isNumber)
	})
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
	headings := slices.Sorted(maps.Keys(where))
	for _, heading := range headings {
		column, err := s.column(heading)
		if err != nil {
			return err
		}
		if err := s.checkWrittenOnce(column, where[heading]); err != nil {
			return err
		}
		s.filtered = append(s.filtered, column)
	}
	for i, heading := range headings {
		if err := s.keepLabel(s.filtered[i:i+1], where[heading]); err != nil {
			return err
		}
	}
	return nil
}

func (s *selection) keepLabel(columns []int, label string) error {
	found, column := matching(s.rows, columns, label)
	if err := s.table.checkCalculated(s.rows, []int{column}); err != nil {
		return err
	}
	if found == nil {
		return s.table.errorf("no row has %q under %s; %s",
			label, list(s.header.pick(columns)), suggest(label, labels(s.rows, columns)))
	}
	s.rows = found
	return nil
}

// valueColumn finds the named column of a long table, or the obvious one.
func (s *selection) valueColumn(name string) (int, error) {
	if name != "" {
		return s.column(name)
	}
	if column := s.usualValueColumn(); column >= 0 {
		return column, nil
	}
	bounds := findBounds(s.header.cells)
	places := headed(s.header, placeHeadings...)
	var numeric, others []int
	for _, column := range s.labelColumns() {
		heading := s.header.cell(column)
		switch {
		case heading == "", slices.Contains(places, column), slices.Contains(s.filtered, column),
			bounds.isBound(column):
		case slices.ContainsFunc(s.body, func(r row) bool { return s.table.isValue(r.cell(column)) }):
			numeric = append(numeric, column)
		default:
			others = append(others, column)
		}
	}
	switch {
	case len(numeric) == 1:
		return numeric[0], nil
	case len(numeric) > 1:
		return 0, s.table.errorf("several columns hold numbers: name one (Column, or --observe) of %s",
			list(s.header.pick(numeric)))
	case len(others) == 1:
		return others[0], nil
	}
	return 0, s.table.errorf("no column beside %q holds numbers", s.header.cell(s.timeColumn))
}

// usualValueColumn knows the headings that WHO, IHME, ECDC and SDMX files give their values, or gives -1.
func (s *selection) usualValueColumn() int {
	ranked := [][]string{{"factvaluenumeric"}, {"einc100k", "value", "obsvalue"}, {"val", "best", "numvalue"}}
	for _, usual := range ranked {
		if found := headed(s.header, usual...); len(found) == 1 {
			return found[0]
		}
	}
	return -1
}
