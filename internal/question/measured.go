package question

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/data/table"
	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/internal/pattern"
	"github.com/tblab-go/tblab/tbmodels"
)

// This file chooses what a column is compared with, where neither the model nor the user says. It goes by the column's
// heading and the model's names. Where those leave the unit in doubt, it says what to add.

// What a heading may say of its values.
var (
	per100k = pattern.Lazy(`(?i)100[ ,._]?(k|000)($|\D)|1e5|10\^5|lakh`)
	perHead = pattern.Lazy(`(?i)(^|[^\pL])(rates?|ratio|share|proportion|fraction|percent|pct|prct|taux|tasa|` +
		`per[ _]?(\d|cent|capita|head|million|thousand))|%`)
	inThousands  = pattern.Lazy(`(?i)thousands|millions|['(]000`)
	notNewCases  = pattern.Lazy(`(?i)death|died|mort|fatal|preval|popul|(^|[^\pL])pop($|[^\pL])|cumul|latent|hiv|mdr`)
	incidence    = pattern.Lazy(`(?i)incid[eê]n(ce|cia|z)`)
	ofPeople     = pattern.Lazy(`(?i)cas[eo]s|num|count|people`)
	usualHeading = []string{"cases", "new cases", "notifications", "notified", "c_newinc", "count"}
)

// usualColumn names the column of a table that has several: one with a name of the model's, or one of cases.
func (s *Subject) usualColumn(file *table.Table) string {
	query := s.Data.Query
	if _, err := file.Series(query); err == nil || query.Column != "" {
		return query.Column
	}
	for _, query.Column = range slices.Concat(usualHeading, defaults.Whole(s.Model, s.Model.Outputs())) {
		if _, err := file.Series(query); err == nil {
			return query.Column
		}
	}
	return ""
}

func wholeNumbers(series data.Series) bool {
	return !slices.ContainsFunc(series.Values, func(v float64) bool { return v != math.Floor(v) || v < 0 })
}

func sayWhatIsMeasured(series data.Series, format string, args ...any) error {
	return noAnswer("fit", `%s. Say what “%s” measures: .Counts("k*E") for the total of a flow in each period, `+
		`.Observe("1e5*I/N") for a formula's value at each time, or an observe line in the model `+
		`(in the shell, --observe and --period)`, fmt.Sprintf(format, args...), series.Name)
}

func (s *Subject) compareByDefault(e *evidence, series data.Series) error {
	m, heading := s.Model, series.Name
	isRate := per100k().MatchString(heading) || perHead().MatchString(heading)
	if inThousands().MatchString(heading) {
		return sayWhatIsMeasured(series, "the heading says that the values are in thousands or millions")
	}

	if name := namedIn(m, heading); name != "" {
		formula := defaults.Total(m, name)
		switch kind := defaults.KindOf(m, name); {
		case kind == defaults.PerHead && (isRate || !wholeNumbers(series)):
			e.assume("“%s” is compared with the model's %s, and is taken to be in the same unit.", heading,
				described(m, name))
			return s.compare(e, series, Observed{Formula: formula})
		case kind == defaults.PerHead:
			return sayWhatIsMeasured(series, "the values look like counts, but the model's %s does not grow with "+
				"its population, as a count would", described(m, name))
		case isRate || notCounted(heading):
		case kind == defaults.People:
			e.assume("“%s” is compared with the model's %s at each time, in the model's own unit.", heading,
				described(m, name))
			return s.compare(e, series, Observed{Formula: formula})
		default:
			e.assume("“%s” is taken to count the model's %s.", heading, described(m, name))
			return s.compare(e, series, Observed{Formula: defaults.RateOf(m, name), Counted: true})
		}
	}

	onset, into := defaults.Onset(m)
	switch {
	case notNewCases().MatchString(heading):
		return sayWhatIsMeasured(series, "the heading suggests something other than all new cases")
	case onset == "":
		return sayWhatIsMeasured(series, "the model does not show where new cases arise, for want of an infected "+
			"line or of a flow into an infectious compartment")
	case per100k().MatchString(heading):
		return s.compareAsRate(e, series, onset, into)
	case isRate:
		return sayWhatIsMeasured(series, "the heading suggests a rate, but not one per 100,000")
	case incidence().MatchString(heading) && !ofPeople().MatchString(heading):
		return sayWhatIsMeasured(series, "an incidence may be a count or a rate: head it “cases” or “cases per 100,000”")
	case !wholeNumbers(series):
		return sayWhatIsMeasured(series, "the values are not whole numbers, so they may be counts or rates")
	}
	e.assume(`The model does not say what “%s” measures, so it is taken to count all new cases: the people who `+
		`enter %s.`, heading, into)
	e.advice = append(e.advice, `To count something else, add .Counts("formula") or an observe line.`)
	return s.compare(e, series, Observed{Formula: onset, Counted: true})
}

func notCounted(heading string) bool { return strings.Contains(strings.ToLower(heading), "cumul") }

func (s *Subject) compareAsRate(e *evidence, series data.Series, onset, into string) error {
	err := s.compare(e, series, Observed{Formula: defaults.Among(s.Model, onset, 1e5)})
	if err != nil {
		return err
	}
	o := &e.observations[len(e.observations)-1]
	o.Period = cmp.Or(o.Period, spanOfValue(series))
	unit := cmp.Or(calendar.UnitOfTimes(series.TimeUnit, e.start, series.Times), s.Model.TimeUnit())
	e.assume(`The model does not say what “%s” measures, so it is taken to be new cases per 100,000 people in %s: `+
		`those who enter %s.`, series.Name, calendar.Length(o.Period, unit), into)
	e.advice = append(e.advice, `To compare it with something else, add .Observe("formula") or an observe line.`)
	return nil
}

// namedIn returns the name in the model that a heading is, or the output or counter that is a word of it.
func namedIn(m *tbmodels.Model, heading string) string {
	if name := strings.TrimSpace(heading); defaults.KindOf(m, name) != defaults.Other {
		return name
	}
	words := calendar.Words(heading)
	for _, name := range defaults.Whole(m, m.Outputs()) {
		own := strings.Join(calendar.Words(name), "")
		inWords := slices.Contains(words, own) && (notNewCases().MatchString(name) || !notNewCases().MatchString(heading))
		if (inWords || own == strings.Join(words, "")) && defaults.KindOf(m, name) != defaults.Other {
			return name
		}
	}
	return ""
}

func described(m *tbmodels.Model, name string) string {
	if description := m.Description(name); description != "" {
		return name + " (" + description + ")"
	}
	return name
}

// amongPeople returns the formula of a count in the population that the data come from, and says which that is.
func (s *Subject) amongPeople(e *evidence, o tbmodels.Observation, unit string) (string, error) {
	if _, err := s.Model.Expression(o.Formula); err != nil {
		return "", err
	}
	flow := defaults.RateOf(s.Model, o.Formula)
	own, err := s.Evaluate(defaults.Everyone(s.Model))
	if err != nil {
		return "", err
	}
	people, most, period := cmp.Or(s.Data.Population, own), slices.Max(o.Data.Values), calendar.Length(o.Period, unit)

	const advice = "how many people the data cover, as in .Population(250000) or --population"
	switch grows := defaults.GrowsWithPopulation(s.Model, flow); {
	case !grows && s.Data.Population > 0:
		return "", fmt.Errorf("%s does not grow with the model's population, so it cannot be rescaled to %s people: "+
			"count a flow of people, or leave the population out", o.Formula, exact(people))
	case !grows:
		return flow, nil
	case s.Data.Population == 0 && own < 2:
		return "", noAnswer("fit", "the data are counts, but the model's compartments add up to %s, so they seem to "+
			"be shares: say %s", number(own), advice)
	case most > people:
		return "", noAnswer("fit", "“%s” reaches %s in %s, which is more than all the %s people that it is "+
			"counted among: say %s", o.Data.Name, exact(most), period, number(people), advice)
	case s.Data.Population == 0:
		e.warnings = append(e.warnings, fmt.Sprintf("“%s” is taken to be counted among the model's own %s people, "+
			"of whom its highest value is %s per 100,000. If that is wrong, so is the fit: say %s.", o.Data.Name,
			number(own), rounded(1e5*most/own, 3), advice))
		return flow, nil
	}
	e.assume("The model's rate per head is scaled to the %s people that the data cover, of whom the highest count is "+
		"%s per 100,000 in %s.", number(people), rounded(1e5*most/people, 3), period)
	e.people = people
	return defaults.Among(s.Model, flow, people), nil
}
