package calibration

import (
	"fmt"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/control"
)

// batch is periods over which the same lines are integrated. Their formulas share most of their work, so one pass
// serves them all.
type batch struct {
	lines  []*Line
	probe  *system.Probe // the first argument of each
	starts []float64
	places [][]int // for each start, where each line's value stands among all
}

// batches groups the values of the lines that say "over".
func (e *Evidence) batches(def *system.Definition) []*batch {
	type period struct {
		length string
		start  float64
	}
	var periods []period
	lines, places := map[period][]*Line{}, map[period][]int{}
	e.Each(func(l *Line, k, i int) {
		if l.Over == nil {
			return
		}
		p := period{length: l.Over.String(), start: l.times[k]}
		if lines[p] == nil {
			periods = append(periods, p)
		}
		lines[p], places[p] = append(lines[p], l), append(places[p], i)
	})

	var all []*batch
	known := map[string]*batch{}
	for _, p := range periods {
		name := columns(lines[p])
		b := known[name]
		if b == nil {
			var formulas []*expr.Node
			for _, l := range lines[p] {
				formulas = append(formulas, l.Arguments[0])
			}
			b = &batch{lines: lines[p], probe: def.NewRunProbe(formulas...)}
			known[name], all = b, append(all, b)
		}
		b.starts, b.places = append(b.starts, p.start), append(b.places, places[p])
	}
	return all
}

func columns(lines []*Line) string {
	names := make([]string, len(lines))
	for i, l := range lines {
		names[i] = l.Column
	}
	return strings.Join(names, ", ")
}

// integrate writes the centres of the batch's values. The notes say what the integrals may have missed.
func (b *batch) integrate(m *system.System, path system.Path, all []Expectation) (notes []string, err error) {
	length, err := b.lines[0].period(m)
	reading, totals := b.probe.Along(m, path.Solution, control.Schedule{}), make([]float64, len(b.lines))
	for k := 0; k < len(b.starts) && err == nil; k++ {
		err = reading.Integrate(b.starts[k], b.starts[k]+length, totals)
		for j, place := range b.places[k] {
			all[place].Centre = totals[j]
		}
	}
	if err != nil {
		return nil, fmt.Errorf("for %s, %w", columns(b.lines), err)
	}
	return reading.Notes(), nil
}
