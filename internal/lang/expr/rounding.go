package expr

import (
	"math"
	"strconv"
)

// Snap returns zero for a sum that is only the rounding left by its terms, whose sizes add up to gross.
func Snap(sum, gross float64) float64 {
	if math.Abs(sum) < 1e-15*gross {
		return 0
	}
	return sum
}

// asWritten is Snap that also gives a sum of decimals its decimal value, so that 0.01 - 0.12 is -0.11.
func asWritten(sum, gross float64) float64 {
	if math.Abs(sum) == gross && sum == math.Trunc(sum) {
		return sum
	}
	short, _ := strconv.ParseFloat(strconv.FormatFloat(sum, 'g', 12, 64), 64)
	if math.Abs(short-sum) < 3e-16*gross {
		sum = short
	}
	return Snap(sum, gross)
}
