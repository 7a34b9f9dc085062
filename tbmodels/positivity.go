package tbmodels

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Proof says how a property of a model stands.
type Proof string

// A property is proved for the model's parameter values and all allowed controls, refuted by an example, or neither.
const (
	Proved    Proof = "proved"
	Refuted   Proof = "refuted"
	Undecided Proof = "undecided"
)

// Positivity says whether solutions that start non-negative stay so, which they do if no empty compartment can lose people.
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
	// If the face is refuted, Counterexample is a point on it, with the controls, where the rate is the negative RateThere.
	Counterexample Values
	RateThere      float64
}

// Positivity examines the field on each face of the non-negative orthant.
// A proof bounds the rate by interval arithmetic; a counter-example comes from a search.
func (m *Model) Positivity() *Positivity {
	result := &Positivity{Proof: Proved}
	lo, hi := m.region()
	for i, state := range m.def.States {
		rate := expr.Substitute(m.def.Field[i], map[expr.Slot]*expr.Node{state.Node.Slot: expr.Zero})
		simple := expr.Simplify(rate)
		face := Face{State: state.Node.Name, Rate: formulaOf(simple), Proof: Proved}
		nonNegative := func(form *expr.Node) bool { return expr.Range(form, lo, hi).Lo >= 0 }
		if !nonNegative(rate) && !nonNegative(simple) && !nonNegative(expr.SumTerms(expr.Expand(rate, byState))) {
			face.Proof = Undecided
			if face.Counterexample, face.RateThere = m.findNegative(rate, i); face.Counterexample != nil {
				face.Proof = Refuted
			}
		}
		if face.Proof != Proved && result.Proof != Refuted {
			result.Proof = face.Proof
		}
		result.Faces = append(result.Faces, face)
	}
	return result
}

// region returns the corners of the box of all non-negative states, allowed controls and times from 0.
func (m *Model) region() (lo, hi *expr.Env) {
	lo, hi = m.env(make([]float64, len(m.initial))), m.env(slices.Repeat([]float64{math.Inf(1)}, len(m.initial)))
	lo[expr.Control], hi[expr.Control], hi[expr.Time][0] = m.lower, m.upper, math.Inf(1)
	if m.horizon > 0 {
		hi[expr.Time][0] = m.horizon
	}
	return lo, hi
}

// findNegative looks for a point with one state empty where the rate is negative, trying the simplest points first.
func (m *Model) findNegative(rate *expr.Node, empty int) (Values, float64) {
	const randomTries = 3000
	n, random := len(m.initial), rand.New(rand.NewPCG(1, 1))
	env := m.env(make([]float64, n))
	x, u := env[expr.State], slices.Clone(m.resting)
	env[expr.Control] = u
	machine, value := expr.Compile([]*expr.Node{rate}, withMoving).Bind(env), []float64{0}
	for try := range n + 1 + randomTries {
		clear(x)
		switch {
		case try < n:
			x[try] = 1
		case try == n:
			copy(x, m.initial)
		default:
			for i := range x {
				if random.IntN(4) > 0 {
					x[i] = math.Pow(10, math.Round(math.Log10(m.typicalSize()))+float64(random.IntN(13)-8)) * float64(1+random.IntN(9))
				}
			}
			for j := range u {
				u[j] = m.lower[j] + (m.upper[j]-m.lower[j])*float64(random.IntN(5))/4
			}
			env[expr.Time][0] = max(m.horizon, 1) * random.Float64()
		}
		x[empty] = 0
		machine.Set(expr.Control, u)
		if machine.At(env[expr.Time][0], x, value); !(value[0] < 0) || slices.Min(x) < 0 {
			continue
		}
		if _, gross := expr.Measure(rate, env); value[0] < -1e-12*gross {
			point := m.values(x)
			for j, d := range m.def.Controls {
				point[d.Node.Name] = u[j]
			}
			if rate.Uses(byTime) {
				point["t"] = env[expr.Time][0]
			}
			return point, value[0]
		}
	}
	return nil, 0
}

// Population is the balance of N, the sum of all the states.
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
	balance := expr.Expand(expr.Sum(m.def.Field...), ^expr.Classes(0))
	p := &Population{}
	for _, v := range m.initial {
		p.Initial += v
	}
	// Gather what multiplies each product of states.
	var parts []expr.Term
	weights := map[uint64][]expr.Term{}
	for _, term := range balance {
		weight, states := term.Split(byState)
		if weights[states.Key()] == nil {
			parts = append(parts, states)
		}
		weights[states.Key()] = append(weights[states.Key()], weight)
	}
	lo, hi := m.region()
	shown, inflow, losses, obstacle := expr.Zero, 0.0, make([]float64, len(m.initial)), ""
	p.Conserved = true
	for _, part := range parts {
		weight := expr.SumTerms(weights[part.Key()])
		term := expr.Times(weight, part.Node())
		shown = expr.Plus(shown, term)
		span := expr.Range(term, lo, hi)
		p.Conserved = p.Conserved && span == expr.Interval{}
		switch state, linear := soleState(part); {
		case linear && span.Hi <= 0:
			losses[state] = -expr.Range(weight, lo, hi).Hi
		case math.IsInf(span.Hi, 1):
			obstacle = expr.Simplify(term).String()
		default:
			inflow += max(span.Hi, 0)
		}
	}
	p.Balance = formulaOf(expr.Simplify(shown))
	m.concludeBound(p, inflow, losses, obstacle)
	return p
}

// soleState reports whether a product of states is a single state to the first power.
func soleState(part expr.Term) (index int, ok bool) {
	if len(part.Factors) != 1 || part.Factors[0].Power != 1 || part.Factors[0].Base.Op != expr.Var {
		return 0, false
	}
	return part.Factors[0].Base.Slot.Index, true
}

func (m *Model) concludeBound(p *Population, inflow float64, losses []float64, obstacle string) {
	outflow, positivity := slices.Min(losses), m.Positivity().Proof
	switch {
	case p.Conserved:
		p.Bounded, p.Limit, p.Bound = true, p.Initial, p.Initial
		p.Conclusion = fmt.Sprintf("The total is conserved at %.6g.", p.Initial)
	case positivity == Refuted || slices.Min(m.initial) < 0:
		p.Conclusion = "No bound follows, because states can be negative."
	case obstacle != "":
		p.Conclusion = fmt.Sprintf("No bound was found: the term %s may add people without limit. The total may be bounded all the same.", obstacle)
	case outflow > 0:
		p.Bounded, p.Inflow, p.Outflow, p.Limit, p.Bound = true, inflow, outflow, inflow/outflow, max(p.Initial, inflow/outflow)
		p.Conclusion = fmt.Sprintf("dN/dt <= %.6g - %.6g N, so the total never exceeds %.6g and in the long run is at most %.6g.", inflow, outflow, p.Bound, p.Limit)
		if p.Initial > p.Limit*(1+1e-12) {
			p.Conclusion += fmt.Sprintf(" It starts outside that region, at %.6g.", p.Initial)
		}
	case inflow == 0:
		p.Bounded, p.Limit, p.Bound = true, p.Initial, p.Initial
		p.Conclusion = fmt.Sprintf("The total never grows, so it never exceeds %.6g.", p.Initial)
	default:
		p.Conclusion = fmt.Sprintf("No bound was found: people arrive, and nobody need leave the model from %s in proportion to its size. The total may be bounded all the same.",
			m.def.stateNames[slices.Index(losses, outflow)])
	}
	if p.Bounded && !p.Conserved && positivity == Undecided {
		p.Conclusion += " This assumes that the states stay non-negative, which was not proved."
	}
}
