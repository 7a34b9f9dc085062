package projection

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/formula"
	"github.com/tblab-go/tblab/internal/analysis/posterior"
	"github.com/tblab-go/tblab/internal/analysis/uncertainty"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/control"
	"github.com/tblab-go/tblab/solvers/ode"
)

// Questions is what to read off the runs. tbmodels.Questions describes the fields.
type Questions struct {
	Bands, Totals []string
	Targets       []Target
}

// Target is a level that a formula should be at or below at a time. tbmodels.Target describes the fields.
type Target struct {
	Formula          string
	Time, Level      float64
	Reduction, Since float64
}

// Projection is the answers, for the baseline and then each scenario.
type Projection struct {
	Runs
	T         []float64
	Scenarios []Scenario
}

// Scenario is one scenario's answers.
type Scenario struct {
	Name    string
	Bands   []uncertainty.Band
	Totals  []Total
	Targets []Attainment
}

// Total is a formula added up over the projection, and how much less that is than in the baseline.
type Total struct {
	Formula                      string
	Value, Averted, ShareAverted posterior.Summary
}

// Attainment is how a scenario fares against a target.
type Attainment struct {
	Target
	Chance         float64
	Value, Ceiling posterior.Summary
	Observed       *Observed
}

// reader is the questions, compiled.
type reader struct {
	times    []float64
	bands    *system.Probe
	totals   []*total
	targets  []*system.Probe
	formulas []*expr.Node // of the targets
	Questions
}

// Project answers the questions for every scenario.
func Project(ctx context.Context, r *posterior.Result, q Questions, s Settings) (*Projection, error) {
	p, err := newPlan(r, s)
	if err != nil {
		return nil, err
	}
	read, err := p.newReader(q)
	if err != nil {
		return nil, err
	}

	// A run gives the bands' values, then each total, then each target's value and ceiling.
	inBands := len(read.Bands) * len(read.times)
	count := inBands + len(read.totals) + 2*len(read.targets)
	if err := p.screen(ctx, count, read.measure); err != nil {
		return nil, err
	}
	bands, kept := make([]uncertainty.Summaries, len(p.names)), make([][][]float64, len(p.names))
	for k := range bands {
		bands[k] = make(uncertainty.Summaries, inBands)
	}
	err = p.run(ctx, count, read.measure, func(scenarios [][]float64) {
		for k, values := range scenarios {
			bands[k].Add(0, values[:inBands])
			kept[k] = append(kept[k], slices.Clone(values[inBands:]))
		}
	})
	if err != nil {
		return nil, err
	}

	result := &Projection{T: read.times}
	for k, name := range p.names {
		scenario := Scenario{Name: name}
		if inBands > 0 {
			scenario.Bands = bands[k].Bands(read.Bands)
		}
		for j, text := range read.Totals {
			scenario.Totals = append(scenario.Totals,
				compareTotals(text, posterior.Column(kept[k], j), posterior.Column(kept[0], j)))
		}
		for j, target := range read.Targets {
			first := len(read.totals) + 2*j
			a := attain(target, posterior.Column(kept[k], first), posterior.Column(kept[k], first+1))
			if k == 0 {
				a.Observed = p.observe(ctx, target, read.formulas[j])
				p.warnOfTarget(a)
			}
			scenario.Targets = append(scenario.Targets, a)
		}
		result.Scenarios = append(result.Scenarios, scenario)
	}
	result.Runs = p.Runs
	return result, ctx.Err()
}

// usualQuestions asks for the model's outputs, or without any its states, and for its counters.
func usualQuestions(def *system.Definition) Questions {
	q := Questions{Totals: system.Names(def.Counters)}
	for _, let := range def.Outputs {
		q.Bands = append(q.Bands, def.Lets[let].Node.Name)
	}
	if q.Bands == nil {
		q.Bands = def.StateNames
	}
	return q
}

func (p *plan) newReader(q Questions) (*reader, error) {
	def := p.model.Def
	if len(q.Bands)+len(q.Totals)+len(q.Targets) == 0 {
		q = usualQuestions(def)
	}
	times, err := uncertainty.OutputTimes(p.model, p.times(), 0, len(q.Bands)*len(p.names))
	if err != nil {
		return nil, err
	}
	r := &reader{Questions: q, times: times}

	nodes := make([]*expr.Node, len(q.Bands))
	for i, text := range q.Bands {
		if nodes[i], err = formula.Read(def, text); err != nil {
			return nil, err
		}
	}
	r.bands = def.NewProbe(nodes...)
	for _, text := range q.Totals {
		t, err := p.newTotal(text, 0)
		if err != nil {
			return nil, err
		}
		r.totals = append(r.totals, t)
	}
	for _, target := range q.Targets {
		node, err := formula.Read(def, target.Formula)
		if err == nil {
			err = target.check(p.model, node)
		}
		if err != nil {
			return nil, fmt.Errorf("the target for %.60s at %v: %w", target.Formula, target.Time, err)
		}
		r.targets, r.formulas = append(r.targets, def.NewProbe(node)), append(r.formulas, node)
	}
	return r, nil
}

func (t Target) check(m *system.System, node *expr.Node) error {
	within := func(time float64) bool { return time >= m.Start && time <= m.End }
	switch {
	case !within(t.Time) || t.Reduction != 0 && !within(t.Since):
		return fmt.Errorf("its times must lie within the model's run, from %v to %v", m.Start, m.End)
	case !linear.Finite(t.Level) || !(t.Reduction >= 0 && t.Reduction <= 1):
		return errors.New("it needs a finite level, or a reduction from 0 to 1, as 0.8 is for 80%")
	case t.Reduction != 0 && t.Level != 0, t.Reduction == 0 && t.Since != 0:
		return errors.New("give it a level, or else a reduction since a time")
	}
	for slot := range expr.Slots(node) {
		if t.Reduction != 0 && slot.Class == expr.State && slot.Index >= len(m.Def.States) {
			return errors.New("a counter is a running total and never falls: name the rate that it adds up")
		}
	}
	return nil
}

func (r *reader) measure(m *system.System, path *ode.Solution, out []float64) error {
	reading := r.bands.Along(m, path, control.Schedule{})
	for k, t := range r.times {
		values, err := reading.At(t)
		if err != nil {
			return err
		}
		for f, value := range values {
			out[f*len(r.times)+k] = value
		}
	}
	out = out[len(r.Bands)*len(r.times):]

	for j, t := range r.totals {
		var err error
		if out[j], err = t.of(m, path); err != nil {
			return err
		}
	}
	out = out[len(r.totals):]

	for j, target := range r.Targets {
		reading := r.targets[j].Along(m, path, control.Schedule{})
		values, err := reading.At(target.Time)
		out[2*j], out[2*j+1] = values[0], target.Level
		if err == nil && target.Reduction != 0 {
			values, err = reading.At(target.Since)
			out[2*j+1] = (1 - target.Reduction) * values[0]
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func compareTotals(text string, values, baseline []float64) Total {
	averted, shares := make([]float64, len(values)), make([]float64, len(values))
	for i, v := range values {
		averted[i] = baseline[i] - v
		shares[i] = averted[i] / baseline[i]
	}
	if !linear.Finite(shares...) {
		shares = []float64{math.NaN()}
	}
	return Total{
		Formula:      text,
		Value:        posterior.Summarise(values),
		Averted:      posterior.Summarise(averted),
		ShareAverted: posterior.Summarise(shares),
	}
}

func attain(target Target, values, ceilings []float64) Attainment {
	met := 0
	for i, v := range values {
		if v <= ceilings[i] {
			met++
		}
	}
	return Attainment{
		Target:  target,
		Chance:  float64(met) / float64(len(values)),
		Value:   posterior.Summarise(values),
		Ceiling: posterior.Summarise(ceilings),
	}
}
