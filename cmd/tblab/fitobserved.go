package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/data/table"
	"github.com/tblab-go/tblab/tbmodels"
)

var errFitUsage = usageError{fmt.Errorf("name a model file and a data file, what to --observe and what to --fit\n"+
	"usage: %s", fitSynopsis)}

// checkUsage refuses options that the kind of fit asked for would ignore.
func (f *fitFlags) checkUsage(files []string) error {
	var err error
	refuse := func(why string, names ...string) {
		f.Visit(func(given *flag.Flag) {
			if slices.Contains(names, given.Name) {
				err = cmp.Or[error](err, usageError{fmt.Errorf("--%s %s", given.Name, why)})
			}
		})
	}
	if f.posterior {
		refuse("does not go with --posterior, which takes its unknowns from the model's priors and its series from "+
			"the observe lines", "fit", "observe", "starts", "no-intervals")
		refuse("would keep one value of each unknown; use --save-draws with --posterior", "save-params")
	} else {
		refuse("needs --posterior", "chains", "ess", "max-evaluations", "save-draws")
	}
	if f.observed == nil {
		refuse("goes with --observe; an observe line in the model says the same by its family, \"over\" and "+
			"\"published\"",
			"likelihood", "period", "use-bounds")
	}
	if len(files) == 0 || f.observed != nil && (len(files) != 2 || f.unknowns == nil) {
		return cmp.Or[error](err, errFitUsage)
	}
	return err
}

// maximize fits by maximum likelihood, to what --observe names or else to the model's observe lines.
func (f *fitFlags) maximize(ctx context.Context, model *tbmodels.Model, paths []string) (*tbmodels.Fit, error) {
	f.settings.Progress = charts.Progress("fitting")
	if f.observed != nil {
		observations, err := f.observations(paths[0], model)
		if err != nil {
			return nil, err
		}
		return model.Fit(ctx, f.unknowns, observations, &f.settings)
	}
	if model.Observed() == nil {
		return nil, errFitUsage
	}
	series, err := f.observedSeries(model, paths)
	if err != nil {
		return nil, err
	}
	return model.FitObserved(ctx, series, f.unknowns, &f.settings)
}

// observedSeries finds the column of each observe line in one of the files.
func (f *fitFlags) observedSeries(model *tbmodels.Model, paths []string) ([]data.Series, error) {
	columns := model.Observed()
	switch {
	case columns == nil && len(paths) > 0:
		return nil, errors.New("the model does not say what the data measure: add a line for each column, such as: " +
			"observe cases ~ poisson(k*L) over 1")
	case columns != nil && len(paths) == 0:
		return nil, usageError{fmt.Errorf("name the data files that have %q\nusage: %s", columns, fitSynopsis)}
	}
	files, used := make([]*table.Table, len(paths)), make([]bool, len(paths))
	for i, path := range paths {
		var err error
		if files[i], err = table.Load(path, &f.reading); err != nil {
			return nil, err
		}
	}

	var all []data.Series
	for _, column := range columns {
		var found data.Series
		var failures []error
		source := -1
		for i, file := range files {
			series, err := f.readColumn(file, column, len(files) > 1)
			switch {
			case err != nil:
				failures = append(failures, err)
			case source >= 0:
				return nil, fmt.Errorf("both %s and %s have %q: rename it in one, or leave one out",
					paths[source], paths[i], column)
			default:
				found, source, used[i] = series, i, true
			}
		}
		if source < 0 {
			return nil, fmt.Errorf("the model observes %q, but %w", column, errors.Join(failures...))
		}

		var err error
		if f.settings.Start, _, err = f.start.on(found); err != nil {
			return nil, err
		}
		if found, err = f.within(found); err != nil {
			return nil, err
		}
		found.Name = column
		all = append(all, found)
	}
	if i := slices.Index(used, false); i >= 0 {
		return nil, fmt.Errorf("no observe line takes anything from %s; the model observes %q", paths[i], columns)
	}
	return all, nil
}

// readColumn lets one file among several be for the place without naming it, as that of a national survey is.
func (f *fitFlags) readColumn(file *table.Table, column string, several bool) (data.Series, error) {
	query := f.query
	query.Column = column
	series, err := file.Series(query)
	if err == nil || !several || query.Place == "" {
		return series, err
	}
	query.Place = ""
	unplaced, again := file.Series(query)
	if again != nil || unplaced.Place != "" {
		return series, err
	}
	unplaced.Notes = append(unplaced.Notes, fmt.Sprintf("it names no place, and was taken to be for %s", f.query.Place))
	return unplaced, nil
}
