package tbmodels

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/data/table"
)

// ReadObserved finds the column of each observe line in one of the files, for [Model.Posterior] or
// [Model.FitObserved]. The query's Column is not used. A column that is blank for the place gives a series without
// values, which a fit leaves out with a warning.
func (m *Model) ReadObserved(files []*table.Table, query table.Query) ([]data.Series, error) {
	columns, used := m.Observed(), make([]bool, len(files))
	switch {
	case columns == nil && len(files) > 0:
		return nil, errors.New("the model does not say what the data measure: add a line for each column, such as: " +
			"observe cases ~ poisson(k*L) over 1")
	case columns != nil && len(files) == 0:
		return nil, fmt.Errorf("name the data files that have %q", columns)
	}

	var all []data.Series
	var blanks []error
	for _, query.Column = range columns {
		var found data.Series
		var failures []error
		source := -1
		for i, file := range files {
			series, err := readColumn(file, query, len(files) > 1)
			switch blank, isBlank := errors.AsType[*table.BlankError](err); {
			case isBlank:
				if used[i], blanks = true, append(blanks, err); source < 0 {
					found = blank.Series
				}
			case err != nil:
				failures = append(failures, err)
			case source >= 0:
				return nil, fmt.Errorf("both %s and %s have %q: rename it in one, or leave one out",
					files[source].Name(), file.Name(), query.Column)
			default:
				found, source, used[i] = series, i, true
			}
		}
		if len(failures) == len(files) {
			return nil, fmt.Errorf("the model observes %q, but %w", query.Column, errors.Join(failures...))
		}
		found.Name = query.Column
		all = append(all, found)
	}
	if i := slices.Index(used, false); i >= 0 {
		return nil, fmt.Errorf("no observe line takes anything from %s; the model observes %q", files[i].Name(),
			columns)
	}
	if !slices.ContainsFunc(all, func(s data.Series) bool { return len(s.Values) > 0 }) {
		return nil, errors.Join(blanks...)
	}
	return all, nil
}

// readColumn lets one file among several be for the place without naming it, as that of a national survey is.
func readColumn(file *table.Table, query table.Query, several bool) (data.Series, error) {
	series, err := file.Series(query)
	if err == nil || !several || query.Place == "" {
		return series, err
	}
	place := query.Place
	query.Place = ""
	unplaced, again := file.Series(query)
	if again != nil || unplaced.Place != "" {
		return series, err
	}
	unplaced.Notes = append(unplaced.Notes, "it names no place, and was taken to be for "+place)
	return unplaced, nil
}
