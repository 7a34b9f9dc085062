package question

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/tbmodels"
)

// Equilibria asks for the states that do not change.
func Equilibria() Question[*tbmodels.Equilibria] {
	return Question[*tbmodels.Equilibria]{
		Analyse: func(ctx context.Context, s *Subject) (*tbmodels.Equilibria, error) { return s.Model.Equilibria(ctx) },
		View:    ofResult(charts.Equilibria),
	}
}

// EndemicFormula asks for the endemic state in closed form.
func EndemicFormula() Question[*tbmodels.Derivation] {
	return derived("", ofResult(charts.EndemicFormula))
}

// Stability asks for the eigenvalues and the Routh-Hurwitz conditions at each equilibrium.
func Stability() Question[*tbmodels.Equilibria] {
	q := Equilibria()
	q.View = func(_ *Subject, e *tbmodels.Equilibria) charts.View {
		return atEach(e, "Stability", func(point tbmodels.Equilibrium) charts.View {
			return charts.Stability(point.Stability)
		})
	}
	return q
}

// Gershgorin asks for the discs that enclose the eigenvalues at each equilibrium.
func Gershgorin() Question[*tbmodels.Equilibria] {
	q := Equilibria()
	q.View = func(s *Subject, e *tbmodels.Equilibria) charts.View {
		return atEach(e, "Gershgorin's discs", func(point tbmodels.Equilibrium) charts.View {
			discs, err := s.Model.Gershgorin(point.State)
			if err != nil {
				return charts.Reason(err)
			}
			return charts.Gershgorin(discs)
		})
	}
	return q
}

func atEach(e *tbmodels.Equilibria, topic string, view func(tbmodels.Equilibrium) charts.View) charts.View {
	const most = 8
	if len(e.Points) == 0 {
		return charts.Equilibria(e) // which says so
	}
	var views []charts.View
	for i, name := range defaults.EquilibriumNames(e)[:min(len(e.Points), most)] {
		views = append(views, charts.Subheading(topic+": "+name), view(e.Points[i]))
	}
	if len(e.Points) > most {
		views = append(views, charts.Warning("Only the first %d of %d equilibria are shown.", most, len(e.Points)))
	}
	return charts.Group(views...)
}

// Portrait is a solution among the equilibria.
type Portrait struct {
	Equilibria *tbmodels.Equilibria
	Trajectory *tbmodels.Trajectory
	X, Y       string
}

// Phase asks for one formula against another along the solution, with the equilibria marked.
// By default they are the first uninfected compartment and all the infected.
func Phase(formulas ...string) Question[*Portrait] {
	return Question[*Portrait]{
		Analyse: func(ctx context.Context, s *Subject) (p *Portrait, err error) {
			p = &Portrait{}
			if p.Equilibria, err = s.Model.Equilibria(ctx); err != nil {
				return nil, err
			}
			if p.Trajectory, err = s.simulate(ctx); err != nil {
				return nil, err
			}
			switch len(formulas) {
			case 0:
				p.X, p.Y, err = phaseAxes(p.Equilibria)
			case 2:
				p.X, p.Y, err = formulas[0], formulas[1], s.checkCurves(formulas)
			default:
				err = fmt.Errorf("a phase plane takes two formulas or none, and not %d", len(formulas))
			}
			return p, err
		},
		View: func(_ *Subject, p *Portrait) charts.View { return charts.Phase(p.X, p.Y, p.Equilibria, p.Trajectory) },
	}
}

func phaseAxes(e *tbmodels.Equilibria) (x, y string, err error) {
	states := defaults.Compartments(e.Model)
	if len(e.Points) > 0 { // a running total has no value there
		present := map[string]bool{}
		for entry := range e.Points[0].State {
			name, _, _ := strings.Cut(entry, "[")
			present[name] = true
		}
		states = slices.DeleteFunc(states, func(name string) bool { return !present[name] })
	}
	if len(states) < 2 {
		return "", "", noAnswer("phase plane", "it needs two compartments")
	}
	infected := defaults.Infected(e.Model)
	first := slices.IndexFunc(states, func(name string) bool { return !slices.Contains(infected, name) })
	return states[max(0, first)], cmp.Or(strings.Join(infected, " + "), states[1]), nil
}

// GlobalStability asks for a proof, or a refutation, that an equilibrium attracts all solutions.
func GlobalStability() Question[*tbmodels.Derivation] {
	return derived("", ofResult(charts.GlobalStability))
}

func (s *Subject) evidence() tbmodels.EvidenceSettings {
	return tbmodels.EvidenceSettings{Total: s.Region, Samples: s.Samples, Seed: s.Seed}
}

// Lyapunov asks for numerical evidence on a candidate function at the "disease-free" or the "endemic" state.
func Lyapunov(equilibrium, function string) Question[*tbmodels.Lyapunov] {
	return Question[*tbmodels.Lyapunov]{
		Analyse: func(ctx context.Context, s *Subject) (*tbmodels.Lyapunov, error) {
			kind, settings := tbmodels.EquilibriumKind(equilibrium), s.evidence()
			if kind != tbmodels.DiseaseFree && kind != tbmodels.Endemic {
				return nil, fmt.Errorf(`the equilibrium must be "disease-free" or "endemic", and not %q`, equilibrium)
			}
			return s.Model.Lyapunov(ctx, kind, function, &settings)
		},
		View: ofResult(charts.Lyapunov),
	}
}

// Compound asks for numerical evidence by Li and Muldowney's method; see [tbmodels.CompoundSettings].
func Compound(states, scaling []string) Question[*tbmodels.Compound] {
	return Question[*tbmodels.Compound]{
		Analyse: func(ctx context.Context, s *Subject) (*tbmodels.Compound, error) {
			settings := tbmodels.CompoundSettings{EvidenceSettings: s.evidence(), States: states, Scaling: scaling}
			return s.Model.Compound(ctx, &settings)
		},
		View: ofResult(charts.Compound),
	}
}

// Convergence asks which equilibrium is reached from each of many starts.
func Convergence() Question[*tbmodels.Convergence] {
	return Question[*tbmodels.Convergence]{
		Analyse: func(ctx context.Context, s *Subject) (*tbmodels.Convergence, error) {
			settings := s.evidence()
			return s.Model.Convergence(ctx, &settings)
		},
		View: ofResult(charts.Convergence),
	}
}
