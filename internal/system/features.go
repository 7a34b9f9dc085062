package system

import (
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
)

// Features is a set of the things that a model may have beyond plain flows at fixed rates. Each analysis names those
// that it supports to [Definition.Supported], so a new feature is refused everywhere until it has been provided for.
type Features uint32

// The features.
const (
	TimeVarying Features = 1 << iota // a state's rate uses t
	Events                           // instant moves
	BurnIn
	Equations // a state is given by an equation, not by flows
	Strata
	Large     // the sparse methods take over, where a question has them
	VeryLarge // beyond the dense methods
	Constraints
	Scenarios
	Priors
	endOfFeatures

	// AllFeatures is for tests. No analysis may claim it.
	AllFeatures = endOfFeatures - 1
	// Common are the features that every analysis supports.
	Common = BurnIn | Strata | Large | Constraints | Scenarios | Priors
	// NonAutonomous are those that [System.Frozen] takes away.
	NonAutonomous = TimeVarying | Events
)

// features says how each feature is recognised, and why an analysis without support for it has no answer.
var features = []struct {
	Features
	in      func(*Definition) bool
	refusal func(*Definition) string
}{
	{
		TimeVarying,
		func(d *Definition) bool { return slices.ContainsFunc(d.Formulas(flat.Rates), timed) },
		saying("the equations change with the time t" + holdStill),
	},
	{
		Events,
		func(d *Definition) bool { return len(d.Events) > 0 },
		saying("the model moves people at set times" + holdStill),
	},
	{
		BurnIn,
		func(d *Definition) bool { return d.BurnIn != nil },
		saying("the model starts at equilibrium; remove that line"),
	},
	{
		Equations,
		func(d *Definition) bool { return d.firstEquation() >= 0 },
		func(d *Definition) string {
			return d.StateNames[d.firstEquation()] + " is given by an equation, which does not say what the events " +
				"are; write the model as flows, such as S => I : beta*S*I"
		},
	},
	{
		Strata,
		func(d *Definition) bool { return len(d.Strata) > 0 },
		saying("the model has strata; write them out with tblab expand"),
	},
	{
		Large,
		func(d *Definition) bool {
			return len(d.States) > DenseUpTo || len(d.Strata) > 0 && len(d.States) > stratifiedDenseUpTo
		},
		saying("the model is large, and this has no sparse method; use fewer levels"),
	},
	{
		VeryLarge,
		func(d *Definition) bool { return len(d.States) > DenseUpTo },
		func(d *Definition) string {
			return fmt.Sprintf("the model has %d compartments, and this is limited to %d because its method works on "+
				"dense matrices; use fewer levels", len(d.States), DenseUpTo)
		},
	},
	{
		Constraints,
		func(d *Definition) bool { return len(d.Constraints) > 0 },
		saying("the model has constraints; remove its subject to lines"),
	},
	{
		Scenarios,
		func(d *Definition) bool { return len(d.Scenarios) > 0 },
		saying("the model has scenarios; remove them"),
	},
	{
		Priors,
		func(d *Definition) bool { return len(d.Priors) > 0 },
		saying("the model has priors; remove them"),
	},
}

const holdStill = "; choose a time at which to hold it still (AsOf, or --at)"

func saying(text string) func(*Definition) string { return func(*Definition) string { return text } }

func (d *Definition) firstEquation() int {
	return slices.IndexFunc(d.Equations, func(n *expr.Node) bool { return n != nil })
}

func (d *Definition) findFeatures() (found Features) {
	for _, f := range features {
		if f.in(d) {
			found |= f.Features
		}
	}
	return found
}

// Has reports whether the model has any of the features.
func (d *Definition) Has(f Features) bool { return d.features&f != 0 }

// Supported refuses a question, naming the cause, if the model has a feature that is not among those supported.
func (d *Definition) Supported(question string, supported Features) error {
	for _, f := range features {
		if d.Has(f.Features &^ supported) {
			return NoAnswer(question, "%s", f.refusal(d))
		}
	}
	return nil
}

// NeedAutonomous is [Definition.Supported] for the questions about the long run.
func (s *System) NeedAutonomous(question string) error {
	return s.Def.Supported(question, Common|Equations|VeryLarge)
}

// NeedDense is [Definition.Supported] for the questions that have no sparse method. They hold a model still, or refuse
// it, when they come to its equilibria.
func (d *Definition) NeedDense(question string) error {
	return d.Supported(question, Common|Equations|NonAutonomous)
}
