package fit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/tblab-go/tblab/solvers/sampling"
)

// axis maps the unit interval to a parameter's range.
type axis struct {
	sampling.Range
	// knee, if positive, makes the scale that of asinh(x/knee): linear about zero, and logarithmic beyond the knee.
	knee float64
}

// At returns the value a fraction z of the way along the axis.
func (a axis) At(z float64) float64 {
	if a.knee == 0 || z <= 0 || z >= 1 {
		return a.Range.At(z)
	}
	return min(max(a.knee*math.Sinh(a.bent().At(z)), a.Low), a.High)
}

// Fraction is the inverse of At.
func (a axis) Fraction(x float64) float64 {
	if a.knee == 0 {
		return a.Range.Fraction(x)
	}
	return a.bent().Fraction(math.Asinh(x / a.knee))
}

func (a axis) bent() sampling.Range {
	return sampling.Range{Low: math.Asinh(a.Low / a.knee), High: math.Asinh(a.High / a.knee)}
}

// resolution is the least size of value that a search along the axis can tell from zero.
func (a axis) resolution() float64 {
	const share = 1e-5
	if a.knee > 0 {
		return share * a.knee
	}
	return share * (a.High - a.Low)
}

// optima is multistart, repeated on finer scales while a parameter turns out to be tiny for its range.
func (s *search) optima(ctx context.Context) ([]point, error) {
	const maxRefinements = 3
	for round, done := 0, 0; ; round, done = round+1, -1 {
		optima, err := s.multistart(ctx, done)
		if err != nil || round == maxRefinements || !s.refine(ctx, s.export(optima[0])) {
			return optima, err
		}
	}
}

// refine bends the axis of each parameter that fits best too close to zero to be resolved, and makes the best point
// met the first guess. It reports whether it bent any.
func (s *search) refine(ctx context.Context, best Point) (bent bool) {
	for j, a := range s.ranges {
		if a.Low > 0 || a.High < 0 || ctx.Err() != nil {
			continue
		}
		if better, knee := s.probeZero(j, best); knee > 0 {
			best, s.ranges[j].knee, bent = better, knee, true
		}
	}
	s.Parameters = slices.Clone(s.Parameters)
	for j, x := range best.X {
		s.Parameters[j].Start = x
	}
	return bent
}

// probeZero tries parameter j at each power of ten below its axis's resolution. If it fits best down there, and the
// data tell that from the resolution itself, it returns the best point and the size of value that matters. Otherwise
// the size is 0.
func (s *search) probeZero(j int, best Point) (Point, float64) {
	const decades, noticeable = 16, 1.0 // the latter in deviance
	a, e := s.ranges[j], s.newEvaluation()
	tried := []Point{best}
	for k := range decades {
		for _, sign := range []float64{1, -1} {
			x := slices.Clone(best.X)
			x[j] = sign * a.resolution() * math.Pow10(-k)
			if x[j] > a.Low && x[j] < a.High && s.evaluateAt(x, e) == nil {
				tried = append(tried, Point{X: x, Deviance: e.deviance})
			}
		}
	}
	lowest, size := slices.MinFunc(tried, func(p, q Point) int { return cmp.Compare(p.Deviance, q.Deviance) }), 0.0
	for _, p := range tried {
		if p.Deviance <= lowest.Deviance+noticeable {
			size = max(size, math.Abs(p.X[j]))
		}
	}
	if size >= a.resolution() {
		return best, 0
	}
	return lowest, size
}
