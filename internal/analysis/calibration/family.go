package calibration

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// The families of an observe line, besides the normal.
const (
	lognormal   = "lognormal"
	poisson     = "poisson"
	negbinomial = "negbinomial"
)

// IsCount reports whether the line's family is one for counts.
func (l *Line) IsCount() bool { return l.Family == poisson || l.Family == negbinomial }

// addValue checks that the data's value k suits the family, and prepares what no parameter changes.
func (l *Line) addValue(k int) error {
	y := l.Data.Values[k]
	scaled, constant := y, -math.Log(2*math.Pi)/2
	switch {
	case !linear.Finite(y):
		return fmt.Errorf("the value is %v: leave a missing value out", y)
	case l.IsCount() && (y < 0 || y != math.Round(y)):
		return fmt.Errorf("the value is %v, but %s is for counts: use normal or lognormal for rates", y, l.Family)
	case l.IsCount():
		constant, _ = math.Lgamma(y + 1)
		constant = -constant
	case l.Family == lognormal && y < 0:
		return fmt.Errorf("the value is %v, but lognormal is for positive values: use normal, or a family for counts",
			y)
	case l.Family == lognormal:
		scaled = math.Log(l.Value(k))
		constant -= scaled
	}
	l.scaled, l.constants = append(l.scaled, scaled), append(l.constants, constant)
	return nil
}

// zeroSpread is the sd of the logarithm that a zero adds, since it says only that the value is small.
const zeroSpread = 1

// readsAsSmall reports whether value k is a zero under the lognormal, which has none.
func (l *Line) readsAsSmall(k int) bool { return l.Family == lognormal && l.Data.Values[k] == 0 }

// Value is value k as the likelihood sees it. Under the lognormal a zero, whether it was rounded or no case was
// counted, is half of the series' least other value.
func (l *Line) Value(k int) float64 {
	if l.readsAsSmall(k) {
		return l.least / 2
	}
	return l.Data.Values[k]
}

// noteZeros says how zeros were read, and warns if they are many.
func (l *Line) noteZeros(said *Result) {
	zeros := 0
	for k := range l.Data.Values {
		if l.readsAsSmall(k) {
			zeros++
		}
	}
	say := said.note
	if 4*zeros > len(l.Data.Values) {
		say = said.warn
	}
	if zeros > 0 {
		say("%s is 0 at %d of its %d times, which a lognormal cannot be. Each is read as roughly %.3g, half of its "+
			"least other value. For small counts, poisson or negbinomial suits better.", l.Column, zeros,
			len(l.Data.Values), l.least/2)
	}
}

// check refuses what the family cannot take.
func (l *Line) check(x *Expectation) error {
	switch {
	case l.Family == negbinomial && x.Spread <= 0:
		return fmt.Errorf("the size is %.4g, and must be positive", x.Spread)
	case !l.IsCount() && x.Spread <= 0:
		return fmt.Errorf("the sd is %.4g, and must be positive", x.Spread)
	case l.Family == lognormal && x.Centre <= 0:
		return fmt.Errorf("the median is %.4g, and must be positive", x.Centre)
	case l.IsCount() && x.Centre < -1e-6:
		return fmt.Errorf("the expected count is %.4g, which is negative", x.Centre)
	case l.IsCount():
		x.Centre = max(x.Centre, 1e-100) // integration error can leave an empty compartment just below zero
	}
	return nil
}

// Term is the law of one value given the one before it, which is all that the likelihood depends on.
type Term struct {
	// Mean and Spread are on the scale of the logarithm for the lognormal.
	Mean, Spread float64
}

// Terms conditions each value on the one before. Errors that correlate are a first-order autoregression.
func (e *Evidence) Terms(expected []Expectation) []Term {
	terms := make([]Term, len(expected))
	lastError := 0.0
	e.Each(func(l *Line, k, i int) {
		x := expected[i]
		if l.Family == lognormal {
			x.Centre = math.Log(x.Centre)
		}
		terms[i] = Term{Mean: x.Centre, Spread: x.Spread}
		if x.Memory > 0 {
			terms[i].Mean += x.Memory * lastError * x.Spread
			terms[i].Spread *= math.Sqrt(1 - x.Memory*x.Memory)
		}
		lastError = (l.scaled[k] - x.Centre) / x.Spread
	})
	return terms
}

// Score returns the log likelihood of value k, its error in standard deviations, and the logarithm of what the
// family's second argument adds to that standard deviation. The errors of counts are on the scale that makes their
// variance constant.
func (l *Line) Score(k int, t Term) (logLikelihood, residual, logSpread float64) {
	y := l.scaled[k]
	switch l.Family {
	case poisson:
		return l.constants[k] + y*math.Log(t.Mean) - t.Mean, 2 * (math.Sqrt(y) - math.Sqrt(t.Mean)), 0
	case negbinomial:
		size, excess := t.Spread, math.Log1p(t.Mean/t.Spread)
		residual = 2 * math.Sqrt(size) * (math.Asinh(math.Sqrt(y/size)) - math.Asinh(math.Sqrt(t.Mean/size)))
		return l.constants[k] + linear.LogRising(size, y) + y*math.Log(t.Mean) - (size+y)*excess, residual, excess / 2
	}
	residual, logSpread = (y-t.Mean)/t.Spread, math.Log(t.Spread)
	return l.constants[k] - residual*residual/2 - logSpread, residual, logSpread
}

// variance is that of a value under its term.
func (l *Line) variance(t Term) float64 {
	switch l.Family {
	case poisson:
		return t.Mean
	case negbinomial:
		return t.Mean + t.Mean*t.Mean/t.Spread
	}
	return t.Spread * t.Spread
}

// Standardised is the error of value k in standard deviations.
func (l *Line) Standardised(k int, t Term) float64 {
	return (l.scaled[k] - t.Mean) / math.Sqrt(l.variance(t))
}

// spreadScore returns the slope of value k's log likelihood by the logarithm of the spread, and its Fisher
// information, which for the negative binomial is that of a normal law with the same variance.
func (l *Line) spreadScore(k int, t Term) (slope, information float64) {
	y, size := l.scaled[k], t.Spread
	switch l.Family {
	case poisson:
		return 0, 1
	case negbinomial:
		share := t.Mean / (t.Mean + size)
		slope = mathext.Digamma(y+size) - mathext.Digamma(size) - math.Log1p(t.Mean/size) + (t.Mean-y)/(t.Mean+size)
		return size * slope, max(share*share/2, 1e-12)
	}
	residual := l.Standardised(k, t)
	return residual*residual - 1, 2
}

// Replicate draws a value as the line says that data arise, without regard to its neighbours.
func (l *Line) Replicate(x Expectation, random *rand.Rand) float64 {
	switch l.Family {
	case lognormal:
		return x.Centre * math.Exp(x.Spread*random.NormFloat64())
	case negbinomial:
		x.Centre *= distuv.Gamma{Alpha: x.Spread, Beta: x.Spread, Src: random}.Rand()
		fallthrough
	case poisson:
		return distuv.Poisson{Lambda: x.Centre, Src: random}.Rand()
	}
	return x.Centre + x.Spread*random.NormFloat64()
}
