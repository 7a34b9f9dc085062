// Package globalproof proves or refutes that an equilibrium attracts all solutions, at the model's values.
//
// The disease-free state is proved by a linear Lyapunov function from the Perron vector (Shuai and van den Driessche,
// 2013), and the endemic state by a weighted sum of Volterra functions (Guo, Li and Shuai, 2012). Neither theorem is
// taken on trust: the derivative is computed and its sign decided in exact arithmetic, and so is each further step
// of LaSalle's invariance principle.
package globalproof

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Proof is a Lyapunov function with the argument that goes with it.
type Proof struct {
	// Name is the function's letter. Its rate of change is at most Derivative, or exactly that if IsExact.
	Name                 string
	Function, Derivative *expr.Node
	IsExact              bool
	Weights              []Weight
	// Terms has the Derivative of a Volterra function as minus a sum.
	Terms []Term
	Steps []string
}

// Term is Coefficient × Φ(Ratio), where Φ(z) = z - 1 - ln z.
type Term struct {
	Coefficient float64
	Ratio       *expr.Node
}

// Weight is that of one state in a Lyapunov function.
type Weight struct {
	State int
	Value float64
	// Offspring means that it is the number of infections expected of someone in the state.
	Offspring bool
}

// Setting is a model whose solutions have been shown to stay non-negative and bounded, with its rates smooth on
// their limit sets. Every input is a number.
type Setting struct {
	*rational.System
	// settled has the equations that hold on the limit set of every solution.
	settled []rational.Sum
	// inTheLimit means that they hold only there.
	inTheLimit bool
	fading     []int
	totals     []algebra.Simplex
	steps      []string
}

// NewSetting checks the hypotheses that both proofs share.
func NewSetting(s *rational.System) (*Setting, error) {
	t := &Setting{System: s}
	if err := t.checkTerms(); err != nil {
		return nil, err
	}
	t.steps = []string{"No compartment loses people except in proportion to its size, so solutions stay non-negative."}
	for _, g := range s.Groups {
		if err := t.bound(g); err != nil {
			return nil, err
		}
	}
	if err := t.checkDenominators(); err != nil {
		return nil, err
	}

	t.settled, _ = s.Settled()
	if t.fading = s.Fading(); len(t.fading) > 0 {
		t.inTheLimit = true
		t.steps = append(t.steps,
			fmt.Sprintf("Nobody enters %s from the other compartments, so in the limit nobody is there.",
				t.list(t.fading)))
		for i := range t.settled {
			t.settled[i] = without(t.settled[i], t.fading)
		}
	}
	for _, g := range s.Groups {
		t.inTheLimit = t.inTheLimit || !g.Conserved && !g.Total.IsZero() && t.dividesBy(g)
	}
	return t, nil
}

// number returns a function without symbols.
func number(f algebra.Fraction) *big.Rat {
	v, ok := f.Rat()
	if !ok {
		panic("globalproof: the system still has inputs")
	}
	return v
}

func approximate(v *big.Rat) float64 {
	value, _ := v.Float64()
	return value
}

func (t *Setting) list(states []int) string { return strings.Join(t.Names(states), ", ") }

func (t *Setting) sumOf(states []int) string { return strings.Join(t.Names(states), " + ") }

// without drops the terms that vanish when some states are empty.
func without(sum rational.Sum, empty []int) rational.Sum {
	return slices.DeleteFunc(slices.Clone(sum), func(term rational.Term) bool {
		return slices.ContainsFunc(term.States, func(i int) bool { return slices.Contains(empty, i) })
	})
}

// checkTerms makes sure that every gain is bounded where the states are, and every loss is at most a bounded
// multiple of the state that suffers it.
func (t *Setting) checkTerms() error {
	for i, equation := range t.Field {
		for _, term := range equation {
			above := slices.Clone(term.States)
			written := func() *expr.Node { return t.Node(term.Coefficient.Mul(term.Shape)) }
			if number(term.Coefficient).Sign() < 0 {
				own := slices.Index(above, i)
				if own < 0 {
					return fmt.Errorf("the term %v takes from %s even when that is empty", written(), t.Name(i))
				}
				above = slices.Delete(above, own, own+1)
			}

			// A denominator that can vanish must be matched by one of its own states above the line, as in I/N.
			_, factors := term.Shape.Denominator().Factors()
			for _, factor := range factors {
				parts := t.Split(factor.Base)
				if t.Sign(factor.Base, nil) <= 0 {
					return fmt.Errorf("the denominator of %v may change its sign", written())
				}
				if !parts.Of(algebra.One).IsZero() {
					continue
				}
				for range factor.Exponent {
					match := slices.IndexFunc(above, func(j int) bool { return !parts.Of(t.Var(t.States[j])).IsZero() })
					if match < 0 {
						return fmt.Errorf("the term %v may be unbounded near an empty population", written())
					}
					above = slices.Delete(above, match, match+1)
				}
			}
		}
	}
	return nil
}

// bound finds what a group's total is at most in the long run.
func (t *Setting) bound(g rational.Group) error {
	total := algebra.Simplex{Exact: !g.Total.IsZero()}
	inflow, rate := number(g.Balance.Of(algebra.One)), new(big.Rat)
	for k, i := range g.States {
		total.Symbols = append(total.Symbols, t.States[i])
		if own := number(g.Balance.Of(t.Var(t.States[i])).Neg()); k == 0 || own.Cmp(rate) < 0 {
			rate = own
		}
	}
	grows := slices.ContainsFunc(g.Balance, func(term rational.Term) bool {
		return !term.IsConstant() && number(term.Coefficient).Sign() > 0
	})

	var step string
	switch {
	case g.Conserved && number(g.Total).Sign() > 0:
		total.Bound = number(g.Total)
		step = "The total %s is conserved, and is taken at its initial value, %.6g."
	case grows || rate.Sign() <= 0 || inflow.Sign() < 0:
		if !t.hasWeightedBound(g.States) {
			return fmt.Errorf("no bound was found for the total %s", t.sumOf(g.States))
		}
		t.steps = append(t.steps, fmt.Sprintf("A weighted sum of %s falls whenever it is large, so they are bounded.",
			t.list(g.States)))
		return nil
	case inflow.Sign() == 0:
		t.steps = append(t.steps, fmt.Sprintf("The total %s tends to 0.", t.sumOf(g.States)))
		return nil
	case total.Exact:
		total.Bound = number(g.Total)
		step = "The total %s tends to %.6g."
	default:
		total.Bound = new(big.Rat).Quo(inflow, rate)
		step = "The total %s is bounded, and in the long run at most %.6g."
	}
	t.totals = append(t.totals, total)
	t.steps = append(t.steps, fmt.Sprintf(step, t.sumOf(g.States), approximate(total.Bound)))
	return nil
}

// filled returns the states that become positive once some are: a gain fills a state if it needs only filled ones.
func filled(equations []rational.Sum, start []int, linearOnly bool) []int {
	full := slices.Clone(start)
	fills := func(term rational.Term) bool {
		usable := !linearOnly || term.IsPolynomial() && len(term.States) <= 1
		return usable && number(term.Coefficient).Sign() > 0 &&
			!slices.ContainsFunc(term.States, func(j int) bool { return !slices.Contains(full, j) })
	}
	for size := -1; size != len(full); {
		size = len(full)
		for i, equation := range equations {
			if !slices.Contains(full, i) && slices.ContainsFunc(equation, fills) {
				full = append(full, i)
			}
		}
	}
	return full
}

// denominators returns the factors below the line in the model's equations.
func (t *Setting) denominators() []algebra.Fraction {
	var all []algebra.Fraction
	for _, term := range slices.Concat(t.Field...) {
		_, factors := term.Shape.Denominator().Factors()
		for _, factor := range factors {
			if !slices.ContainsFunc(all, func(f algebra.Fraction) bool { return f.Key() == factor.Base.Key() }) {
				all = append(all, factor.Base)
			}
		}
	}
	return all
}

// checkDenominators makes sure that none tends to zero. Each has positive coefficients, and needs a constant, a state
// that a constant inflow keeps filled, or all the states of a total that does not tend to zero.
func (t *Setting) checkDenominators() error {
	lasting := filled(t.Field, nil, true)
	for _, denominator := range t.denominators() {
		parts := t.Split(denominator)
		has := func(i int) bool { return !parts.Of(t.Var(t.States[i])).IsZero() }
		hasTotal := slices.ContainsFunc(t.Groups, func(g rational.Group) bool {
			return !g.Total.IsZero() && !slices.ContainsFunc(g.States, func(i int) bool { return !has(i) })
		})
		if parts.Of(algebra.One).IsZero() && !slices.ContainsFunc(lasting, has) && !hasTotal {
			return fmt.Errorf("the denominator %v may tend to zero", t.Node(denominator))
		}
	}
	return nil
}

// dividesBy reports whether the settled equations have put a group's total into a denominator.
func (t *Setting) dividesBy(g rational.Group) bool {
	head := t.Var(t.States[t.Head(g)])
	return slices.ContainsFunc(t.denominators(), func(f algebra.Fraction) bool { return f.Uses(head.Symbols()) })
}

func numbers(matrix [][]algebra.Fraction) [][]*big.Rat {
	rows := make([][]*big.Rat, len(matrix))
	for i, row := range matrix {
		for _, entry := range row {
			rows[i] = append(rows[i], number(entry))
		}
	}
	return rows
}

// shown rounds a number for display. The proof has used the exact one.
func shown(v float64) *expr.Node {
	rounded, _ := new(big.Rat).SetString(fmt.Sprintf("%.5e", v))
	if rounded == nil {
		return expr.Number(v)
	}
	return expr.Number(approximate(rounded))
}

// letters are those that the proofs introduce. The steps write them in braces until Reletter has chosen them.
var letters = []string{"Q", "W", "Φ", "ω", "z", "x", "F", "V"}

// Reletter replaces each of the proof's letters by one that the model does not use.
func (p *Proof) Reletter(own func(usual string) string) {
	var pairs []string
	for _, letter := range letters {
		pairs = append(pairs, "{"+letter+"}", own(letter))
	}
	p.Name = own(p.Name)
	for k, step := range p.Steps {
		p.Steps[k] = strings.NewReplacer(pairs...).Replace(step)
	}
}
