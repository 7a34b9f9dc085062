package study

import (
	"errors"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/charts/live"
	"github.com/tblab-go/tblab/internal/cell"
	"github.com/tblab-go/tblab/internal/question"
	"github.com/tblab-go/tblab/tbmodels"
)

// Explore puts a slider on each [Study.Range], or without any on the values that matter most, and solves the model
// again whenever one moves. It draws formulas, by default the compartments. The cell runs until Done is pressed, and
// the model comes back with the chosen values.
func (m Study) Explore(formulas ...string) *tbmodels.Model {
	if m.output.quiet || m.output.asLaTeX || m.output.files != nil {
		cell.Stop(errors.New("live sliders can only be shown; Slide makes a slider that can be saved"))
	}
	ctx := cell.Context()
	answer, err := question.Sliders(formulas...).Ask(ctx, m.only(ctx))
	if err != nil {
		m.refuse(err)
		return nil
	}
	charts.Show(answer.View())

	s := answer.Result
	var sliders []live.Slider
	for _, r := range s.Ranges {
		sliders = append(sliders, live.Slider{Name: r.Name, Min: r.Low, Max: r.High, Log: r.Log})
	}
	chosen, err := live.Explore(ctx, s.Model, sliders, &live.Settings{Formulas: formulas, Only: s.Optimize.Only})
	if err != nil {
		cell.Stop(err)
	}
	return chosen
}
