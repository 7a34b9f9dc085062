// Package positivity asks whether a model's solutions stay non-negative and bounded.
//
// They stay non-negative if no empty compartment can lose people (Nagumo's condition). Each such face is proved by
// interval arithmetic at the model's values, or refuted by a point found by search. The condition needs continuous
// rates, so a face stays undecided if a loss is 0/0 on it. The total N is bounded by comparison, if dN/dt <= a - bN.
package positivity

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// Proof says how a property of a model stands.
type Proof string

// A property is proved for the model's parameter values and all allowed controls, refuted by an example, or neither.
const (
	Proved    Proof = "proved"
	Refuted   Proof = "refuted"
	Undecided Proof = "undecided"
)

// Face is the part of the boundary on which one compartment is empty.
type Face struct {
	// Rate is the compartment's rate of change there.
	Rate  *expr.Node
	Proof Proof
	// If the face is refuted, Counterexample is a point on it where the rate is the negative RateThere.
	Counterexample system.Values
	RateThere      float64
	// Singular is why the face is undecided although its rate is not negative, or nil.
	Singular error
}

// Examine returns each state's face, and the weakest of their proofs.
func Examine(m *system.System) (Proof, []Face) {
	whole := Proved
	var faces []Face
	if m.Def.IsLarge() {
		faces = largeFaces(m)
	} else {
		for i := range m.Initial {
			faces = append(faces, examineFace(m, i))
		}
	}
	lo, hi := m.Region()
	for _, singularity := range singularities(m.Def, lo, hi) {
		for _, i := range singularity.Group {
			if faces[i].Proof == Proved {
				faces[i].Proof, faces[i].Singular = Undecided, singularity
			}
		}
	}
	for i := range faces {
		if faces[i].Proof != Proved && whole != Refuted {
			whole = faces[i].Proof
		}
	}
	return whole, faces
}

// verdict is the proof of Examine alone, which for most models needs no rate to be rewritten.
func verdict(m *system.System) Proof {
	if !m.Def.IsLarge() && holdsAsWritten(m) {
		return Proved
	}
	proof, _ := Examine(m)
	return proof
}

func holdsAsWritten(m *system.System) bool {
	lo, hi := m.Region()
	for i, rate := range m.Def.Field {
		most := hi[expr.State][i]
		if hi[expr.State][i] = 0; !(expr.Range(rate, lo, hi).Lo >= 0) {
			return false
		}
		hi[expr.State][i] = most
	}
	return singularities(m.Def, lo, hi) == nil
}

func examineFace(m *system.System, state int) Face {
	rate := expr.Substitute(m.Def.Field[state], map[expr.Slot]*expr.Node{m.Def.States[state].Node.Slot: expr.Zero})
	face := Face{Rate: expr.Simplify(rate), Proof: Proved}

	// An enclosure depends on how a formula is written, so three forms are tried.
	nonNegative := func(form *expr.Node) bool { return lowest(m, form)[0] >= 0 }
	if nonNegative(rate) || nonNegative(face.Rate) || nonNegative(expr.SumTerms(expr.Expand(rate, system.ByState))) {
		return face
	}

	face.Proof = Refuted
	face.Counterexample, face.RateThere = findNegative(m, rate, state)
	if face.Counterexample == nil {
		face.Proof = Undecided
	}
	return face
}

// lowest returns a lower bound on each formula over the model's region. Time is taken piece by piece between the
// breaks, since a line through two knots is negative somewhere beyond them.
func lowest(m *system.System, formulas ...*expr.Node) []float64 {
	lo, hi := m.Region()
	encloser := expr.NewEncloser(formulas...)
	work := make([]expr.Interval, encloser.Size())
	bounds := slices.Repeat([]float64{math.Inf(1)}, len(formulas))
	for _, piece := range pieces(m, lo[expr.Time][0], hi[expr.Time][0]) {
		lo[expr.Time][0], hi[expr.Time][0] = piece.Lo, piece.Hi
		for i, span := range encloser.Over(lo, hi, work) {
			bounds[i] = min(bounds[i], span.Lo)
		}
	}
	return bounds
}

// pieces cuts a span of time at the breaks in the rates, unless they are very many. A single instant changes no
// solution, so the breaks themselves are left out.
func pieces(m *system.System, from, to float64) []expr.Interval {
	const maxPieces = 200
	var all []expr.Interval
	if breaks := system.RateTiming(m.Def).Changes(m, m.Initial, m.End).Breaks; len(breaks) < maxPieces {
		for _, t := range breaks {
			if before := math.Nextafter(t, math.Inf(-1)); before >= from {
				all = append(all, expr.Interval{Lo: from, Hi: before})
			}
			from = math.Nextafter(t, math.Inf(1))
		}
	}
	return append(all, expr.Interval{Lo: min(from, to), Hi: to})
}

// findNegative looks for a point with one state empty where the rate is negative, trying the simplest points first.
func findNegative(m *system.System, rate *expr.Node, empty int) (system.Values, float64) {
	const randomTries = 3000
	n, random := len(m.Initial), rand.New(rand.NewPCG(1, 1))
	env := m.Env(make([]float64, n))
	x, u := env[expr.State], slices.Clone(m.Resting)
	env[expr.Control] = u
	machine, value := expr.Compile([]*expr.Node{rate}, system.WithMoving).Bind(env), []float64{0}
	spans := pieces(m, m.Start, max(m.End, m.Start+1))
	for try := range n + 1 + randomTries {
		clear(x)
		switch {
		case try < n:
			x[try] = 1
		case try == n:
			copy(x, m.Initial)
		default:
			for i := range x {
				if random.IntN(4) > 0 {
					x[i] = math.Pow(10,
						math.Round(math.Log10(m.TypicalSize()))+float64(random.IntN(13)-8)) * float64(1+random.IntN(9))
				}
			}
			for j := range u {
				u[j] = m.Lower[j] + (m.Upper[j]-m.Lower[j])*float64(random.IntN(5))/4
			}
			piece := spans[try%len(spans)]
			env[expr.Time][0] = piece.Lo + (piece.Hi-piece.Lo)*random.Float64()
		}
		x[empty] = 0
		machine.Set(expr.Control, u)
		if machine.At(env[expr.Time][0], x, value); !(value[0] < 0) || slices.Min(x) < 0 {
			continue
		}
		if _, gross := expr.Measure(rate, env); value[0] < -1e-12*gross {
			point := m.Named(x)
			for j, d := range m.Def.Controls {
				point[d.Node.Name] = u[j]
			}
			if rate.Uses(system.ByTime) {
				point["t"] = env[expr.Time][0]
			}
			return point, value[0]
		}
	}
	return nil, 0
}
