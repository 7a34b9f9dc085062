package question

import (
	"cmp"
	"context"
	"slices"

	"github.com/tblab-go/tblab/internal/system"
)

// Scenarios makes a case of each named scenario, which warns if it changes the past. One of the model's own whose
// values are not valid is left out with a warning, if any other remains.
func (s *Subject) Scenarios(ctx context.Context, names []string) ([]*Subject, error) {
	var cases []*Subject
	var leftOut []string
	var failure error
	for _, name := range names {
		own := s.Paper == nil && slices.Contains(s.Model.ScenarioNames(), name)
		c, err := s.Scenario(name)
		if err != nil && !own {
			return nil, err
		}
		if err != nil {
			failure, leftOut = cmp.Or(failure, err), append(leftOut, system.LeftOut(name, err))
			continue
		}
		// A scenario that cannot be run says why when a question runs it.
		if warning, _ := s.Model.PastChanged(ctx, name); own && warning != "" {
			c.Warnings = append(c.Warnings, warning)
		}
		cases = append(cases, c)
	}
	if cases == nil {
		return nil, failure
	}
	for _, c := range cases {
		c.Warnings = append(c.Warnings, leftOut...)
	}
	return cases, ctx.Err()
}
