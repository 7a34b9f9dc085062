// Package audit checks what a paper prints against its own model. Each claim is a formula or an inequality in the
// model's names and in computed quantities such as R0; a general one is tried at many sampled values and states.
// docs/claims.md gives the format.
package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/claim"
	"github.com/tblab-go/tblab/internal/analysis/optimal"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// Paper is a published model with its claims.
type Paper struct {
	// Misprinted may be nil.
	Model, Controlled, Misprinted *system.System

	Sources    []data.Source
	Strategies []data.Strategy
	Scenarios  []data.Scenario
	Let        map[string]string
	Claims     []data.Claim
}

// Source says where a value comes from.
func (p *Paper) Source(name string) (source data.Source, found bool) {
	for _, s := range p.Sources {
		if slices.Contains(s.Names, name) {
			return s, true
		}
	}
	return data.Source{}, false
}

// Problem applies the strategy or scenario of this name to m, and returns the controls to optimise.
func (p *Paper) Problem(m *system.System, name string) (*system.System, []string, error) {
	var known []string
	for _, s := range p.Strategies {
		if len(s.Optimize) == 0 {
			continue
		}
		if known = append(known, s.Name); s.Name == name {
			held, err := optimal.Holding(m, s)
			return held, s.Optimize, err
		}
	}
	for _, s := range p.Scenarios {
		if known = append(known, s.Name); s.Name == name {
			changed, err := m.With(s.Set)
			return changed, nil, err
		}
	}
	return nil, nil, fmt.Errorf("the paper has no strategy or scenario %q to optimise; it has: %s", name, strings.Join(known, ", "))
}

// Agreement is the verdict on a claim.
type Agreement string

// The verdicts on a claim.
const (
	Agrees  Agreement = "agrees"
	Differs Agreement = "differs"
	// Unchecked is for a mismatch that values we had to assume may have caused, and for a condition that no sample met.
	Unchecked Agreement = "cannot be checked"
)

// Finding is the result of checking one claim. Its numbers are those of the first comparison that failed, or else of the first.
type Finding struct {
	Claim   data.Claim
	Verdict Agreement
	// Printed is the printed number, the value of the printed formula, or the bound of an inequality, such as "< 1".
	Printed string
	// Computed is NaN where the thing claimed does not exist or was not reached; Reason then says why.
	Computed float64
	Reason   string
	// Comparisons counts those made: the parts of the claim times the points tried.
	Comparisons int
	// Sample holds the sampled values behind the numbers. It is empty if they are for the paper's own values.
	Sample system.Values
	// RestsOn names the assumed and inferred values that the numbers depend on.
	// It is empty for a general claim that agrees, since that was tried for many values.
	RestsOn []string
}

// Check checks each of the paper's claims against its model. docs/claims.md says how.
func (p *Paper) Check(ctx context.Context) ([]Finding, error) {
	a := &auditor{paper: p, cases: map[caseKey]*auditCase{}, formulas: map[formulaKey]*claimFormula{}}
	var findings []Finding
	for _, c := range p.Claims {
		finding, err := a.check(ctx, c)
		if err != nil {
			return nil, fmt.Errorf("the claim at %s (%s): %w", c.Place, c.About, err)
		}
		findings = append(findings, finding)
	}
	return findings, nil
}

// A general claim is tried at so many sets of parameters, the paper's first, and for each at so many states.
const auditedSets, auditedStates = 8, 30

// trial is a claim tried at one point.
type trial struct {
	Finding
	applies, holds bool
	numbers        []float64
	used           usage

	values          system.Values // the changes to the model
	state, costates []float64     // nil for the initial state
}

func (a *auditor) check(ctx context.Context, c data.Claim) (Finding, error) {
	m, err := a.modelOf(c)
	if err != nil {
		return Finding{}, err
	}
	shown, comparisons, err := a.search(ctx, c, m)
	if err != nil {
		return Finding{}, err
	}
	if shown == nil {
		return Finding{Claim: c, Verdict: Unchecked, Computed: math.NaN(), Reason: "no point that was tried meets its condition"}, nil
	}
	f := shown.Finding
	f.Claim, f.Verdict, f.Comparisons, f.Sample = c, Agrees, comparisons, shown.sample(c, m)
	if c.Over == "" || !shown.holds || shown.used.solver {
		if f.RestsOn, err = a.restsOn(ctx, c, m, shown); err != nil {
			return Finding{}, err
		}
	}
	assumed := func(name string) bool {
		source, _ := a.paper.Source(name)
		return source.Origin == data.Assumed
	}
	switch {
	case shown.holds:
	case c.Over == "" && slices.ContainsFunc(f.RestsOn, assumed):
		f.Verdict = Unchecked
	default:
		f.Verdict = Differs // one example refutes a general claim, whoever chose its values
	}
	return f, nil
}

func (a *auditor) modelOf(c data.Claim) (*system.System, error) {
	parts, printed := len(claim.Parts(c.Compute)), len(claim.Parts(c.Printed))
	if parts != printed || (parts == 0) == (len(claim.Parts(c.Holds)) == 0) {
		return nil, errors.New("it needs either an inequality that holds, or one formula to compute for each printed part")
	}
	if !slices.Contains([]string{"", overValues, overControls}, c.Over) {
		return nil, fmt.Errorf("it can be over %q or %q, but not %q", overValues, overControls, c.Over)
	}
	m := map[string]*system.System{"": a.paper.Model, "controlled": a.paper.Controlled, "misprinted": a.paper.Misprinted}[c.Model]
	if m == nil {
		return nil, fmt.Errorf("the paper has no %q model", c.Model)
	}
	return m, nil
}

const overValues, overControls = "values", "values and controls"

// search returns the first trial that fails, or else the first that applies.
func (a *auditor) search(ctx context.Context, c data.Claim, m *system.System) (shown *trial, comparisons int, err error) {
	for set := range auditedSets {
		values, random := sampledValues(c, m, set), rand.New(rand.NewPCG(uint64(set), 2))
		for range auditedStates {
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
			if t.applies && (shown == nil || !t.holds) {
				shown = t
			}
			if c.Over == "" || t.used.solver || t.applies && !t.holds {
				return shown, comparisons, nil
			}
			if !t.used.state {
				break
			}
		}
	}
	return shown, comparisons, nil
}

// sampledValues only shrinks parameters, so that shares stay between 0 and 1. Set 0 is the paper's.
func sampledValues(c data.Claim, m *system.System, set int) system.Values {
	values, random := system.Values{}, rand.New(rand.NewPCG(uint64(set), 1))
	if set > 0 {
		for p, d := range m.Def.Params {
			values[d.Node.Name] = m.Params[p] * (1 - random.Float64()/2)
		}
	}
	if set > 0 && c.Over == overControls {
		for j, d := range m.Def.Controls {
			values[d.Node.Name] = m.Lower[j] + (m.Upper[j]-m.Lower[j])*random.Float64()
		}
	}
	maps.Copy(values, c.Set)
	return values
}

func (a *auditor) sampledState(m *system.System, values system.Values, random *rand.Rand) (state, costates []float64, err error) {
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

// try evaluates the claim at the trial's point and fills in the rest of the trial.
func (a *auditor) try(ctx context.Context, c data.Claim, m *system.System, t *trial) error {
	at, err := a.caseOf(m, t.values)
	if err != nil {
		return err
	}
	p := claimPoint{at, at.Env(at.Initial), &t.used}
	p.env[expr.Costate] = make([]float64, len(at.Initial))
	if t.state != nil {
		p.env[expr.State], p.env[expr.Costate] = t.state, t.costates
	}
	condition := trial{holds: true}
	if err := condition.compare(ctx, p, data.Claim{Holds: c.When}); err != nil || !condition.holds {
		return err
	}
	t.applies, t.holds = true, true
	err = t.compare(ctx, p, c)
	if absent := new(system.NoAnswerError); errors.As(err, &absent) {
		t.holds, t.Printed, t.Computed, t.Reason = false, "", math.NaN(), "there is "+absent.Error()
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
	if t.Comparisons == 0 || t.holds && !holds {
		t.Printed, t.Computed = printed, sides[0]
	}
	t.Comparisons++
	t.holds, t.numbers = t.holds && holds, append(t.numbers, sides...)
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

// restsOn nudges each value that the paper does not print, and sees whether the numbers move.
// An optimal control is taken to depend on them all.
func (a *auditor) restsOn(ctx context.Context, c data.Claim, m *system.System, shown *trial) ([]string, error) {
	var names []string
	for _, source := range a.paper.Sources {
		for _, name := range source.Names {
			value, lacking := m.Value(name)
			if _, fixed := c.Set[name]; source.Origin == data.Printed || fixed || lacking != nil {
				continue
			}
			if !shown.used.solver {
				nudged := &trial{values: maps.Clone(shown.values), state: shown.state, costates: shown.costates}
				nudged.values[name] = cmp.Or(0.99*cmp.Or(shown.values[name], value), 0.01)
				if err := a.try(ctx, c, m, nudged); err != nil {
					return nil, err
				}
				if slices.EqualFunc(nudged.numbers, shown.numbers, claim.Same) {
					continue
				}
			}
			names = append(names, name)
		}
	}
	return names, nil
}
