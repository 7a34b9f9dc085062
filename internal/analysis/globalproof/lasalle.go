package globalproof

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/numeric/exact"
)

// ties records which states are in the same ratio to their equilibrium values. Those tied to the last entry, which
// stands for the number 1, are at equilibrium.
type ties []int

func (t ties) one() int { return t[len(t)-1] }

func (t ties) join(a, b int) {
	for i, class := range t {
		if class == a {
			t[i] = b
		}
	}
}

// pinned returns the states that are at equilibrium on every solution along which the ratios of the level shapes are
// 1, and so are those of the saturated states.
func (t *Setting) pinned(level []algebra.Fraction, saturated []int) []int {
	tied := make(ties, len(t.States)+1)
	for i := range tied {
		tied[i] = i
	}
	for _, i := range slices.Concat(saturated, t.fading) {
		tied.join(tied[i], tied.one())
	}

	for before := ties(nil); !slices.Equal(before, tied); {
		before = slices.Clone(tied)
		for _, shape := range level {
			switch classes, powers, ok := t.powers(shape, tied); {
			case ok && len(classes) == 1:
				tied.join(classes[0], tied.one())
			case ok && len(classes) == 2 && powers[0] == -powers[1]:
				tied.join(classes[0], classes[1])
			}
		}
		for i := range t.States {
			if tied[i] == tied.one() {
				t.pinByEquation(i, tied)
			}
		}
	}

	var pinned []int
	for i := range t.States {
		if tied[i] == tied.one() && !slices.Contains(t.fading, i) {
			pinned = append(pinned, i)
		}
	}
	return pinned
}

// powers writes the ratio of a shape as a product of powers of the ratios of classes. It fails if a state that is not
// at equilibrium is inside a sum.
func (t *Setting) powers(shape algebra.Fraction, tied ties) (classes, powers []int, ok bool) {
	exponents := make([]int, len(tied))
	_, factors := shape.Factors()
	for _, factor := range factors {
		_, isState := factor.Base.Symbol()
		for _, i := range t.StatesIn(factor.Base) {
			if tied[i] == tied.one() {
				continue
			}
			if !isState {
				return nil, nil, false
			}
			exponents[tied[i]] += factor.Exponent
		}
	}

	for class, exponent := range exponents {
		if exponent != 0 {
			classes, powers = append(classes, class), append(powers, exponent)
		}
	}
	return classes, powers, true
}

// pinByEquation uses that a state at equilibrium does not change. If its equation depends on one class only, and
// every term moves the same way with it, that class is at equilibrium too.
func (t *Setting) pinByEquation(state int, tied ties) {
	class, direction := -1, 0
	for _, term := range t.settled[state] {
		classes, powers, ok := t.powers(term.Shape, tied)
		if !ok || len(classes) > 1 {
			return
		}
		if len(classes) == 0 {
			continue
		}

		own := number(term.Coefficient).Sign() * powers[0]
		if class >= 0 && (class != classes[0] || own*direction < 0) {
			return
		}
		class, direction = classes[0], own
	}
	if class >= 0 {
		tied.join(class, tied.one())
	}
}

// restSettles checks that, with some states held fixed, the others obey stable linear equations. Then their only
// solution that is bounded for all times is a constant. It returns those states.
func (t *Setting) restSettles(equations []rational.Sum, held []int) ([]int, error) {
	isFree := func(i int) bool { return !slices.Contains(held, i) && !slices.Contains(t.fading, i) }
	var rest []int
	for i, equation := range equations {
		if !isFree(i) {
			continue
		}
		rest = append(rest, i)
		for _, term := range equation {
			if _, linear := term.Linear(); !linear && slices.ContainsFunc(t.StatesIn(term.Shape), isFree) {
				return nil, fmt.Errorf("where the function is constant, the equation of %s is still not linear",
					t.Name(i))
			}
		}
	}

	// One state of each conserved group is what the others leave of its total.
	unknowns, madeUp := slices.Clone(rest), map[int]int{}
	for _, g := range t.Groups {
		if first := slices.IndexFunc(g.States, isFree); g.Conserved && first >= 0 {
			unknowns = slices.DeleteFunc(unknowns, func(i int) bool { return i == g.States[first] })
			for _, i := range g.States {
				madeUp[i] = g.States[first]
			}
		}
	}
	matrix := make([][]*big.Rat, len(unknowns))
	for row, i := range unknowns {
		for _, j := range unknowns {
			entry := equations[i].Of(t.Var(t.States[j]))
			if other, ok := madeUp[j]; ok {
				entry = t.Sub(entry, equations[i].Of(t.Var(t.States[other])))
			}
			matrix[row] = append(matrix[row], number(entry))
		}
	}
	if !exact.IsStable(matrix, t.Spend) {
		return nil, fmt.Errorf("where the function is constant, %s need not settle", t.list(rest))
	}
	return rest, nil
}

// settlesWithout is restSettles with some states empty.
func (t *Setting) settlesWithout(empty []int) ([]int, error) {
	equations := make([]rational.Sum, len(t.settled))
	for i := range equations {
		equations[i] = without(t.settled[i], empty)
	}
	return t.restSettles(equations, empty)
}

func (t *Setting) restStep(rest []int) []string {
	if len(rest) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("What is left, %s, then obeys stable linear equations, and so is at the "+
		"equilibrium too.",
		t.list(rest))}
}
