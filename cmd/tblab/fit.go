package main

import (
	"cmp"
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
	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/tbmodels"
)

const fitSynopsis = "tblab fit MODEL DATA --observe [COLUMN=]FORMULA... --fit NAME=LOW:HIGH... " +
	"[--place NAME] [--out PATH] [--json]\n" +
	"       tblab fit MODEL DATA... [--posterior [--save-draws CSV]]    for a model with priors and observe lines"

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

	posterior bool
	sampling  tbmodels.PosteriorSettings
	saveDraws string

	from, to, start timeFlag
	period          periodFlag
}

func newFitFlags() *fitFlags {
	f := &fitFlags{modelFlags: newModelFlags("fit"), query: table.Query{Where: map[string]string{}}}
	f.Func("fit", "`NAME=LOW:HIGH`: estimate a parameter or an initial value within bounds (repeatable)", f.addUnknown)
	f.Func("observe", "`[COLUMN=]FORMULA`: the formula that should reproduce a column of DATA (repeatable)",
		appendText(&f.observed))
	f.Func("place", "the `COUNTRY` or area, by name or code", f.setPlace)
	f.StringVar(&f.query.Time, "time", "", "the `HEADING` of the times, if it is not a usual one")
	f.Func("where", "`HEADING=TEXT`: keep only such rows (repeatable, once for each heading)", f.addFilter)
	f.StringVar(&f.reading.Dates, "dates", "", "the `ORDER` of dates such as 01/02/2024, day-first or month-first, "+
		"if it is ambiguous")
	f.StringVar(&f.reading.Zero, "zero", "", "read this `MARK`, such as -, as zero and not as missing")
	f.from.number, f.to.number = math.Inf(-1), math.Inf(1)
	f.Var(&f.from, "from", "leave out data before this `TIME`: a number, a fraction or a date")
	f.Var(&f.to, "to", "leave out data after this `TIME`")
	f.Func("likelihood", "`NAME`: least-squares (default), poisson or negative-binomial", f.setLikelihood)
	f.Var(&f.period, "period", "each value is the formula's integral over this `LENGTH` of time from its own: "+
		"year, quarter, month, week, day, or a number or fraction in the data's unit")
	f.BoolVar(&f.template.UseBounds, "use-bounds", false,
		"weigh least squares by the lower and upper bounds of each series that has them")
	f.Var(&f.start, "start", "the `TIME` in DATA at which the model starts "+
		"(default: the first date, unless the model is on the calendar too; or else 0)")
	f.IntVar(&f.settings.Starts, "starts", 12, "the number of searches")
	f.Uint64Var(&f.settings.Seed, "seed", 0, "chooses the starts and the draws")
	f.BoolVar(&f.settings.NoIntervals, "no-intervals", false, "skip the profile likelihoods")
	f.Func("out", "`PATH` ending in .html, .tex or .csv, for the plots and tables (repeatable)", appendText(&f.outputs))
	f.StringVar(&f.saveParams, "save-params", "", "write the values set and fitted to a `CSV` file that --params reads")
	f.BoolVar(&f.posterior, "posterior", false, "draw from the posterior of the model's priors and observe lines")
	f.IntVar(&f.sampling.Chains, "chains", 4, "the number of chains, each of which uses one core")
	f.Float64Var(&f.sampling.ESS, "ess", 1000, "the effective `SIZE` that the draws of every unknown must reach")
	f.IntVar(&f.sampling.MaxEvaluations, "max-evaluations", 1_000_000,
		"the runs of the model after which chains give up")
	f.StringVar(&f.saveDraws, "save-draws", "", "write the posterior's draws to a `CSV` file")
	f.BoolVar(&f.asJSON, "json", false, "print JSON")
	return f
}

func appendText(list *[]string) func(string) error {
	return func(text string) error {
		*list = append(*list, text)
		return nil
	}
}

func (f *fitFlags) setPlace(place string) error {
	if f.query.Place != "" && f.query.Place != place {
		return fmt.Errorf("the place is already %q: fit one place at a time", f.query.Place)
	}
	f.query.Place = place
	return nil
}

func (f *fitFlags) addFilter(text string) error {
	heading, wanted, found := strings.Cut(text, "=")
	if !found {
		return errors.New("write HEADING=TEXT")
	}
	heading, wanted = strings.TrimSpace(heading), strings.TrimSpace(wanted)
	if other, filtered := f.query.Where[heading]; filtered && other != wanted {
		return fmt.Errorf("no row can have both %q and %q under %q, and rows are not added up: keep one filter, or "+
			"sum the rows in the file", other, wanted, heading)
	}
	f.query.Where[heading] = wanted
	return nil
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

func (f *fitFlags) observations(path string, model *tbmodels.Model) ([]tbmodels.Observation, error) {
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
		if slices.ContainsFunc(observations, func(other tbmodels.Observation) bool {
			return other.Data.Name == o.Data.Name
		}) {
			return nil, fmt.Errorf("%q is observed twice: give each --observe its own COLUMN=", o.Data.Name)
		}
		if err := f.setTimes(&o, model); err != nil {
			return nil, err
		}
		observations = append(observations, o)
	}

	// If no series has bounds, the fit refuses to use them.
	hasBounds := func(o tbmodels.Observation) bool { return o.Data.Low != nil }
	if f.template.UseBounds && slices.ContainsFunc(observations, hasBounds) {
		for i := range observations {
			if o := &observations[i]; o.Data.Low == nil {
				o.UseBounds = false
				o.Data.Notes = append(o.Data.Notes, fmt.Sprintf("%q has no bounds, so its noise is estimated",
					o.Data.Name))
			}
		}
	}
	return observations, nil
}

// setTimes applies --start, --period, --from and --to, whose meaning depends on the series' clock.
func (f *fitFlags) setTimes(o *tbmodels.Observation, model *tbmodels.Model) (err error) {
	if f.settings.Start, _, err = f.start.on(o.Data); err != nil {
		return err
	}
	unit := calendar.UnitOfTimes(o.Data.TimeUnit, f.settings.Start, o.Data.Times)
	if o.Period, err = f.period.in(cmp.Or(unit, model.TimeUnit())); err != nil {
		return err
	}
	o.Data, err = f.within(o.Data)
	return err
}

func runFit(ctx context.Context, args []string, stdout, _ io.Writer) error {
	f := newFitFlags()
	files, err := parseFlags(f.FlagSet, fitSynopsis, args, stdout)
	if err != nil {
		return err
	}
	if err := f.checkUsage(files); err != nil {
		return err
	}
	for _, output := range append(f.outputs, f.saveParams, f.saveDraws) {
		if slices.ContainsFunc(append(files, f.params), func(input string) bool {
			return lab.SameFile(input, output)
		}) {
			return fmt.Errorf("%s is one of the inputs; write to another file", output)
		}
	}
	model, err := f.open(files[0], nil)
	if err != nil {
		if f.params != "" && f.reading != (table.Settings{}) {
			return fmt.Errorf("%w (here the options on how to read a table apply to DATA, not to --params)", err)
		}
		return err
	}
	if f.posterior {
		return f.runPosterior(ctx, model, files[1:], stdout)
	}
	fitted, err := f.maximize(ctx, model, files[1:])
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
		err = errors.Join(err, charts.Save(path, charts.Heading(model.Title()), charts.Fit(fitted),
			charts.Profiles(fitted)))
	}
	if f.saveParams != "" {
		err = errors.Join(err, saveParameters(f.saveParams, f.values, fitted))
	}
	return err
}
