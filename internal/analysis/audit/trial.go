package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/claim"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// A general claim is tried at so many sets of parameters, the paper's first, and for each at so many states.
// One that follows each state for a long time gets fewer.
const auditedSets, auditedStates, followedStates = 8, 30, 3

// trial is a claim tried at one point.
type trial struct {
	Finding
	applies bool
	numbers []float64
	used    usage

	values          system.Values // the changes to the model
	state, costates []float64     // nil for the initial state
}

// search returns the first trial that fails, or else the first that applies.
func (a *auditor) search(ctx context.Context, c data.Claim, m *system.System) (*trial, int, error) {
	var shown *trial
	comparisons := 0
	for set := range auditedSets {
		values, err := sampledValues(c, m, set)
		if err != nil {
			return nil, 0, err
		}

		random := rand.New(rand.NewPCG(uint64(set), 2))
		for k := range auditedStates {
			t := &trial{values: values}
			if c.Over != "" {
				if t.state, t.costates, err = a.sampledState(m, values, random); err != nil {
					return nil, 0, err
				}
			}
			if err := cmp.Or(ctx.Err(), a.try(ctx, c, m, t)); err != nil {
				return nil, 0, err
			}
			comparisons += t.Comparisons
			if t.applies && (shown == nil || !t.Holds) {
				shown = t
			}
			if c.Over == "" || t.used.solver || t.applies && !t.Holds {
				return shown, comparisons, nil
			}
			if !t.used.state || t.used.longRun && k+1 >= followedStates {
				break
			}
		}
	}
	return shown, comparisons, nil
}

// sampledValues only shrinks parameters, so that shares stay between 0 and 1. Set 0 is the paper's.
func sampledValues(c data.Claim, m *system.System, set int) (system.Values, error) {
	values, random := system.Values{}, rand.New(rand.NewPCG(uint64(set), 1))
	for p, d := range m.Def.Params {
		// A parameter that is a formula of others must go on following them.
		if set > 0 && !d.Value.Uses(expr.Of(expr.Param)) {
			values[d.Node.Name] = m.Params[p] * (1 - random.Float64()/2)
		}
	}
	maps.Copy(values, c.Set)
	if set == 0 || c.Over != overControls {
		return values, nil
	}

	// The bounds of a control may depend on the parameters.
	sampled, err := m.With(values)
	if err != nil {
		return nil, err
	}
	for j, d := range m.Def.Controls {
		values[d.Node.Name] = sampled.Lower[j] + (sampled.Upper[j]-sampled.Lower[j])*random.Float64()
	}
	maps.Copy(values, c.Set)
	return values, nil
}

func (a *auditor) sampledState(
	m *system.System, values system.Values, random *rand.Rand,
) (state, costates []float64, err error) {
	at, err := a.caseOf(m, values)
	if err != nil {
		return nil, nil, err
	}
	region, err := at.region()
	if err != nil {
		return nil, nil, err
	}
	for range m.Initial {
		costates = append(costates, 2*random.Float64()-1)
	}
	return region.Draw(random), costates, nil
}

// pointOf returns where a trial is made.
func (a *auditor) pointOf(m *system.System, t *trial) (claimPoint, error) {
	at, err := a.caseOf(m, t.values)
	if err != nil {
		return claimPoint{}, err
	}
	p := claimPoint{auditCase: at, env: at.Env(at.Initial), used: &t.used}
	p.env[expr.Costate] = make([]float64, len(at.Initial))
	if t.state != nil {
		p.env[expr.State], p.env[expr.Costate] = t.state, t.costates
	}
	return p, nil
}

// try evaluates the claim at the trial's point and fills in the rest of the trial.
func (a *auditor) try(ctx context.Context, c data.Claim, m *system.System, t *trial) error {
	p, err := a.pointOf(m, t)
	if err != nil {
		return err
	}
	condition := trial{Finding: Finding{Holds: true}}
	if err := condition.compare(ctx, p, data.Claim{Holds: c.When}); err != nil || !condition.Holds {
		return err
	}
	t.applies, t.Holds = true, true
	err = t.compare(ctx, p, c)
	if absent := new(system.NoAnswerError); errors.As(err, &absent) {
		t.Holds, t.Printed, t.Computed, t.Reason = false, "", math.NaN(), "there is "+absent.Error()
		return nil
	}
	return err
}

func (t *trial) compare(ctx context.Context, p claimPoint, c data.Claim) error {
	for _, text := range claim.Parts(c.Holds) {
		q, err := claim.ParseInequality(text)
		if err != nil {
			return err
		}
		sides, err := p.evaluateAll(ctx, q.Left, q.Right)
		if err != nil {
			return err
		}
		t.record(q.Holds(sides[0], sides[1]), fmt.Sprintf("%s %.5g", q.Relation, sides[1]), sides)
	}
	printed := claim.Parts(c.Printed)
	for i, compute := range claim.Parts(c.Compute) {
		number, isNumber := claim.ParseNumber(printed[i])
		if isNumber && c.Over == "" {
			sides, err := p.evaluateAll(ctx, compute)
			if err != nil {
				return err
			}
			t.record(number.Matches(sides[0]), printed[i], sides)
			continue
		}
		sides, err := p.evaluateAll(ctx, compute, printed[i])
		if err != nil {
			return err
		}
		t.record(claim.Same(sides[0], sides[1]), fmt.Sprintf("%.5g", sides[1]), sides)
	}
	return nil
}

// record takes one comparison, whose computed side comes first.
func (t *trial) record(holds bool, printed string, sides []float64) {
	if t.Comparisons == 0 || t.Holds && !holds {
		t.Printed, t.Computed = printed, sides[0]
	}
	t.Comparisons++
	t.Holds, t.numbers = t.Holds && holds, append(t.numbers, sides...)
}

func (t *trial) sample(c data.Claim, m *system.System) system.Values {
	sample := maps.Clone(t.values)
	for name := range c.Set {
		delete(sample, name)
	}
	if t.state != nil && t.used.state {
		maps.Copy(sample, m.Named(t.state))
		for i, name := range m.Def.StateNames {
			sample[costatePrefix+name] = t.costates[i]
		}
	}
	return sample
}
