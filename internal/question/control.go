package question

import (
	"context"
	"math/bits"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/tbmodels"
)

// OptimalitySystem asks for the Hamiltonian, the adjoint system and the control laws.
func OptimalitySystem() Question[*tbmodels.OptimalitySystem] {
	return Question[*tbmodels.OptimalitySystem]{
		OfControl: true,
		Analyse: func(_ context.Context, s *Subject) (*tbmodels.OptimalitySystem, error) {
			return s.Model.OptimalitySystem(s.Optimize.Only...)
		},
		View: func(s *Subject, _ *tbmodels.OptimalitySystem) charts.View {
			return charts.OptimalitySystem(s.Model, s.Optimize.Only...)
		},
	}
}

// solved makes a question of a view of the optimal solution.
func solved(formulas []string, view func(*tbmodels.Solution) charts.View) Question[*tbmodels.Solution] {
	return Question[*tbmodels.Solution]{
		OfControl: true,
		Analyse: func(ctx context.Context, s *Subject) (*tbmodels.Solution, error) {
			if err := s.checkCurves(formulas); err != nil {
				return nil, err
			}
			return s.Model.Optimize(ctx, &s.Optimize)
		},
		View: ofResult(view),
	}
}

// Control asks for the optimal controls, their objective, and formulas with and without them.
func Control(formulas ...string) Question[*tbmodels.Solution] {
	q := solved(formulas, func(s *tbmodels.Solution) charts.View { return charts.Strategy(s, formulas...) })
	q.Compare = func(cases []*Subject, solutions []*tbmodels.Solution) charts.View {
		runs := make([]charts.Run, len(cases))
		for i, s := range cases {
			runs[i] = charts.Versus(s.Label, solutions[i])
		}
		return charts.Group(charts.Panels(runs, formulas...), objectives(cases, solutions))
	}
	return q
}

// Strategy is [Control] for one of the paper's strategies, or for the controls in a list such as "u1, u2".
func Strategy(name string, formulas ...string) Question[*tbmodels.Solution] {
	q := Control(formulas...)
	solve := q.Analyse
	q.Analyse = func(ctx context.Context, s *Subject) (*tbmodels.Solution, error) {
		strategy, err := s.strategy(name)
		if err != nil {
			return nil, err
		}
		if len(strategy.Optimize) == 0 {
			return nil, noAnswer("optimal control", "the strategy %q holds its controls constant; "+
				"the comparison of strategies has its outcome", name)
		}
		c := s.Copy()
		if c.Model, err = s.Model.With(strategy.Hold); err != nil {
			return nil, err
		}
		c.Optimize.Only = strategy.Optimize
		return solve(ctx, c)
	}
	return q
}

func (s *Subject) strategy(name string) (tbmodels.Strategy, error) {
	var known []string
	if s.Paper != nil {
		for _, strategy := range s.Paper.Strategies {
			if known = append(known, strategy.Name); strategy.Name == name {
				return strategy, nil
			}
		}
	}
	controls, listed := controlNames(s.Model), List(name)
	if len(listed) == 0 || slices.ContainsFunc(listed, func(c string) bool {
		symbol, _ := s.Model.Symbol(c)
		return !slices.Contains(controls, symbol.Text)
	}) {
		return tbmodels.Strategy{}, flat.UnknownName("strategy or control", name, append(known, controls...))
	}
	return tbmodels.Strategy{Name: name, Optimize: listed}, nil
}

func controlNames(m *tbmodels.Model) (names []string) {
	for _, control := range m.Controls() {
		names = append(names, control.Name)
	}
	return names
}

// Costates asks what one more person in each compartment would cost, along the optimal solution.
func Costates() Question[*tbmodels.Solution] {
	return solved(nil, func(s *tbmodels.Solution) charts.View { return charts.Costates(s) })
}

// Optima asks for the distinct local optima that the starts led to.
func Optima() Question[*tbmodels.Solution] { return solved(nil, charts.Optima) }

// Objective asks for the optimal objective, term by term.
func Objective() Question[*tbmodels.Solution] {
	q := solved(nil, charts.Objective)
	q.Compare = objectives
	return q
}

func objectives(cases []*Subject, solutions []*tbmodels.Solution) charts.View {
	table := charts.Table{
		Columns: []string{"case", "objective", "with the controls at rest", "iterations", "optimality residual"},
		Caption: "The residual is 0 where Pontryagin's principle holds exactly, as it does at every local optimum.",
	}
	for i, s := range cases {
		var resting any = "none"
		if baseline := charts.Versus("", solutions[i]).Baseline; baseline != nil {
			if cost, err := baseline.Cost(); err == nil {
				resting = cost.Total
			}
		}
		best := solutions[i]
		table.Add(s.Label, best.Objective.Total, resting, len(best.History), rounded(best.Residual, 2))
	}
	return table
}

// Effect asks by how much the optimal controls lower the number of new infections, and the peak of each formula.
func Effect(formulas ...string) Question[*tbmodels.Solution] {
	return solved(formulas, func(s *tbmodels.Solution) charts.View {
		resting, err := s.Model.Simulate(context.Background(), nil)
		if err != nil {
			return charts.Reason(err)
		}
		table := charts.Table{Columns: []string{"quantity", "controls at rest", "optimal", "fall, per cent"}}
		add := func(name string, of func(*tbmodels.Trajectory) (float64, error)) {
			before, err := of(resting)
			if err != nil {
				table.Add(name, charts.Reason(err))
			} else if after, err := of(s.Trajectory); err != nil {
				table.Add(name, before, charts.Reason(err))
			} else {
				table.Add(name, before, after, 100*(1-after/before))
			}
		}
		add("new infections", func(tr *tbmodels.Trajectory) (float64, error) {
			return tr.Integral(s.Model.Incidence().Text)
		})
		for _, formula := range formulas {
			add("the peak of "+formula, func(tr *tbmodels.Trajectory) (float64, error) {
				values, err := tr.Series(formula)
				if err != nil {
					return 0, err
				}
				return slices.Max(values), nil
			})
		}
		return table
	})
}

// Compare asks for the cost-effectiveness of a paper's strategies, or else of each subset of the controls.
func Compare() Question[*tbmodels.Comparison] {
	return Question[*tbmodels.Comparison]{
		OfControl: true,
		Analyse: func(ctx context.Context, s *Subject) (*tbmodels.Comparison, error) {
			if s.Paper != nil {
				return s.Model.Compare(ctx, s.Paper.Strategies)
			}
			if _, err := s.Model.OptimalitySystem(s.Optimize.Only...); err != nil {
				return nil, err
			}
			controls := s.Optimize.Only
			if len(controls) == 0 {
				controls = controlNames(s.Model)
			}
			strategies, err := subsets(controls)
			if err != nil {
				return nil, err
			}
			return s.Model.Compare(ctx, strategies)
		},
		View: ofResult(charts.Comparison),
	}
}

// subsets returns a strategy for each set of controls, the smallest first.
func subsets(controls []string) ([]tbmodels.Strategy, error) {
	const most = 5
	if len(controls) > most {
		return nil, noAnswer("comparison", "%d controls have too many combinations; choose at most %d of them",
			len(controls), most)
	}
	var strategies []tbmodels.Strategy
	for size := 1; size <= len(controls); size++ {
		for set := 1<<len(controls) - 1; set > 0; set-- {
			if bits.OnesCount(uint(set)) != size {
				continue
			}
			var chosen []string
			for i, control := range controls {
				if set&(1<<(len(controls)-1-i)) != 0 {
					chosen = append(chosen, control)
				}
			}
			strategies = append(strategies, tbmodels.Strategy{Name: strings.Join(chosen, " + "), Optimize: chosen})
		}
	}
	return strategies, nil
}
