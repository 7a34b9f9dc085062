package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/app/lab"
	"github.com/tblab-go/tblab/internal/question"
	"github.com/tblab-go/tblab/tbmodels"
)

// dataFlags is the command line of a command that works on a model file and its data.
type dataFlags struct {
	*modelFlags
	data     question.Data
	unknowns []tbmodels.Range
	seed     uint64
	outputs  []string
	asJSON   bool
}

func newDataFlags(command string) *dataFlags {
	f := &dataFlags{modelFlags: newModelFlags(command)}
	d := &f.data
	d.Query.Where = map[string]string{}
	f.Func("fit", "`NAME=LOW:HIGH`: estimate a parameter or an initial value within bounds (repeatable)", f.addUnknown)
	f.Func("observe", "`[COLUMN=]FORMULA`: the formula that should reproduce a column of DATA (repeatable)",
		f.addObserved(false))
	f.Func("counts", "`[COLUMN=]FLOW`: the flow whose total, from each time to the next, a column counts (repeatable)",
		f.addObserved(true))
	f.Func("population", "the `NUMBER` of people among whom counts were made, if they are not the model's own",
		func(text string) error {
			people, err := readNumber(text)
			if err != nil {
				return errors.New("write a number of people, such as 250000 or 1.4e9")
			}
			return d.SetPopulation(people)
		})
	f.Func("place", "the `COUNTRY` or area, by name or code", f.setPlace)
	f.StringVar(&d.Query.Column, "column", "", "the `HEADING` of the values, in a table that has several")
	f.StringVar(&d.Query.Time, "time", "", "the `HEADING` of the times, if it is not a usual one")
	f.Func("where", "`HEADING=TEXT`: keep only such rows (repeatable, once for each heading)", f.addFilter)
	f.StringVar(&f.reading.Dates, "dates", "", "the `ORDER` of dates such as 01/02/2024, day-first or month-first, "+
		"if it is ambiguous")
	f.StringVar(&f.reading.Zero, "zero", "", "read this `MARK`, such as -, as zero and not as missing")
	f.Var(&d.From, "from", "leave out data before this `TIME`: a number, a fraction or a date")
	f.Var(&d.To, "to", "leave out data after this `TIME`")
	f.Func("likelihood", "`NAME`: least-squares (default), poisson or negative-binomial (default for --counts)",
		d.SetLikelihood)
	f.Var(&d.Period, "period", "each value is the formula's integral over this `LENGTH` of time from its own: "+
		"year, quarter, month, week, day, or a number or fraction in the data's unit")
	f.BoolVar(&d.UseBounds, "use-bounds", false,
		"weigh least squares by the lower and upper bounds of each series that has them")
	f.Var(&d.Start, "start", "the `TIME` in DATA at which the model starts "+
		"(default: the first date, unless the model is on the calendar too; or else 0)")
	f.Uint64Var(&f.seed, "seed", 0, "chooses the starts and the draws")
	f.IntVar(&d.Sampling.Chains, "chains", 4, "the number of chains, each of which uses one core")
	f.Float64Var(&d.Sampling.ESS, "ess", 1000, "the effective `SIZE` that the draws of every unknown must reach")
	f.IntVar(&d.Sampling.MaxEvaluations, "max-evaluations", 1_000_000,
		"the runs of the model after which chains give up")
	f.Func("out", "`PATH` ending in .html, .tex or .csv, for the plots and tables (repeatable)", appendText(&f.outputs))
	f.BoolVar(&f.asJSON, "json", false, "print JSON")
	return f
}

func appendText(list *[]string) func(string) error {
	return func(text string) error {
		*list = append(*list, text)
		return nil
	}
}

func (f *dataFlags) addObserved(counted bool) func(string) error {
	return func(text string) error {
		f.data.Observe(text, counted)
		return nil
	}
}

func (f *dataFlags) setPlace(place string) error {
	if other := f.data.Query.Place; other != "" && other != place {
		return fmt.Errorf("the place is already %q: fit one place at a time", other)
	}
	f.data.Query.Place = place
	return nil
}

func (f *dataFlags) addFilter(text string) error {
	heading, wanted, found := strings.Cut(text, "=")
	if !found {
		return errors.New("write HEADING=TEXT")
	}
	heading, wanted = strings.TrimSpace(heading), strings.TrimSpace(wanted)
	if other, filtered := f.data.Query.Where[heading]; filtered && other != wanted {
		return fmt.Errorf("no row can have both %q and %q under %q, and rows are not added up: keep one filter, or "+
			"sum the rows in the file", other, wanted, heading)
	}
	f.data.Query.Where[heading] = wanted
	return nil
}

func (f *dataFlags) addUnknown(text string) error {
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

// refuse fails if one of some options was given, which would be ignored.
func (f *dataFlags) refuse(why string, names ...string) (err error) {
	f.Visit(func(given *flag.Flag) {
		if slices.Contains(names, given.Name) {
			err = usageError{fmt.Errorf("--%s %s", given.Name, why)}
		}
	})
	return err
}

// withData returns the model of the first file, with the data of the rest. No input may be among the files written.
func (f *dataFlags) withData(synopsis string, files []string, written ...string) (*question.Subject, error) {
	if len(files) == 0 {
		return nil, usageError{fmt.Errorf("name a model file and its data\nusage: %s", synopsis)}
	}
	for _, output := range append(written, f.outputs...) {
		if slices.ContainsFunc(append(files, f.params, f.data.Draws), func(input string) bool {
			return lab.SameFile(input, output)
		}) {
			return nil, fmt.Errorf("%s is one of the inputs; write to another file", output)
		}
	}

	s, err := f.subject(files[0], nil)
	if err != nil && f.params != "" && f.reading != f.data.Reading {
		return nil, fmt.Errorf("%w (here the options on how to read a table apply to DATA, not to --params)", err)
	}
	if err != nil {
		return nil, err
	}
	if columns := s.Model.Observed(); len(files) == 1 && columns != nil {
		return nil, usageError{fmt.Errorf("name the data files that have %q\nusage: %s", columns, synopsis)}
	}
	s.Data, s.Ranges, s.Seed = f.data, f.unknowns, f.seed
	s.Data.Files, s.Data.Reading = files[1:], f.reading
	return s, nil
}

// deliver prints an answer and then writes its files, so that one which cannot be written loses nothing.
func (f *dataFlags) deliver(stdout io.Writer, title string, asJSON any, answer charts.View, more ...charts.View) error {
	var err error
	if f.asJSON {
		err = writeJSON(stdout, asJSON)
	} else {
		err = charts.WriteText(stdout, charts.Title(title), answer)
	}
	for _, path := range f.outputs {
		err = errors.Join(err, charts.Save(path, charts.Heading(title), answer, charts.Group(more...)))
	}
	return err
}
