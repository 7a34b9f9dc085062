package projection

import (
	"context"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/calibration"
	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/control"
)

// Observed is how the data themselves stand to a target. tbmodels.ObservedTarget describes the fields.
type Observed struct {
	Columns              []string
	Time, Value, Ceiling float64
	Met, Early           bool
	Contradicted         bool
}

// factorsObserved returns the lines whose formulas are the given one, or factors of it, as a rate of deaths and
// a population are of the number of deaths.
func factorsObserved(n *expr.Node, lines []*calibration.Line, depth int) []*calibration.Line {
	const deepest = 12
	text := n.String()
	if k := slices.IndexFunc(lines, func(l *calibration.Line) bool { return l.Arguments[0].String() == text }); k >= 0 {
		return lines[k : k+1 : k+1]
	}
	switch {
	case depth == deepest:
	case n.Op == expr.Let, n.Op == expr.Div:
		return factorsObserved(n.A, lines, depth+1)
	case n.Op == expr.Mul:
		return append(factorsObserved(n.A, lines, depth+1), factorsObserved(n.B, lines, depth+1)...)
	}
	return nil
}

// observe reads a target off the data, or returns nil if they do not measure it. What is left of its formula beside
// the observed factors is taken from the most probable draw.
func (p *plan) observe(ctx context.Context, target Target, node *expr.Node) *Observed {
	m, lines := p.model, factorsObserved(node, p.posterior.Lines(), 0)
	rest, o := node, &Observed{Ceiling: target.Level}
	for _, l := range lines {
		rest, o.Columns = expr.New(expr.Div, rest, l.Arguments[0]), append(o.Columns, l.Column)
	}
	// A known factor, such as a population, does not make the rest observed.
	if !slices.ContainsFunc(lines, func(l *calibration.Line) bool { return l.Arguments[0].Uses(system.ByState) }) {
		return nil
	}
	path, err := m.IntegrateUntil(ctx, p.Until, system.Settings{})
	if err != nil {
		return nil
	}
	reading := m.Def.NewProbe(rest).Along(m, path.Solution, control.Schedule{})
	at := func(t float64) (product calibration.Datum, ok bool) {
		for k, l := range lines {
			d, found := l.At(m, t)
			if !found {
				return d, false
			}
			if k > 0 {
				d.Value *= product.Value
			}
			product, t = d, min(t, d.ModelTime)
		}
		values, err := reading.At(product.ModelTime)
		product.Value *= values[0]
		return product, err == nil
	}

	now, ok := at(target.Time)
	if ok && target.Reduction != 0 {
		var then calibration.Datum
		then, ok = at(target.Since)
		ok, o.Ceiling = ok && then.Covers(target.Since) && then.Time < now.Time, (1-target.Reduction)*then.Value
	}
	if !ok {
		return nil
	}
	o.Time, o.Value, o.Met, o.Early = now.Time, now.Value, now.Value <= o.Ceiling, !now.Covers(target.Time)
	return o
}

// contradicts reports whether a chance says the opposite of the data. A target that is not met yet may still be.
func (o *Observed) contradicts(chance float64) bool {
	return o != nil && (o.Met && chance < 0.5 || !o.Met && !o.Early && chance > 0.5)
}

func (p *plan) warnOfTarget(a Attainment) {
	o := a.Observed
	if !o.contradicts(a.Chance) {
		return
	}
	o.Contradicted = true
	verdict := "missed"
	if o.Met {
		verdict = "met"
	}
	p.warn("The data (%s) show the target for %.60s at %v as %s in %s, with %.4g against %.4g, but the baseline "+
		"meets it in %.0f%% of the draws. The chances are the model's, which differs from the data here.",
		system.List(o.Columns), a.Formula, a.Time, verdict, calendar.Format(o.Time), o.Value, o.Ceiling, 100*a.Chance)
}
