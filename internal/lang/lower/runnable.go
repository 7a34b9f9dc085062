package lower

import (
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
)

// runnable refuses what the analyses would ignore. A line goes when they honour its statement,
// and ParseWith refuses none.
func runnable(m *flat.Model, err error) (*flat.Model, error) {
	if err != nil {
		return nil, err
	}
	isDerived := func(d flat.Declaration) bool { return d.Value.Uses(expr.Of(expr.Param)) }
	if m.Start != nil || m.BurnIn != nil || len(m.Events)+len(m.Counters)+len(m.Outputs)+len(m.Scenarios) > 0 ||
		len(m.Strata)+len(m.Knots)+len(m.Constraints) > 0 || m.Maximize || slices.ContainsFunc(m.Params, isDerived) {
		return nil, &Error{
			Position:   Position{Line: 1, Column: 1},
			Cause:      "calendar time, events, strata, limits and derived parameters cannot be run",
			Suggestion: "see docs/model-language.md",
		}
	}
	return m, nil
}
