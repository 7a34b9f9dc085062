package calibration

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/control"
)

// Evidence is a model's observe lines, each with its data. It is safe to share between goroutines.
type Evidence struct {
	Lines []*Line
	// Values counts the data. Start is the time on their clock at which the model starts.
	Values int
	Start  float64
	// Warnings and Notes are about how the data were matched to the model.
	Warnings, Notes []string

	totals []*batch
}

// Line is one observe line with its data.
type Line struct {
	flat.Observation
	Data data.Series
	// Compared says in words what is set against what, and in which unit.
	Compared string

	observer  *observer     // whose probe has the first argument
	arguments *system.Probe // all of them
	times     []float64     // of the data, on the model's clock
	scaled    []float64     // the values, or for the lognormal their logarithms
	constants []float64     // the part of each value's log likelihood that no parameter changes
	published []float64     // the sd that each value's bounds imply
	least     float64       // of the positive values
}

// Expectation is what an observe line says of one value.
type Expectation struct {
	// Centre is the mean or the median, and Spread the sd, the sd of the log or the size.
	Centre, Spread float64
	// Memory is the correlation of its error with that of the value before.
	Memory float64
}

// NewEvidence gives each observe line the series that has its column's name. A start of 0 is the default.
func NewEvidence(m *system.System, series []data.Series, start float64) (*Evidence, error) {
	observations, err := matchSeries(m, series)
	if err != nil {
		return nil, err
	}
	said := &Result{}
	written, observations := withoutBlanks(m.Def.Observations, observations, said)
	if len(written) == 0 {
		return nil, fmt.Errorf("there is nothing to fit to: %s", strings.Join(said.Warnings, " "))
	}
	if observations, err = withUnits(m, observations, start); err != nil {
		return nil, err
	}
	if start, err = findStart(m, observations, start); err != nil {
		return nil, err
	}
	if !linear.Finite(start) {
		return nil, fmt.Errorf("the start cannot be %v", start)
	}

	e := &Evidence{Start: start}
	for i, o := range observations {
		line, err := newLine(m, written[i], o, start)
		if err != nil {
			return nil, fmt.Errorf("series %q: %w", o.label(), err)
		}
		e.Lines = append(e.Lines, line)
		e.Values += len(line.times)
		if start != 0 && line.observer.scale != e.Lines[0].observer.scale {
			return nil, errors.New("the series count time in different units, so one start cannot serve them all")
		}
		line.noteTimes(m, said)
		line.noteZeros(said)
		line.observer.warnOfUnit(m, line.IsCount(), said)
		noteGaps(said, line.observer)
	}
	if start*e.Clock().scale != m.Start {
		said.note("The model's t = %v is %s in the data.", m.Start, calendar.Format(start))
	}
	e.totals = e.batches(m.Def)
	e.Warnings, e.Notes = said.Warnings, system.AddNotes(nil, said.Notes...)
	return e, nil
}

// matchSeries puts the series in the order of the observe lines. Letter case matters only if it tells two apart.
func matchSeries(m *system.System, series []data.Series) ([]Observation, error) {
	if len(m.Def.Observations) == 0 {
		return nil, errors.New("the model does not say what the data measure: add a line for each column, such as: " +
			"observe cases ~ poisson(k*L) over 1")
	}
	var columns, names []string
	for _, s := range series {
		if slices.Contains(names, s.Name) {
			return nil, fmt.Errorf("two series are named %q: give each observe line one", s.Name)
		}
		names = append(names, s.Name)
	}

	var observations []Observation
	used := make([]bool, len(series))
	for _, o := range m.Def.Observations {
		i := slices.Index(names, o.Column)
		if i < 0 {
			i = slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, o.Column) })
		}
		if i < 0 || used[i] {
			return nil, fmt.Errorf("line %d observes %q, but no series has that name; the series given are %q",
				o.At.Line, o.Column, names)
		}
		used[i], columns = true, append(columns, o.Column)
		observations = append(observations, Observation{Formula: o.Arguments[0].String(), Data: series[i]})
	}
	if i := slices.Index(used, false); i >= 0 {
		return nil, fmt.Errorf("no observe line uses the series %q; the model observes %q", names[i], columns)
	}
	return observations, nil
}

// withoutBlanks leaves out the lines whose series say nothing: those that the source lists without any value, and
// under the lognormal those that are all zero.
func withoutBlanks(lines []flat.Observation, observations []Observation,
	said *Result) (keptLines []flat.Observation, kept []Observation) {
	for i, o := range observations {
		values, where := o.Data.Values, ""
		if o.Data.Place != "" {
			where = " for " + o.Data.Place
		}
		switch {
		case len(values)+len(o.Data.Times) == 0 && len(o.Data.Missing) > 0:
			said.warn("%s has no values%s, so it is left out, and no data hold %s in place.", o.label(), where,
				o.Formula)
		case lines[i].Family == lognormal && len(values) > 0 && slices.Min(values) == 0 && slices.Max(values) == 0:
			said.warn("%s is always 0%s, which a lognormal cannot be, so it is left out, and no data hold %s in "+
				"place.", o.label(), where, o.Formula)
		default:
			keptLines, kept = append(keptLines, lines[i]), append(kept, o)
		}
	}
	return keptLines, kept
}

func newLine(m *system.System, written flat.Observation, o Observation, start float64) (*Line, error) {
	l := &Line{Observation: written, Data: o.Data, arguments: m.Def.NewRunProbe(written.Arguments...)}
	period, err := l.period(m)
	if err != nil {
		return nil, err
	}
	o.Period = period / timeScale(m, o.Data.TimeUnit)
	if l.observer, err = observe(m, o, written.Arguments[0], start); err != nil {
		return nil, err
	}
	l.Compared = l.observer.compared(m, l.IsCount())
	for _, y := range o.Data.Values {
		if y > 0 && (l.least == 0 || y < l.least) {
			l.least = y
		}
	}
	for k, t := range o.Data.Times {
		if len(written.Arguments) > 2 && k > 0 && t == o.Data.Times[k-1] {
			return nil, fmt.Errorf("it has two values at %v, whose errors would correlate perfectly", t)
		}
		l.times = append(l.times, l.observer.modelTime(t))
		if err := l.addValue(k); err != nil {
			return nil, fmt.Errorf("at %v, %w", t, err)
		}
	}
	if l.Published {
		if l.published, l.observer.notes, err = publishedSpreads(o.Data, l.Family == lognormal); err != nil {
			return nil, fmt.Errorf(`%w: give each value bounds, in columns such as lo and hi, or write an sd in `+
				`place of "published"`, err)
		}
	}
	return l, nil
}

// period is the length over which the line integrates, in the model's unit, or 0.
func (l *Line) period(m *system.System) (float64, error) {
	if l.Over == nil {
		return 0, nil
	}
	period := expr.Eval(l.Over, &expr.Env{expr.Param: m.Params})
	if !(period > 0 && linear.Finite(period)) {
		return 0, fmt.Errorf("the length after \"over\" is %v, and must be positive", period)
	}
	return period, nil
}

// Datum is one value of a line. One that is a total over a period is given for each unit of the model's time.
type Datum struct {
	Time, Value float64
	// ModelTime is Time on the model's clock, where the value's period has this Length.
	ModelTime, Length float64
}

// Covers reports whether the value is for a time on the model's clock.
func (d Datum) Covers(t float64) bool {
	return math.Abs(t-d.ModelTime) < 1e-9 || t > d.ModelTime && t < d.ModelTime+d.Length
}

// At returns the value for a time on the model's clock or, if the data end before it, the last.
func (l *Line) At(m *system.System, t float64) (Datum, bool) {
	length, err := l.period(m)
	k := sort.SearchFloat64s(l.times, t+1e-9) - 1
	if err != nil || k < 0 {
		return Datum{}, false
	}
	d := Datum{Time: l.Data.Times[k], Value: l.Data.Values[k] / cmp.Or(length, 1), ModelTime: l.times[k], Length: length}
	return d, d.Covers(t) || k == len(l.times)-1
}

// noteTimes says how the line's times were read, where a slip would change the answer.
func (l *Line) noteTimes(m *system.System, said *Result) {
	o, step := l.observer, shortestStep(l.Data.Times)
	if o.scale != 1 {
		said.note("The times of %s were converted from %s to %s, but not its values. Its formula, and the length "+
			"after \"over\", are in the model's unit.", l.Column, l.Data.TimeUnit, m.Def.TimeUnit)
	}
	if o.Period > monthSlack*step {
		said.warn("%s is integrated over %.4g, but its values are only %.4g apart on the model's clock. Unless they "+
			"are rolling totals the estimates are wrong: correct the length after \"over\".",
			l.Column, o.Period*o.scale, step*o.scale)
	}
}

// Clock is that of the first series.
func (e *Evidence) Clock() Clock { return e.Lines[0].observer.Clock }

// Begin is the model's time at which the data begin, or without any, at which the model does.
func (e *Evidence) Begin(m *system.System) float64 {
	if len(e.Lines) == 0 {
		return m.Start
	}
	return slices.MinFunc(e.Lines, func(a, b *Line) int { return cmp.Compare(a.times[0], b.times[0]) }).times[0]
}

// End is the model's time at which the data end.
func (e *Evidence) End(m *system.System) (float64, error) {
	end := m.Start
	for _, l := range e.Lines {
		period, err := l.period(m)
		if err != nil {
			return 0, err
		}
		end = max(end, l.times[len(l.times)-1]+period)
	}
	return end, nil
}

// Expect solves the model to a relative tolerance, and returns what it expects of each value, line by line.
// The notes say what the solution may have missed.
func (e *Evidence) Expect(ctx context.Context, m *system.System,
	tolerance float64) (all []Expectation, notes []string, err error) {
	end, err := e.End(m)
	if err != nil {
		return nil, nil, err
	}
	if e.Begin(m) < m.Start {
		return nil, nil, fmt.Errorf("the model starts at %v, after the data do", m.Start)
	}
	path, err := m.IntegrateUntil(ctx, end, system.Settings{RelTol: tolerance})
	if err != nil {
		return nil, nil, err
	}
	defer path.Release()
	all, notes = make([]Expectation, e.Values), path.Notes
	for _, b := range e.totals {
		more, err := b.integrate(m, path, all)
		if err != nil {
			return nil, nil, err
		}
		notes = system.AddNotes(notes, more...)
	}
	rest := all
	for _, l := range e.Lines {
		if err := l.expect(m, path, rest); err != nil {
			return nil, nil, fmt.Errorf("for %s, %w", l.Column, err)
		}
		rest = rest[len(l.times):]
	}
	return all, notes, nil
}

// expect completes the line's expectations, which have their centres already if it integrates.
func (l *Line) expect(m *system.System, path system.Path, out []Expectation) error {
	arguments := l.arguments.Along(m, path.Solution, control.Schedule{})
	for k, t := range l.times {
		values, err := arguments.At(t)
		if err != nil {
			return err
		}
		x := &out[k]
		if l.Over == nil {
			x.Centre = values[0]
		}
		if len(values) > 1 {
			x.Spread = values[1]
		}
		if l.Published {
			x.Spread += l.published[k]
		}
		if len(values) > 2 {
			if !(values[2] >= 0 && values[2] < 1) {
				return fmt.Errorf("the correlation is %.4g, and must be at least 0 and below 1", values[2])
			}
			if k > 0 {
				x.Memory = math.Pow(values[2], t-l.times[k-1])
			}
		}
		if err := l.check(x); err != nil {
			return fmt.Errorf("at %v %w", l.Data.Times[k], err)
		}
		if l.readsAsSmall(k) {
			x.Spread = math.Hypot(x.Spread, zeroSpread)
		}
	}
	return nil
}

// Each visits every value, with its number within its line and among all.
func (e *Evidence) Each(visit func(l *Line, k, i int)) {
	i := 0
	for _, l := range e.Lines {
		for k := range l.times {
			visit(l, k, i)
			i++
		}
	}
}
