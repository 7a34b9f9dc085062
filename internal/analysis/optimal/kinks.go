package optimal

import (
	"context"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/control"
)

// rounding is a model's formulas with each min, max and abs of the states or controls rounded off, and each
// root of a control too, which counts as a kink at 0.
// The width of kink k is a parameter that follows the model's own.
type rounding struct {
	arguments []*expr.Node // by kink, what is zero on it
	roots     []bool       // by kink
	formulas  *formulas
}

var roundingOf = system.Derive(func(d *system.Definition) *rounding {
	inField := map[*expr.Node]bool{}
	expr.Walk(func(n *expr.Node) { inField[n] = true }, d.Field...)

	r := &rounding{}
	done := map[*expr.Node]*expr.Node{}
	newKink := func(argument *expr.Node, root bool) (width *expr.Node) {
		r.arguments, r.roots = append(r.arguments, argument), append(r.roots, root)
		return expr.Variable("", expr.Slot{Class: expr.Param, Index: len(d.Params) + len(r.arguments) - 1})
	}
	var round func(n *expr.Node) *expr.Node
	round = func(n *expr.Node) *expr.Node {
		if n == nil || !n.Uses(decided) {
			return n
		}
		if done[n] != nil {
			return done[n]
		}

		a, b := round(n.A), round(n.B)
		rounded := a
		switch exponent := rootExponent(n); {
		case exponent != nil && !exponent.Uses(decided):
			rounded = roundedRoot(a, exponent, newKink(n.A, true))
		case a == n.A && b == n.B:
			rounded = n
		case n.Op != expr.Let:
			rounded = expr.Apply(n.Op, a, b)
		}
		if share := bumpShares[n.Op]; share != 0 {
			width := newKink(difference(n.A, n.B), false)
			rounded = expr.Plus(rounded, expr.Times(expr.Number(share), bump(difference(a, b), width, inField[n])))
		}
		done[n] = rounded
		return rounded
	}
	r.formulas = formulasOf(d).rewritten(round)
	return r
})

var roundedProgramsOf = system.Derive(func(d *system.Definition) *programs { return roundingOf(d).formulas.compile() })

// bumpShares has the multiple of |a - b| that each kinked function holds.
var bumpShares = map[expr.Op]float64{expr.Abs: 1, expr.Max: 0.5, expr.Min: -0.5}

func difference(a, b *expr.Node) *expr.Node {
	if b == nil {
		return a
	}
	return expr.Minus(a, b)
}

// bump returns what makes |z| smooth when added to it. That of a cost gives √(z² + width²), whose long tails let
// Newton's method see the kink coming. That of a rate ends at the width, since even a trace can seed an epidemic.
func bump(z, width *expr.Node, inRate bool) *expr.Node {
	size := expr.New(expr.Abs, z, nil)
	if inRate {
		within := expr.New(expr.Max, expr.Zero, expr.Minus(expr.One, expr.Over(size, width)))
		return expr.Times(expr.Over(width, expr.Number(3)), expr.Power(within, expr.Number(3)))
	}
	square := expr.Times(width, width)
	return expr.Over(square, expr.Plus(size, expr.New(expr.Sqrt, expr.Plus(expr.Times(z, z), square), nil)))
}

// crossedKinks returns for each kink how far its argument goes on the nearer side, under low, middling and high
// effort. It returns nil if none is crossed: most only guard against values that never arise.
// Roots trouble only Newton's method, so they are rounded only where a kink or a limit at all times calls for that.
func (p *posed) crossedKinks(ctx context.Context) (sizes []float64) {
	m := p.model
	steepRoots := len(rootedControls(m.Def)) > 0 &&
		slices.ContainsFunc(p.Limits, func(l control.Limit) bool { return !l.Final })
	if !steepRoots && !slices.ContainsFunc(formulasOf(m.Def).all(), (*expr.Node).HasKinks) {
		return nil
	}
	arguments := roundingOf(m.Def).arguments
	if len(arguments) == 0 {
		return nil
	}

	program := expr.Compile(arguments, system.WithMoving)
	values := make([]float64, len(arguments))
	above := make([]float64, len(arguments))
	below := make([]float64, len(arguments))
	vanishes := make([]bool, len(arguments))
	for _, effort := range []float64{0, 0.5, 1} {
		held := system.Values{}
		for _, j := range p.chosen {
			held[m.Def.Controls[j].Node.Name] = min(m.Lower[j]+effort*(m.Upper[j]-m.Lower[j]), m.Upper[j])
		}
		run, err := p.hold(ctx, held)
		if err != nil {
			continue // the optimiser reports what goes wrong, if it matters
		}
		_ = run.EachTime(program, values, func(int) error {
			for k, v := range values {
				if !math.IsNaN(v) {
					above[k] = max(above[k], v)
					below[k] = max(below[k], -v)
					vanishes[k] = vanishes[k] || v == 0
				}
			}
			return nil
		})
	}

	sizes = make([]float64, len(arguments))
	roots := roundingOf(m.Def).roots
	for k := range sizes {
		if !roots[k] {
			sizes[k] = min(above[k], below[k])
		}
	}
	needed := steepRoots || slices.Max(sizes) > 0
	for k, root := range roots {
		if root && needed && vanishes[k] && below[k] == 0 {
			sizes[k] = above[k]
		}
	}
	if slices.Max(sizes) == 0 {
		return nil
	}
	return sizes
}

// hold simulates the model with some controls constant.
func (p *posed) hold(ctx context.Context, controls system.Values) (*system.Trajectory, error) {
	held, err := p.model.Holding(controls)
	if err != nil {
		return nil, err
	}
	return held.Simulate(ctx, system.Settings{RelTol: 1e-5})
}

// roundedSystem is a controlSystem that is also a [control.Smoother].
type roundedSystem struct {
	*controlSystem
	sizes []float64
}

func (s *roundedSystem) Smooth(width float64) {
	m := s.model
	env := m.Env(nil)
	if width == 0 {
		s.bind(programsOf(m.Def), env)
		return
	}

	env[expr.Param] = slices.Clone(m.Params)
	for _, size := range s.sizes {
		env[expr.Param] = append(env[expr.Param], max(width*size, 1e-60))
	}
	s.bind(roundedProgramsOf(m.Def), env)
}

// switchesOf lists the comparisons and floors that a state or a control decides.
var switchesOf = system.Derive(func(d *system.Definition) (switches []*expr.Node) {
	expr.Walk(func(n *expr.Node) {
		if (n.Op == expr.Less || n.Op == expr.AtMost || n.Op == expr.Floor) && n.Uses(decided) {
			switches = append(switches, n)
		}
	}, slices.Concat(formulasOf(d).all(), d.Amounts())...)
	return switches
})

const switchAdvice = "write the change with min, max or tanh, or state it as a limit with subject to"

// needContinuity refuses a solution along which a rate or a cost jumps when a state or a control crosses a threshold.
// Gradients do not see what moving that moment would gain, so such a solution need not be a minimum.
func needContinuity(tr *system.Trajectory) error {
	def := tr.System.Def
	switches := switchesOf(def)
	if len(switches) == 0 {
		return nil
	}
	refusal := func(n *expr.Node) error {
		return system.NoAnswer(question, "a rate or a cost jumps where %.80s changes, and the optimiser cannot "+
			"follow a jump that depends on a state or a control; "+switchAdvice, n)
	}

	// What is used at single instants has no crossing in time to examine.
	instants := slices.Concat(def.Amounts(), def.Costs()[1:])
	watched := slices.Concat(formulasOf(def).rates, def.Costs()[:1])
	for _, c := range def.Constraints {
		watched = append(watched, c.Formula)
	}
	var instant *expr.Node
	expr.Walk(func(n *expr.Node) {
		if slices.Contains(switches, n) && (n.Op == expr.Floor || !n.A.Is(0) && !n.B.Is(0)) {
			instant = n
		}
	}, instants...)
	if instant != nil {
		return refusal(instant)
	}

	for _, n := range switches {
		jumps, err := jumpsAtSwitch(tr, n, watched)
		if err != nil {
			return err
		}
		if jumps {
			return refusal(n)
		}
	}
	return nil
}

// jumpsAtSwitch reports whether any of the formulas jumps at a time when the switch changes.
func jumpsAtSwitch(tr *system.Trajectory, flip *expr.Node, formulas []*expr.Node) (bool, error) {
	reading, err := tr.Read(append([]*expr.Node{flip}, formulas...)...)
	if err != nil {
		return false, err
	}
	at := func(t float64) []float64 {
		values, _ := reading.At(t) // a final limit may be undefined earlier, and NaN shows no jump
		return slices.Clone(values)
	}

	sizes := make([]float64, len(formulas)+1)
	var crossings [][2]float64
	previous := at(tr.T[0])
	for k, t := range tr.T[1:] {
		values := at(t)
		for i, v := range values {
			sizes[i] = max(sizes[i], math.Abs(v))
		}
		// Two times that are all but equal are the sides of a break or a move, where anything may jump.
		if values[0] != previous[0] && t-tr.T[k] > 1e-12*math.Abs(t) {
			crossings = append(crossings, [2]float64{tr.T[k], t})
		}
		previous = values
	}

	for _, crossing := range crossings {
		from, to := crossing[0], crossing[1]
		before := at(from)[0]
		for range 50 {
			if middle := (from + to) / 2; at(middle)[0] == before {
				from = middle
			} else {
				to = middle
			}
		}
		if from == tr.T[0] {
			continue // a guard against a compartment that starts empty
		}

		left, right := at(from), at(to)
		for i := 1; i < len(sizes); i++ {
			if math.Abs(right[i]-left[i]) > 1e-6*sizes[i] {
				return true, nil
			}
		}
	}
	return false, nil
}
