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
	"slices"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/claim"
	"github.com/tblab-go/tblab/internal/analysis/derivation"
	"github.com/tblab-go/tblab/internal/system"
)

// Agreement is the verdict on a claim.
type Agreement string

// The verdicts on a claim.
const (
	Agrees  Agreement = "agrees"
	Differs Agreement = "differs"
	// Unchecked is for a claim that rests on assumed or fitted values, whether or not it matches,
	// and for one whose condition no sample met.
	Unchecked Agreement = "cannot be checked"
	// Observed is for an observation, which is no claim of the paper and so neither agrees nor differs.
	Observed Agreement = "observation"
)

// Finding is the result of checking one claim.
// Its numbers are those of the first comparison that failed, or else of the first.
type Finding struct {
	Claim   data.Claim
	Verdict Agreement
	// Holds reports whether every comparison succeeded, whatever the verdict.
	Holds bool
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
	// Pairs has the printed formulas that differ, each beside the derived one.
	Pairs []Pair
}

// Check checks each of the paper's claims against its model. docs/claims.md says how.
func (p *Paper) Check(ctx context.Context) ([]Finding, error) { return p.checkAll(ctx, false) }

func (p *Paper) checkAll(ctx context.Context, pairsAll bool) ([]Finding, error) {
	a := &auditor{paper: p, cases: map[caseKey]*auditCase{}, formulas: map[formulaKey]*claimFormula{}}
	a.derivations, a.pairsAll = map[string]*derivation.Result{}, pairsAll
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
		const reason = "no point that was tried meets its condition"
		return Finding{Claim: c, Verdict: Unchecked, Computed: math.NaN(), Reason: reason}, nil
	}

	f := shown.Finding
	f.Claim, f.Comparisons, f.Sample = c, comparisons, shown.sample(c, m)
	// Sampling varies neither the initial values nor the horizon of a run.
	if c.Over == "" || !f.Holds || shown.used.run {
		if f.RestsOn, err = a.restsOn(ctx, c, m, shown); err != nil {
			return Finding{}, err
		}
	}
	f.Verdict = a.verdict(f)
	if f.Verdict == Differs || a.pairsAll {
		f.Pairs = a.pairs(ctx, c, m, shown)
	}
	return f, nil
}

func (a *auditor) verdict(f Finding) Agreement {
	assumed := slices.ContainsFunc(f.RestsOn, func(name string) bool {
		source, _ := a.paper.Source(name)
		return source.Origin == data.Assumed
	})
	switch {
	case f.Claim.Kind == data.Observation:
		return Observed
	case f.Claim.Over != "" && !f.Holds:
		return Differs // one example refutes a general claim, whoever chose its values
	case assumed || f.Claim.Fitted:
		return Unchecked
	case f.Holds:
		return Agrees
	default:
		return Differs
	}
}

func (a *auditor) modelOf(c data.Claim) (*system.System, error) {
	parts, printed := len(claim.Parts(c.Compute)), len(claim.Parts(c.Printed))
	if parts != printed || (parts == 0) == (len(claim.Parts(c.Holds)) == 0) {
		return nil, errors.New("it needs either an inequality that holds, or one formula to compute for each " +
			"printed part")
	}
	if !slices.Contains([]string{"", overValues, overControls}, c.Over) {
		return nil, fmt.Errorf("it can be over %q or %q, but not %q", overValues, overControls, c.Over)
	}
	if c.Kind != "" && !slices.Contains(kinds, c.Kind) {
		return nil, fmt.Errorf("its kind can be one of %q, but not %q", kinds, c.Kind)
	}

	p := a.paper
	m := map[string]*system.System{"": p.Model, "controlled": p.Controlled, "misprinted": p.Misprinted}[c.Model]
	if m == nil {
		return nil, fmt.Errorf("the paper has no %q model", c.Model)
	}
	return m, nil
}

const overValues, overControls = "values", "values and controls"

var kinds = []data.Kind{
	data.ChangesResult, data.Repeat, data.ProofGap, data.Misprint, data.Transcription, data.Observation,
}

// restsOn returns the values that the paper does not print and that the trial's numbers depend on.
// An optimal control is taken to depend on them all.
func (a *auditor) restsOn(ctx context.Context, c data.Claim, m *system.System, shown *trial) ([]string, error) {
	var names []string
	for _, source := range a.paper.Sources {
		for _, name := range source.Names {
			value, lacking := m.Value(name)
			if _, fixed := c.Set[name]; source.Origin == data.Printed || fixed || lacking != nil {
				continue
			}
			moves, err := a.movesWith(ctx, c, m, shown, name, cmp.Or(shown.values[name], value))
			if err != nil {
				return nil, err
			}
			if moves {
				names = append(names, name)
			}
		}
	}
	return names, nil
}

// movesWith nudges one value, and reports whether the trial's numbers move.
func (a *auditor) movesWith(
	ctx context.Context, c data.Claim, m *system.System, shown *trial, name string, value float64,
) (bool, error) {
	if shown.used.solver {
		return true, nil
	}
	scaledBy := func(factor float64) (*trial, error) {
		t := &trial{values: maps.Clone(shown.values), state: shown.state, costates: shown.costates}
		t.values[name] = cmp.Or(factor*value, factor/100)
		return t, a.try(ctx, c, m, t)
	}

	// Something that does not exist has no number to move, so see whether a large change brings it about.
	// Such a change may well be out of the model's range, which is no fault of the claim.
	if shown.Reason != "" {
		for _, factor := range []float64{0.01, 0.1, 0.5, 2, 10, 100} {
			if t, err := scaledBy(factor); err == nil && t.applies && t.Reason == "" {
				return true, nil
			}
		}
		return false, ctx.Err()
	}

	nudged, err := scaledBy(0.99)
	return !slices.EqualFunc(nudged.numbers, shown.numbers, claim.Same), err
}
