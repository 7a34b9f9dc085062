// Package algebra computes exactly with rational functions of many symbols.
//
// A function is kept as a rational number times powers of polynomials with whole coefficients, so products cancel
// at once and results come out factored. A sum is multiplied out and factored again. Factoring takes out the content
// in each symbol (Geddes, Czapor and Labahn, Algorithms for Computer Algebra, 1992, chapter 2), which is complete
// for a polynomial that is linear in some symbol, as nearly all those of compartment models are. A factor that is
// missed makes a result longer, never wrong: the test for zero is exact.
//
// All work is counted, and stops at a limit that does not depend on the machine.
package algebra

import (
	"errors"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// The ways in which a calculation stops.
var (
	ErrTooLong  = errors.New("the formulas grow too long to be of use")
	ErrDivision = errors.New("a formula divides by zero")
)

// Symbol is a variable of a ring. Symbols are written in the order in which they were made.
type Symbol uint8

const maxSymbols = 256

// Ring holds symbols, and the factors met so far. It is not safe for concurrent use, and whatever computes in it
// must run inside [Ring.Try].
type Ring struct {
	// Env has values at which each bracket is written so as to be positive. It may be nil.
	Env *expr.Env

	symbols  []symbol
	byText   map[string]Symbol
	factors  []*factor
	factored map[string][]power // by the key of a primitive polynomial
	slacks   []Symbol
	work     int // operations that may still be done
}

type symbol struct {
	node       *expr.Node
	factor     *factor
	definition Fraction // zero unless the symbol abbreviates something
}

// NewRing returns a ring without symbols.
func NewRing() *Ring {
	return &Ring{byText: map[string]Symbol{}, factored: map[string][]power{}, work: -1}
}

type stop struct{ err error }

// Try runs a calculation of at most about this many operations on terms. Inside another Try it also counts against
// that one's limit.
func (r *Ring) Try(limit int, calculate func() error) (err error) {
	outer := r.work
	if outer >= 0 {
		limit = min(limit, outer)
	}
	r.work = limit

	defer func() {
		if outer >= 0 {
			outer -= limit - r.work
		}
		r.work = outer

		switch cause := recover().(type) {
		case nil:
		case stop:
			err = cause.err
		default:
			panic(cause)
		}
	}()
	return calculate()
}

// Spend counts work against the limit of the running Try, and ends that when the limit is passed.
func (r *Ring) Spend(operations int) {
	if operations > r.work {
		r.work = min(r.work, 0)
		panic(stop{ErrTooLong})
	}
	r.work -= operations
}

// Symbol returns the symbol that is written as the node, which the algebra does not look into.
func (r *Ring) Symbol(node *expr.Node) Symbol {
	text := node.Name
	if node.Op != expr.Var {
		text = node.String()
	}
	if s, ok := r.byText[text]; ok {
		return s
	}

	s := r.newSymbol(node)
	r.byText[text] = s
	return s
}

func (r *Ring) newSymbol(node *expr.Node) Symbol {
	if len(r.symbols) == maxSymbols {
		panic(stop{ErrTooLong})
	}

	s := Symbol(len(r.symbols))
	alone := polynomial{{monomial: monomial([]byte{byte(s)}), coefficient: bigOne}}
	r.symbols = append(r.symbols, symbol{node: node, factor: r.newFactor(alone)})
	return s
}

// Define returns a new symbol that stands for f, which is not zero, and is otherwise treated as independent.
// Without a name it is written as f is.
func (r *Ring) Define(name string, f Fraction) Symbol {
	node := r.Node(f)
	if name != "" {
		node = expr.Named(name, node)
	}

	s := r.newSymbol(node)
	r.symbols[s].definition = f
	return s
}

// Written returns what a symbol is written as.
func (r *Ring) Written(s Symbol) *expr.Node { return r.symbols[s].node }

// Definition returns what a symbol stands for, if it came from Define.
func (r *Ring) Definition(s Symbol) (Fraction, bool) {
	return r.symbols[s].definition, !r.symbols[s].definition.IsZero()
}

// GiveUp ends the running Try with [ErrTooLong].
func (r *Ring) GiveUp() { panic(stop{ErrTooLong}) }
