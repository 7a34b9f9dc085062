package equilibria

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
)

// defined drops states at which the equations are undefined, as an empty population is with standard incidence.
// It remembers one in which only a part is empty.
func (b *Balance) defined(states []Steady) []Steady {
	return slices.DeleteFunc(states, func(s Steady) bool {
		undefined := b.undefinedAt(s.X) >= 0
		if undefined && floats.Sum(s.X) > 0 {
			b.dropped = slices.Clone(s.X)
		}
		return undefined
	})
}

// undefinedAt returns a compartment whose rate of change is not finite at a state, or -1.
func (b *Balance) undefinedAt(x []float64) int {
	rates := make([]float64, len(b.Initial))
	system.FieldProgram(b.Def).Bind(b.Env(x)).Run(rates)
	return slices.IndexFunc(rates, func(rate float64) bool { return !linear.Finite(rate) })
}

// zeroOverZero names the term that is 0/0 at the start, or at a state that would otherwise be an equilibrium.
// It is "" if there is none.
func (b *Balance) zeroOverZero() string {
	for _, x := range [][]float64{b.Initial, b.dropped} {
		if x == nil {
			continue
		}
		i := b.undefinedAt(x)
		if i < 0 {
			continue
		}
		if term := undefinedQuotient(b.Def.Field[i], b.Env(x)); term != nil {
			return fmt.Sprintf("%v in the equation of %s is 0/0 where %v is 0; leave the empty group out, or write "+
				"if(%[3]v > 0, %[1]v, 0)", term, b.Def.StateNames[i], term.B)
		}
	}
	return ""
}

// undefinedQuotient follows an undefined formula down to the quotient 0/0 that makes it so, or returns nil.
func undefinedQuotient(n *expr.Node, env *expr.Env) *expr.Node {
	if n == nil || !math.IsNaN(expr.Eval(n, env)) {
		return nil
	}
	if n.Op == expr.Div && expr.Eval(n.A, env) == 0 && expr.Eval(n.B, env) == 0 {
		return n
	}
	if term := undefinedQuotient(n.A, env); term != nil {
		return term
	}
	return undefinedQuotient(n.B, env)
}
