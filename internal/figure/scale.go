package figure

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// A scale maps an axis's values to shares of its length. gonum/plot sees only the shares, so no range can upset it.
type scale struct {
	low, high float64 // low is the greater where categories run downwards
	log       bool
	ticks     plot.ConstantTicks
}

// share is NaN for a value that has no place. It stays within reach of the plot, so that clipping is accurate.
func (s scale) share(v float64) float64 {
	low, high := s.low/2, s.high/2 // whose difference cannot overflow
	if s.log {
		if v <= 0 {
			return math.NaN()
		}
		v, low, high = 2*math.Log(v), math.Log(s.low), math.Log(s.high)
	}
	return min(max((v/2-low)/(high-low), -1e6), 1e6)
}

func (s *scale) addTick(v float64, label string) {
	if at := s.share(v); -1e-9 <= at && at <= 1+1e-9 {
		s.ticks = append(s.ticks, plot.Tick{Value: min(max(at, 0), 1), Label: label})
	}
}

// newScale fits an axis to values, with about the given number of intervals between its ticks.
func newScale(a axis, values []float64, intervals int) scale {
	if a.Type == "category" {
		return scale{low: float64(max(len(a.Data), 1)) - 0.5, high: -0.5}
	}
	s := scale{low: math.Inf(1), high: math.Inf(-1), log: a.Type == "log"}
	for _, v := range values {
		if !math.IsNaN(v) && (!s.log || v > 0) {
			s.low, s.high = min(s.low, v), max(s.high, v)
		}
	}
	fixed := a.Min != nil && a.Max != nil && *a.Min/2 < *a.Max/2 && (!s.log || *a.Min > 0)
	if fixed {
		s.low, s.high = *a.Min, *a.Max
	}
	ticks := a.ticks
	switch {
	case s.log && !fixed:
		ticks = s.roundToDecades()
	case !s.log:
		if !fixed {
			s.widen(a.Scale)
		}
		ticks = s.roundTicks(intervals, !fixed)
	}

	for k, level := range a.levels {
		if k%((len(a.levels)+9)/10) == 0 {
			s.addTick(float64(k), level)
		}
	}
	if a.levels == nil {
		for _, tick := range ticks {
			s.addTick(tick, s.tickText(tick))
		}
	}
	return s
}

// widen gives a linear range a length, and takes in zero unless it is free.
func (s *scale) widen(free bool) {
	if s.low > s.high {
		s.low, s.high = 0, 1
	}
	if !free || s.high/2-s.low/2 <= 1e-13*math.Abs(s.high) {
		s.low, s.high = min(s.low, 0), max(s.high, 0)
	}
	if s.high/2-s.low/2 < 1e-300 {
		s.high = s.low + 1
	}
}

func (s *scale) roundToDecades() (ticks []float64) {
	if s.low > s.high {
		s.low, s.high = 1, 10
	}
	first := min(max(int(math.Ceil(math.Log10(s.low)))-1, -307), 307)
	last := min(max(int(math.Ceil(math.Log10(s.high))), first+1), 308)
	s.low, s.high = math.Pow10(first), math.Pow10(last)
	for power := first; power <= last; power += (last - first + 6) / 7 {
		ticks = append(ticks, math.Pow10(power))
	}
	return ticks
}

// roundTicks returns multiples of 1, 2 or 5 times a power of ten, and may stretch the range to the nearest of them.
func (s *scale) roundTicks(intervals int, stretch bool) (ticks []float64) {
	rough := (s.high/2 - s.low/2) / float64(max(intervals, 2)) * 2
	step := math.Pow10(int(math.Floor(math.Log10(rough))))
	for _, grow := range []struct{ from, to float64 }{{7, 10}, {3.2, 5}, {1.45, 2}} {
		if rough/step >= grow.from {
			step *= grow.to
			break
		}
	}
	// Rounding noise just beyond a tick adds no interval.
	first, last := math.Floor(s.low/step+1e-6), math.Ceil(s.high/step-1e-6)
	if stretch && !math.IsInf(first*step, 0) && !math.IsInf(last*step, 0) && first < last {
		s.low, s.high = min(s.low, first*step), max(s.high, last*step)
	}
	for k := 0.0; k <= min(last-first, 100); k++ {
		ticks = append(ticks, (first+k)*step)
	}
	return slices.Compact(ticks)
}

// tickText writes all the ticks of an axis in one way, as charts/script/text.js does.
func (s scale) tickText(v float64) string {
	size := max(math.Abs(s.low), math.Abs(s.high))
	return number(v, 13, size >= 1e15 || s.log && s.low < 1e-4 || !s.log && size < 1e-3, size >= 1e4)
}

func number(v float64, digits int, powers, grouped bool) string {
	if v == 0 {
		return "0"
	}
	if v < 0 {
		return "−" + number(-v, digits, powers, grouped)
	}
	rounded := strconv.FormatFloat(v, 'e', digits-1, 64)
	if mantissa, exponent, _ := strings.Cut(rounded, "e"); powers {
		power, _ := strconv.Atoi(exponent)
		raised := strings.Map(func(digit rune) rune {
			return []rune("⁻⁰¹²³⁴⁵⁶⁷⁸⁹")[strings.IndexRune("-0123456789", digit)]
		}, strconv.Itoa(power))
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
		return strings.TrimPrefix(mantissa+"×10", "1×") + raised
	}
	v, _ = strconv.ParseFloat(rounded, 64)
	text := strconv.FormatFloat(v, 'f', -1, 64)
	whole, _, _ := strings.Cut(text, ".")
	for at := len(whole) - 3; grouped && at > 0; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}
