package calibration

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// widthOf95 is the width of a central 95% interval, in standard deviations.
const widthOf95 = 2 * 1.959964

// lastPlace returns the unit of a number's last digit that is not zero: 0.1 for 1.4, and 10 for 1270.
func lastPlace(x float64) float64 {
	digits, power, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(power)
	return math.Pow10(exponent - max(len(digits)-2, 0))
}

// rounding tells to what a series was rounded. A file drops the zero of 3.0, so the neighbours of a value must show it.
type rounding map[int]float64 // the finest last place among the numbers of each decade

func decade(x float64) int { return int(math.Floor(math.Log10(math.Abs(x)) + 1e-12)) }

func roundingOf(s data.Series) rounding {
	r := rounding{}
	for _, x := range slices.Concat(s.Values, s.Low, s.High) {
		if x == 0 || !linear.Finite(x) {
			continue
		}
		if known, seen := r[decade(x)]; !seen || lastPlace(x) < known {
			r[decade(x)] = lastPlace(x)
		}
	}
	return r
}

// step is the unit to which x was rounded. Smaller numbers may have more decimals than larger ones, but never fewer.
func (r rounding) step(x float64) float64 {
	step := math.Inf(1)
	for d, place := range r {
		if x == 0 || d >= decade(x) {
			step = min(step, place)
		}
	}
	return step
}

// publishedSpreads returns the sd that each value's bounds imply, on the scale of the logarithm if asked, and notes on
// the bounds that could not be taken as printed. A zero has no logarithm, and gets the series' typical sd.
func publishedSpreads(s data.Series, logarithmic bool) (spreads []float64, notes []string, err error) {
	if len(s.Low) != len(s.Values) || len(s.High) != len(s.Values) {
		return nil, nil, errors.New("there is no published interval")
	}
	rounded := roundingOf(s)
	var known []float64
	equal, oneSided, absent := 0, 0, 0
	for k, y := range s.Values {
		low, high, step := s.Low[k], s.High[k], rounded.step(y)
		if !linear.Finite(low, high) || logarithmic && y == 0 {
			if spreads = append(spreads, math.NaN()); y != 0 || !logarithmic {
				absent++
			}
			continue
		}
		// Bounds that agree to more than four digits were not rounded together: they claim that the value is exact.
		exact := low == high && !(step >= 1e-4*math.Abs(y) && linear.Finite(step))
		if slack := 1.001 * step; exact || low > high || y < low-slack || y > high+slack {
			return nil, nil, fmt.Errorf("at %v, the published interval of %v is %v to %v, which gives no sd even if "+
				"they are rounded", s.Times[k], y, low, high)
		}
		if low, high = min(low, y), max(high, y); low == high {
			low, high, equal = low-step/2, high+step/2, equal+1
		}

		width := high - low
		switch {
		case logarithmic && low <= 0:
			width, oneSided = 2*math.Log(max(high, y+step/2)/y), oneSided+1
		case logarithmic:
			width = math.Log(high / low)
		}
		spreads, known = append(spreads, width/widthOf95), append(known, width/widthOf95)
	}
	if known == nil {
		return nil, nil, errors.New("there is no published interval")
	}

	slices.Sort(known)
	for k, sd := range spreads {
		if math.IsNaN(sd) {
			spreads[k] = known[len(known)/2]
		}
	}
	say := func(count int, format string) {
		if count > 0 {
			notes = append(notes, fmt.Sprintf(format, s.Name, count))
		}
	}
	say(equal, "The bounds of %s are rounded to the same number at %d of its times. Each is widened by half of its "+
		"last digit, as 1.4 to 1.4 is to 1.35 to 1.45.")
	say(oneSided, "The lower bound of %s has no logarithm at %d of its times, so the upper bound alone gives the sd.")
	say(absent, "%s has no bounds at %d of its times, which get the median sd of the others.")
	return spreads, notes, nil
}
