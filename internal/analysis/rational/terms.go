package rational

import (
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Term is a coefficient without states times a shape: a product of states over a polynomial in them.
type Term struct {
	Coefficient, Shape algebra.Fraction
	// States are those of the product, each as often as its power says.
	States []int
}

// IsPolynomial reports whether no state is in the denominator.
func (t Term) IsPolynomial() bool { return t.Shape.Denominator().Size() == 0 }

// IsConstant reports whether the term has no state.
func (t Term) IsConstant() bool { return t.Shape.Size() == 0 }

// Linear returns the state of a term that is a multiple of one.
func (t Term) Linear() (state int, ok bool) {
	if _, alone := t.Shape.Symbol(); !alone || len(t.States) != 1 {
		return 0, false
	}
	return t.States[0], true
}

// Sum is a sum of terms.
type Sum []Term

// Times multiplies by something without states.
func (sum Sum) Times(f algebra.Fraction) Sum {
	product := slices.Clone(sum)
	for k := range product {
		product[k].Coefficient = product[k].Coefficient.Mul(f)
	}
	return product
}

// Of returns the coefficient of a shape in a merged sum.
func (sum Sum) Of(shape algebra.Fraction) algebra.Fraction {
	key := shape.Key()
	for _, t := range sum {
		if t.Shape.Key() == key {
			return t.Coefficient
		}
	}
	return algebra.Fraction{}
}

// Merge adds sums, leaving one term of each shape.
func (s *System) Merge(sums ...Sum) Sum {
	var merged Sum
	var coefficients [][]algebra.Fraction
	place := map[string]int{}
	for _, t := range slices.Concat(sums...) {
		s.Spend(1)
		key := t.Shape.Key()
		if _, ok := place[key]; !ok {
			place[key] = len(merged)
			merged, coefficients = append(merged, t), append(coefficients, nil)
		}
		coefficients[place[key]] = append(coefficients[place[key]], t.Coefficient)
	}

	for k := range merged {
		merged[k].Coefficient = s.Add(coefficients[k]...)
	}
	return slices.DeleteFunc(merged, func(t Term) bool { return t.Coefficient.IsZero() })
}

// Whole returns a sum as one function.
func (s *System) Whole(sum Sum) algebra.Fraction {
	terms := make([]algebra.Fraction, len(sum))
	for k, t := range sum {
		terms[k] = t.Coefficient.Mul(t.Shape)
	}
	return s.Add(terms...)
}

// Split writes a function of the states as terms.
func (s *System) Split(f algebra.Fraction) Sum {
	_, below := f.Denominator().Split(s.StateSet)
	var sum Sum
	for _, t := range s.Terms(f.Mul(below), s.StateSet) {
		term := Term{Coefficient: t.Coefficient, Shape: s.Product(t.Symbols).Div(below)}
		for k, symbol := range s.States {
			for range term.Shape.Degree(symbol) {
				term.States = append(term.States, k)
			}
		}
		sum = append(sum, term)
	}
	return sum
}

// StatesIn returns the states that a function uses.
func (s *System) StatesIn(f algebra.Fraction) []int {
	var states []int
	symbols := f.Symbols()
	for i, symbol := range s.States {
		if symbols.Has(symbol) {
			states = append(states, i)
		}
	}
	return states
}

// At returns a sum with some symbols replaced.
func (s *System) At(sum Sum, with map[algebra.Symbol]algebra.Fraction) algebra.Fraction {
	terms := make([]algebra.Fraction, len(sum))
	for k, t := range sum {
		terms[k] = t.Coefficient.Mul(s.Substitute(t.Shape, with))
	}
	return s.Add(terms...)
}

// Partial differentiates a sum by a state. The shapes of the result need not be products.
func (s *System) Partial(sum Sum, state int) Sum {
	var partial Sum
	for _, t := range sum {
		if slope := s.Derivative(t.Shape, s.States[state]); !slope.IsZero() {
			partial = append(partial, Term{Coefficient: t.Coefficient, Shape: slope})
		}
	}
	return partial
}

// splitter multiplies a formula out without bringing its terms to a common denominator.
type splitter struct {
	*System
	done map[*expr.Node][]algebra.Fraction
}

func (p *splitter) sum(n *expr.Node) Sum {
	var sums []Sum
	for _, summand := range p.summands(n) {
		sums = append(sums, p.Split(summand))
	}
	return p.Merge(sums...)
}

func (p *splitter) summands(n *expr.Node) []algebra.Fraction {
	if !n.Uses(expr.Of(expr.State)) {
		return []algebra.Fraction{p.Read(n)}
	}
	if summands, ok := p.done[n]; ok {
		return summands
	}

	var summands []algebra.Fraction
	switch n.Op {
	case expr.Let:
		summands = p.summands(n.A)
	case expr.Neg:
		summands = p.products(n.A, algebra.Int(-1))
	case expr.Add:
		summands = slices.Concat(p.summands(n.A), p.summands(n.B))
	case expr.Sub:
		summands = slices.Concat(p.summands(n.A), p.products(n.B, algebra.Int(-1)))
	case expr.Mul:
		for _, factor := range p.gather(p.summands(n.B)) {
			summands = append(summands, p.products(n.A, factor)...)
		}
	case expr.Div:
		summands = p.products(n.A, algebra.One.Div(p.Read(n.B)))
	default:
		summands = []algebra.Fraction{p.Read(n)}
	}
	p.Spend(len(summands))
	p.done[n] = summands
	return summands
}

func (p *splitter) products(n *expr.Node, factor algebra.Fraction) []algebra.Fraction {
	products := p.gather(p.summands(n))
	for k := range products {
		products[k] = products[k].Mul(factor)
	}
	return products
}

// gather adds up the summands that have the same states below the line, so that N/N cancels.
func (p *splitter) gather(summands []algebra.Fraction) []algebra.Fraction {
	var order []string
	alike := map[string][]algebra.Fraction{}
	for _, summand := range summands {
		_, below := summand.Denominator().Split(p.StateSet)
		key := below.Key()
		if alike[key] == nil {
			order = append(order, key)
		}
		alike[key] = append(alike[key], summand)
	}

	gathered := make([]algebra.Fraction, len(order))
	for k, key := range order {
		gathered[k] = p.Add(alike[key]...)
	}
	return gathered
}

// Vanishing returns the inputs of those factors of the coefficients that are zero at the model's values.
func (s *System) Vanishing() map[expr.Slot]bool {
	var zeros []*expr.Node
	for _, t := range slices.Concat(s.Field...) {
		_, factors := t.Coefficient.Factors()
		for _, factor := range factors {
			node := s.Node(factor.Base)
			if value, gross := expr.Measure(node, s.Ring.Env); math.Abs(value) <= 1e-15*gross {
				zeros = append(zeros, node)
			}
		}
	}
	return expr.Slots(zeros...)
}
