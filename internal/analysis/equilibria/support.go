package equilibria

import (
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// support is the set of compartments that are not empty. Each equilibrium has one, and is searched for within it.
type Support []bool

// Key identifies the support in a map.
func (s Support) Key() string {
	key := make([]byte, len(s))
	for i, in := range s {
		if in {
			key[i] = 1
		}
	}
	return string(key)
}

func (s Support) size() int {
	count := 0
	for _, in := range s {
		if in {
			count++
		}
	}
	return count
}

// SupportOf returns the compartments of a state that are not empty.
func SupportOf(x []float64) Support {
	s := make(Support, len(x))
	for i, v := range x {
		s[i] = v > 0
	}
	return s
}

// tendency records what an equation does at sample points of a support.
type tendency struct {
	gains, losses int  // the samples at which it has such terms
	moves         bool // at some sample they do not cancel
}

// sampleScales spreads the sample points, since a term with min or max may act only in a large or a small population.
var sampleScales = [...]float64{1, 1e-7, 1e5}

func (b *Balance) tendencies(s Support) []tendency {
	all, x, size := make([]tendency, len(s)), make([]float64, len(s)), b.TypicalSize()
	for sample, scale := range sampleScales {
		for i, in := range s {
			if in {
				_, spread := math.Modf(math.Phi * float64(1+i+sample*len(s)))
				x[i] = size * scale * (0.1 + spread) / float64(len(s))
			}
		}
		b.moveTo(x)
		for i := range all {
			gain, loss := b.sides(i)
			if gain > 0 {
				all[i].gains++
			}
			if loss > 0 {
				all[i].losses++
			}
			all[i].moves = all[i].moves || math.Abs(gain-loss) > 1e-13*(gain+loss) || math.IsInf(gain+loss, 0)
		}
	}
	return all
}

// keepsSign reports whether each term of an equation has one sign throughout a support, as products of states do.
func (b *Balance) keepsSign(state int, s Support) bool {
	if b.table.asWritten {
		return true // a large model is judged by its sample points alone
	}
	var lo, hi *expr.Env
	for _, e := range b.table.byState[state] {
		factors := b.table.products[b.table.entries[e].product].Factors
		empty := func(f expr.Factor) bool { return f.Base.Op == expr.Var && f.Power > 0 && !s[f.Base.Slot.Index] }
		if b.weights[e] == 0 || slices.ContainsFunc(factors, empty) {
			continue
		}
		for _, f := range factors {
			if f.Base.Op == expr.Var || f.Base.Op == expr.Exp {
				continue
			}
			if lo == nil {
				lo, hi = b.Env(make([]float64, len(s))), b.Env(make([]float64, len(s)))
				for i, in := range s {
					if in {
						lo[expr.State][i], hi[expr.State][i] = 1e-30, 1e30
					}
				}
			}
			if span := expr.Range(f.Base, lo, hi); span.Lo <= 0 && span.Hi >= 0 && span.Lo != span.Hi {
				return false
			}
		}
	}
	return true
}

// closure adds to a support every compartment that its members move.
func (b *Balance) closure(s Support) (Support, []tendency) {
	s = slices.Clone(s)
	for {
		tendencies, grown := b.tendencies(s), false
		for i, t := range tendencies {
			if t.moves && !s[i] {
				s[i], grown = true, true
			}
		}
		if !grown {
			return s, tendencies
		}
	}
}

// drained removes from a support the compartments that only lose people there, until none is left.
func (b *Balance) drained(s Support) Support {
	s = slices.Clone(s)
	for shrunk := true; shrunk; {
		shrunk = false
		for i, t := range b.tendencies(s) {
			if s[i] && t.gains == 0 && t.losses > 0 && b.keepsSign(i, s) {
				s[i], shrunk = false, true
			}
		}
	}
	return s
}

const maxSupports = 1024

// supports lists the sets of allowed compartments that feed no others and are not bound to empty.
// The smallest come first. It also reports whether the list is whole.
func (b *Balance) supports(allowed Support) (list []Support, whole bool) {
	const exhaustiveUpTo = 10
	count := allowed.size()
	least := make(Support, len(allowed))
	var queue []Support
	queued := map[string]bool{}
	consider := func(seed Support) {
		s, _ := b.closure(seed)
		if count > exhaustiveUpTo {
			s, _ = b.closure(b.drained(s)) // or else every subset of the recovered classes would be listed
			for i, in := range least {
				s[i] = s[i] || in && !hasInfected(b.System, s)
			}
		}
		for i, in := range s {
			if in && !allowed[i] {
				return
			}
		}
		if !queued[s.Key()] {
			queued[s.Key()], queue = true, append(queue, s)
		}
	}
	if count > exhaustiveUpTo {
		// Compartments that stand still without infection, like a closed population's susceptibles, need not be
		// left out in every combination: without them a total is broken, or the state is the edge of a family.
		healthy := b.drained(uninfected(b.System))
		for i, t := range b.tendencies(healthy) {
			least[i] = healthy[i] && !t.moves
		}
	}
	consider(least)
	consider(allowed)
	for next := 0; next < len(queue) && len(queue) <= maxSupports; next++ {
		for i, in := range queue[next] {
			if !in && allowed[i] {
				seed := slices.Clone(queue[next])
				seed[i] = true
				consider(seed)
			}
		}
	}
	whole = len(queue) <= maxSupports
	list = slices.DeleteFunc(queue[:min(len(queue), maxSupports)], func(s Support) bool {
		return !slices.Equal(s, b.drained(s))
	})
	slices.SortStableFunc(list, func(p, q Support) int { return p.size() - q.size() })
	return list, whole
}

func uninfected(m *system.System) Support {
	s := make(Support, len(m.Initial))
	for i, infected := range m.Def.IsInfected {
		s[i] = !infected
	}
	return s
}

func hasInfected(m *system.System, s Support) bool {
	return slices.ContainsFunc(m.Def.Infected, func(i int) bool { return s[i] })
}

// members lists the compartments of a support.
func (s Support) members() []int {
	var members []int
	for i, in := range s {
		if in {
			members = append(members, i)
		}
	}
	return members
}
