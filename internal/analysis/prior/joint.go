package prior

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
)

// Joint is all of a model's priors together. One may be written in terms of the unknowns before it.
type Joint struct {
	Names  []string
	Priors []flat.Prior
	// Laws are at the model's own values.
	Laws []Law

	model  *system.System
	nested bool // some prior depends on an unknown
}

// NewJoint checks a model's priors. The error for a faulty one is a [*system.Mistake].
func NewJoint(m *system.System) (*Joint, error) {
	j := &Joint{Priors: m.Def.Priors, model: m}
	for _, p := range j.Priors {
		name := m.Def.Params[p.Param].Node.Name
		law, err := NewLaw(p, m.Params)
		if err != nil {
			return nil, &system.Mistake{
				File:       m.Def.Name,
				Position:   p.At,
				Cause:      fmt.Sprintf("the prior of %s is no distribution: %v", name, err),
				Suggestion: "correct its arguments or its bounds",
			}
		}
		behind := m.ParamsBehind(Formulas(p)...)
		for _, q := range j.Priors {
			if behind[q.Param] && q.Param >= p.Param {
				return nil, fmt.Errorf("in this scenario the prior of %s depends on the unknown %s, which must "+
					"therefore be declared before it", name, m.Def.Params[q.Param].Node.Name)
			}
		}
		j.nested = j.nested || slices.ContainsFunc(j.Priors, func(q flat.Prior) bool { return behind[q.Param] })
		j.Names, j.Laws = append(j.Names, name), append(j.Laws, law)
	}
	return j, nil
}

// Need says that a question has no answer for a model without priors.
func (j *Joint) Need(question string) error {
	if len(j.Names) == 0 {
		return system.NoAnswer(question, "no parameter has a prior; give each unknown one, as in: param beta = 8 ~ "+
			"lognormal(2, 0.5)")
	}
	return nil
}

// Walk returns the values that choose gives the unknowns in turn, each under its law given those before it.
func (j *Joint) Walk(choose func(k int, law *Law) float64) ([]float64, error) {
	values := make([]float64, len(j.Laws))
	if !j.nested {
		for k := range j.Laws {
			values[k] = choose(k, &j.Laws[k])
		}
		return values, nil
	}

	params := slices.Clone(j.model.Params)
	unknown := func(p int) bool {
		return slices.ContainsFunc(j.Priors, func(q flat.Prior) bool { return q.Param == p })
	}
	for k, p := range j.Priors {
		j.model.Refollow(params, unknown)
		law, err := NewLaw(p, params)
		if err != nil {
			return nil, fmt.Errorf("the prior of %s: %w", j.Names[k], err)
		}
		values[k] = choose(k, &law)
		params[p.Param] = values[k]
	}
	return values, nil
}

// Draw returns random values of the unknowns.
func (j *Joint) Draw(random *rand.Rand) ([]float64, error) {
	return j.Walk(func(_ int, law *Law) float64 { return law.Quantile(random.Float64()) })
}

// Bound maps free numbers to values of the unknowns, and returns the prior's log density for those numbers.
func (j *Joint) Bound(free []float64) (values []float64, logDensity float64, err error) {
	values, err = j.Walk(func(k int, law *Law) float64 {
		x, logSlope := law.Bound(free[k])
		logDensity += law.LogDensity(x) + logSlope
		return x
	})
	return values, logDensity, err
}

// Free is the inverse of [Joint.Bound]. A value that its prior rules out gives a number that is not finite.
func (j *Joint) Free(values []float64) ([]float64, error) {
	free := make([]float64, len(values))
	_, err := j.Walk(func(k int, law *Law) float64 {
		free[k] = law.Free(values[k])
		return values[k]
	})
	return free, err
}
