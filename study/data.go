package study

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/question"
	"github.com/tblab-go/tblab/tbmodels"
)

// withData adds a change to how data are read or used.
func (m Study) withData(set func(*question.Data) error) Study {
	return m.adjust(func(s *question.Subject) error { return set(&s.Data) })
}

func (m Study) setData(set func(*question.Data)) Study {
	return m.withData(func(d *question.Data) error {
		set(d)
		return nil
	})
}

// Data names the CSV, TSV or xlsx files of observations, by their paths from the notebook's folder.
// They are read afresh for each question.
func (m Study) Data(paths ...string) Study {
	paths = slices.Clone(paths)
	return m.withData(func(d *question.Data) error {
		d.Files, d.Explain = paths, withCall
		for _, path := range paths {
			if err := needFile(path); err != nil {
				return err
			}
		}
		return nil
	})
}

// withCall shows the call that gives the setting which a table's error names.
func withCall(err error) error {
	for setting, call := range map[string]string{
		"Place": `.Place("name")`, "Column": `.Column("heading")`, "Where": `.Where("heading", "text")`,
		"Decimal": `.Reading("Decimal", ".") or .Reading("Decimal", ",")`, "Sheet": `.Reading("Sheet", "name")`,
		"Encoding": `.Reading("Encoding", "windows-1251")`, "Dates": `.Reading("Dates", "day-first")`,
		"Zero": `.Reading("Zero", "-")`, "Time": `.Reading("Time", "heading")`,
	} {
		if strings.Contains(err.Error(), "("+setting+", or --") {
			return fmt.Errorf("%w. After .Data(...), add something like %s", err, call)
		}
	}
	return err
}

// Place keeps the data of one country or area, by its name or code.
func (m Study) Place(name string) Study {
	return m.setData(func(d *question.Data) { d.Query.Place = name })
}

// Column chooses the column of values, in a table that has several.
func (m Study) Column(heading string) Study {
	return m.setData(func(d *question.Data) { d.Query.Column = heading })
}

// Where keeps the rows that have a text under a heading, as in Where("sex", "female").
func (m Study) Where(heading, text string) Study {
	return m.setData(func(d *question.Data) {
		where := map[string]string{}
		maps.Copy(where, d.Query.Where)
		where[heading], d.Query.Where = text, where
	})
}

// Within keeps the data from one time to another, both included. Each is a number, or a date such as "2024-06".
func (m Study) Within(from, to any) Study {
	return m.withData(func(d *question.Data) error {
		if err := setTime(&d.From, from); err != nil {
			return err
		}
		return setTime(&d.To, to)
	})
}

// Start gives the time in the data at which the model starts. By default, a model that is not on the calendar starts
// at the first year observed.
func (m Study) Start(time any) Study {
	return m.withData(func(d *question.Data) error { return setTime(&d.Start, time) })
}

func setTime(t *question.Time, value any) error {
	if err := t.Set(fmt.Sprint(value)); err != nil {
		return fmt.Errorf("the time %v: %w", value, err)
	}
	return nil
}

// Reading settles what a table leaves open, when its message asks for that. The settings are "Sheet", "Decimal",
// "Encoding", "Dates", "Zero" and "Time", as in Reading("Decimal", ",").
func (m Study) Reading(setting, value string) Study {
	return m.withData(func(d *question.Data) error {
		field := map[string]*string{
			"sheet": &d.Reading.Sheet, "decimal": &d.Reading.Decimal, "encoding": &d.Reading.Encoding,
			"dates": &d.Reading.Dates, "zero": &d.Reading.Zero, "time": &d.Query.Time,
		}[strings.ToLower(setting)]
		if field == nil {
			return fmt.Errorf("a table has no setting %q: choose Sheet, Decimal, Encoding, Dates, Zero or Time", setting)
		}
		*field = value
		return nil
	})
}

// Population says how many people the counts were made among. The model's rate per head is then scaled to them.
func (m Study) Population(people float64) Study {
	return m.withData(func(d *question.Data) error { return d.SetPopulation(people) })
}

// Counts says that the data count a flow or a counter, such as "0.7*gamma*I", from each time to the next.
// To name the column too, write "notified = 0.7*gamma*I". It takes the place of the model's observe lines, and
// several calls add several columns.
func (m Study) Counts(flow string) Study { return m.observe(flow, true) }

// Observe is [Study.Counts] for data that are a formula's value at each time, such as "1e5*I/N".
func (m Study) Observe(formula string) Study { return m.observe(formula, false) }

func (m Study) observe(text string, counted bool) Study {
	return m.setData(func(d *question.Data) { d.Observe(text, counted) })
}

// Likelihood says how the data scatter: "poisson", "negative binomial" (the default for counts), "least squares" (that
// for other values), or "bounds" for least squares weighed by the data's published intervals.
// Several names make several cases.
func (m Study) Likelihood(name string, more ...string) Study {
	return forEach(m, append([]string{name}, more...),
		func(_ context.Context, s *question.Subject, name string) (*question.Subject, error) {
			c := s.Tagged("%s", name)
			if c.Data.UseBounds = name == "bounds"; c.Data.UseBounds {
				name = tbmodels.LeastSquares.String()
			}
			return c, c.Data.SetLikelihood(name)
		})
}

// Draws takes a posterior from the file that its Save method or tblab fit wrote, in place of sampling.
// It is refused if the model or the data have changed.
func (m Study) Draws(path string) Study {
	return m.withData(func(d *question.Data) error {
		d.Draws = path
		return needFile(path)
	})
}

// MaxEvaluations sets the runs of the model after which a posterior's chains give up, in place of a million.
func (m Study) MaxEvaluations(count int) Study {
	return m.setData(func(d *question.Data) { d.Sampling.MaxEvaluations = count })
}

// ProjectFrom says when the future begins: totals, discounting and a restart. By default that is where the data end.
func (m Study) ProjectFrom(time any) Study {
	return m.withData(func(d *question.Data) error { return setTime(&d.ProjectFrom, time) })
}

// Target asks that a formula be at most a level at a time, as in Target("incidence", 2030, 50).
func (m Study) Target(formula string, time, level float64) Study {
	return m.setData(func(d *question.Data) {
		d.Targets = append(slices.Clip(d.Targets), tbmodels.Target{Formula: formula, Time: time, Level: level})
	})
}

// Discount sets the share by which an appraisal discounts each year, in place of 0.03.
func (m Study) Discount(share float64) Study {
	return m.setData(func(d *question.Data) { d.Discount = &share })
}
