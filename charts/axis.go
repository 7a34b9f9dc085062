package charts

import (
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

func (a Axis) shows(v float64) bool { return linear.Finite(v) && (!a.Log || v > 0) }

// shown returns the values with NaN for those that have no place on the axis.
func (a Axis) shown(values []float64) []float64 {
	kept := slices.Clone(values)
	for i, v := range kept {
		if !a.shows(v) {
			kept[i] = math.NaN()
		}
	}
	return kept
}

func (a Axis) fixed() bool { return a.Min < a.Max && a.shows(a.Min) && a.shows(a.Max) }

func (a Axis) kind() string {
	if a.Log {
		return "log"
	}
	return "value"
}

// position is proportional to the distance along the axis.
func (a Axis) position(v float64) float64 {
	if a.Log {
		return math.Log(v)
	}
	return v
}

func (a Axis) valueAt(position float64) float64 {
	if a.Log {
		return math.Exp(position)
	}
	return position
}

// extent is the range of the values that an axis can show.
type extent struct {
	low, high float64
	known     bool
}

func (e *extent) add(axis Axis, values ...float64) {
	for _, v := range values {
		switch {
		case !axis.shows(v):
		case e.known:
			e.low, e.high = min(e.low, v), max(e.high, v)
		default:
			*e = extent{v, v, true}
		}
	}
}

func (e extent) length() float64 { return e.high - e.low }

func (e *extent) addMarks(axis Axis) {
	for _, mark := range axis.Marks {
		e.add(axis, mark.Value)
	}
}

// padded widens the extent by a fraction of its length at each end, but not from 0 to below it.
func (e extent) padded(axis Axis, fraction float64) extent {
	low, high := axis.position(e.low), axis.position(e.high)
	margin := fraction * (high - low)
	if below := axis.valueAt(low - margin); below > 0 || e.low < 0 {
		e.add(axis, below)
	}
	e.add(axis, axis.valueAt(high+margin))
	return e
}

func (e *extent) merge(other extent) {
	if other.known {
		e.add(Axis{}, other.low, other.high)
	}
}

// size is the largest distance from zero.
func (e extent) size() float64 { return max(math.Abs(e.low), math.Abs(e.high)) }

// constant means that the values differ by rounding noise at most.
func (e extent) constant() bool { return e.length() <= 1e-7*math.Abs(e.high) }

// span is what a chart covers.
type span struct {
	x, y     extent
	positive extent            // the Y values that a logarithmic axis can show
	named    map[string]extent // the Y values of the series of each name
	settled  map[string]extent // the same, after the first fifth of their X values
}

func (s *span) merge(other span) {
	s.x.merge(other.x)
	s.y.merge(other.y)
	s.positive.merge(other.positive)
	s.named, s.settled = mergeNamed(s.named, other.named), mergeNamed(s.settled, other.settled)
}

func mergeNamed(into, other map[string]extent) map[string]extent {
	if into == nil {
		into = map[string]extent{}
	}
	for name, curve := range other {
		curve.merge(into[name])
		into[name] = curve
	}
	return into
}

// logLimits rounds the extent outwards, to powers of ten if it is wide.
func (e extent) logLimits() (low, high float64) {
	const margin = 1.1
	if e.high/e.low < 10 {
		return e.low / margin, min(e.high*margin, math.MaxFloat64)
	}
	low = math.Pow10(int(math.Floor(math.Log10(e.low) + 1e-9)))
	high = math.Pow10(int(math.Ceil(math.Log10(e.high) - 1e-9)))
	return max(low, math.SmallestNonzeroFloat64), min(high, math.MaxFloat64)
}

// logTicks chooses the ticks of a logarithmic axis. ECharts' own are one or ten decades apart, nothing else.
func logTicks(kind string, minimum, maximum any) []float64 {
	low, _ := minimum.(float64)
	high, _ := maximum.(float64)
	if kind != "log" || low <= 0 || high <= low {
		return nil
	}
	decades := math.Log10(high) - math.Log10(low)
	stride, multiples := int(math.Ceil(decades/7)), []float64{1}
	switch {
	case decades < 0.3:
		return evenTicks(low, high)
	case decades < 1:
		multiples = []float64{1, 1.5, 2, 3, 4, 5, 7}
	case decades < 2.5:
		multiples = []float64{1, 2, 5}
	}
	var ticks []float64
	for power := int(math.Floor(math.Log10(low))); power <= int(math.Ceil(math.Log10(high))); power++ {
		for _, multiple := range multiples {
			if tick := multiple * math.Pow10(power); power%stride == 0 && low <= tick && tick <= high {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

// evenTicks returns a few round numbers between low and high.
func evenTicks(low, high float64) []float64 {
	step := math.Pow10(int(math.Floor(math.Log10((high - low) / 2))))
	step *= math.Ceil((high - low) / step / 6)
	var ticks []float64
	for k := range 7 {
		if tick := (math.Ceil(low/step) + float64(k)) * step; tick <= high {
			ticks = append(ticks, tick)
		}
	}
	return ticks
}
