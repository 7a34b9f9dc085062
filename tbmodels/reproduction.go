package tbmodels

import (
	"context"

	"github.com/tblab-go/tblab/internal/analysis/reproduction"
	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Reproduction is the basic reproduction number: the spectral radius of the next-generation matrix F V⁻¹ at the
// disease-free state (van den Driessche and Watmough, 2002).
type Reproduction struct {
	Model *Model
	Value float64
	// DiseaseFree lacks running totals. For a population that grows or shrinks it has the stable shares of the
	// initial total, and the notes give the threshold for the infected share.
	DiseaseFree Values
	// F has the new infections, V the transitions, and NextGeneration is F V⁻¹; all are in the order of Model.Infected.
	// They are nil for a model with more than 200 infected compartments.
	F, V, NextGeneration [][]float64
	Notes                []string

	result *reproduction.Result
}

// R0 computes the basic reproduction number with the controls at rest. Where there is no disease-free state, or the
// method's assumptions fail, the error is a [*NoAnswerError].
func (m *Model) R0() (*Reproduction, error) {
	return m.R0Context(context.Background())
}

// R0Context is [Model.R0] for models so large that one may want to cancel it.
func (m *Model) R0Context(ctx context.Context) (*Reproduction, error) {
	r, err := reproduction.Basic(ctx, m.system)
	if err != nil {
		return nil, public(err)
	}
	return &Reproduction{
		Model:          m,
		Value:          r.Value,
		DiseaseFree:    r.System.Named(r.Baseline.Shown),
		F:              r.F,
		V:              r.V,
		NextGeneration: r.NextGeneration,
		Notes:          r.Notes,
		result:         r,
	}, nil
}

// StrainR0 is the reproduction number of a part of the infection that sustains itself: a strain, or the infection in a
// group that mixes with no other.
type StrainR0 struct {
	// Compartments are those that its new infections enter.
	Compartments []string
	// R0 is its reproduction number in a population that is free of all the strains.
	R0 float64
}

// Strains returns each strain's R0, of which Value is the largest, or nil if there is only one strain.
func (r *Reproduction) Strains() []StrainR0 {
	return each(r.result.Strains(), func(s reproduction.Strain) StrainR0 { return StrainR0(s) })
}

// Formulas returns F and V as formulas, in which states stand for their disease-free values.
// They are nil where F and V are.
func (r *Reproduction) Formulas() (f, v [][]Formula) {
	infections, transitions := r.result.Formulas()
	row := func(entries []*expr.Node) []Formula { return each(entries, formulaOf) }
	return each(infections, row), each(transitions, row)
}

// Index is the normalised sensitivity of R0 to a parameter p, (p/R0) ∂R0/∂p: the percentage by which R0 changes for one
// percent more p.
type Index struct {
	Parameter string
	Value     float64
}

// Sensitivity is the result of [Reproduction.Sensitivity].
type Sensitivity struct {
	Model *Model
	// Indices covers, in their declared order, the parameters of the equations and the initial values.
	Indices []Index
	// Notes name the parameters that have no index, and say why.
	Notes []string
}

// Sensitivity differentiates R0 by each parameter, allowing for the shift of the disease-free state.
func (r *Reproduction) Sensitivity() (*Sensitivity, error) {
	return r.SensitivityContext(context.Background())
}

// SensitivityContext is [Reproduction.Sensitivity] for models so large that one may want to cancel it.
func (r *Reproduction) SensitivityContext(ctx context.Context) (*Sensitivity, error) {
	indices, notes, err := r.result.Sensitivity(ctx)
	if err != nil {
		return nil, public(err)
	}
	convert := func(index reproduction.Index) Index { return Index(index) }
	return &Sensitivity{Model: r.Model, Indices: each(indices, convert), Notes: notes}, nil
}

// Rt returns the effective reproduction number at a state, which may also give controls and "t": the infections
// that one new case would cause if all rates per head stayed as they are there. At the disease-free state it is R0.
func (m *Model) Rt(state Values) (float64, error) {
	env, err := m.system.EnvAt(state)
	if err != nil {
		return 0, err
	}
	value, err := reproduction.EffectiveAt(m.system, env)
	return value, public(err)
}
