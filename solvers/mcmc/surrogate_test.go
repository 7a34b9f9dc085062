package mcmc

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// curvedValley is a standard normal x, and y within 0.3 of x².
func curvedValley(x, residuals []float64) (float64, error) {
	residuals[0], residuals[1] = x[0], (x[1]-x[0]*x[0])/0.3
	return -(residuals[0]*residuals[0] + residuals[1]*residuals[1]) / 2, nil
}

func examplesOf(density func(x, residuals []float64) (float64, error)) []example {
	random := rand.New(rand.NewPCG(1, 2))
	examples := make([]example, 200)
	for i := range examples {
		e := &examples[i]
		e.X, e.residuals = []float64{random.NormFloat64(), random.NormFloat64()}, make([]float64, 2)
		e.LogDensity, _ = density(e.X, e.residuals)
	}
	return examples
}

func valleyPeak(t *testing.T) (*sampler, []peak) {
	t.Helper()
	scatter := func(random *rand.Rand, x []float64) { x[0], x[1] = random.NormFloat64(), random.NormFloat64() }
	problem := Problem{LogDensity: curvedValley, Residuals: 2, Start: []float64{1, 1}, Scatter: scatter}
	s, err := newSampler(problem, nil)
	if err != nil {
		t.Fatal(err)
	}
	peaks, err := s.findPeaks(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return s, peaks
}

func TestTheSurrogateOfQuadraticResidualsIsExact(t *testing.T) {
	_, peaks := valleyPeak(t)
	far := []float64{3, 8}
	want, _ := curvedValley(far, make([]float64, 2))
	if got := fitSurrogate(examplesOf(curvedValley), peaks[0]).evaluator()(far); !(math.Abs(got-want) < 1e-6) {
		t.Errorf("the surrogate gives %v, want %v", got, want)
	}
}

func TestToursOnAWrongSurrogateKeepTheDensity(t *testing.T) {
	shifted := func(x, residuals []float64) (float64, error) {
		residuals[0], residuals[1] = (x[0]-0.5)/1.3, (x[1]-x[0]*x[0]-0.2)/0.4
		return -(residuals[0]*residuals[0] + residuals[1]*residuals[1]) / 2, nil
	}
	s, peaks := valleyPeak(t)
	s.startChains(peaks)
	c := s.chains[0]
	c.adopt(laplaceMixture(peaks), fitSurrogate(examplesOf(shifted), peaks[0]))
	c.tourLength = 10

	var along, across []float64
	for range 100_000 {
		c.tour()
		along, across = append(along, c.at.X[0]), append(across, (c.at.X[1]-c.at.X[0]*c.at.X[0])/0.3)
	}
	for name, draws := range map[string][]float64{"along": along, "across": across} {
		if mean, sd := stat.MeanStdDev(draws, nil); math.Abs(mean) > 0.08 || math.Abs(sd-1) > 0.08 {
			t.Errorf("%s the valley the mean is %.3f and the sd %.3f, want 0 and 1", name, mean, sd)
		}
	}
}

func TestTheEndsOfAValleyAreReachedWhateverTheSeed(t *testing.T) {
	const seeds = 10
	s, _ := valleyPeak(t)
	var heights []float64
	for seed := range uint64(seeds) {
		r, err := Sample(t.Context(), s.Problem, &Settings{Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		heights = append(heights, stat.StdDev(column(pointsOf(r), 1), nil))
	}
	if got, want := stat.Mean(heights, nil), math.Sqrt(2.09); math.Abs(got/want-1) > 0.06 {
		t.Errorf("the sd of y is %.3f on average, want %.3f", got, want)
	}
}
