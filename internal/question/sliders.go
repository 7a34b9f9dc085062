package question

import (
	"context"
	"slices"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/tbmodels"
)

// Sliders asks what live sliders should move, where formulas are to be drawn. Its result has a range for each.
func Sliders(formulas ...string) Question[*Subject] {
	return Question[*Subject]{
		OfControl: true,
		Analyse: func(_ context.Context, s *Subject) (*Subject, error) {
			if err := s.checkCurves(formulas); err != nil {
				return nil, err
			}
			c := s.Copy()
			if len(c.Ranges) == 0 {
				c.Ranges = usualSliders(s.Model)
			}
			if len(c.Ranges) == 0 {
				return nil, noAnswer("slider", "the model has no parameter to move; write its rates as lines such as  "+
					"param beta = 0.3")
			}
			return c, nil
		},
		View: func(*Subject, *Subject) charts.View { return nil },
	}
}

// usualSliders are for the strongest levers on R0, and for the weights of the objective.
func usualSliders(m *tbmodels.Model) (ranges []tbmodels.Range) {
	const levers, most = 3, 6
	for _, p := range slices.Concat(defaults.Levers(m, levers), defaults.Weights(m)) {
		wide := tbmodels.Range{Name: p.Name, Low: p.Value / 10, High: 10 * p.Value, Log: true}
		if !slices.ContainsFunc(ranges, func(r tbmodels.Range) bool { return r.Name == p.Name }) {
			ranges = append(ranges, defaults.Possible(m, wide))
		}
	}
	return ranges[:min(len(ranges), most)]
}
