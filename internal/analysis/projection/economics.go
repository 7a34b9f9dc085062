package projection

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/analysis/icer"
	"github.com/tblab-go/tblab/internal/analysis/posterior"
	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/ode"
)

// Appraisal compares scenarios by cost and by harm averted. tbmodels.Appraisal describes the fields.
type Appraisal struct {
	Runs
	Options     []Option
	Willingness []float64
}

// Option is one scenario of an appraisal.
type Option struct {
	Name                         string
	ExtraCost, Averted           posterior.Summary
	ExtraCostDraws, AvertedDraws []float64
	Rank                         icer.Rank
	Acceptability                []float64
}

// Appraise totals a cost and a harm in every scenario, both discounted by a share each year.
func Appraise(ctx context.Context, r *posterior.Result, cost, harm string, discount float64,
	s Settings) (*Appraisal, error) {
	p, err := newPlan(r, s)
	if err != nil {
		return nil, err
	}
	if len(p.names) < 2 {
		return nil, system.NoAnswer("appraisal", `there is no scenario to compare; add a line such as: `+
			`scenario "screening" : coverage = 0.5`)
	}
	rate, err := p.discountRate(discount)
	if err != nil {
		return nil, err
	}
	var totals [2]*total
	for j, text := range []string{cost, harm} {
		if totals[j], err = p.newTotal(text, rate); err != nil {
			return nil, err
		}
	}

	var noise icer.Option // what the solver's error may amount to
	read := func(m *system.System, path *ode.Solution, out []float64) (err error) {
		if out[0], err = totals[0].of(m, path); err == nil {
			out[1], err = totals[1].of(m, path)
		}
		return err
	}
	if err := p.screen(ctx, len(totals), read); err != nil {
		return nil, err
	}
	a := &Appraisal{Options: make([]Option, len(p.names))}
	err = p.run(ctx, len(totals), read, func(scenarios [][]float64) {
		baseline := scenarios[0]
		noise = icer.Option{Cost: 1e-7 * math.Abs(baseline[0]), Effect: 1e-7 * math.Abs(baseline[1])}
		for k, values := range scenarios {
			o := &a.Options[k]
			o.ExtraCostDraws = append(o.ExtraCostDraws, values[0]-baseline[0])
			o.AvertedDraws = append(o.AvertedDraws, baseline[1]-values[1])
		}
	})
	if err != nil {
		return nil, err
	}

	// Ratios are of the means, since a mean of ratios is thrown by draws with next to no effect.
	means := make([]icer.Option, len(a.Options))
	for k := range a.Options {
		o := &a.Options[k]
		o.Name, o.ExtraCost, o.Averted = p.names[k], posterior.Summarise(o.ExtraCostDraws),
			posterior.Summarise(o.AvertedDraws)
		means[k] = icer.Option{Cost: o.ExtraCost.Mean, Effect: o.Averted.Mean}
	}
	for k, rank := range icer.Analyze(means, noise) {
		a.Options[k].Rank = rank
	}
	a.Runs = p.Runs
	a.Notes = append(a.Notes, fmt.Sprintf("Whatever is spent or averted after %v is not counted, which weighs "+
		"against measures that act slowly.", p.Until))
	a.accept()
	return a, nil
}

// discountRate turns a share a year into a continuous rate in the model's unit of time.
func (p *plan) discountRate(discount float64) (float64, error) {
	if !(discount >= 0 && discount < 1) {
		return 0, fmt.Errorf("the discount must be at least 0 and below 1, as 0.03 is for 3%% a year, not %v", discount)
	}
	years := calendar.Days(p.model.Def.TimeUnit) / calendar.Days(calendar.Year)
	if years == 0 {
		years = 1
		if discount > 0 {
			p.warn("The model names no known unit of time, so the discount takes its unit for a year.")
		}
	}
	return math.Log1p(discount) * years, nil
}

// accept finds how often each option has the greatest net benefit, at prices that pass every ratio on the frontier.
func (a *Appraisal) accept() {
	highest, typical := 0.0, 0.0
	for _, o := range a.Options {
		highest = max(highest, o.Rank.Ratio)
		if ratio := math.Abs(o.ExtraCost.Mean / o.Averted.Mean); linear.Finite(ratio) {
			typical = max(typical, ratio)
		}
	}
	for _, fallback := range []float64{typical, 1} {
		if highest == 0 {
			highest = fallback
		}
	}
	a.Willingness = linear.Grid(0, 2.5*highest, 201)

	draws, benefits := len(a.Options[0].AvertedDraws), make([]float64, len(a.Options))
	for _, price := range a.Willingness {
		wins := make([]int, len(a.Options))
		for i := range draws {
			for k, o := range a.Options {
				benefits[k] = price*o.AvertedDraws[i] - o.ExtraCostDraws[i]
			}
			wins[floats.MaxIdx(benefits)]++
		}
		for k, count := range wins {
			a.Options[k].Acceptability = append(a.Options[k].Acceptability, float64(count)/float64(draws))
		}
	}
}
