package live

import (
	"context"
	"fmt"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/tbmodels"
)

func (e *explorer) finalPicture(ctx context.Context, m *tbmodels.Model) (last charts.View) {
	e.draw(ctx, m, func(view charts.View) { last = view })
	return last
}

// quickTolerance is fine enough for a picture.
const quickTolerance = 1e-3

// solve draws the quick results first, beside the previous optimum. It draws them again with the optimum nearest to
// that, which takes a few iterations, and at last with the best that a full search finds.
func (e *explorer) solve(ctx context.Context, m *tbmodels.Model, emit func(charts.View)) {
	threshold := r0Note(m)
	path, err := m.Simulate(ctx, nil)
	if err != nil {
		emit(charts.Group(threshold, charts.Warning("%v", err)))
		return
	}
	resting := charts.Trajectory(path, e.Formulas...)
	if running, terminal := m.Costs(); e.NoControl || len(m.Controls()) == 0 || running.Text+terminal.Text == "" {
		emit(charts.Group(threshold, resting))
		return
	}
	resting.Title = "Controls at rest"
	show := func(status charts.View, solution *tbmodels.Solution, stale bool) {
		panels := []charts.View{resting}
		if solution != nil {
			controlled, controls := charts.Trajectory(solution.Trajectory, e.Formulas...), charts.Controls(solution)
			controlled.Title = "With optimal control"
			if stale {
				controlled.Title = "Before the move"
				controls.Title = controlled.Title
			}
			alike := charts.OnOneScale(resting, controlled)
			panels = []charts.View{alike[0], alike[1], controls}
		}
		emit(charts.Group(threshold, status, charts.Grid(3, panels...)))
	}

	previous := e.previous.Load()
	show(charts.Note("Solving the control problem…"), previous, true)
	if previous != nil {
		nearby, err := m.Optimize(ctx, &tbmodels.OptimizeSettings{
			Only:      e.Only,
			From:      previous,
			Tolerance: quickTolerance,
		})
		if err == nil {
			e.previous.Store(nearby)
			show(charts.Note("%s. Searching for a better optimum…", objective(nearby, path)), nearby, false)
		}
	}

	best, err := m.Optimize(ctx, &tbmodels.OptimizeSettings{Only: e.Only})
	if err != nil {
		show(charts.Warning("There is no optimal control to show: %v", err), nil, false)
		return
	}
	e.previous.Store(best)
	show(charts.Note("%s.", objective(best, path)), best, false)
}

func r0Note(m *tbmodels.Model) charts.View {
	r, err := m.R0()
	if err != nil {
		return charts.Warning("%v", err)
	}
	return charts.Note("%s = %.5g", tbmodels.Formula{Text: "R0", LaTeX: `\mathcal{R}_0`}, r.Value)
}

func objective(solution *tbmodels.Solution, resting *tbmodels.Trajectory) string {
	text := fmt.Sprintf("The objective is %.6g", solution.Objective.Total)
	if baseline, err := resting.Cost(); err == nil {
		text += fmt.Sprintf(", against %.6g at rest", baseline.Total)
	}
	return text
}
