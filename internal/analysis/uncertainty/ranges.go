package uncertainty

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/sampling"
)

// Range is the values that a parameter, an initial state or a resting control may take.
// Samples are uniform in it, or with Log uniform in its logarithm.
// A range from -Inf to +Inf stands for the prior that the model's text gives the parameter.
type Range struct {
	Name      string
	Low, High float64
	Log       bool
}

// Around returns ranges that reach a fraction, such as 0.2, to either side of the named values.
// Without names it takes every parameter that is in the equations or the initial state and is not zero.
func Around(m *system.System, fraction float64, names ...string) ([]Range, error) {
	if !(fraction > 0 && fraction <= 1) {
		return nil, fmt.Errorf("the fraction must be above 0 and at most 1, as 0.2 is for 20%%, not %v", fraction)
	}
	if len(names) == 0 {
		names = influential(m)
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
		reach := fraction * math.Abs(value)
		ranges = append(ranges, Range{Name: name, Low: value - reach, High: value + reach})
	}
	return ranges, nil
}

func (r Range) interval() sampling.Range { return sampling.Range{Low: r.Low, High: r.High, Log: r.Log} }

// CheckRanges refuses ranges that cannot be used, and warns of ends at which the model makes no sense.
func CheckRanges(m *system.System, ranges []Range) (warnings []string, err error) {
	if len(ranges) == 0 {
		return nil, errors.New("no range was given: name at least one value to vary")
	}
	seen := map[*expr.Node]bool{}
	for _, r := range ranges {
		node, err := m.Def.Settable(r.Name)
		switch {
		case err != nil:
			return nil, err
		case node == nil:
			return nil, errors.New("the horizon cannot be given a range")
		case seen[node]:
			return nil, fmt.Errorf("%s has two ranges", r.Name)
		}
		seen[node] = true
		if r.followsPrior() {
			continue // priorLaws checks these
		}
		if err := r.interval().Check(); err != nil {
			return nil, fmt.Errorf("the range of %s: %w", r.Name, err)
		}
		warnings = append(warnings, negativeEnds(m, r)...)
	}
	return append(warnings, lostEffects(m, ranges)...), nil
}

func negativeEnds(m *system.System, r Range) []string {
	var warnings []string
	for _, end := range []float64{r.Low, r.High} {
		varied, err := m.With(system.Values{r.Name: end})
		if err != nil {
			continue
		}
		if what := firstNegative(varied); what != "" && firstNegative(m) == "" {
			warnings = append(warnings, fmt.Sprintf("At %s = %.4g %s is negative: narrow the range.", r.Name, end,
				what))
		}
	}
	return warnings
}

// lostEffects warns of ranges on parameters that the text gives an effect through a formula which has since been
// replaced by a number, as every initial value is when a fit is restarted.
func lostEffects(m *system.System, ranges []Range) []string {
	var warnings []string
	for _, d := range slices.Concat(m.Def.States, m.Def.Params, m.Def.Controls) {
		if !m.IsSet(d.Node.Name) || !d.Value.Uses(system.ByParam) {
			continue
		}
		behind := m.ParamsBehind(d.Value)
		for _, r := range ranges {
			if slot := m.Def.Lookup(r.Name).Slot; slot.Class == expr.Param && behind[slot.Index] {
				warnings = append(warnings, fmt.Sprintf("The range of %s has no effect on %s, which has been set to "+
					"a number (by a restart, for instance) and no longer follows it.", r.Name, d.Node.Name))
			}
		}
	}
	return warnings
}

// influential names the parameters, other than zeros, on which a run depends. One that follows others is left to
// follow.
func influential(m *system.System) []string {
	formulas := append(m.Def.Formulas(flat.Rates|flat.Amounts), m.InitialFormulas()...)
	var names []string
	for p, used := range m.ParamsBehind(formulas...) {
		d := m.Def.Params[p]
		if used && m.Params[p] != 0 && m.Follows(d) == nil {
			names = append(names, d.Node.Name)
		}
	}
	return names
}

// firstNegative names an initial value that is negative, or a flow that is with people in every compartment.
func firstNegative(m *system.System) string {
	if i := slices.IndexFunc(m.Initial, func(x float64) bool { return x < 0 }); i >= 0 {
		return "the initial value of " + m.Def.StateNames[i]
	}
	env := m.Env(slices.Repeat([]float64{m.TypicalSize() / float64(len(m.Initial))}, len(m.Initial)))
	for _, flow := range m.Def.Flows {
		if value, gross := expr.Measure(flow.Rate, env); value < -1e-12*gross {
			return "the flow " + m.Def.FlowName(flow)
		}
	}
	return ""
}

// WithSample returns the model with x as the values of the ranges.
func WithSample(m *system.System, ranges []Range, x []float64) (*system.System, error) {
	values := make(system.Values, len(ranges))
	for j, r := range ranges {
		values[r.Name] = x[j]
	}
	varied, err := m.With(values)
	if err != nil {
		return nil, err
	}
	for i, start := range varied.Initial {
		if start < 0 && m.Initial[i] >= 0 {
			return nil, fmt.Errorf("%s starts at %.4g, which is negative", m.Def.StateNames[i], start)
		}
	}
	return varied, nil
}

// AtSample adds to an error the values that caused it.
func AtSample(ranges []Range, x []float64, err error) error {
	if err == nil {
		return nil
	}
	parts := make([]string, len(ranges))
	for j, r := range ranges {
		parts[j] = fmt.Sprintf("%s = %.4g", r.Name, x[j])
	}
	return fmt.Errorf("at %s: %w", strings.Join(parts, ", "), err)
}
