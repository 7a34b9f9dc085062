package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/data/table"
	"github.com/tblab-go/tblab/internal/app/lab"
	"github.com/tblab-go/tblab/tbmodels"
)

const fitSynopsis = "tblab fit MODEL DATA --observe [COLUMN=]FORMULA... --fit NAME=LOW:HIGH... [--place NAME] [--out PATH] [--json]"

// fitFlags is the command line of tblab fit.
type fitFlags struct {
	*modelFlags
	unknowns   []tbmodels.Range
	observed   []string
	query      table.Query
	template   tbmodels.Observation
	settings   tbmodels.FitSettings
	outputs    []string
	saveParams string
	asJSON     bool
	from, to   float64
}

func newFitFlags() *fitFlags {
	f := &fitFlags{modelFlags: newModelFlags("fit"), query: table.Query{Where: map[string]string{}}}
	f.Func("fit", "`NAME=LOW:HIGH`: estimate a parameter or an initial value within bounds (repeatable)", f.addUnknown)
	f.Func("observe", "`[COLUMN=]FORMULA`: the formula that should reproduce a column of DATA (repeatable)", appendText(&f.observed))
	f.StringVar(&f.query.Place, "place", "", "the `COUNTRY` or area, by name or code")
	f.StringVar(&f.query.Time, "time", "", "the `HEADING` of the times, if it is not a usual one")
	f.Func("where", "`HEADING=TEXT`: keep only such rows (repeatable)", func(text string) error {
		heading, wanted, found := strings.Cut(text, "=")
		if f.query.Where[heading] = wanted; !found {
			return errors.New("write HEADING=TEXT")
		}
		return nil
	})
	f.Float64Var(&f.from, "from", math.Inf(-1), "leave out data before this `TIME`")
	f.Float64Var(&f.to, "to", math.Inf(1), "leave out data after this `TIME`")
	f.Func("likelihood", "`NAME`: least-squares (default), poisson or negative-binomial", f.setLikelihood)
	f.Float64Var(&f.template.Period, "period", 0, "each value is the formula's integral over this `LENGTH` of time from its own")
	f.BoolVar(&f.template.UseBounds, "use-bounds", false, "weigh least squares by the columns COLUMN_lo and COLUMN_hi")
	f.Float64Var(&f.settings.Start, "start", 0, "the `TIME` in DATA at which the model starts (default: the first calendar year, or else 0)")
	f.IntVar(&f.settings.Starts, "starts", 12, "the number of searches")
	f.Uint64Var(&f.settings.Seed, "seed", 0, "chooses the starts")
	f.BoolVar(&f.settings.NoIntervals, "no-intervals", false, "skip the profile likelihoods")
	f.Func("out", "`PATH` ending in .html, .tex or .csv, for the plots and tables (repeatable)", appendText(&f.outputs))
	f.StringVar(&f.saveParams, "save-params", "", "write the values set and fitted to a `CSV` file that --params reads")
	f.BoolVar(&f.asJSON, "json", false, "print JSON")
	return f
}

func appendText(list *[]string) func(string) error {
	return func(text string) error {
		*list = append(*list, text)
		return nil
	}
}

func (f *fitFlags) addUnknown(text string) error {
	name, bounds, _ := strings.Cut(text, "=")
	lowText, highText, _ := strings.Cut(bounds, ":")
	low, lowErr := readNumber(lowText)
	high, highErr := readNumber(highText)
	if lowErr != nil || highErr != nil {
		return errors.New("write NAME=LOW:HIGH, such as beta=0.1:20")
	}
	f.unknowns = append(f.unknowns, tbmodels.Between(strings.TrimSpace(name), low, high))
	return nil
}

func (f *fitFlags) setLikelihood(name string) error {
	for _, known := range []tbmodels.Likelihood{tbmodels.LeastSquares, tbmodels.Poisson, tbmodels.NegativeBinomial} {
		if strings.EqualFold(strings.ReplaceAll(name, "-", " "), known.String()) {
			f.template.Likelihood = known
			return nil
		}
	}
	return errors.New("choose least-squares, poisson or negative-binomial")
}

func (f *fitFlags) observations(path string) ([]tbmodels.Observation, error) {
	file, err := table.Load(path, &f.reading)
	if err != nil {
		return nil, err
	}
	var observations []tbmodels.Observation
	for _, text := range f.observed {
		o, query := f.template, f.query
		// A heading may hold "=", and a formula cannot.
		split := strings.LastIndex(text, "=")
		query.Column, o.Formula = strings.TrimSpace(text[:max(split, 0)]), strings.TrimSpace(text[split+1:])
		if o.Data, err = file.Series(query); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(observations, func(other tbmodels.Observation) bool { return other.Data.Name == o.Data.Name }) {
			return nil, fmt.Errorf("%q is observed twice: give each --observe its own COLUMN=", o.Data.Name)
		}
		if o.Data = o.Data.Within(f.from, f.to); len(o.Data.Times) == 0 {
			return nil, fmt.Errorf("%q has no values from %v to %v", o.Data.Name, f.from, f.to)
		}
		observations = append(observations, o)
	}
	return observations, nil
}

func runFit(ctx context.Context, args []string, stdout, _ io.Writer) error {
	f := newFitFlags()
	files, err := parseFlags(f.FlagSet, fitSynopsis, args, stdout)
	if err != nil {
		return err
	}
	if len(files) != 2 || f.unknowns == nil || f.observed == nil {
		return usageError{fmt.Errorf("name a model file and a data file, what to --observe and what to --fit\nusage: %s", fitSynopsis)}
	}
	for _, output := range append(f.outputs, f.saveParams) {
		if slices.ContainsFunc(append(files, f.params), func(input string) bool { return lab.SameFile(input, output) }) {
			return fmt.Errorf("%s is one of the inputs; write to another file", output)
		}
	}
	model, err := f.open(files[0], nil)
	if err != nil {
		if f.params != "" && f.reading != (table.Settings{}) {
			return fmt.Errorf("%w (here --sheet, --decimal and --encoding apply to DATA, not to --params)", err)
		}
		return err
	}
	observations, err := f.observations(files[1])
	if err != nil {
		return err
	}
	f.settings.Progress = charts.Progress("fitting")
	fitted, err := model.Fit(ctx, f.unknowns, observations, &f.settings)
	if err != nil {
		return err
	}
	// The result comes first, so that a file that cannot be written loses nothing.
	if f.asJSON {
		err = writeJSON(stdout, fitJSON(fitted))
	} else {
		err = printFit(stdout, fitted)
	}
	for _, path := range f.outputs {
		err = errors.Join(err, charts.Save(path, charts.Heading(model.Title()), charts.Fit(fitted), charts.Profiles(fitted)))
	}
	if f.saveParams != "" {
		err = errors.Join(err, saveParameters(f.saveParams, f.values, fitted))
	}
	return err
}
