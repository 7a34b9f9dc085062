package stochastic

import (
	"fmt"
	"math"
	"slices"
)

const (
	hazardTolerance = 1e-9
	maxWaitSteps    = 100_000
)

// wait finds when the integral of the total rate from t reaches hazard, and
// leaves the rates at that time. It returns +Inf if that is past the limit.
func (r *run) wait(t, limit, rate, hazard float64) (when, rateThen float64, err error) {
	longest := (r.Horizon - r.Start) / 200
	if r.MaxStep > 0 {
		longest = min(longest, r.MaxStep)
	}
	step := longest
	for range maxWaitSteps + 100*len(r.Breaks) {
		// A step keeps to its own side of a break, and the break itself takes no time.
		next, _ := slices.BinarySearch(r.Breaks, t)
		stop := limit
		if next < len(r.Breaks) {
			stop = min(stop, math.Nextafter(r.Breaks[next], math.Inf(-1)))
		}
		if t >= limit {
			return math.Inf(1), 0, nil
		}
		if t >= stop {
			t, step = math.Nextafter(r.Breaks[next], math.Inf(1)), longest
			if rate, err = r.totalRate(min(t, limit)); err != nil {
				return 0, 0, err
			}
			continue
		}

		step = min(step, longest, hazard/rate, stop-t)
		// The least step that time can resolve carries the run over a jump in a rate.
		least := 1e-15 * math.Abs(t)
		step = max(step, least)
		end := min(t+step, stop)
		area, uncertainty, endRate, err := r.integrate(t, end, rate)
		switch {
		case err != nil:
			return 0, 0, err
		case step > least && uncertainty > hazardTolerance:
			step /= 2
		case step > least && area > hazard+hazardTolerance:
			step *= hazard / area
		case area >= hazard-hazardTolerance:
			return end, endRate, nil
		default:
			t, rate, hazard, step = end, endRate, hazard-area, 2*step
		}
	}
	return 0, 0, fmt.Errorf("the rates change too fast to follow near time %.4g", t)
}

// integrate applies Boole's rule, with Simpson's as the check.
func (r *run) integrate(from, to, startRate float64) (area, uncertainty, endRate float64, err error) {
	f := [5]float64{startRate}
	width := to - from
	for i := 1; i < len(f); i++ {
		if f[i], err = r.totalRate(min(from+width*float64(i)/4, to)); err != nil {
			return 0, 0, 0, err
		}
	}
	area = width * (7*(f[0]+f[4]) + 32*(f[1]+f[3]) + 12*f[2]) / 90
	simpson := width * (f[0] + f[4] + 4*(f[1]+f[3]) + 2*f[2]) / 12
	return area, math.Abs(area - simpson), f[4], nil
}
