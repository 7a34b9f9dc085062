package calibration

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/system"
)

// Shape says whether a fitted model follows a series. tbmodels.Shape describes the fields.
//
// Wide bands, or a noise level that was estimated from the misfit itself, cover almost any curve. So the level of every
// stretch of the series, and the trend of the long ones, is tested twice: against the scatter that the likelihood
// states, and against the scatter that the errors show from one value to the next. A departure counts if it is beyond
// chance by either measure, and large enough to matter.
type Shape struct {
	Misfit string
	Gap    float64
}

const (
	// shapeLevel is the chance, by each measure of the scatter, that some stretch of a true model departs.
	shapeLevel = 0.01
	// A departure matters from half of the data's range on, but always from mostGap and never below leastGap.
	leastGap, mostGap = 0.1, 0.25
	// Errors that are wide and correlate closely would excuse any smooth departure. Beyond grossGap, neighbours are
	// allowed a correlation of at most mostMemory.
	grossGap, mostMemory = 0.5, 0.5
	// shortestStretch keeps a single odd value from counting as a shape.
	shortestStretch = 3
)

// course is a series beside a fitted model's account of it.
type course struct {
	name        string
	times       []float64
	data, model []float64 // their logarithms, if logarithmic
	spreads     []float64 // the sd of each error, on the same scale
	memory      []float64 // the correlation of each error with the one before, or nil
	logarithmic bool
	counts      bool

	errors []float64 // in standard deviations
	floor  float64   // the size below which a value is too small to take a share of
}

// stretch is the values from first up to, but not including, end.
type stretch struct{ first, end int }

func (s stretch) length() int { return s.end - s.first }

// thirds returns the first and the last third.
func (s stretch) thirds() (early, late stretch) {
	third := (s.length() + 1) / 3
	return stretch{s.first, s.first + third}, stretch{s.end - third, s.end}
}

// stretches covers n values with stretches of ever shorter lengths, longest first.
func stretches(n int) (byLength [][]stretch) {
	for length := n; ; length = max(2*length/3, shortestStretch) {
		var same []stretch
		for first := 0; first < n-length; first += max(length/4, 1) {
			same = append(same, stretch{first, first + length})
		}
		if byLength = append(byLength, append(same, stretch{n - length, n})); length <= shortestStretch {
			return byLength
		}
	}
}

func (c *course) shape() (shape Shape) {
	n := len(c.data)
	for k, y := range c.data {
		c.errors = append(c.errors, (y-c.model[k])/c.spreads[k])
	}
	low, high := c.unscaled(slices.Min(c.data)), c.unscaled(slices.Max(c.data))
	if !c.logarithmic {
		c.floor = 0.05 * max(-low, high)
	}
	matters := min(max(c.share(high, low)/2, leastGap), mostGap)

	var level, trend stretch
	worstLevel, worstTrend, all, strict := 0.0, 0.0, stretches(n), *c
	strict.memory = nil
	for _, memory := range c.memory {
		strict.memory = append(strict.memory, min(memory, mostMemory))
	}
	roughness, strictRoughness := c.roughness(), strict.roughness()
	for _, same := range all {
		// Each length has the same share of the chance, for its levels and its trends together.
		chance := shapeLevel / float64(2*len(all)*len(same))
		limit, strictLimit := limitOf(chance, roughness, n), limitOf(chance, strictRoughness, n)
		departs := func(gap float64, plus, minus stretch) bool {
			return gap > matters && c.departure(plus, minus) > limit ||
				gap > grossGap && n >= 2*shortestStretch && strict.departure(plus, minus) > strictLimit
		}
		for _, s := range same {
			// Of two like departures, the longer is the one to report.
			gap, weight := math.Abs(c.gap(s)), math.Pow(float64(s.length()), 0.25)
			if shape.Gap = max(shape.Gap, gap); gap*weight > worstLevel && departs(gap, s, stretch{}) {
				level, worstLevel = s, gap*weight
			}
			if s.length() < max(2*shortestStretch, n/3) {
				continue
			}
			early, late := s.thirds()
			if gap := math.Abs(c.gap(late) - c.gap(early)); gap*weight > worstTrend && departs(gap, early, late) {
				trend, worstTrend = s, gap*weight
			}
		}
	}

	var findings []string
	if worstLevel > 0 {
		findings = append(findings, c.describeLevel(level))
	}
	if worstTrend > 0 {
		findings = append(findings, c.describeTrend(trend))
	}
	if findings != nil {
		shape.Misfit = fmt.Sprintf("The model does not follow %s. %s", c.name, strings.Join(findings, " "))
	}
	return shape
}

// limitOf is the departure that errors of a true model pass with a chance, by the stated scatter or by their roughness.
func limitOf(chance, roughness float64, n int) float64 {
	limit := distuv.UnitNormal.Quantile(1 - chance/2)
	if roughness >= 1 {
		return limit
	}
	// Second differences overlap, which leaves them about half of their number as degrees of freedom.
	return min(limit, roughness*distuv.StudentsT{Sigma: 1, Nu: float64(n-2) / 2}.Quantile(1-chance/2))
}

func (c *course) unscaled(x float64) float64 {
	if c.logarithmic {
		return math.Exp(x)
	}
	return x
}

func (c *course) mean(values []float64, s stretch) float64 {
	return c.unscaled(stat.Mean(values[s.first:s.end], nil))
}

// share is how far a lies above b, as a share of the smaller.
func (c *course) share(a, b float64) float64 {
	if a == b {
		return 0
	}
	return (a - b) / max(min(math.Abs(a), math.Abs(b)), c.floor, 1e-12*math.Abs(a-b))
}

// gap is the share by which the model lies above the data in a stretch.
func (c *course) gap(s stretch) float64 { return c.share(c.mean(c.model, s), c.mean(c.data, s)) }

func (c *course) correlation(k int) float64 {
	if c.memory == nil {
		return 0
	}
	return c.memory[k]
}

// departure is the sum of the errors in one stretch less that in a later one, which may be empty, in standard
// deviations of that sum.
func (c *course) departure(plus, minus stretch) float64 {
	sum, variance, carried, observed, expected := 0.0, 0.0, 0.0, 0.0, 0.0
	for k := plus.first; k < max(plus.end, minus.end); k++ {
		weight := 0.0
		switch {
		case k < plus.end:
			weight = 1
		case k >= minus.first:
			weight = -1
		}
		carried *= c.correlation(k)
		sum, variance, carried = sum+weight*c.errors[k], variance+weight*(weight+2*carried), carried+weight
		observed, expected = observed+math.Abs(weight)*c.data[k], expected+math.Abs(weight)*c.model[k]
	}
	if c.counts && observed > expected {
		variance *= observed / expected // the upper tail of a small count is far longer than a normal one
	}
	return math.Abs(sum) / math.Sqrt(variance)
}

// roughness is the sd of the errors as their second differences show it, which a smooth misfit hardly raises. It is
// about 1 if they scatter as the likelihood says, and far less for smoothed estimates.
func (c *course) roughness() float64 {
	n := len(c.errors)
	if n < 2*shortestStretch {
		return 1
	}
	size, chance := 0.0, 0.0
	for k := 1; k < n-1; k++ {
		before, after := c.correlation(k), c.correlation(k+1)
		sd := math.Sqrt(6 - 4*before - 4*after + 2*before*after)
		size += math.Abs(c.errors[k-1]-2*c.errors[k]+c.errors[k+1]) / sd * math.Sqrt(math.Pi/2)
		if c.counts {
			chance += math.Sqrt(c.model[k]) / c.spreads[k] // counts scatter at least as Poisson's do
		}
	}
	return max(size, chance) / float64(n-2)
}

func (c *course) span(s stretch, joint string) string {
	first, last := calendar.Format(c.times[s.first]), calendar.Format(c.times[s.end-1])
	if first == last {
		return first
	}
	return first + joint + last
}

func (c *course) describeLevel(s stretch) string {
	model, data := rounded(c.mean(c.model, s)), rounded(c.mean(c.data, s))
	if c.times[s.first] == c.times[s.end-1] {
		return fmt.Sprintf("At %s it has %s for the data's %s.", c.span(s, ""), model, data)
	}
	return fmt.Sprintf("From %s it averages %s, and the data %s.", c.span(s, " to "), model, data)
}

func (c *course) describeTrend(s stretch) string {
	early, late := s.thirds()
	move := func(values []float64, ending string) string {
		from, to := c.mean(values, early), c.mean(values, late)
		switch {
		case rounded(from) == rounded(to):
			return "stay" + ending + " at " + rounded(to)
		case to > from:
			return "rise" + ending + " from " + rounded(from) + " to " + rounded(to)
		}
		return "fall" + ending + " from " + rounded(from) + " to " + rounded(to)
	}
	return fmt.Sprintf("Between %s and %s it %s, while the data %s.", c.span(early, "–"), c.span(late, "–"),
		move(c.model, "s"), move(c.data, ""))
}

// rounded writes three digits, and all those before the point.
func rounded(x float64) string {
	if size := math.Abs(x); size >= 100 && size < 1e12 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 3, 64)
}

// Shape judges the line's data against what a fitted model expects of each value.
func (l *Line) Shape(expected []Expectation) Shape {
	c := course{name: l.Column, times: l.Data.Times, data: slices.Clone(l.scaled), counts: l.IsCount()}
	c.logarithmic = l.Family == lognormal
	for k, x := range expected {
		centre := x.Centre
		if c.logarithmic {
			centre = math.Log(centre)
		}
		if l.readsAsSmall(k) && x.Centre < l.least {
			c.data[k] = centre // a zero agrees with any value that small
		}
		c.model, c.memory = append(c.model, centre), append(c.memory, x.Memory)
		c.spreads = append(c.spreads, math.Sqrt(l.variance(Term{Mean: centre, Spread: x.Spread})))
	}
	return c.shape()
}

// shapeOf judges a series of [Fit], whose errors are independent and have the given variances.
func shapeOf(s Series, variances []float64) Shape {
	c := course{name: s.label(), times: s.Data.Times, data: s.Data.Values, model: s.Expected, counts: s.isCount()}
	for _, variance := range variances {
		c.spreads = append(c.spreads, math.Sqrt(variance))
	}
	// Estimated noise grows with the misfit, but true noise cannot be far above the data's own spread.
	if most := 1.5 * stat.PopStdDev(c.data, nil); !c.counts && s.Noise > most && most > 0 && len(c.data) > 4 {
		floats.Scale(most/s.Noise, c.spreads)
	}
	return c.shape()
}

// Unfollowed is the warning that every result built on a fit carries, if the model does not follow these series.
func Unfollowed(names []string) []string {
	if len(names) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("The fitted model does not follow its data (%s), so do not rely on its estimates or "+
		"on anything computed from them.", system.List(names))}
}
