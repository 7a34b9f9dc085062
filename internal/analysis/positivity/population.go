package positivity

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/analysis/formula"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
)

// Population is the balance of N, the sum of the compartments. Running totals are no part of it.
type Population struct {
	// Balance is dN/dt with all transfers cancelled.
	Balance *expr.Node
	Initial float64
	// Conserved means that N never changes.
	Conserved bool
	// Bounded means that dN/dt <= Inflow - Outflow*N. N then never exceeds Bound, nor in the long run Limit.
	Bounded                       bool
	Inflow, Outflow, Limit, Bound float64
	Conclusion                    string
}

// Total adds the equations up and bounds the total population.
func Total(full *system.System) *Population {
	m, notes := full.Living()
	p := &Population{Initial: floats.Sum(m.Initial), Conserved: true}
	lo, hi := m.Region()

	// Each term is a loss in proportion to one compartment, a bounded gain, or an obstacle to any bound.
	b := bounds{losses: make([]float64, len(m.Initial))}
	shown := expr.Zero
	for _, part := range balance(m) {
		term := expr.Times(part.weight, part.states.Node())
		shown = expr.Plus(shown, term)
		if cancels(m, part.weight) {
			continue
		}
		span := expr.Range(term, lo, hi)
		p.Conserved = p.Conserved && span == expr.Interval{}
		switch state, sole := formula.SoleState(part.states); {
		case sole && span.Hi <= 0:
			b.losses[state] = -expr.Range(part.weight, lo, hi).Hi
		case math.IsInf(span.Hi, 1):
			b.obstacle = expr.Simplify(term).String()
		default:
			b.inflow += max(span.Hi, 0)
		}
	}
	p.Balance = algebra.Simplify(shown)

	for _, event := range m.Def.Events {
		for _, move := range event.Moves {
			b.movesIn = b.movesIn || move.From == flat.Outside
			p.Conserved = p.Conserved && move.From != flat.Outside && move.To != flat.Outside
		}
	}
	p.conclude(m, b)
	if m.Def.BurnIn != nil && p.Bounded && !p.Conserved {
		notes = append(notes, "The start meant here is that of the burn-in.")
	}
	p.Conclusion = strings.Join(append([]string{p.Conclusion}, notes...), " ")
	return p
}

// part is a product of states, and all that multiplies it in dN/dt.
type part struct {
	states expr.Term
	weight *expr.Node
}

func balance(m *system.System) []part {
	var terms []expr.Term
	if m.Def.IsLarge() {
		terms = largeBalance(m.Def)
	} else {
		terms = expr.Expand(expr.Sum(m.Def.Field...), ^expr.Classes(0))
	}

	parts := make([]part, 0, len(terms))
	position := make(map[uint64]int, len(terms))
	for _, term := range terms {
		weight, states := term.Split(system.ByState)
		k, known := position[states.Key()]
		if !known {
			k = len(parts)
			position[states.Key()] = k
			parts = append(parts, part{states: states, weight: expr.Zero})
		}
		parts[k].weight = expr.Plus(parts[k].weight, weight.Node())
	}
	return parts
}

// cancels reports whether a weight is only the rounding left by values that add up to zero, as shares that add up
// to one do.
func cancels(m *system.System, weight *expr.Node) bool {
	if weight.Uses(system.WithMoving) {
		return false
	}
	value, gross := expr.Measure(weight, m.Env(nil))
	return expr.Snap(value, gross) == 0
}

// bounds is what the terms of dN/dt allow.
type bounds struct {
	inflow   float64
	losses   []float64 // the least rate per head at which people leave each compartment
	obstacle string    // a term that has no upper bound
	movesIn  bool      // an instant move brings people in
}

func (p *Population) conclude(m *system.System, b bounds) {
	const mayBe = " The total may be bounded all the same."
	outflow := slices.Min(b.losses)
	proof := verdict(m)
	switch {
	case p.Conserved:
		p.Bounded, p.Limit, p.Bound = true, p.Initial, p.Initial
		p.Conclusion = fmt.Sprintf("The total is conserved at %.6g.", p.Initial)
	case proof == Refuted || slices.Min(m.Initial) < 0:
		p.Conclusion = "No bound follows, because states can be negative."
	case b.obstacle != "":
		p.Conclusion = fmt.Sprintf("No bound was found: the term %s may add people without limit.", b.obstacle) + mayBe
	case b.movesIn:
		p.Conclusion = "No bound was found: instant moves bring people in." + mayBe
	case outflow > 0:
		p.Bounded, p.Inflow, p.Outflow = true, b.inflow, outflow
		p.Limit = b.inflow / outflow
		p.Bound = max(p.Initial, p.Limit)
		p.Conclusion = fmt.Sprintf("d%s/dt <= %.6g - %.6g %[1]s, so the total never exceeds %.6[4]g and in the long "+
			"run is at most %.6g.", m.Def.OwnLetter("N"), p.Inflow, p.Outflow, p.Bound, p.Limit)
		if p.Initial > p.Limit*(1+1e-12) {
			p.Conclusion += fmt.Sprintf(" It starts outside that region, at %.6g.", p.Initial)
		}
	case b.inflow == 0:
		p.Bounded, p.Limit, p.Bound = true, p.Initial, p.Initial
		p.Conclusion = fmt.Sprintf("The total never grows, so it never exceeds %.6g.", p.Initial)
	default:
		p.Conclusion = fmt.Sprintf("No bound was found: people arrive, and nobody need leave the model from %s in "+
			"proportion to its size.", m.Def.StateNames[slices.Index(b.losses, outflow)]) + mayBe
	}
	if p.Bounded && !p.Conserved && proof == Undecided {
		p.Conclusion += " This assumes that the states stay non-negative, which was not proved."
	}
}
