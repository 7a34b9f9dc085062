package rational

import "slices"

// Fading returns the states that nobody enters except from each other, and whose total falls at a rate in proportion
// to each. They tend to zero, as the vaccinated do when vaccination is at rest.
func (s *System) Fading() []int {
	var fading []int
	for i := range s.States {
		if len(s.Infections[i]) == 0 {
			fading = append(fading, i)
		}
	}
	for size := -1; size != len(fading); {
		size = len(fading)
		before := slices.Clone(fading)
		fading = slices.DeleteFunc(fading, func(i int) bool {
			return slices.ContainsFunc(s.Field[i], func(t Term) bool {
				return !slices.ContainsFunc(t.States, func(j int) bool { return slices.Contains(before, j) })
			})
		})
	}

	var equations []Sum
	for _, i := range fading {
		equations = append(equations, s.Field[i])
	}
	total := s.Merge(equations...)
	gains := slices.ContainsFunc(total, func(t Term) bool { return !s.isNegative(t) })
	if gains || slices.ContainsFunc(fading, func(i int) bool { return total.Of(s.Var(s.States[i])).IsZero() }) {
		return nil
	}
	return fading
}

// isNegative reports whether a term is a loss, at the model's values and at all others of the system's inputs.
func (s *System) isNegative(t Term) bool {
	if number, ok := t.Coefficient.Rat(); ok {
		return number.Sign() < 0
	}
	return s.Value(t.Coefficient) < 0 && !s.MayBePositive(t.Coefficient)
}

// Reach returns, for a graph on n nodes, whether a path of at least one edge leads from each to each.
func Reach(n int, edge func(from, to int) bool) [][]bool {
	reach := make([][]bool, n)
	for i := range reach {
		reach[i] = make([]bool, n)
		for j := range n {
			reach[i][j] = edge(i, j)
		}
	}

	for via := range n {
		for i := range n {
			for j := range n {
				reach[i][j] = reach[i][j] || reach[i][via] && reach[via][j]
			}
		}
	}
	return reach
}

// Cycles returns the strongly connected sets of a graph that have a cycle.
func Cycles(reach [][]bool) [][]int {
	var sets [][]int
	for i := range reach {
		var set []int
		for j := range reach {
			if reach[i][j] && reach[j][i] {
				set = append(set, j)
			}
		}
		if len(set) > 0 && set[0] == i {
			sets = append(sets, set)
		}
	}
	return sets
}
