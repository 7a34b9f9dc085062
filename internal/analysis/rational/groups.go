package rational

import (
	"slices"

	"github.com/tblab-go/tblab/internal/lang/algebra"
)

// Group is a set of compartments that exchange people only with each other and the outside, such as the whole
// population, or the hosts of a model that has vectors too.
type Group struct {
	States []int
	// Balance is the rate of change of their total.
	Balance Sum
	// Total is not zero if the total is Conserved, or if it tends to this value whatever the states do.
	Total     algebra.Fraction
	Conserved bool
}

// findGroups joins the states whose equations have a shape in common.
func (s *System) findGroups() {
	label, owner := make([]int, len(s.States)), map[string]int{}
	for i, equation := range s.Field {
		label[i] = i
		for _, t := range equation {
			key := t.Shape.Key()
			j, known := owner[key]
			if !known || t.IsConstant() {
				owner[key] = i
				continue
			}
			from, to := max(label[i], label[j]), min(label[i], label[j])
			for k := range i + 1 {
				if label[k] == from {
					label[k] = to
				}
			}
		}
	}

	for first := range label {
		var g Group
		var equations []Sum
		for i := range label {
			if label[i] == first {
				g.States, equations = append(g.States, i), append(equations, s.Field[i])
			}
		}
		if g.States != nil {
			g.Balance = s.Merge(equations...)
			g.Conserved = len(g.Balance) == 0
			g.Total = s.total(g)
			s.Groups = append(s.Groups, g)
		}
	}
}

func (s *System) total(g Group) algebra.Fraction {
	if g.Conserved {
		var initial []algebra.Fraction
		for _, i := range g.States {
			initial = append(initial, s.Read(s.Initial[i]))
		}
		return s.Add(initial...)
	}

	// Otherwise it must be N' = inflow - rate*N.
	inflow, rate := g.Balance.Of(algebra.One), g.Balance.Of(s.Var(s.States[g.States[0]])).Neg()
	if len(g.Balance) != len(g.States)+1 || !(s.Value(inflow) > 0 && s.Value(rate) > 0) {
		return algebra.Fraction{}
	}
	for _, i := range g.States {
		if !s.Equal(g.Balance.Of(s.Var(s.States[i])).Neg(), rate) {
			return algebra.Fraction{}
		}
	}
	return inflow.Div(rate)
}

// Head returns the state of a group that is taken to make up its total: the first that is not infected.
func (s *System) Head(g Group) int {
	return g.States[max(0, slices.IndexFunc(g.States, func(i int) bool { return !s.IsInfected(i) }))]
}

// Shortfall returns the group's Total less its states.
func (s *System) Shortfall(g Group) Sum {
	sum := Sum{{Coefficient: g.Total, Shape: algebra.One}}
	for _, i := range g.States {
		sum = append(sum, Term{Coefficient: algebra.Int(-1), Shape: s.Var(s.States[i]), States: []int{i}})
	}
	return sum
}

// OnTotals rewrites sums, one for each state, for where every group has its Total: a total in a denominator
// becomes its value.
func (s *System) OnTotals(sums []Sum) []Sum {
	rest := map[algebra.Symbol]algebra.Fraction{}
	for _, g := range s.Groups {
		if !g.Total.IsZero() {
			head := s.States[s.Head(g)]
			rest[head] = s.Add(s.Whole(s.Shortfall(g)), s.Var(head))
		}
	}

	rewritten, values := make([]Sum, len(sums)), map[string]algebra.Fraction{}
	for i, sum := range sums {
		sum = slices.Clone(sum)
		for k := range sum {
			_, factors := sum[k].Shape.Denominator().Factors()
			for _, f := range factors {
				value, known := values[f.Base.Key()]
				if !known {
					value = s.Substitute(f.Base, rest)
					values[f.Base.Key()] = value
				}
				if !value.IsZero() && !value.Uses(s.StateSet) {
					sum[k].Shape = sum[k].Shape.Mul(f.Base.Pow(f.Exponent))
					sum[k].Coefficient = sum[k].Coefficient.Div(value.Pow(f.Exponent))
				}
			}
		}
		rewritten[i] = s.Merge(sum)
	}
	return rewritten
}

// Settled returns equations that agree with the Field where every group has its Total. Births that replace the
// deaths of a conserved group, as mu*N does, become a constant. Such a total then returns to its value; loose lists
// the conserved groups whose totals do not.
func (s *System) Settled() (equations []Sum, loose []Group) {
	equations = s.OnTotals(s.Field)
	for _, g := range s.Groups {
		if !g.Conserved {
			continue
		}

		head := s.Head(g)
		var births algebra.Fraction
		least := 0.0
		for k, i := range slices.DeleteFunc(slices.Clone(g.States), func(i int) bool { return i == head }) {
			rate := equations[head].Of(s.Var(s.States[i]))
			if value := s.Value(rate); k == 0 || value < least {
				births, least = rate, value
			}
		}
		if least > 0 {
			equations[head] = s.Merge(equations[head], s.Shortfall(g).Times(births))
		} else {
			loose = append(loose, g)
		}
	}
	return equations, loose
}
