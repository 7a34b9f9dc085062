package optimal

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/tblab-go/tblab/internal/analysis/flows"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
)

// Equation is Left = Right.
type Equation struct {
	Left, Right system.Display
}

// Conditions holds the necessary conditions of Pontryagin's minimum principle, derived from the model.
type Conditions struct {
	// Hamiltonian is the running cost plus each costate times its state's rate of change.
	Hamiltonian system.Display
	// Adjoint has each costate's differential equation, and Transversality its value at the horizon T.
	Adjoint, Transversality []Equation
	Laws                    []ControlLaw
	Limits                  []LimitCondition
	Jumps                   []JumpCondition
}

// LimitCondition is the part that a limit plays. The fields are those of tbmodels.LimitCondition.
type LimitCondition struct {
	Text                  string
	Multiplier, Slackness system.Display
	Role                  string
}

// JumpCondition is how the costates jump at an event. The fields are those of tbmodels.JumpCondition.
type JumpCondition struct {
	When     string
	Costates []Equation
}

// maxDerived is the most states for which the conditions are written out.
const maxDerived = 200

// derivation holds the Hamiltonian and the terminal cost as they are built up.
type derivation struct {
	Conditions
	m        *system.System
	atRest   *expr.Substitution // of the controls that are not chosen
	costates []*expr.Node       // by state and counter; nil for a counter that nothing reads
	lo, hi   *expr.Env          // where the variables and the multipliers lie

	hamiltonian, terminal *expr.Node
	slopes                map[expr.Slot]*expr.Node // of the Hamiltonian
}

// Derive derives the conditions for the named controls, or for all. The others keep their resting values.
func Derive(m *system.System, only ...string) (*Conditions, error) {
	const question = "optimality system"
	def := m.Def
	chosen, err := Chosen(m, question, only)
	if err = cmp.Or(err, needLastingControls(def, question, chosen)); err != nil {
		return nil, err
	}
	if len(def.States) > maxDerived {
		return nil, system.NoAnswer(question, "it has an equation for each of %d states, and is written out for at "+
			"most %d; the optimiser does not need it", len(def.States), maxDerived)
	}

	resting := map[expr.Slot]*expr.Node{}
	for j, control := range def.Controls {
		if !slices.Contains(chosen, j) {
			resting[control.Node.Slot] = expr.Number(m.Resting[j])
		}
	}
	d := &derivation{
		m:        m,
		atRest:   expr.NewSubstitution(resting, false),
		costates: costateVariables(def),
		slopes:   map[expr.Slot]*expr.Node{},
	}
	d.lo, d.hi = m.Region()

	d.addCostsAndRates()
	d.addLimits()
	d.addAdjoint()
	d.addJumps()
	for _, j := range chosen {
		control := def.Controls[j]
		d.Laws = append(d.Laws, d.controlLaw(control, expr.Simplify(d.slope(control.Node.Slot))))
	}
	d.Hamiltonian = system.Show(d.hamiltonian)
	return &d.Conditions, nil
}

// freeLetter returns the first of two letters that gives none of the model's names with any of the endings.
// Digits are added to the second until it is free.
func freeLetter(def *system.Definition, first, second string, endings []string) string {
	taken := map[string]bool{}
	for name := range def.Names {
		taken[expr.SpellGreek(name)] = true
	}
	for letter := first; ; second += "1" {
		if !slices.ContainsFunc(endings, func(ending string) bool { return taken[letter+expr.SpellGreek(ending)] }) {
			return letter
		}
		letter = second
	}
}

// costateVariables returns a variable for the costate of each state, and of each counter that a cost or a limit reads.
func costateVariables(def *system.Definition) []*expr.Node {
	var endings []string
	for _, name := range system.Integrated(def) {
		endings = append(endings, "_"+name)
	}
	letter := freeLetter(def, "lambda", "psi", endings)

	read := expr.Slots(formulasOf(def).all()...)
	costates := make([]*expr.Node, len(endings))
	for i, ending := range endings {
		if i < len(def.States) || read[expr.Slot{Class: expr.State, Index: i}] {
			costates[i] = expr.Variable(letter+ending, expr.Slot{Class: expr.Costate, Index: i})
		}
	}
	return costates
}

func (d *derivation) costate(state int) *expr.Node { return d.costates[state] }

func (d *derivation) slope(slot expr.Slot) *expr.Node { return cmp.Or(d.slopes[slot], expr.Zero) }

// differentiate adds the derivatives of weight times a formula to those of the Hamiltonian.
func (d *derivation) differentiate(formula, weight *expr.Node) {
	for slot, slope := range expr.Gradient(d.atRest.In(formula), decided) {
		d.slopes[slot] = expr.Plus(d.slope(slot), expr.Times(slope, weight))
	}
}

func (d *derivation) addCostsAndRates() {
	def := d.m.Def
	costs := def.Costs()
	d.hamiltonian = d.atRest.In(costs[0])
	d.terminal = costs[1]
	d.differentiate(costs[0], expr.One)

	// Differentiating flow by flow gives the differences of costates in which papers write these equations.
	for _, flow := range flows.All(d.m) {
		d.differentiate(flow.Rate, worth(flow, d.costate))
	}
	for i, rate := range def.Rates() {
		if d.costates[i] == nil {
			continue
		}
		d.hamiltonian = expr.Plus(d.hamiltonian, expr.Times(d.costates[i], d.atRest.In(rate)))
		if i >= len(def.States) {
			d.differentiate(rate, d.costates[i])
		}
	}
}

// addLimits adjoins each limit directly, with a multiplier that is not negative unless the limit is an equality
// (Hartl, Sethi and Vickson, A survey of the maximum principles for optimal control problems with state constraints,
// SIAM Review 37, 1995).
func (d *derivation) addLimits() {
	def := d.m.Def
	var endings []string
	for k := range def.Constraints {
		endings = append(endings, "_"+strconv.Itoa(k+1))
	}
	letter := freeLetter(def, "nu", "xi", endings)

	for k, c := range def.Constraints {
		multiplier := expr.Variable(letter+endings[k], expr.Slot{Class: expr.Param, Index: len(def.Params) + k})
		least := 0.0
		if c.Relation == "=" {
			least = math.Inf(-1)
		}
		d.lo[expr.Param] = append(slices.Clip(d.lo[expr.Param]), least)
		d.hi[expr.Param] = append(slices.Clip(d.hi[expr.Param]), math.Inf(1))

		weight := multiplier
		if direction(c) < 0 {
			weight = expr.Negate(multiplier)
		}
		switch c.Span {
		case flat.Final:
			d.terminal = expr.Plus(d.terminal, expr.Times(weight, c.Formula))
		case flat.Total:
			d.hamiltonian = expr.Plus(d.hamiltonian, expr.Times(weight, d.atRest.In(c.Formula)))
			d.differentiate(c.Formula, weight)
		default:
			d.hamiltonian = expr.Plus(d.hamiltonian, expr.Times(weight, expr.Minus(d.atRest.In(c.Formula), c.Bound)))
			d.differentiate(c.Formula, weight)
		}
		d.Limits = append(d.Limits, limitCondition(c, system.Show(multiplier), def.OwnLetter("T")))
	}
}

func limitCondition(c flat.Constraint, multiplier system.Display, end string) LimitCondition {
	limited := system.Display{Text: limitedText(c), LaTeX: c.Formula.LaTeX()}
	var role string
	switch {
	case c.Span == flat.Total:
		role = "is a constant"
		limited.LaTeX = `\int \left(` + limited.LaTeX + `\right) dt`
	case c.Span == flat.Final:
		role = "is a constant that enters the costates at the horizon"
		limited.LaTeX = `\left.\left(` + limited.LaTeX + `\right)\right|_{t=` + expr.NameLaTeX(end) + "}"
	case c.Formula.Uses(expr.Of(expr.Control)):
		role = "varies with time, and its integral is the limit's price"
	default:
		role = "varies with time, and its integral is the limit's price; it may hold an impulse where the limit is " +
			"reached or left, and the costates then jump"
	}

	bound := system.Show(c.Bound)
	slackness := system.Display{Text: limited.Text + " = " + bound.Text, LaTeX: limited.LaTeX + " = " + bound.LaTeX}
	if c.Relation != "=" {
		slackness = system.Display{
			Text:  fmt.Sprintf("%s >= 0, and %[1]s = 0 unless %s", multiplier.Text, slackness.Text),
			LaTeX: fmt.Sprintf(`%s \ge 0, \quad %[1]s = 0 \text{ unless } %s`, multiplier.LaTeX, slackness.LaTeX),
		}
	}
	return LimitCondition{Text: c.Text, Multiplier: multiplier, Slackness: slackness, Role: role}
}

func (d *derivation) addAdjoint() {
	terminal, end := expr.Gradient(d.terminal, system.ByState), d.m.Def.OwnLetter("T")
	for i, costate := range d.costates {
		if costate == nil {
			continue
		}
		slope := d.slope(expr.Slot{Class: expr.State, Index: i})
		d.Adjoint = append(d.Adjoint, Equation{
			Left:  system.ShowDerivative(costate.Name),
			Right: system.Show(algebra.Simplify(expr.Negate(slope))),
		})
		d.Transversality = append(d.Transversality, Equation{
			Left: system.Display{
				Text:  costate.Name + "(" + end + ")",
				LaTeX: costate.LaTeX() + "(" + expr.NameLaTeX(end) + ")",
			},
			Right: system.Show(expr.Simplify(terminal.By(expr.State, i))),
		})
	}
}

// addJumps gives the costates before each event in terms of those after it.
func (d *derivation) addJumps() {
	for _, event := range d.m.Def.Events {
		jump := JumpCondition{When: when(event)}
		gradient := expr.Gradient(d.atRest.In(eventWorth(event, d.costate)), system.ByState)
		for i, costate := range d.costates[:len(d.m.Initial)] {
			if change := expr.Simplify(gradient.By(expr.State, i)); !change.Is(0) {
				jump.Costates = append(jump.Costates, Equation{
					Left:  system.Display{Text: costate.Name + "(t-)", LaTeX: costate.LaTeX() + "(t^{-})"},
					Right: system.Show(expr.Plus(costate, change)),
				})
			}
		}
		if len(jump.Costates) > 0 {
			d.Jumps = append(d.Jumps, jump)
		}
	}
}

// when writes the times of an event as the model's text does.
func when(event flat.Event) string {
	if event.Every != nil {
		return fmt.Sprintf("every %v from %v to %v", event.Every, event.First, event.Last)
	}
	var times []string
	for _, t := range event.Times {
		times = append(times, t.String())
	}
	return "at " + system.List(times)
}
