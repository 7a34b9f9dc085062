package linear

import (
	"math"
	"strconv"
)

// Steps returns first, first + step and so on, up to and including last. Each is rounded to 14 digits where that is
// only rounding, so that three steps of 0.1 give the number that is written 0.3.
func Steps(first, last, step float64) []float64 {
	values := make([]float64, int(math.Floor((last-first)/step+1e-9))+1)
	for k := range values {
		value := first + float64(k)*step
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 14, 64), 64)
		if k > 0 && math.Abs(rounded-value) <= 1e-15*math.Abs(value) {
			value = rounded
		}
		values[k] = min(value, last)
	}
	return values
}
