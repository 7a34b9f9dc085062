package system

import (
	"cmp"
	"slices"
	"sync"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
)

// The sets of variables by which formulas are differentiated, split and compiled.
var (
	ByParam = expr.Of(expr.Param)
	ByState = expr.Of(expr.State)
	ByTime  = expr.Of(expr.Time)
	// WithResting is what changes during a run with resting controls, and WithMoving during one with moving controls.
	WithResting = expr.Of(expr.Time, expr.State)
	WithMoving  = expr.Of(expr.Time, expr.State, expr.Control)
)

// Definition is what all copies of a model share: its formulas, and whatever has been derived from them.
type Definition struct {
	*flat.Model
	// Name stands for the model in errors.
	Name       string
	Text       string // as it was written, for showing the line of a mistake
	StateNames []string
	IsInfected []bool
	// HasKinks is about the states' equations.
	HasKinks bool
	// ControlsElsewhere, if not empty, tells whoever asks this model about control where to ask instead.
	ControlsElsewhere string
	// Sparse asks for the methods of large models whatever the size, so that the two kinds can be compared.
	Sparse bool

	features  Features
	followers []int // the parameters that are formulas of others
	derived   cache // what Derive's functions have built
	variants  cache // by the infected compartments that they add
}

// Define prepares a flat model for use.
func Define(name string, model *flat.Model) *Definition {
	d := &Definition{
		Model:      model,
		Name:       name,
		StateNames: Names(model.States),
		IsInfected: make([]bool, len(model.States)),
		derived:    newCache(),
		variants:   newCache(),
	}
	d.features = d.findFeatures()
	for _, rate := range model.Field {
		d.HasKinks = d.HasKinks || rate.HasKinks()
	}
	for _, i := range model.Infected {
		d.IsInfected[i] = true
	}
	for p, param := range model.Params {
		if param.Value.Uses(ByParam) {
			d.followers = append(d.followers, p)
		}
	}
	return d
}

// Derive returns a function that builds something once for each definition, on first use.
func Derive[T any](build func(*Definition) T) func(*Definition) T {
	key := new(byte)
	return func(d *Definition) T {
		once, known := d.derived.Load(key)
		if !known {
			once, _ = d.derived.LoadOrStore(key, sync.OnceValue(func() T { return build(d) }))
		}
		return once.(func() T)()
	}
}

// FieldProgram computes the states' rates of change.
var FieldProgram = Derive(func(d *Definition) *expr.Program { return expr.Compile(d.Field, WithResting) })

// Rates returns the rate of change of everything that is integrated: the states and then the counters.
func (d *Definition) Rates() []*expr.Node { return d.Formulas(flat.Rates | flat.Counts) }

// Integrated names the states and then the counters.
var Integrated = Derive(func(d *Definition) []string { return Names(d.States, d.Counters) })

// Amounts returns the amount of every instant move.
func (d *Definition) Amounts() []*expr.Node { return d.Formulas(flat.Amounts) }

// Costs returns the running and the terminal cost, with zero for one that the model does not give.
func (d *Definition) Costs() []*expr.Node {
	return []*expr.Node{cmp.Or(d.Running, expr.Zero), cmp.Or(d.Terminal, expr.Zero)}
}

// EndName names one end of a flow, and is "" for the outside.
func (d *Definition) EndName(state int) string {
	if state == flat.Outside {
		return ""
	}
	return d.StateNames[state]
}

// FlowName names a flow for a message.
func (d *Definition) FlowName(flow flat.Flow) string {
	return cmp.Or(d.EndName(flow.From), "outside") + " -> " + cmp.Or(d.EndName(flow.To), "outside")
}

// MarksInfections reports whether any flow or term counts as new infections.
func (d *Definition) MarksInfections() bool {
	return slices.ContainsFunc(d.NewInfections, func(n *expr.Node) bool { return !n.Is(0) })
}

// Names returns the names of the declarations.
func Names(lists ...[]flat.Declaration) []string {
	var all []string
	for _, list := range lists {
		for _, d := range list {
			all = append(all, d.Node.Name)
		}
	}
	return all
}

// FlowRates returns the rates of the flows.
func FlowRates(flows []flat.Flow) []*expr.Node {
	rates := make([]*expr.Node, len(flows))
	for i, flow := range flows {
		rates[i] = flow.Rate
	}
	return rates
}
