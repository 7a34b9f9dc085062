package tbmodels

import (
	"context"
	"math"

	"github.com/tblab-go/tblab/internal/analysis/projection"
)

// ScenarioSettings says which runs [Posterior.Project] and [Posterior.Appraise] make. The zero value works.
// Times are on the model's clock.
type ScenarioSettings struct {
	// Scenarios are by default all in the model's text. The model as it is written comes first, as the baseline.
	Scenarios []string
	// From is when totals and discounting begin, by default where the data end. They run to the horizon.
	From float64
	// Draws is how many to use at most, taken evenly from the chains; by default 1000.
	Draws int
	// Times, ascending, are where bands are wanted. None means even times from where the data begin.
	Times []float64
	// Workers is by default the number of cores.
	Workers int
	// Progress is called as draws finish, one call at a time. charts.Progress makes a bar.
	Progress func(done, total int)
}

// ScenarioRuns is what every result of running scenarios on a posterior has.
type ScenarioRuns struct {
	// From and Until are the span of the totals.
	From, Until float64
	// Draws were tried. Failed of them had no answer in some scenario, and are left out of all.
	Draws, Failed int
	// LeftOut names the scenarios that fail in most draws, and so are not among the results. PastChanged names those
	// that already differ from the baseline before From. Each has a warning.
	LeftOut, PastChanged []string
	// Warnings, the posterior's among them, say why the numbers may mislead. Notes say what was counted.
	Warnings, Notes []string
}

// Questions is what a projection reads off its runs. If it is empty, that is the model's outputs (or without any,
// its states) as bands, and its counters as totals.
type Questions struct {
	// Bands are formulas to follow in time.
	Bands []string
	// Totals are formulas to add up: a counter gives its increase, and anything else is integrated as a rate.
	Totals  []string
	Targets []Target
}

// Target asks that a formula be at most Level at a time, or else that it has fallen by the share Reduction from
// its value in the same run at the time Since.
type Target struct {
	Formula          string
	Time, Level      float64
	Reduction, Since float64
}

// EndTB returns the milestones and targets of WHO's End TB Strategy for 2020, 2025, 2030 and 2035. Against 2015, the
// incidence rate is to fall by 20, 50, 80 and 90%, and the number of deaths a year by 35, 75, 90 and 95%.
// It takes a formula for each; an empty one is left out.
func EndTB(incidenceRate, deaths string) []Target {
	var targets []Target
	add := func(formula string, reductions ...float64) {
		for k := 0; k < len(reductions) && formula != ""; k++ {
			targets = append(targets,
				Target{Formula: formula, Time: float64(2020 + 5*k), Reduction: reductions[k], Since: 2015})
		}
	}
	add(incidenceRate, 0.2, 0.5, 0.8, 0.9)
	add(deaths, 0.35, 0.75, 0.9, 0.95)
	return targets
}

// Projection is a posterior carried forward under each scenario.
type Projection struct {
	ScenarioRuns
	Posterior *Posterior
	T         []float64   // the times of the bands
	Scenarios []Projected // the baseline first
}

// Projected is one scenario's answers, in the order of the questions.
type Projected struct {
	Name    string
	Bands   []Band
	Totals  []Total
	Targets []Attainment
}

// Total is a formula added up over a projection.
type Total struct {
	Formula string
	// Averted is the baseline's total less this one, draw by draw. ShareAverted is that over the baseline's,
	// and is NaN if the baseline's can be zero.
	Value, Averted, ShareAverted Summary
}

// Attainment is how a scenario fares against a target.
type Attainment struct {
	Target
	// Chance is the share of draws in which Value is at most that draw's Ceiling.
	Chance         float64
	Value, Ceiling Summary
	// Observed is set in the baseline, if an observe line measures the formula or a factor of it.
	Observed *ObservedTarget
}

// ObservedTarget is how the data themselves stand to a target.
type ObservedTarget struct {
	Columns []string
	// Time, on the data's clock, is that of the value. It is the last if the data end too Early for the target.
	Time, Value, Ceiling float64
	Met, Early           bool
	// Contradicted means that the baseline's chance says the opposite, of which there is then a warning.
	Contradicted bool
}

// Project runs the baseline and each scenario on the same draws, up to the model's horizon.
func (p *Posterior) Project(ctx context.Context, questions Questions, settings *ScenarioSettings) (*Projection, error) {
	if p.result == nil {
		return nil, errNoDraws
	}
	asked := projection.Questions{
		Bands:   questions.Bands,
		Totals:  questions.Totals,
		Targets: each(questions.Targets, func(t Target) projection.Target { return projection.Target(t) }),
	}
	r, err := projection.Project(ctx, p.result, asked, projection.Settings(orDefault(settings)))
	if err != nil {
		return nil, public(err)
	}
	return &Projection{ScenarioRuns: ScenarioRuns(r.Runs), Posterior: p, T: r.T,
		Scenarios: each(r.Scenarios, projectedOf)}, nil
}

func projectedOf(s projection.Scenario) Projected {
	total := func(t projection.Total) Total {
		return Total{
			Formula:      t.Formula,
			Value:        Summary(t.Value),
			Averted:      Summary(t.Averted),
			ShareAverted: Summary(t.ShareAverted),
		}
	}
	attainment := func(a projection.Attainment) Attainment {
		return Attainment{Target: Target(a.Target), Chance: a.Chance, Value: Summary(a.Value),
			Ceiling: Summary(a.Ceiling), Observed: (*ObservedTarget)(a.Observed)}
	}
	return Projected{Name: s.Name, Bands: bandsOf(s.Bands), Totals: each(s.Totals, total),
		Targets: each(s.Targets, attainment)}
}

// Appraisal compares scenarios by what they cost and the harm that they avert.
type Appraisal struct {
	ScenarioRuns
	Cost, Harm string
	Discount   float64
	Options    []Appraised // the baseline first
	// Willingness has the prices, for one unit of harm averted, at which each option's Acceptability is given.
	Willingness []float64
}

// Appraised is one scenario against the baseline.
type Appraised struct {
	Name                         string
	ExtraCost, Averted           Summary
	ExtraCostDraws, AvertedDraws []float64
	// Standing, Against and ICER are as in an [Outcome], and rest on the means.
	Standing Standing
	Against  string
	ICER     float64
	// Acceptability is the share of draws in which this option has the greatest net benefit, at each price.
	Acceptability []float64
}

// Appraise compares the scenarios on the same draws by a cost and a harm, such as deaths or DALYs. Each is a formula
// that is added up as the totals of [Questions] are. Both are discounted by a share each year, such as 0.03.
func (p *Posterior) Appraise(ctx context.Context, cost, harm string, discount float64,
	settings *ScenarioSettings) (*Appraisal, error) {
	if p.result == nil {
		return nil, errNoDraws
	}
	r, err := projection.Appraise(ctx, p.result, cost, harm, discount, projection.Settings(orDefault(settings)))
	if err != nil {
		return nil, public(err)
	}
	a := &Appraisal{ScenarioRuns: ScenarioRuns(r.Runs), Cost: cost, Harm: harm, Discount: discount,
		Willingness: r.Willingness}
	for _, o := range r.Options {
		option := Appraised{
			Name:           o.Name,
			ExtraCost:      Summary(o.ExtraCost),
			Averted:        Summary(o.Averted),
			ExtraCostDraws: o.ExtraCostDraws,
			AvertedDraws:   o.AvertedDraws,
			Standing:       standings[o.Rank.Status],
			ICER:           math.NaN(),
			Acceptability:  o.Acceptability,
		}
		if option.Standing == Efficient {
			option.ICER = o.Rank.Ratio
		}
		if o.Rank.Against >= 0 {
			option.Against = r.Options[o.Rank.Against].Name
		}
		a.Options = append(a.Options, option)
	}
	return a, nil
}
