package question

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/tbmodels"
)

// future is the time after the data.
type future struct {
	// model has a horizon that lies in it.
	model *tbmodels.Model
	// first is when the data begin, and begins when the future does. onModel turns such a time into the model's.
	first, begins float64
	onModel       func(float64) float64
	dated         bool
	notes         []string
}

func (s *Subject) future(m *tbmodels.Model, e *evidence) (f future, err error) {
	f = future{model: m, begins: m.Start(), onModel: func(t float64) float64 { return t }, dated: m.Start() >= 1000}
	first := data.Series{TimeUnit: m.TimeUnit(), Times: []float64{m.Start()}}
	if k := slices.IndexFunc(e.series, func(s data.Series) bool { return len(s.Times) > 0 }); k >= 0 {
		first = e.series[k]
		if _, err := m.ModelTime(e.series, e.start, first.Times[0]); err != nil {
			return f, err
		}
		f.begins, f.dated, f.onModel = endOfData(e.series), dated(first), func(t float64) float64 {
			time, _ := m.ModelTime(e.series, e.start, t) // the clocks have just been matched
			return time
		}
	}
	if e.people > 0 {
		f.notes = append(f.notes, inOwnPopulation)
	}
	if f.first = first.Times[0]; s.Data.ProjectFrom.text != "" {
		if f.begins, _, err = s.Data.ProjectFrom.on(first); err != nil {
			return f, err
		}
	}

	if m.Horizon() > f.onModel(f.begins) || e.series == nil {
		return f, nil
	}
	until := f.begins + (f.begins-f.first)/2
	if f.dated && spanOfValue(first) == 1 {
		until = f.begins + 10
	}
	f.notes = append(f.notes, fmt.Sprintf(`The model's horizon leaves no future, so it is moved to %s. To choose it, `+
		`set "horizon".`, calendar.Format(until)))
	f.model, err = m.With(tbmodels.Values{"horizon": f.onModel(until)})
	return f, err
}

// shift returns what to add to the model's times to show them as years. It is 0 if they are years already, or if the
// model counts in another unit or marks moves on its own clock; a note then says how the clocks match.
func (f *future) shift() float64 {
	shift := f.begins - f.onModel(f.begins)
	if f.dated && shift != 0 && (f.onModel(f.begins+1)-f.onModel(f.begins) != 1 || len(f.model.Moves()) > 0) {
		var pairs []string
		for year := 5 * math.Ceil(f.first/5); f.onModel(year) <= f.model.Horizon() && len(pairs) < 8; year += 5 {
			pairs = append(pairs, fmt.Sprintf(", %v is %s", year, number(f.onModel(year))))
		}
		f.notes = append(f.notes, fmt.Sprintf("Times are on the model's clock, where %s is t = %s%s.",
			calendar.Format(f.begins), number(f.onModel(f.begins)), strings.Join(pairs, "")))
		return 0
	}
	if !f.dated {
		return 0
	}
	return shift
}

func (s *Subject) drawAhead(ctx context.Context) (p *tbmodels.Posterior, e *evidence, ahead future, err error) {
	m, e, err := s.posed()
	if err == nil {
		ahead, err = s.future(m, e)
	}
	if err == nil {
		p, err = s.draw(ctx, m, ahead.model, e)
	}
	return p, e, ahead, err
}

// scenarioRuns returns the settings of the runs.
func (s *Subject) scenarioRuns(ahead future) *tbmodels.ScenarioSettings {
	const usualDraws = 400
	return &tbmodels.ScenarioSettings{
		From: ahead.onModel(ahead.begins), Draws: cmp.Or(s.Samples, usualDraws),
		Progress: Progress("Projecting"),
	}
}

// asked is what a projection reads off its runs, with short names for the formulas that the user did not write.
type asked struct {
	tbmodels.Questions
	names map[string]string
	// people is the population that the data were scaled to, or 0.
	people float64
}

func (a *asked) named(name, formula string) string {
	if formula != name {
		a.names[formula] = name
	}
	return formula
}

// Project asks for formulas in time, and for totals, in the baseline and each scenario on the same draws.
// By default they are the model's outputs, and its cases, deaths and counters. It takes the subject's targets too.
func Project(bands, totals []string) Question[Assuming[*tbmodels.Projection]] {
	return projected(func(s *Subject, a *asked, _ *future) error {
		a.Bands, a.Totals, a.Targets = bands, totals, s.Data.Targets
		if len(bands) == 0 {
			a.Bands = usualBands(s.Model, a)
		}
		if len(totals) == 0 {
			a.Totals = usualTotals(s.Model, a)
		}
		return nil
	})
}

func usualBands(m *tbmodels.Model, a *asked) (bands []string) {
	for _, name := range m.Outputs() {
		if array, _, _ := strings.Cut(name, "["); !slices.Contains(defaults.Counters(m), array) {
			bands = append(bands, name)
		}
	}
	if bands != nil {
		return bands
	}
	if rate := incidenceRate(m, a); rate != "" {
		bands = append(bands, rate)
	}
	return append(bands, defaults.Total(m, defaults.Infectious(m)...))
}

// incidenceRate is the model's own incidence per head, or else its onset of disease.
func incidenceRate(m *tbmodels.Model, a *asked) string {
	if defaults.KindOf(m, "incidence") == defaults.PerHead {
		return "incidence"
	}
	onset, into := defaults.Onset(m)
	if onset == "" {
		return ""
	}
	return a.named("new cases in "+into+" per 100,000 a "+cmp.Or(m.TimeUnit(), "unit of time"), defaults.Among(m, onset, 1e5))
}

func usualTotals(m *tbmodels.Model, a *asked) (totals []string) {
	for _, name := range union([]string{"cases", "deaths"}, defaults.Counters(m)) {
		formula, flow := firstOf(m, name), defaults.RateOf(m, name)
		if formula == "" && name == "cases" {
			onset, into := defaults.Onset(m)
			name, formula, flow = "new cases in "+into, onset, onset
		}
		if formula == "" {
			continue
		}
		if a.people > 0 && defaults.GrowsWithPopulation(m, flow) {
			name, formula = name+", among "+number(a.people), defaults.Among(m, flow, a.people)
		}
		totals = append(totals, a.named(name, formula))
	}
	return totals
}

// Targets asks for the chance of meeting the subject's targets or, without any, the milestones of WHO's End TB Strategy.
func Targets() Question[Assuming[*tbmodels.Projection]] {
	return projected(func(s *Subject, a *asked, ahead *future) (err error) {
		if a.Targets = s.Data.Targets; a.Targets == nil {
			a.Targets, err = endTB(s.Model, a, ahead)
		}
		for _, target := range a.Targets {
			a.Bands = union(a.Bands, []string{target.Formula})
		}
		return err
	})
}

func endTB(m *tbmodels.Model, a *asked, ahead *future) ([]tbmodels.Target, error) {
	const own = `set your own, as in .Target("I", 2030, 50)`
	rate, deaths := incidenceRate(m, a), ""
	if firstOf(m, "deaths") != "" {
		deaths = a.named("deaths", defaults.RateOf(m, "deaths"))
	}
	all := tbmodels.EndTB(rate, deaths)
	if all == nil {
		return nil, noAnswer("targets", "the model has no incidence or deaths for WHO's milestones; %s", own)
	}
	targets := slices.DeleteFunc(slices.Clone(all), func(t tbmodels.Target) bool {
		return !ahead.dated || ahead.onModel(t.Since) < m.Start() || ahead.onModel(t.Time) > ahead.model.Horizon()
	})
	if len(targets) == 0 {
		return nil, noAnswer("targets", "WHO's milestones need a run in calendar years from 2015 to 2020 or later; %s",
			own)
	}

	note := "The targets are the milestones of WHO's End TB Strategy"
	if deaths == "" {
		note += " for incidence; for those on deaths, give the model an output or a counter called deaths"
	}
	if ahead.notes = append(ahead.notes, note+"."); len(targets) < len(all) {
		ahead.notes = append(ahead.notes, "Those beyond the horizon are left out.")
	}
	return targets, nil
}

func projected(ask func(*Subject, *asked, *future) error) Question[Assuming[*tbmodels.Projection]] {
	return assuming(func(ctx context.Context, s *Subject) (answer Assuming[*tbmodels.Projection], err error) {
		m, e, err := s.posed()
		if err != nil {
			return answer, err
		}
		ahead, err := s.future(m, e)
		if err != nil {
			return answer, err
		}
		a := &asked{names: map[string]string{}, people: e.people}
		if err := ask(s, a, &ahead); err != nil {
			return answer, err
		}
		if err := s.checkFormulas(slices.Concat(a.Bands, a.Totals)...); err != nil {
			return answer, err
		}
		a.Targets = slices.Clone(a.Targets)
		for i := range a.Targets {
			t := &a.Targets[i]
			if t.Time = ahead.onModel(t.Time); t.Reduction != 0 {
				t.Since = ahead.onModel(t.Since)
			}
		}

		p, err := s.draw(ctx, m, ahead.model, e)
		if err != nil {
			return answer, err
		}
		if answer.Result, err = p.Project(ctx, a.Questions, s.scenarioRuns(ahead)); err != nil {
			return answer, err
		}
		shift := ahead.shift()
		if relabel(answer.Result, a.names, shift); shift != 0 && len(answer.Result.Warnings) > len(p.Warnings) {
			ahead.notes = append(ahead.notes, fmt.Sprintf("A warning may give a time on the model's own clock, "+
				"where 0 is %s.", calendar.Format(shift)))
		}
		answer.Result.Warnings = union(p.Warnings, answer.Result.Warnings)
		if answer.Assumed = slices.Concat(e.recalled(), ahead.notes); len(m.ScenarioNames()) == 0 {
			answer.Assumed = append(answer.Assumed, "There is only the baseline. To compare a change, add to the "+
				`model a line such as  scenario "more care" : extra = 0.2`)
		}
		return answer, nil
	}, charts.Projection)
}

// checkFormulas finds a misspelt name before any sampling.
func (s *Subject) checkFormulas(formulas ...string) error {
	for _, formula := range formulas {
		if _, err := s.Model.Expression(formula); err != nil {
			return err
		}
	}
	return nil
}

// relabel gives formulas their short names, and shifts the times.
func relabel(p *tbmodels.Projection, names map[string]string, shift float64) {
	rename := func(formula *string) { *formula = cmp.Or(names[*formula], *formula) }
	p.From, p.Until = p.From+shift, p.Until+shift
	for k := range p.T {
		p.T[k] += shift
	}
	for i, note := range p.Notes {
		for formula, name := range names {
			note = strings.ReplaceAll(note, strconv.Quote(formula), strconv.Quote(name))
		}
		p.Notes[i] = note
	}
	for _, scenario := range p.Scenarios {
		for j := range scenario.Bands {
			rename(&scenario.Bands[j].Formula)
		}
		for j := range scenario.Totals {
			rename(&scenario.Totals[j].Formula)
		}
		for j := range scenario.Targets {
			t := &scenario.Targets[j]
			if t.Time += shift; t.Reduction != 0 {
				t.Since += shift
			}
			rename(&t.Formula)
		}
	}
}

// Appraise asks what each scenario costs for the harm that it averts. By default the cost is the model's "cost", and
// the harm its "dalys" or else its "deaths".
func Appraise(cost, harm string) Question[Assuming[*tbmodels.Appraisal]] {
	return assuming(func(ctx context.Context, s *Subject) (answer Assuming[*tbmodels.Appraisal], err error) {
		cost, harm := cmp.Or(cost, firstOf(s.Model, "cost")), cmp.Or(harm, firstOf(s.Model, "dalys", "deaths"))
		switch {
		case len(s.Model.ScenarioNames()) == 0:
			return answer, noScenarios(s)
		case cost == "" || harm == "":
			return answer, noAnswer("appraisal", `it needs a cost and a harm, each for a unit of time: give the `+
				`model lines such as  let cost = 400*gamma*I  and  let deaths = d*I , or name two formulas`)
		}
		if err := s.checkFormulas(cost, harm); err != nil {
			return answer, err
		}
		p, e, ahead, err := s.drawAhead(ctx)
		if err != nil {
			return answer, err
		}
		discount := 0.03
		if s.Data.Discount != nil {
			discount = *s.Data.Discount
		}
		a, err := p.Appraise(ctx, cost, harm, discount, s.scenarioRuns(ahead))
		if err != nil {
			return answer, err
		}
		shift := ahead.shift()
		a.From, a.Until, a.Warnings = a.From+shift, a.Until+shift, union(p.Warnings, a.Warnings)
		return Assuming[*tbmodels.Appraisal]{Result: a, Assumed: slices.Concat(e.recalled(), ahead.notes)}, nil
	}, charts.Appraisal)
}

// firstOf returns the formula of the first of the names that is a let or a counter. A parameter is no rate.
func firstOf(m *tbmodels.Model, names ...string) string {
	for _, name := range names {
		if kind := defaults.KindOf(m, name); kind == defaults.Flow || kind == defaults.PerHead {
			return defaults.Total(m, name)
		}
	}
	return ""
}

// Budget asks for the best controls within the model's limit on a total, and for the best outcome under other bounds
// of it: by default from what is spent at rest to what the best controls would spend without a limit.
func Budget(bounds ...float64) Question[*tbmodels.LimitCurve] {
	return Question[*tbmodels.LimitCurve]{
		OfControl: true,
		Analyse: func(ctx context.Context, s *Subject) (*tbmodels.LimitCurve, error) {
			return s.Model.VaryLimit(ctx, &tbmodels.LimitSettings{Bounds: bounds, Only: s.Optimize.Only})
		},
		View: func(_ *Subject, curve *tbmodels.LimitCurve) charts.View {
			var own charts.View
			for _, point := range curve.Points {
				if point.Bound == curve.Bound && point.Solution != nil {
					own = charts.Grid(2, charts.Controls(point.Solution), charts.Objective(point.Solution))
				}
			}
			return charts.Group(own, charts.LimitCurve(curve))
		},
	}
}
