package uncertainty

import (
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/prior"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
)

// Priors returns a range for each parameter that has a prior.
func Priors(m *system.System) ([]Range, error) {
	joint, err := prior.NewJoint(m)
	if err != nil {
		return nil, err
	}
	var ranges []Range
	for _, name := range joint.Names {
		ranges = append(ranges, Range{Name: name, Low: math.Inf(-1), High: math.Inf(1)})
	}
	return ranges, joint.Need("range from a prior")
}

func (r Range) followsPrior() bool { return math.IsInf(r.Low, -1) && math.IsInf(r.High, 1) }

// priorOf returns the prior of a range's parameter, and its law.
func priorOf(m *system.System, r Range) (flat.Prior, prior.Law, error) {
	for _, p := range m.Def.Priors {
		if m.Def.Params[p.Param].Node != m.Def.Lookup(r.Name) {
			continue
		}
		law, err := prior.NewLaw(p, m.Params)
		if err != nil {
			err = fmt.Errorf("the prior of %s: %w", r.Name, err)
		}
		return p, law, err
	}
	return flat.Prior{}, prior.Law{}, fmt.Errorf("the range of %s is not finite, and it has no prior", r.Name)
}

// priorLaws returns the law of each range that follows a prior, and nil for the others.
func priorLaws(m *system.System, ranges []Range) ([]*prior.Law, error) {
	laws := make([]*prior.Law, len(ranges))
	for j, r := range ranges {
		if !r.followsPrior() {
			continue
		}
		p, law, err := priorOf(m, r)
		if err != nil {
			return nil, err
		}
		laws[j] = &law
		for param, used := range m.ParamsBehind(prior.Formulas(p)...) {
			node := m.Def.Params[param].Node
			if used && slices.ContainsFunc(ranges, func(other Range) bool { return m.Def.Lookup(other.Name) == node }) {
				return nil, fmt.Errorf("the prior of %s depends on %s, but ranges must be independent: vary only "+
					"one of them", r.Name, node.Name)
			}
		}
	}
	return laws, nil
}

// SearchRanges replaces each range that follows a prior by a finite one for a search. It reaches the prior's bounds,
// or where there is none, all but a millionth of its weight.
func SearchRanges(m *system.System, ranges []Range) ([]Range, error) {
	const tail = 1e-6
	ranges = slices.Clone(ranges)
	for j, r := range ranges {
		if !r.followsPrior() {
			continue
		}
		p, law, err := priorOf(m, r)
		if err != nil {
			return nil, err
		}
		ranges[j] = Range{Name: r.Name, Low: law.Low, High: law.High}
		if !linear.Finite(law.Low) || p.Family == "lognormal" && law.Low == 0 {
			ranges[j].Low = law.Quantile(tail)
		}
		if !linear.Finite(law.High) {
			ranges[j].High = law.Quantile(1 - tail)
		}
	}
	return ranges, nil
}

// IsNaturalTop reports whether the model makes no sense above a range, as it does not for a proportion above 1.
func IsNaturalTop(m *system.System, r Range) bool {
	if p, _, err := priorOf(m, r); err == nil && p.Family == "beta" && r.High == 1 {
		return true
	}
	wider := r
	wider.High += (r.High - r.Low) / 1000
	return len(negativeEnds(m, wider)) > len(negativeEnds(m, r))
}
