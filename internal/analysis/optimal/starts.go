package optimal

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/control"
)

// guesses are the optimiser's starts, with a description of each.
type guesses struct {
	starts []control.Schedule
	labels []string
}

func (g *guesses) add(start control.Schedule, label string) {
	g.starts = append(g.starts, start)
	g.labels = append(g.labels, label)
}

func (p *posed) firstGuesses(s *Settings) (*guesses, error) {
	m, g := p.model, &guesses{}
	if s.From != nil {
		g.add(p.carryOver(s.From), "an earlier solution")
	}
	for _, start := range s.Starts {
		for name := range start {
			if _, err := m.Def.ControlIndex(name); err != nil {
				return nil, err
			}
		}
		started, err := m.With(start)
		if err != nil {
			return nil, fmt.Errorf("a start: %w", err)
		}
		values := flat.Pick(started.Resting, p.chosen)
		g.add(control.Constant(values...), p.describe(values))
	}

	switch {
	case s.Sweep && len(g.starts) > 1:
		return nil, errors.New("the sweep takes one start")
	case s.Sweep && len(g.starts) == 0:
		resting := flat.Pick(m.Resting, p.chosen)
		g.add(control.Constant(resting...), p.describe(resting))
	case len(g.starts) == 0 || s.alsoDefaults:
		p.addDefaults(g)
	}
	return g, nil
}

// carryOver returns the controls of an earlier run, matched by name and stretched to this horizon.
// A control that the run lacks starts at rest.
func (p *posed) carryOver(earlier *system.Trajectory) control.Schedule {
	from, m := earlier.System, p.model
	schedule := earlier.Schedule
	if schedule.T == nil {
		schedule = control.Constant(from.Resting...)
	}

	var start control.Schedule
	for _, t := range schedule.T {
		if from.Start != m.Start || from.End != m.End {
			t = m.Start + (t-from.Start)*(m.End-m.Start)/(from.End-from.Start)
		}
		start.T = append(start.T, t)
	}
	for _, j := range p.chosen {
		values := slices.Repeat(m.Resting[j:j+1], len(start.T))
		if k, err := from.Def.ControlIndex(m.Def.Controls[j].Node.Name); err == nil {
			values = schedule.U[k]
		}
		start.U = append(start.U, values)
	}
	return start
}

// addDefaults adds the resting values, both bounds, the middle, each control alone, and early effort.
func (p *posed) addDefaults(g *guesses) {
	const aloneUpTo = 8

	duration := p.Horizon - p.Start
	early := control.Schedule{T: []float64{p.Start + 0.3*duration, p.Start + 0.36*duration}}
	middle := make([]float64, len(p.chosen))
	for j := range middle {
		middle[j] = (p.Lower[j] + p.Upper[j]) / 2
		early.U = append(early.U, []float64{p.Upper[j], p.Lower[j]})
	}

	constants := [][]float64{flat.Pick(p.model.Resting, p.chosen), p.Lower, middle, p.Upper}
	for j := 0; j < len(p.chosen) && len(p.chosen) <= aloneUpTo; j++ {
		alone := slices.Clone(p.Lower)
		alone[j] = p.Upper[j]
		constants = append(constants, alone)
	}
	for _, values := range constants {
		if label := p.describe(values); !slices.Contains(g.labels, label) {
			g.add(control.Constant(values...), label)
		}
	}
	g.add(early, "full effort for the first third")
}

func (p *posed) describe(values []float64) string {
	if len(values) > 1 && slices.Min(values) == slices.Max(values) {
		return fmt.Sprintf("all = %.6g", values[0])
	}
	var parts []string
	for k, j := range p.chosen {
		parts = append(parts, fmt.Sprintf("%s = %.6g", p.model.Def.Controls[j].Node.Name, values[k]))
	}
	return strings.Join(parts, ", ")
}
