package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/optimal"
	"github.com/tblab-go/tblab/internal/system"
)

// Paper is a published model with its claims.
type Paper struct {
	// Misprinted may be nil.
	Model, Controlled, Misprinted *system.System

	Sources    []data.Source
	Strategies []data.Strategy
	Scenarios  []data.Scenario
	Let        map[string]string
	Claims     []data.Claim
}

// Source says where a value comes from.
func (p *Paper) Source(name string) (source data.Source, found bool) {
	for _, s := range p.Sources {
		if slices.Contains(s.Names, name) {
			return s, true
		}
	}
	return data.Source{}, false
}

// Problem applies the strategy or scenario of this name to m, and returns the controls to optimise.
func (p *Paper) Problem(m *system.System, name string) (*system.System, []string, error) {
	var known []string
	for _, s := range p.Strategies {
		if len(s.Optimize) == 0 {
			continue
		}
		if known = append(known, s.Name); s.Name == name {
			held, err := optimal.Holding(m, s)
			return held, s.Optimize, err
		}
	}
	for _, s := range p.Scenarios {
		if known = append(known, s.Name); s.Name == name {
			changed, err := m.With(s.Set)
			return changed, nil, err
		}
	}
	return nil, nil, fmt.Errorf("the paper has no strategy or scenario %q to optimise; it has: %s",
		name, strings.Join(known, ", "))
}
