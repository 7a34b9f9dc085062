package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// Likelihood says how observations scatter about their expected values.
type Likelihood int

const (
	// LeastSquares assumes independent normal errors. Unless their sizes are
	// given, one standard deviation is estimated for the series.
	LeastSquares Likelihood = iota
	// Poisson is for counts whose variance equals their mean.
	Poisson
	// NegativeBinomial is for counts with variance mean + mean²/k; k is estimated for the series.
	NegativeBinomial
)

func (l Likelihood) String() string {
	switch l {
	case LeastSquares:
		return "least squares"
	case Poisson:
		return "Poisson"
	case NegativeBinomial:
		return "negative binomial"
	}
	return fmt.Sprintf("Likelihood(%d)", int(l))
}

// Series is a set of observations that share a likelihood and a noise level.
type Series struct {
	Values     []float64
	Likelihood Likelihood
	StdDev     []float64 // of each value, if known; for least squares only
}

// Check returns an error if the values do not suit the likelihood.
func (s Series) Check() error {
	switch {
	case len(s.Values) == 0:
		return errors.New("it has no values")
	case s.Likelihood < LeastSquares || s.Likelihood > NegativeBinomial:
		return fmt.Errorf("%v is unknown", s.Likelihood)
	case s.StdDev != nil && (s.Likelihood != LeastSquares || len(s.StdDev) != len(s.Values)):
		return errors.New("standard deviations go with least squares only, one for each value")
	}
	for i, y := range s.Values {
		switch {
		case !(math.Abs(y) < 1e150):
			return fmt.Errorf("value %d is %v: leave a missing value out", i+1, y)
		case s.Likelihood != LeastSquares && (y < 0 || y != math.Round(y)):
			return fmt.Errorf("a %v likelihood is for counts, but value %d is %v: use least squares for rates",
				s.Likelihood, i+1, y)
		case s.StdDev != nil && !(s.StdDev[i] > 0 && s.StdDev[i] < 1e150):
			return fmt.Errorf("value %d has standard deviation %v, which is not a positive number", i+1, s.StdDev[i])
		}
	}
	return nil
}

func (s Series) estimatesNoise() bool { return s.Likelihood != Poisson && s.StdDev == nil }

// scorer gives a series' deviance with its noise level at the best value for the prediction.
type scorer struct {
	Series
	leastVariance float64
	logFactorials float64
}

func newScorer(series Series) scorer {
	s := scorer{Series: series}
	// Data rounded to a step cannot show errors smaller than the rounding. Without
	// this floor, a curve through every point would get intervals of no width.
	size := floats.Norm(s.Values, math.Inf(1))
	step := 1.0
	offGrid := func(y float64) bool {
		return math.Abs(y/step-math.Round(y/step)) > 1e-6 || y != 0 && math.Abs(y) < step/2
	}
	for step > 1e-7*size && slices.ContainsFunc(s.Values, offGrid) {
		step /= 10
	}
	s.leastVariance = max(step*step/12, 1e-12*size*size, 1e-300)
	for _, y := range s.Values {
		s.logFactorials += logGamma(max(y, 0) + 1)
	}
	return s
}

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}

func (s scorer) score(expected, variance []float64) (deviance, noise float64, err error) {
	if s.Likelihood == LeastSquares {
		deviance, noise = s.normal(expected, variance)
		return deviance, noise, nil
	}
	for i, mean := range expected {
		// Integration error can leave an empty compartment just below zero.
		if mean < -1e-6 {
			return 0, 0, fmt.Errorf("the expected count is %.4g, which is negative", mean)
		}
		expected[i] = max(mean, 1e-12)
	}
	if s.Likelihood == Poisson {
		copy(variance, expected)
		for i, y := range s.Values {
			deviance += 2 * (expected[i] - y*math.Log(expected[i]))
		}
		return deviance + 2*s.logFactorials, 0, nil
	}
	size := s.bestSize(expected)
	for i, mean := range expected {
		variance[i] = mean + mean*mean/size
	}
	return s.negativeBinomial(expected, size), size, nil
}

func (s scorer) normal(expected, variance []float64) (deviance, noise float64) {
	if s.StdDev == nil {
		noise = max(floats.Distance(expected, s.Values, 2)/math.Sqrt(float64(len(expected))),
			math.Sqrt(s.leastVariance))
	}
	for i, y := range s.Values {
		if variance[i] = noise * noise; s.StdDev != nil {
			variance[i] = s.StdDev[i] * s.StdDev[i]
		}
		deviance += math.Log(2*math.Pi*variance[i]) + (y-expected[i])*(y-expected[i])/variance[i]
	}
	return deviance, noise
}

func (s scorer) negativeBinomial(expected []float64, size float64) float64 {
	logLikelihood := -s.logFactorials
	for i, y := range s.Values {
		logLikelihood += linear.LogRising(size, y) + y*math.Log(expected[i]) - (size+y)*math.Log1p(expected[i]/size)
	}
	return -2 * logLikelihood
}

// bestSize searches log k by golden section, up to where the law is Poisson's in all but name.
func (s scorer) bestSize(expected []float64) float64 {
	at := func(logSize float64) float64 { return s.negativeBinomial(expected, math.Exp(logSize)) }
	low, high := math.Log(1e-3), math.Log(1e4*max(1, slices.Max(s.Values)))
	inner := high - (high-low)/math.Phi
	value := at(inner)
	for math.Abs(high-low) > 1e-5 {
		probe := low + (high-low)/math.Phi
		if probed := at(probe); probed < value {
			low, inner, value = inner, probe, probed
		} else {
			low, high = probe, low
		}
	}
	return math.Exp(inner)
}

type evaluation struct {
	expected, residuals, variance, noise []float64
	deviance                             float64
}

// predictions is the number of values that Predict writes.
func (s *search) predictions() int {
	if s.Custom != nil {
		return s.Custom.Predictions
	}
	return len(s.observed)
}

// counts returns the numbers of observations and of unknowns, noise levels included.
func (s *search) counts() (observations, unknowns int) {
	if s.Custom != nil {
		return s.Custom.Observations, len(s.Parameters)
	}
	return len(s.observed), len(s.Parameters) + s.noiseLevels()
}

func (s *search) newEvaluation() *evaluation {
	n := s.predictions()
	return &evaluation{
		expected:  make([]float64, n),
		residuals: make([]float64, n),
		variance:  make([]float64, n),
		noise:     make([]float64, len(s.scores)),
	}
}

var errNotFinite = errors.New("the prediction is not finite, or too large to compare with the data")

func (s *search) predict(z, expected []float64) error { return s.predictAt(s.values(z), expected) }

func (s *search) predictAt(x, expected []float64) error {
	if err := s.Predict(x, expected); err != nil {
		return err
	}
	if !(floats.Norm(expected, 1) < 1e150) {
		return errNotFinite
	}
	return nil
}

// evaluate leaves an infinite deviance if it fails.
func (s *search) evaluate(z []float64, e *evaluation) error { return s.evaluateAt(s.values(z), e) }

// evaluateAt is evaluate for the parameters' own values.
func (s *search) evaluateAt(x []float64, e *evaluation) error {
	e.deviance = math.Inf(1)
	if err := s.predictAt(x, e.expected); err != nil {
		return err
	}
	total, first := 0.0, 0
	for i, scorer := range s.scores {
		end := first + len(scorer.Values)
		deviance, noise, err := scorer.score(e.expected[first:end], e.variance[first:end])
		if err != nil {
			return err
		}
		total, e.noise[i], first = total+deviance, noise, end
	}
	if s.Custom != nil {
		total = s.Custom.Score(e.expected, e.residuals, e.variance)
	} else {
		floats.SubTo(e.residuals, s.observed, e.expected)
	}
	if !(math.Abs(total) < math.Inf(1)) {
		return errNotFinite
	}
	e.deviance = total
	return nil
}

func (s *search) noiseLevels() int {
	if s.Custom != nil {
		return s.Custom.NoiseLevels
	}
	count := 0
	for _, series := range s.Series {
		if series.estimatesNoise() {
			count++
		}
	}
	return count
}

// threshold is chi-squared's 95% point, 3.84, when the noise is known. When it
// is estimated, the larger value used here gives a linear model its exact t interval.
func (s *search) threshold() float64 {
	if s.noiseLevels() == 0 {
		return distuv.ChiSquared{K: 1}.Quantile(0.95)
	}
	observations, unknowns := s.counts()
	n := float64(observations)
	freedom := n - float64(unknowns-1)
	t := distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975)
	return n * math.Log1p(t*t/freedom)
}
