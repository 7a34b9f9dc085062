package projection

import (
	"fmt"
	"math"

	"github.com/tblab-go/tblab/internal/analysis/formula"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/control"
	"github.com/tblab-go/tblab/solvers/ode"
)

// total adds up a formula over a projection, discounted to its beginning.
type total struct {
	from, until float64
	rate        float64       // of continuous discounting
	discounted  *system.Probe // the formula times the discount factor
	running     bool          // the formula is of counters, and so is a total already
}

// newTotal reads a rate, which is integrated, or a formula of counters, whose increase is taken.
func (p *plan) newTotal(text string, rate float64) (*total, error) {
	def := p.model.Def
	node, err := formula.Read(def, text)
	if err != nil {
		return nil, err
	}
	t, moving := &total{from: p.From, until: p.Until, rate: rate}, false
	for slot := range expr.Slots(node) {
		isCounter := slot.Class == expr.State && slot.Index >= len(def.States)
		t.running = t.running || isCounter
		moving = moving || !isCounter && (slot.Class == expr.State || slot.Class == expr.Time)
	}
	if t.running && moving {
		return nil, fmt.Errorf("%.60q mixes counters, which are totals, with what changes in time: write it as a "+
			"rate, or in counters alone", text)
	}

	if rate != 0 {
		elapsed := expr.Minus(def.Lookup("t"), expr.Number(p.From))
		node = expr.Times(node, expr.Apply(expr.Exp, expr.Times(expr.Number(-rate), elapsed), nil))
	}
	t.discounted = def.NewRunProbe(node)
	p.Warnings = system.AddNotes(p.Warnings, p.model.TimingNotes(node)...)
	if !t.running {
		p.Notes = system.AddNotes(p.Notes, fmt.Sprintf("%q is integrated as a rate.", text))
	}
	if len(def.Events) > 0 {
		p.Notes = system.AddNotes(p.Notes, "Totals add up rates, so they do not count the people in an instant move.")
	}
	return t, nil
}

func (t *total) of(m *system.System, path *ode.Solution) (float64, error) {
	reading, integral := t.discounted.Along(m, path, control.Schedule{}), []float64{0}
	if !t.running || t.rate != 0 {
		if err := reading.Integrate(t.from, t.until, integral); err != nil {
			return math.NaN(), err
		}
	}
	if !t.running {
		return integral[0], nil
	}

	// By parts: the integral of d·C' is the change in d·C plus the rate times the integral of d·C.
	values, err := reading.At(t.from)
	if err != nil {
		return math.NaN(), err
	}
	first := values[0]
	values, err = reading.At(t.until)
	return values[0] - first + t.rate*integral[0], err
}
