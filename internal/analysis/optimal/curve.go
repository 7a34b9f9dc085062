package optimal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/control"
)

// Curve is the best outcome as one limit's bound varies.
type Curve struct {
	// Limited is what the limit bounds, and Bound the model's own bound.
	Limited string
	Bound   float64
	Points  []CurvePoint // by ascending bound
}

// CurvePoint is the optimum under one bound, or why there is none.
type CurvePoint struct {
	Bound    float64
	Solution *Solution
	// Limit is how the solution stands to the limit that varies.
	Limit  Constraint
	Reason string
}

// VaryLimit solves the problem under several bounds of the named limit, or of the first budget.
// No bounds means a range up to where the limit stops binding.
func VaryLimit(ctx context.Context, m *system.System, name string, values []float64, only []string) (*Curve, error) {
	k, err := findLimit(m.Def, name)
	if err != nil {
		return nil, err
	}
	c := m.Def.Constraints[k]
	bounds, err := writtenBounds(m)
	if err != nil {
		return nil, err
	}
	curve := &Curve{Limited: limitedText(c), Bound: bounds[k]}

	if len(values) == 0 {
		if values, err = usefulBounds(ctx, m, k, bounds, only); err != nil {
			return nil, err
		}
	}
	if !linear.Finite(values...) {
		return nil, fmt.Errorf("the bounds %v are not all finite", values)
	}

	// From tight to loose, each optimum is a start for the next, so a looser bound never does worse by mischance.
	values = slices.Clone(values)
	slices.SortFunc(values, func(a, b float64) int { return cmp.Compare(direction(c)*a, direction(c)*b) })
	settings := Settings{Only: only, alsoDefaults: true}
	for _, bound := range slices.Compact(values) {
		bounds[k] = bound
		point := CurvePoint{Bound: bound}
		point.Solution, err = solveWithin(ctx, m, settings, bounds)
		_, unsettled := errors.AsType[*control.ConvergenceError](err)
		switch {
		case err == nil:
			point.Limit = point.Solution.Constraints[k]
			settings.From = point.Solution.Trajectory
		case impossible(err) || unsettled:
			point.Reason = err.Error()
		default:
			return nil, err
		}
		curve.Points = append(curve.Points, point)
	}
	slices.SortFunc(curve.Points, func(a, b CurvePoint) int { return cmp.Compare(a.Bound, b.Bound) })
	return curve, nil
}

// findLimit returns the constraint with this text, or that limits this. No name means the first on a total, if any.
func findLimit(def *system.Definition, name string) (int, error) {
	if len(def.Constraints) == 0 {
		const advice = "the model has none; add a line such as: subject to total(u) <= 10"
		return 0, system.NoAnswer("curve against a limit", advice)
	}
	if name == "" {
		return max(slices.IndexFunc(def.Constraints, func(c flat.Constraint) bool {
			return c.Span == flat.Total
		}), 0), nil
	}

	tight := func(text string) string { return strings.Join(strings.Fields(text), "") }
	var texts []string
	var found []int
	for k, c := range def.Constraints {
		texts = append(texts, c.Text)
		if tight(name) == tight(c.Text) || tight(name) == tight(limitedText(c)) {
			found = append(found, k)
		}
	}
	switch len(found) {
	case 0:
		return 0, flat.UnknownName("limit", name, texts)
	case 1:
		return found[0], nil
	}
	return 0, fmt.Errorf("%s has several limits; name one of %s", name, strings.Join(flat.Pick(texts, found), ", "))
}

// usefulBounds returns the model's own bound and a range around it. The range reaches to the value that the optimum
// has without the limit. A budget's begins at what is spent at rest.
func usefulBounds(ctx context.Context, m *system.System, k int, bounds []float64, only []string) ([]float64, error) {
	const points = 11
	c, own := m.Def.Constraints[k], bounds[k]

	without := slices.Clone(bounds)
	without[k] = math.NaN()
	free, err := solveWithin(ctx, m, Settings{Only: only}, without)
	if err != nil {
		return nil, fmt.Errorf("without the limit %s: %w", c.Text, err)
	}
	loose, err := limitedValue(free.Trajectory, c)
	if err != nil {
		return nil, err
	}

	tight := own - (loose-own)/2
	if c.Relation != "=" && direction(c)*(loose-own) <= 0 {
		tight = loose - direction(c)*math.Abs(loose)/2
	}
	if tight*own < 0 {
		tight = own / 4
	}
	if c.Span == flat.Total && c.Relation == "<=" {
		resting, err := m.Simulate(ctx, system.Settings{})
		if err != nil {
			return nil, err
		}
		spent, err := limitedValue(resting, c)
		if err != nil {
			return nil, err
		}
		if spent < min(own, loose) {
			tight = spent
		}
	}
	return append(linear.Grid(tight, loose, points), own), nil
}
