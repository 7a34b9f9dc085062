package question

import (
	"slices"
	"strings"

	"github.com/tblab-go/tblab/charts"
)

// typeset writes the model's names in an answer as its equations do, and makes each verdict name its case.
func (s *Subject) typeset(views ...charts.View) charts.View {
	var parts []string
	for _, scenario := range s.scenarios {
		parts = append(parts, "the s"+strings.TrimPrefix(scenario, "S"))
	}
	if s.listChanges("").count > 0 || slices.ContainsFunc(s.changes, func(c change) bool { return c.varied }) {
		parts = append(parts, "your values")
	}
	return charts.Typeset(s.Model, strings.Join(parts, " with "), charts.Group(views...))
}
