package tbmodels

import (
	"github.com/tblab-go/tblab/internal/analysis/positivity"
)

// Proof says how a property of a model stands.
type Proof string

// A property is proved for the model's parameter values and all allowed controls, refuted by an example, or neither.
const (
	Proved    Proof = "proved"
	Refuted   Proof = "refuted"
	Undecided Proof = "undecided"
)

// Positivity says whether solutions that start non-negative stay so, which they do if no empty compartment can lose
// people.
type Positivity struct {
	Proof Proof
	Faces []Face
}

// Face is the part of the boundary on which one compartment is empty.
type Face struct {
	State string
	// Rate is the compartment's rate of change there.
	Rate  Formula
	Proof Proof
	// If the face is refuted, Counterexample is a point on it, with the controls, where the rate is the negative
	// RateThere.
	Counterexample Values
	RateThere      float64
	// Reason says why the face is undecided, if that is because a loss is 0/0 on it.
	Reason string
}

// Positivity examines the field on each face of the non-negative orthant.
// A proof bounds the rate by interval arithmetic; a counter-example comes from a search.
func (m *Model) Positivity() *Positivity {
	proof, faces := positivity.Examine(m.system)
	result := &Positivity{Proof: Proof(proof)}
	for i, face := range faces {
		result.Faces = append(result.Faces, Face{
			State:          m.system.Def.StateNames[i],
			Rate:           formulaOf(face.Rate),
			Proof:          Proof(face.Proof),
			Counterexample: face.Counterexample,
			RateThere:      face.RateThere,
			Reason:         reasonOf(face.Singular),
		})
	}
	return result
}

// Population is the balance of N, the sum of the states other than running totals such as cumulative cases.
type Population struct {
	// Balance is dN/dt with all transfers cancelled.
	Balance Formula
	Initial float64
	// Conserved means that N never changes.
	Conserved bool
	// Bounded means that dN/dt <= Inflow - Outflow*N for all non-negative states and allowed controls.
	// N then never exceeds Bound, and in the long run does not exceed Limit. Otherwise these four are zero.
	Bounded                       bool
	Inflow, Outflow, Limit, Bound float64
	// Conclusion says this in words, or why no bound was found.
	Conclusion string
}

// Population adds the equations up and bounds the total population.
func (m *Model) Population() *Population {
	p := positivity.Total(m.system)
	return &Population{
		Balance:    formulaOf(p.Balance),
		Initial:    p.Initial,
		Conserved:  p.Conserved,
		Bounded:    p.Bounded,
		Inflow:     p.Inflow,
		Outflow:    p.Outflow,
		Limit:      p.Limit,
		Bound:      p.Bound,
		Conclusion: p.Conclusion,
	}
}
