package tbmodels

import (
	"sync"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
)

var (
	byState = expr.Of(expr.State)
	byTime  = expr.Of(expr.Time)
	// What changes during a simulation with resting controls, and during one with moving controls.
	withResting = expr.Of(expr.Time, expr.State)
	withMoving  = expr.Of(expr.Time, expr.State, expr.Control)
)

// definition is what all copies of a model share: its formulas, and programs compiled from them on first use.
type definition struct {
	*flat.Model
	name       string
	stateNames []string
	isInfected []bool
	usesTime   bool // in the equations
	hasKinks   bool

	field, jacobian func() *expr.Program
	gradients       func() []expr.Derivatives // of each equation, by state
	terms           func() *termTable
	generation      func() *generationFormulas
	effective       func() *expr.Program
	controlled      func() *controlPrograms
}

func newDefinition(name string, file *flat.Model) *definition {
	d := &definition{Model: file, name: name, isInfected: make([]bool, len(file.States))}
	for i, state := range file.States {
		d.stateNames = append(d.stateNames, state.Node.Name)
		d.usesTime = d.usesTime || file.Field[i].Uses(byTime)
		d.hasKinks = d.hasKinks || file.Field[i].HasKinks()
	}
	for _, i := range file.Infected {
		d.isInfected[i] = true
	}
	d.field = sync.OnceValue(func() *expr.Program { return expr.Compile(file.Field, withResting) })
	d.jacobian = sync.OnceValue(func() *expr.Program { return expr.Compile(d.jacobianFormulas(), withResting) })
	d.gradients = sync.OnceValue(func() []expr.Derivatives {
		rows := make([]expr.Derivatives, len(file.Field))
		for i, rate := range file.Field {
			rows[i] = expr.Gradient(rate, byState)
		}
		return rows
	})
	d.terms = sync.OnceValue(d.tabulateTerms)
	d.generation = sync.OnceValue(d.deriveGeneration)
	d.effective = sync.OnceValue(d.compileEffective)
	d.controlled = sync.OnceValue(d.compileControlled)
	return d
}

// jacobianFormulas returns the Jacobian row by row.
func (d *definition) jacobianFormulas() []*expr.Node {
	var entries []*expr.Node
	for _, row := range d.gradients() {
		entries = append(entries, d.byEachState(row)...)
	}
	return entries
}

func (d *definition) byEachState(gradient expr.Derivatives) []*expr.Node {
	row := make([]*expr.Node, len(d.States))
	for j := range row {
		row[j] = gradient.By(expr.State, j)
	}
	return row
}
