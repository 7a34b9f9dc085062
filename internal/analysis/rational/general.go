package rational

import (
	"slices"

	"github.com/tblab-go/tblab/internal/lang/algebra"
)

// emptyIn returns the states of a term's product that are empty, each as often as its power says.
func emptyIn(t Term, empty []bool) []int {
	return slices.DeleteFunc(slices.Clone(t.States), func(j int) bool { return !empty[j] })
}

// Returning lists the compartments, not among the infected, from which disease comes back for some values of the
// inputs. The numerical disease-free state, guide, says which compartments can be empty.
func (s *System) Returning(guide []float64) []int {
	empty := make([]bool, len(s.States))
	for i := range empty {
		empty[i] = s.IsInfected(i) || guide[i] <= 1e-12*slices.Max(guide)
	}
	fills := func(t Term) bool { return len(emptyIn(t, empty)) == 0 }
	for changed := true; changed; {
		changed = false
		for i := range empty {
			if empty[i] && !s.IsInfected(i) && slices.ContainsFunc(s.Field[i], fills) {
				empty[i], changed = false, true
			}
		}
	}

	carriers := slices.Clone(s.Model.Infected)
	for next := 0; next < len(carriers); next++ {
		for _, t := range s.Field[carriers[next]] {
			if from := emptyIn(t, empty); len(from) == 1 && !slices.Contains(carriers, from[0]) {
				carriers = append(carriers, from[0])
			}
		}
	}
	return slices.Sorted(slices.Values(carriers[len(s.Model.Infected):]))
}

// MayPersist lists uninfected compartments that are empty in a disease-free state, but whose few members could
// multiply for some values of the inputs. For those values the population is in another state.
func (s *System) MayPersist(state map[algebra.Symbol]algebra.Fraction) []int {
	n := len(s.States)
	empty, slopes := make([]bool, n), make([]map[int]algebra.Fraction, n)
	for i, symbol := range s.States {
		empty[i] = state[symbol].IsZero()
	}
	for i := range n {
		if !empty[i] || s.IsInfected(i) {
			continue
		}
		slopes[i] = map[int]algebra.Fraction{}
		for _, t := range s.Field[i] {
			if from := emptyIn(t, empty); len(from) == 1 {
				perHead := s.Substitute(t.Shape.Div(s.Var(s.States[from[0]])), state)
				slopes[i][from[0]] = s.Add(slopes[i][from[0]], t.Coefficient.Mul(perHead))
			}
		}
	}

	for _, set := range Cycles(Reach(n, func(from, to int) bool { return !slopes[to][from].IsZero() })) {
		for _, j := range set {
			var growth algebra.Fraction
			for _, i := range set {
				growth = s.Add(growth, slopes[i][j])
			}
			if s.MayBePositive(growth) {
				return set
			}
		}
	}
	return nil
}

// MayBePositive is false for a function of the inputs that is a loss as it is written, whatever their values.
func (s *System) MayBePositive(f algebra.Fraction) bool {
	if f.IsZero() || s.SignForAll(f) < 0 {
		return false
	}
	// A function such as log(2) has no sign for all values, but is meant to be positive.
	const workLimit = 30_000
	sign := 0
	_ = s.Try(workLimit, func() error {
		if f = s.Expand(f, algebra.Set{}); f.IsZero() {
			sign = -1
		} else {
			sign = s.Sign(f, s.Shares)
		}
		return nil
	})
	return sign >= 0
}
