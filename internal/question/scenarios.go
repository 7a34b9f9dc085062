package question

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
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
			why := strings.TrimPrefix(err.Error(), fmt.Sprintf("scenario %q: ", name))
			failure = cmp.Or(failure, err)
			leftOut = append(leftOut, fmt.Sprintf("The scenario %q has no answer and is left out: %s.", name, why))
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
