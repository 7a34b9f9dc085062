package tbmodels

import (
	"context"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/audit"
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
	Sample Values
	// RestsOn names the assumed and inferred values that the numbers depend on.
	// It is empty for a general claim that agrees, since that was tried for many values.
	RestsOn []string
	// Formulas has each printed formula that differs beside the derived one, where that has a closed form.
	// Where defines the abbreviations in the derived ones.
	Formulas []FormulaPair
	Where    []Equation
}

// FormulaPair is a formula as a paper prints it, with its abbreviations written out, and as derived from its model.
type FormulaPair struct {
	// Of is what both stand for, such as the endemic value of a compartment.
	Of               Formula
	Printed, Derived Formula
}

// Audit is the result of [Paper.Audit].
type Audit struct {
	Paper    *Paper
	Findings []Finding
}

// Count returns the number of findings with a verdict.
func (a *Audit) Count(verdict Agreement) int {
	count := 0
	for _, f := range a.Findings {
		if f.Verdict == verdict {
			count++
		}
	}
	return count
}

// Differences returns the number of claims of a kind that differ.
func (a *Audit) Differences(kind data.Kind) int {
	count := 0
	for _, f := range a.Findings {
		if f.Verdict == Differs && f.Claim.Kind == kind {
			count++
		}
	}
	return count
}

// Audit checks each of the paper's claims against its model. docs/claims.md says how.
func (p *Paper) Audit(ctx context.Context) (*Audit, error) {
	return p.auditOf(p.record().Check(ctx))
}

// AuditAt checks only the claims at some places, such as "(6)". Its findings have the Formulas that agree too.
func (p *Paper) AuditAt(ctx context.Context, places ...string) (*Audit, error) {
	return p.auditOf(p.record().CheckAt(ctx, places))
}

func (p *Paper) auditOf(findings []audit.Finding, err error) (*Audit, error) {
	if err != nil {
		return nil, public(err)
	}
	return &Audit{Paper: p, Findings: each(findings, func(f audit.Finding) Finding {
		formulas, where := pairsOf(f.Pairs)
		return Finding{
			Formulas:    formulas,
			Where:       where,
			Claim:       f.Claim,
			Verdict:     Agreement(f.Verdict),
			Holds:       f.Holds,
			Printed:     f.Printed,
			Computed:    f.Computed,
			Reason:      f.Reason,
			Comparisons: f.Comparisons,
			Sample:      f.Sample,
			RestsOn:     f.RestsOn,
		}
	})}, nil
}
