package tbmodels

import (
	"context"
	"fmt"
	"strings"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/audit"
	"github.com/tblab-go/tblab/internal/system"
)

// Paper is a published model, with where its values come from, what the paper does with it and what it claims.
type Paper struct {
	*Model
	// Controlled is the model of the optimal control problem. In most papers it is Model itself.
	Controlled *Model
	// Misprinted keeps a misprint of the paper's equations, to show what it does. It may be nil.
	Misprinted *Model

	// Authors is the short form for running text.
	Authors, Citation string

	Sources    []data.Source
	Strategies []Strategy
	Scenarios  []data.Scenario

	// Let holds abbreviations for the formulas of the Claims.
	Let    map[string]string
	Claims []data.Claim
}

// Kamalia returns the SEIR model with monitored treatment of Kamalia et al. (2024).
func Kamalia() *Paper { return builtInPaper("kamalia2024") }

// Viriyapong returns the model of incomplete treatment of Viriyapong and Duangchit (2026).
func Viriyapong() *Paper { return builtInPaper("viriyapong2026") }

// Sangotola returns the model with latent, active and drug-resistant TB of Sangotola et al. (2024).
func Sangotola() *Paper { return builtInPaper("sangotola2024") }

// Ogunyale returns the model of symptomatic and asymptomatic TB of Ogunyale et al.
func Ogunyale() *Paper { return builtInPaper("ogunyale") }

// Otoo returns the model with vaccination, resistance and immigration of Otoo et al. (2021).
func Otoo() *Paper { return builtInPaper("otoo2021") }

// Papers returns the five papers, in the order of their notebooks.
func Papers() []*Paper { return []*Paper{Kamalia(), Viriyapong(), Sangotola(), Ogunyale(), Otoo()} }

// Feng returns the model of reinfection of Feng, Castillo-Chavez and Capurro (2000), which has a backward bifurcation.
func Feng() *Model { return builtInModel("feng2000") }

// The built-in files are embedded and tested, so reading them cannot fail.
func builtInModel(name string) *Model { return Must(Parse(name+".model", Must(data.ModelText(name)))) }

func builtInPaper(name string) *Paper {
	record := Must(data.ReadPaper(name))
	model := builtInModel(record.Model)
	p := &Paper{
		Model: model, Controlled: model, Authors: record.Authors, Citation: record.Citation,
		Sources: record.Sources, Strategies: record.Strategies, Scenarios: record.Scenarios, Let: record.Let,
		Claims: record.Claims,
	}
	if record.Controlled != "" {
		p.Controlled = builtInModel(record.Controlled)
		model.system.Def.ControlsElsewhere = "this paper keeps its controls and objective in a separate model; ask " +
			"the paper's Controlled, as in p.Controlled.Optimize, or call p.Solve with the name of a strategy"
	}
	if record.Misprinted != "" {
		p.Misprinted = builtInModel(record.Misprinted)
	}
	return p
}

// Source says where a parameter, an initial value, a control's range or "horizon" comes from.
func (p *Paper) Source(name string) (source data.Source, found bool) { return p.record().Source(name) }

// record returns the paper as the audit takes it.
func (p *Paper) record() *audit.Paper {
	systemOf := func(m *Model) *system.System {
		if m == nil {
			return nil
		}
		return m.system
	}
	return &audit.Paper{
		Model:      systemOf(p.Model),
		Controlled: systemOf(p.Controlled),
		Misprinted: systemOf(p.Misprinted),
		Sources:    p.Sources,
		Strategies: p.Strategies,
		Scenarios:  p.Scenarios,
		Let:        p.Let,
		Claims:     p.Claims,
	}
}

// Scenario returns the model with the values of one of the paper's scenarios.
func (p *Paper) Scenario(name string) (*Model, error) {
	var known []string
	for _, s := range p.Scenarios {
		if s.Name == name {
			return p.With(s.Set)
		}
		known = append(known, s.Name)
	}
	return nil, fmt.Errorf("the paper has no scenario %q; it has: %s", name, strings.Join(known, ", "))
}

// Solve finds the optimal control for one of the paper's strategies, or for all its controls in one of its scenarios.
func (p *Paper) Solve(ctx context.Context, name string) (*Solution, error) {
	s, only, err := p.record().Problem(p.Controlled.system, name)
	if err != nil {
		return nil, err
	}
	return (&Model{system: s}).Optimize(ctx, &OptimizeSettings{Only: only})
}
