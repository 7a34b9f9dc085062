// Package projection runs every scenario of a model on the same draws from a posterior. Differences between scenarios
// are taken draw by draw, so they keep the joint uncertainty of the fit and lose what the scenarios share.
package projection

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/posterior"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/ode"
	"github.com/tblab-go/tblab/solvers/sampling"
)

// Settings says which runs to make. The fields are those of tbmodels.ScenarioSettings.
type Settings struct {
	Scenarios []string
	From      float64
	Draws     int
	Times     []float64
	Workers   int
	Progress  func(done, total int)
}

// Runs is what every result has. tbmodels.ScenarioRuns describes the fields.
type Runs struct {
	From, Until          float64
	Draws, Failed        int
	LeftOut, PastChanged []string
	Warnings, Notes      []string
}

// plan is the runs of one analysis.
type plan struct {
	Runs
	posterior *posterior.Result
	model     *system.System
	settings  Settings
	names     []string // the baseline's, and then the scenarios'
}

// measure writes numbers that are read off one run.
type measure func(m *system.System, path *ode.Solution, out []float64) error

func newPlan(r *posterior.Result, s Settings) (*plan, error) {
	const mostDraws = 100_000
	m := r.Best
	if err := m.NeedHorizon(); err != nil {
		return nil, err
	}
	p := &plan{posterior: r, model: m, settings: s}
	p.From, p.Until, p.Draws = cmp.Or(s.From, r.End), m.End, cmp.Or(s.Draws, 1000)
	switch {
	case s.From == 0 && p.From >= m.End:
		return nil, fmt.Errorf("the data end at %v and the horizon at %v, which leaves nothing to project: set a "+
			"later horizon, or an earlier From", r.End, m.End)
	case !(p.From >= m.Start && p.From < m.End):
		return nil,
			fmt.Errorf("a projection must begin from %v and before the horizon, %v, not at %v", m.Start, m.End, p.From)
	case p.Draws < 2 || p.Draws > mostDraws:
		return nil, fmt.Errorf("the number of draws must be from 2 to %d, not %d", mostDraws, p.Draws)
	}

	var known []string
	for _, scenario := range m.Def.Scenarios {
		known = append(known, scenario.Name)
	}
	if p.names = slices.Clone(s.Scenarios); p.names == nil {
		p.names = known
	}
	for k, name := range p.names {
		if !slices.Contains(known, name) {
			return nil, flat.UnknownName("scenario", name, known)
		}
		if slices.Index(p.names, name) < k {
			return nil, fmt.Errorf("the scenario %q is named twice", name)
		}
	}
	baseline := "baseline"
	for slices.Contains(p.names, baseline) {
		baseline += " as written"
	}
	p.names = slices.Insert(p.names, 0, baseline)

	p.Warnings = system.AddNotes(slices.Clone(r.Warnings), m.TimingNotes()...)
	if len(r.Modes) > 0 {
		p.warn("The draws of all %d modes are run together, so a median may lie between their outcomes.", len(r.Modes))
	}
	p.checkOverrides()
	return p, nil
}

func (p *plan) warn(format string, args ...any) {
	p.Warnings = append(p.Warnings, fmt.Sprintf(format, args...))
}

// checkOverrides warns of scenarios that replace an unknown by a number.
func (p *plan) checkOverrides() {
	def := p.model.Def
	for _, scenario := range def.Scenarios {
		for _, set := range scenario.Set {
			drawn := slices.ContainsFunc(p.posterior.Unknowns, func(u posterior.Unknown) bool {
				return u.Name == set.Name
			})
			if drawn && slices.Contains(p.names, scenario.Name) && !set.Value.Uses(system.ByParam) {
				p.warn("The scenario %q sets %s to a number, so its results leave out the uncertainty of %[2]s.",
					scenario.Name, set.Name)
			}
		}
	}
}

// run measures count numbers in each scenario for each draw. The function collect gets them by scenario, for the draws
// in which every scenario has an answer, and must not keep them.
func (p *plan) run(ctx context.Context, count int, read measure, collect func(scenarios [][]float64)) error {
	draws := p.posterior.Spaced(p.Draws)
	run := func(i int, out []float64) error {
		drawn, err := p.posterior.With(draws[i])
		for k := 0; k < len(p.names) && err == nil; k++ {
			err = p.answer(ctx, drawn, k, read, out[k*count:][:count])
		}
		return err
	}
	tally, err := sampling.Sweep(ctx, sampling.Problem{
		Runs:      len(draws),
		Outputs:   count * len(p.names),
		NewWorker: func() sampling.Run { return run },
		Collect:   func(_ int, out []float64) { collect(slices.Collect(slices.Chunk(out, count))) },
	}, &sampling.Settings{Workers: p.settings.Workers, Progress: p.settings.Progress})
	if p.Draws, p.Failed = len(draws), tally.Failed; err == nil && p.Failed > 0 {
		p.warn("%d of %d draws failed and are left out of every scenario, so the result describes only the rest. "+
			"The first: %v.", p.Failed, p.Draws, tally.Failures[0].Err)
	}
	return err
}

// answer runs and measures scenario k, where 0 is the baseline.
func (p *plan) answer(ctx context.Context, m *system.System, k int, read measure, out []float64) (err error) {
	if k > 0 {
		m, err = m.Scenario(p.names[k])
	}
	var path system.Path
	if err == nil {
		path, err = m.IntegrateUntil(ctx, p.Until, system.Settings{})
	}
	if err == nil {
		err = read(m, path.Solution, out)
	}
	if err != nil {
		return fmt.Errorf("in %q, %w", p.names[k], err)
	}
	return nil
}

// screen leaves out the scenarios that fail in most of a few draws, since they would take those draws from all the
// others. It warns of those that have already changed the run when the comparison begins.
func (p *plan) screen(ctx context.Context, count int, read measure) error {
	const pilots = 8
	models := []*system.System{p.model}
	for _, draw := range p.posterior.Spaced(pilots) {
		if m, err := p.posterior.With(draw); err == nil {
			models = append(models, m)
		}
	}
	out := make([]float64, count)
	var first error
	models = slices.DeleteFunc(models, func(m *system.System) bool {
		err := p.answer(ctx, m, 0, read, out)
		first = cmp.Or(first, err)
		return err != nil
	})
	if len(models) == 0 {
		return first
	}

	kept := p.names[:1:1]
	for k := 1; k < len(p.names); k++ {
		var answering []*system.System
		var failure error
		for _, m := range models {
			err := p.answer(ctx, m, k, read, out)
			if failure = cmp.Or(failure, err); err == nil {
				answering = append(answering, m)
			}
		}
		name := p.names[k]
		if 2*len(answering) <= len(models) {
			p.LeftOut = append(p.LeftOut, name)
			p.warn("%s", system.LeftOut(name, errors.Unwrap(failure)))
			continue
		}
		kept = append(kept, name)
		warning, err := answering[0].Fitted(p.From, nil).PastChanged(ctx, name, p.From)
		if err != nil {
			return err
		}
		if warning != "" {
			p.PastChanged, p.Warnings = append(p.PastChanged, name), append(p.Warnings, warning)
		}
	}
	p.names = kept
	return ctx.Err()
}

// times returns when the bands are wanted: by default from where the data begin.
func (p *plan) times() []float64 {
	if len(p.settings.Times) > 0 {
		return p.settings.Times
	}
	return linear.Grid(min(p.posterior.Begin, p.From), p.Until, 141)
}
