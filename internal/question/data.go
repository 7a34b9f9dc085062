package question

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/data/table"
	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/tbmodels"
)

// Data names files of observations, and says how they are read and compared with the model. Copies of a subject share
// its slices and maps, so replace them and never change them.
type Data struct {
	Files   []string
	Reading table.Settings
	Query   table.Query
	// Explain, if not nil, adds to an error in reading how this user would give the setting that it asks for.
	Explain func(error) error
	// From and To keep a part of the data. Start is their time at which the model starts.
	From, To, Start Time

	// Observed takes the place of the model's observe lines. The next four go with it, and with the default that
	// serves where there is neither.
	Observed   []Observed
	Likelihood *tbmodels.Likelihood
	Period     Period
	UseBounds  bool
	// Population is the number of people among whom counts were made, if they are not the model's own.
	Population float64

	// Search and Sampling take their start, seed and progress from elsewhere.
	Search   tbmodels.FitSettings
	Sampling tbmodels.PosteriorSettings
	// Draws is a file of saved draws, which takes the place of sampling. Kept is a folder in which draws are kept for
	// later questions.
	Draws, Kept string

	// ProjectFrom is when the future begins, by default where the data end.
	ProjectFrom Time
	// Targets have times on the data's clock.
	Targets  []tbmodels.Target
	Discount *float64
}

// Observed is a formula that should reproduce a column of the data.
type Observed struct {
	Column, Formula string
	// Counted makes the formula a flow of people, and each value its total up to the next.
	Counted bool
}

// Observe adds to what is observed, from [COLUMN=]FORMULA.
func (d *Data) Observe(text string, counted bool) {
	split := strings.LastIndex(text, "=") // a heading may hold "=", and a formula cannot
	d.Observed = append(slices.Clip(d.Observed), Observed{
		Column: strings.TrimSpace(text[:max(split, 0)]), Formula: strings.TrimSpace(text[split+1:]), Counted: counted,
	})
}

// SetPopulation refuses what is no number of people.
func (d *Data) SetPopulation(people float64) error {
	if d.Population = people; !(people > 0) || math.IsInf(people, 0) {
		return fmt.Errorf("the population must be a positive number of people, and not %v", people)
	}
	return nil
}

// Assuming is a result, with what was assumed where neither the model nor the user had said.
type Assuming[T any] struct {
	Result  T
	Assumed []string
}

// assuming makes a question whose answer begins with what was assumed.
func assuming[T any](analyse func(context.Context, *Subject) (Assuming[T], error),
	view func(T) charts.View,
) Question[Assuming[T]] {
	return Question[Assuming[T]]{Analyse: analyse, View: func(_ *Subject, a Assuming[T]) charts.View {
		var views []charts.View
		for _, sentence := range a.Assumed {
			views = append(views, charts.Note("%s", sentence))
		}
		return charts.Group(append(views, view(a.Result))...)
	}}
}

// evidence is the data as they were read, and what they are compared with.
type evidence struct {
	series []data.Series
	// observations has one entry for each series. It is nil if the model's observe lines say how they are compared.
	observations []tbmodels.Observation
	start        float64
	people       float64 // the population that counts were scaled to, or 0
	// advice says how to change what was assumed. Only the fit and the posterior themselves give it.
	assumed, advice, warnings []string
	told                      []string // what the user said that the data measure
}

func (e *evidence) assume(format string, args ...any) {
	e.assumed = append(e.assumed, fmt.Sprintf(format, args...))
}

// explained says which data were used, what was assumed, and how to change that.
func (e *evidence) explained() []string {
	var used []string
	for _, s := range e.series {
		if n := len(s.Times); n > 1 {
			used = append(used, fmt.Sprintf("“%s”, %d values from %s to %s", s.Name, n, calendar.Format(s.Times[0]),
				calendar.Format(s.Times[n-1])))
		} else if n == 1 {
			used = append(used, fmt.Sprintf("“%s”, one value at %s", s.Name, calendar.Format(s.Times[0])))
		}
	}
	var lines []string
	if used != nil {
		lines = append(lines, "Data: "+strings.Join(used, "; ")+".")
	}
	if lines = append(lines, e.assumed...); e.advice != nil {
		lines = append(lines, strings.Join(e.advice, " "))
	}
	return lines
}

// recalled is what was assumed, in one paragraph, for an answer that rests on the fit.
func (e *evidence) recalled() []string {
	said := slices.Concat(e.told, e.assumed)
	if said == nil {
		return nil
	}
	return []string{"About the fit: " + strings.Join(said, " ")}
}

// readData reads the files. Where nothing says what the data measure and no default suits, the series come with the
// reason.
func (s *Subject) readData() (*evidence, error) {
	e, err := s.readFiles()
	if err != nil && s.Data.Explain != nil {
		err = s.Data.Explain(err)
	}
	return e, err
}

func (s *Subject) readFiles() (*evidence, error) {
	d, e := s.Data, &evidence{}
	if len(d.Files) == 0 {
		return e, errors.New(`no data are named: name a file, as in m.Data("cases.csv")`)
	}
	files := make([]*table.Table, len(d.Files))
	for i, path := range d.Files {
		var err error
		if files[i], err = table.Load(path, &d.Reading); err != nil {
			return e, err
		}
	}
	if d.Observed == nil && s.Model.Observed() != nil {
		return e, s.readObserveLines(e, files)
	}
	if len(files) > 1 {
		return e, noAnswer("fit", "with several files the model must say what each column measures; add a line for "+
			"each, such as  observe cases ~ poisson(k*L) over 1")
	}

	if d.Observed == nil {
		series, err := e.read(d, files[0], s.usualColumn(files[0]))
		if err != nil {
			return e, err
		}
		return e, s.compareByDefault(e, series)
	}
	for _, observed := range d.Observed {
		series, err := e.read(d, files[0], cmp.Or(observed.Column, d.Query.Column))
		if err == nil {
			err = s.compare(e, series, observed)
		}
		if err != nil {
			return e, err
		}
		verb := "is compared with"
		if observed.Counted {
			verb = "counts"
		}
		e.told = append(e.told, fmt.Sprintf("“%s” %s %s.", series.Name, verb, observed.Formula))
	}
	e.excuseMissingBounds()
	return e, nil
}

// read adds one column.
func (e *evidence) read(d Data, file *table.Table, column string) (data.Series, error) {
	d.Query.Column = column
	series, err := file.Series(d.Query)
	if err != nil {
		return series, err
	}
	if slices.ContainsFunc(e.series, func(other data.Series) bool { return other.Name == series.Name }) {
		return series, fmt.Errorf("%q is observed twice: give each formula its own column, as COLUMN=FORMULA",
			series.Name)
	}
	return e.add(d, series)
}

func (e *evidence) add(d Data, series data.Series) (_ data.Series, err error) {
	if len(series.Times) > 0 {
		if e.start, _, err = d.Start.on(series); err != nil {
			return series, err
		}
	}
	if series, err = d.within(series); err == nil {
		e.series = append(e.series, series)
	}
	return series, err
}

func (s *Subject) readObserveLines(e *evidence, files []*table.Table) error {
	d, columns := s.Data, s.Model.Observed()
	if d.Likelihood != nil || d.Period.text != "" || d.UseBounds {
		return errors.New(`the model's observe lines give the likelihood, the period and the use of bounds, by their ` +
			`family, "over" and "published": change them there`)
	}
	if d.Population > 0 {
		e.warnings = append(e.warnings, fmt.Sprintf("The population of %s plays no part: the model's observe lines "+
			"say what the data are compared with, and nothing is rescaled.", exact(d.Population)))
	}

	if d.Query.Column != "" {
		if len(columns) > 1 || len(files) > 1 {
			return fmt.Errorf("one column is named, %q, but there are several files or observe lines: leave it out, "+
				"and name each column in its line", d.Query.Column)
		}
		series, err := e.read(d, files[0], d.Query.Column)
		if err == nil && series.Name != columns[0] {
			e.assume("The column “%s” stands for “%s” of the model's observe line.", series.Name, columns[0])
			e.series[0].Name = columns[0]
		}
		return err
	}

	all, err := s.Model.ReadObserved(files, d.Query)
	if err != nil {
		return err
	}
	for _, series := range all {
		if _, err := e.add(d, series); err != nil {
			return err
		}
	}
	return nil
}

// compare ties a series to a formula.
func (s *Subject) compare(e *evidence, series data.Series, observed Observed) (err error) {
	d := s.Data
	o := tbmodels.Observation{Formula: observed.Formula, Data: series, UseBounds: d.UseBounds}
	unit := cmp.Or(calendar.UnitOfTimes(series.TimeUnit, e.start, series.Times), s.Model.TimeUnit())
	if o.Period, err = d.Period.in(unit); err != nil {
		return err
	}
	if observed.Counted {
		if o.Period = cmp.Or(o.Period, spanOfValue(series)); wholeNumbers(series) && !d.UseBounds {
			o.Likelihood = tbmodels.NegativeBinomial
		}
		if o.Formula, err = s.amongPeople(e, o, unit); err != nil {
			return err
		}
		o.Data.Population = d.Population
		e.series[len(e.series)-1] = o.Data
	} else if d.Population > 0 {
		e.assume("The population of %s plays no part in “%s”, which is not compared as a count.",
			exact(d.Population), series.Name)
	}
	if d.Likelihood != nil {
		o.Likelihood = *d.Likelihood
	}
	e.observations = append(e.observations, o)
	return nil
}

// excuseMissingBounds estimates the noise of a series that has no bounds. If none has, the fit refuses to use them.
func (e *evidence) excuseMissingBounds() {
	if !slices.ContainsFunc(e.series, func(s data.Series) bool { return s.Low != nil }) {
		return
	}
	for i := range e.observations {
		if o := &e.observations[i]; o.UseBounds && o.Data.Low == nil {
			o.UseBounds = false
			o.Data.Notes = append(o.Data.Notes, fmt.Sprintf("%q has no bounds, so its noise is estimated", o.Data.Name))
			e.series[i] = o.Data
		}
	}
}

// PlotData asks for the data as they were read.
func PlotData() Question[[]data.Series] {
	return Question[[]data.Series]{
		Analyse: func(_ context.Context, s *Subject) ([]data.Series, error) {
			e, err := s.readData()
			if Unanswerable(err) && e.series != nil {
				err = nil // it is for a fit to say what it lacks
			}
			return e.series, err
		},
		View: func(_ *Subject, all []data.Series) charts.View {
			var panels, blanks []charts.View
			for _, series := range all {
				if len(series.Times) == 0 {
					blanks = append(blanks, charts.Warning("%s has no values.", series.Name))
				} else {
					panels = append(panels, charts.Data(series))
				}
			}
			return charts.Group(charts.Grid(min(len(panels), 2), panels...), charts.Group(blanks...))
		},
	}
}

// SetLikelihood chooses a likelihood by its name.
func (d *Data) SetLikelihood(name string) error {
	for _, known := range []tbmodels.Likelihood{tbmodels.LeastSquares, tbmodels.Poisson, tbmodels.NegativeBinomial} {
		if strings.EqualFold(strings.ReplaceAll(name, "-", " "), known.String()) {
			d.Likelihood = &known
			return nil
		}
	}
	return fmt.Errorf("there is no likelihood %q: choose least-squares, poisson or negative-binomial", name)
}
