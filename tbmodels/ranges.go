package tbmodels

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/solvers/sampling"
)

// Range is the values that a parameter, an initial state or a resting control may take.
// Samples are uniform in it, or with Log uniform in its logarithm.
type Range struct {
	Name      string
	Low, High float64
	Log       bool
}

// Between returns the range of name from low to high.
func Between(name string, low, high float64) Range { return Range{Name: name, Low: low, High: high} }

// Around returns ranges that reach a fraction, such as 0.2, to either side of the named values.
// Without names it takes every parameter that is in the equations or the initial state and is not zero.
func (m *Model) Around(fraction float64, names ...string) ([]Range, error) {
	if !(fraction > 0 && fraction <= 1) {
		return nil, fmt.Errorf("the fraction must be above 0 and at most 1, as 0.2 is for 20%%, not %v", fraction)
	}
	if len(names) == 0 {
		formulas := slices.Clone(m.def.Field)
		for _, d := range m.def.States {
			formulas = append(formulas, d.Value)
		}
		used := expr.Slots(formulas...)
		for i, d := range m.def.Params {
			if used[d.Node.Slot] && m.params[i] != 0 {
				names = append(names, d.Node.Name)
			}
		}
	}
	var ranges []Range
	for _, name := range names {
		value, err := m.Value(name)
		if err != nil {
			return nil, err
		}
		if value == 0 {
			return nil, fmt.Errorf("%s is 0, so a fraction of it is no range; give its range with Between", name)
		}
		ranges = append(ranges, Between(name, value-fraction*math.Abs(value), value+fraction*math.Abs(value)))
	}
	return ranges, nil
}

func (r Range) interval() sampling.Range { return sampling.Range{Low: r.Low, High: r.High, Log: r.Log} }

// checkRanges refuses ranges that cannot be used, and warns of ends at which the model makes no sense.
func (m *Model) checkRanges(ranges []Range) (warnings []string, err error) {
	if len(ranges) == 0 {
		return nil, errors.New("no range was given: name at least one value to vary")
	}
	seen := map[*expr.Node]bool{}
	for _, r := range ranges {
		node, err := m.settable(r.Name)
		switch {
		case err != nil:
			return nil, err
		case node == nil:
			return nil, errors.New("the horizon cannot be given a range")
		case seen[node]:
			return nil, fmt.Errorf("%s has two ranges", r.Name)
		}
		seen[node] = true
		if err := r.interval().Check(); err != nil {
			return nil, fmt.Errorf("the range of %s: %w", r.Name, err)
		}
		for _, end := range []float64{r.Low, r.High} {
			if varied, err := m.With(Values{r.Name: end}); err == nil && varied.firstNegative() != "" && m.firstNegative() == "" {
				warnings = append(warnings, fmt.Sprintf("At %s = %.4g %s is negative: narrow the range.", r.Name, end, varied.firstNegative()))
			}
		}
	}
	return warnings, nil
}

// firstNegative names an initial value that is negative, or a flow that is with people in every compartment.
func (m *Model) firstNegative() string {
	if i := slices.IndexFunc(m.initial, func(x float64) bool { return x < 0 }); i >= 0 {
		return "the initial value of " + m.def.stateNames[i]
	}
	env := m.env(slices.Repeat([]float64{m.typicalSize() / float64(len(m.initial))}, len(m.initial)))
	for _, flow := range m.def.Flows {
		if value, gross := expr.Measure(flow.Rate, env); value < -1e-12*gross {
			return "the flow " + m.def.flowName(flow)
		}
	}
	return ""
}

func (d *definition) flowName(flow flat.Flow) string {
	return cmp.Or(d.endName(flow.From), "outside") + " -> " + cmp.Or(d.endName(flow.To), "outside")
}

// withSample returns the model with x as the values of the ranges.
func (m *Model) withSample(ranges []Range, x []float64) (*Model, error) {
	values := make(Values, len(ranges))
	for j, r := range ranges {
		values[r.Name] = x[j]
	}
	varied, err := m.With(values)
	if err != nil {
		return nil, err
	}
	for i, start := range varied.initial {
		if start < 0 && m.initial[i] >= 0 {
			return nil, fmt.Errorf("%s starts at %.4g, which is negative", m.def.stateNames[i], start)
		}
	}
	return varied, nil
}

// atSample adds to an error the values that caused it.
func atSample(ranges []Range, x []float64, err error) error {
	if err == nil {
		return nil
	}
	parts := make([]string, len(ranges))
	for j, r := range ranges {
		parts[j] = fmt.Sprintf("%s = %.4g", r.Name, x[j])
	}
	return fmt.Errorf("at %s: %w", strings.Join(parts, ", "), err)
}
