package question

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/internal/lang/syntax"
	"github.com/tblab-go/tblab/tbmodels"
)

func hasPriors(m *tbmodels.Model) bool {
	_, err := m.Priors()
	return err == nil || !Unanswerable(err)
}

func startsAtEquilibrium(m *tbmodels.Model) bool { return *m.WithoutBurnIn() != *m }

// usualUnknowns chooses what to estimate where nothing has a prior or a range: the transmission rate, which sets the
// level, and how many people start infected, which sets the trend. It leaves the user's values be, and takes no more
// unknowns than one for every few values of the data.
func (s *Subject) usualUnknowns(values int) (ranges []tbmodels.Range) {
	const reach, most, valuesForEach = 30, 5, 2
	m := s.Model
	if atStart, err := m.AsOf(m.Start()); err == nil {
		_, indices, _ := defaults.Indices(atStart) // without an R0, a name may still tell
		rate, found := defaults.Transmission(indices)
		for _, p := range m.Parameters() {
			if !found && (strings.HasPrefix(p.Name, "beta") || strings.HasPrefix(p.Name, "β")) {
				rate.Parameter, found = p.Name, true
			}
		}
		if value, _ := m.Value(rate.Parameter); found && value > 0 {
			ranges = append(ranges, defaults.Possible(m,
				tbmodels.Range{Name: rate.Parameter, Low: value / reach, High: value * reach, Log: true}))
		}
	}
	if people, err := s.Evaluate(defaults.Everyone(m)); err == nil && people > 0 && !startsAtEquilibrium(m) {
		for _, name := range infectedAtStart(m) {
			ranges = append(ranges, tbmodels.Range{Name: name, Low: people / 1e7, High: people, Log: true})
		}
	}
	ranges = slices.DeleteFunc(ranges, func(r tbmodels.Range) bool {
		return slices.ContainsFunc(s.changes, func(c change) bool {
			return c.cause == "" && syntax.Normalize(c.name) == r.Name
		})
	})
	return ranges[:min(len(ranges), most, max(values/valuesForEach, 1))]
}

// infectedAtStart names the infected compartments whose initial values most shape the new cases: the infectious, then
// those that people fall ill from, then the rest. No one entry stands for a compartment with strata, so it has none.
func infectedAtStart(m *tbmodels.Model) (names []string) {
	infected, infectious := m.Infected(), defaults.Infectious(m)
	var sources []string
	for _, flow := range m.Flows() {
		if slices.Contains(infectious, flow.To) {
			sources = append(sources, flow.From)
		}
	}
	return slices.DeleteFunc(union(infectious, slices.Concat(sources, infected)), func(name string) bool {
		return !slices.Contains(infected, name) || strings.Contains(name, "[")
	})
}

// unknowns returns the ranges of what to estimate beside the model's priors, and says so if it chose them.
func (s *Subject) unknowns(e *evidence) ([]tbmodels.Range, error) {
	if len(s.Ranges) > 0 || hasPriors(s.Model) {
		return s.Ranges, nil
	}
	const advice = `add .Range("name", low, high) for each (in the shell, --fit), or give each a prior in the model, ` +
		`as in  param beta = 8 ~ lognormal(log(8), 0.5)`
	values := 0
	for _, series := range e.series {
		values += len(series.Values)
	}
	ranges := s.usualUnknowns(values)
	if len(ranges) == 0 {
		return nil, noAnswer("fit", "nothing says which values to estimate: %s", advice)
	}
	names := make([]string, len(ranges))
	for i, r := range ranges {
		if names[i] = r.Name; defaults.KindOf(s.Model, r.Name) == defaults.People {
			names[i] = "the initial " + r.Name
		}
	}
	e.assume("Nothing says which values are unknown, so the fit estimates %s; all else is held as written.",
		strings.Join(names, ", "))
	e.advice = append(e.advice, "To choose the unknowns, "+advice+".")
	return ranges, nil
}

// A draft is a model's text that is gaining the priors and the observe lines which a posterior needs.
type draft struct {
	*syntax.File
	model *tbmodels.Model
	added []string // lines, which follow the rest
}

// completed returns the model with a prior for each range, and an observe line for each of the observations.
func completed(m *tbmodels.Model, e *evidence, ranges []tbmodels.Range) (*tbmodels.Model, error) {
	if e.observations == nil && ranges == nil {
		return m, nil
	}
	file, err := syntax.Parse(m.Text())
	if err != nil {
		return nil, err
	}
	d := &draft{File: file, model: m}
	d.Statements = slices.DeleteFunc(d.Statements, func(s syntax.Statement) bool {
		_, observes := s.(*syntax.Observation)
		_, burnsIn := s.(*syntax.BurnIn)
		return observes && e.observations != nil || burnsIn && !startsAtEquilibrium(m)
	})
	for _, r := range ranges {
		if err := d.addPrior(r); err != nil {
			return nil, err
		}
	}
	for _, o := range e.observations {
		d.addObserveLine(o)
	}
	if ranges != nil {
		e.assume("Priors that the model does not give were made from the ranges of the unknowns, and rest on no " +
			"evidence.")
	}
	return tbmodels.Parse(m.Title(), d.String()+strings.Join(d.added, "\n"))
}

// unused returns a name that the model does not have.
func (d *draft) unused(name string) string {
	for {
		_, taken := d.model.Symbol(name)
		if !taken && !slices.ContainsFunc(d.added, func(line string) bool { return strings.Fields(line)[1] == name }) {
			return name
		}
		name += "x"
	}
}

// addPrior spreads a value evenly over a range. For one on a logarithmic scale, the ends are two sd from the middle.
// An initial value gets a parameter of its own to hold the prior.
func (d *draft) addPrior(r tbmodels.Range) error {
	k := slices.IndexFunc(d.Statements, func(s syntax.Statement) bool {
		declared, ok := s.(*syntax.Declaration)
		return ok && declared.Name.Indices == nil && declared.Name.Text == syntax.Normalize(r.Name) &&
			declared.Keyword != "control"
	})
	if k < 0 {
		return noAnswer("posterior", "a prior is made only for a parameter or an initial value without strata, which "+
			"%s is not: give a parameter a prior in the model, as in  param beta = 8 ~ lognormal(log(8), 0.5)", r.Name)
	}
	declared := d.Statements[k].(*syntax.Declaration) //nolint:errcheck,forcetypeassert // it was found as one
	name := declared.Name.Text
	if declared.Keyword == "state" {
		name = d.unused(name + "_start")
	}

	law := fmt.Sprintf("uniform(%v, %v)", r.Low, r.High)
	if r.Log {
		law = fmt.Sprintf("lognormal(log(%.3g), %.3g) in [0, %v]", math.Sqrt(r.Low*r.High), math.Log(r.High/r.Low)/4,
			r.High)
	}
	value, err := d.model.Value(r.Name)
	if err != nil {
		return err
	}
	line, err := syntax.Parse(fmt.Sprintf("param %s = %v ~ %s", name, min(max(value, r.Low), r.High), law))
	if err != nil {
		return err
	}
	if line.Statements[0].Head().Description = declared.Description; declared.Keyword == "state" {
		declared.Value = &syntax.Name{Text: name}
		d.Statements = slices.Insert(d.Statements, k, line.Statements[0])
	} else {
		d.Statements[k] = line.Statements[0]
	}
	return nil
}

func (d *draft) addObserveLine(o tbmodels.Observation) {
	add := func(format string, args ...any) { d.added = append(d.added, fmt.Sprintf(format, args...)) }
	if len(o.Formula) > longFormula {
		name := d.unused("compared")
		add("let %s = %s", name, o.Formula)
		o.Formula = name
	}

	law := "poisson(" + o.Formula + ")"
	switch {
	case o.UseBounds:
		law = "normal(" + o.Formula + ", published)"
	case o.Likelihood == tbmodels.NegativeBinomial:
		size := d.unused("size")
		add(`param %s = 300 ~ lognormal(log(300), 3) "of the negative binomial"`, size)
		law = "negbinomial(" + o.Formula + ", " + size + ")"
	case o.Likelihood == tbmodels.LeastSquares:
		sd, guess := d.unused("scatter"), cmp.Or(max(slices.Max(o.Data.Values), -slices.Min(o.Data.Values))/20, 1)
		add(`param %s = %.2g ~ lognormal(log(%.2[2]g), 1.5) "sd of the data about the model"`, sd, guess)
		law = "normal(" + o.Formula + ", " + sd + ")"
	}

	if o.Period > 0 {
		ours, theirs := d.model.TimeUnit(), calendar.UnitOfTimes(o.Data.TimeUnit, 0, o.Data.Times)
		if calendar.Days(ours) > 0 && calendar.Days(theirs) > 0 {
			o.Period *= calendar.Days(theirs) / calendar.Days(ours)
		}
		law += fmt.Sprintf(" over %.12g", o.Period)
	}
	add("observe %s ~ %s", syntax.Quote(o.Data.Name), law)
}

// longFormula is the length beyond which a formula gets a name, to fit in a legend or a caption.
const longFormula = 80
