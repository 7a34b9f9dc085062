package tbmodels

import (
	"context"

	"github.com/tblab-go/tblab/internal/analysis/derivation"
)

// DeriveSettings adjusts [Model.Derive]. The zero value works.
type DeriveSettings struct {
	// Vary names the parameter or control whose threshold is sought. By default it is the transmission rate.
	Vary string
	// Uncontrolled puts the resting value of each control, other than Vary, in its place.
	Uncontrolled bool
}

// Derivation holds what a paper derives by hand. Each formula has been checked against the numerical answer, and its
// text is in the model language. A part that has no short closed form is nil, and its Reason says why.
type Derivation struct {
	Model *Model
	// Where defines every abbreviation, each in terms of earlier ones. The Where of a part has those that it needs.
	Where []Equation
	// Shares are the sums of parameters and controls, such as p where the model has 1 - p, that a statement about
	// "all values" takes to be below 1. It takes every parameter and control to be positive.
	Shares []Formula

	Invariance  Invariance
	DiseaseFree []Equation
	R0          *R0Formula
	Endemic     *EndemicFormula
	Threshold   *Threshold
	Global      GlobalStability

	DiseaseFreeReason, R0Reason, EndemicReason, ThresholdReason string
	Notes                                                       []string
}

// R0Formula is the basic reproduction number in closed form.
type R0Formula struct {
	Equation
	Value float64
	// Strains are the parts of the infection that can each persist alone. R0 is the largest of their numbers.
	Strains []Strain
	// Indices leaves out the parameters on which R0 does not depend.
	Indices []IndexFormula
	// Where serves the disease-free state too, and WhereIndices the indices.
	Where, WhereIndices []Equation
	Notes               []string
}

// Strain is one irreducible block of the next-generation matrix.
type Strain struct {
	// Entries are the compartments in which its new infections arrive.
	Entries []string
	Value   float64
	// Routes add up to its number. There are none if that is a square root.
	Routes []Route
}

// Route is one way from being infected to infecting others.
type Route struct {
	// Path has the compartments passed, with detours left out. A Merged route stands for all paths between its two.
	Path   []string
	Merged bool
	// Value is the product of Chance, that a new infection takes this path, Time, which is then spent in its last
	// compartment, returns included, and Rate, the infections caused there in a unit of time.
	Chance, Time, Rate Formula
	Value              float64
}

// IndexFormula is a sensitivity index with its formula.
type IndexFormula struct {
	Index
	Formula Formula
}

// EndemicFormula reduces the endemic equilibria to one polynomial: they are the non-negative values of State at its
// positive roots.
type EndemicFormula struct {
	// Variable defines the polynomial's variable, which is a force of infection if IsForce, and otherwise a
	// compartment.
	Variable Equation
	IsForce  bool
	// Polynomial has the highest power first.
	Polynomial []Coefficient
	State      []Equation
	// Roots solves a linear or a quadratic polynomial. Solved is State at the root of a linear one, if that is short.
	Roots  []Formula
	Solved []Equation
	// Descartes says what the rule of signs gives for the number of positive roots.
	Descartes string
	// Points are the endemic equilibria at the model's values.
	Points []Values
	Where  []Equation
}

// Coefficient is one of a polynomial's.
type Coefficient struct {
	Formula Formula
	Value   float64
	// Sign is 1 or -1 if it has that sign for all values, and otherwise 0.
	Sign int
}

// Direction is the side of R0 = 1 on which endemic equilibria branch off the disease-free state.
type Direction string

// A forward branch is stable and has R0 > 1. A backward one is unstable and has R0 < 1.
const (
	Forward  Direction = "forward"
	Backward Direction = "backward"
)

// Threshold is the value of a parameter or a constant control at which R0 = 1, and the bifurcation there.
type Threshold struct {
	Parameter Quantity
	Formula   Formula
	Value     float64
	// A and B are the coefficients of Castillo-Chavez and Song (2004), with the infected entries of the right null
	// vector w adding up to 1, and v·w = 1. If Direction is "", they are 0 and DirectionReason says why.
	A, B            float64
	Direction       Direction
	DirectionReason string
	// Always means that the direction is the same for all values. Otherwise, if BackwardIf has a text, the bifurcation
	// is backward exactly where that is positive at the threshold, with Parameter at Value.
	Always     bool
	BackwardIf Formula
	Where      []Equation
}

// Derive derives formulas and proofs by exact algebra, for a model whose rates are rational in the states. Its work is
// bounded. docs/formulas.md and docs/global-stability.md give the methods and their limits.
func (m *Model) Derive(ctx context.Context, settings *DeriveSettings) (*Derivation, error) {
	result, err := derivation.Derive(ctx, m.system, derivation.Settings(orDefault(settings)))
	if err != nil {
		return nil, public(err)
	}
	return newTypesetter(result).derivation(m), nil
}
