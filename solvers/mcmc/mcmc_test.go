package mcmc

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func square(x float64) float64 { return x * x }

func problemOf(dimension int, scatter float64, logDensity func(x []float64) float64) Problem {
	return Problem{
		LogDensity: func(x, _ []float64) (float64, error) { return logDensity(x), nil },
		Start:      slices.Repeat([]float64{0.3}, dimension),
		Scatter: func(random *rand.Rand, x []float64) {
			for j := range x {
				x[j] = scatter * random.NormFloat64()
			}
		},
	}
}

func pointsOf(r *Result) (points [][]float64) {
	for _, draw := range slices.Concat(r.Chains...) {
		points = append(points, draw.X)
	}
	return points
}

func column(points [][]float64, j int) (values []float64) {
	for _, x := range points {
		values = append(values, x[j])
	}
	return values
}

func TestKnownMoments(t *testing.T) {
	const euler = 0.5772156649
	cases := map[string]struct {
		problem  Problem
		mean, sd float64 // of the last coordinate
	}{
		"twenty that correlate at 0.99": {sd: 1, problem: problemOf(20, 3, func(x []float64) float64 {
			sum := x[0] * x[0]
			for j := 1; j < len(x); j++ {
				sum += square(x[j]-0.99*x[j-1]) / (1 - 0.99*0.99)
			}
			return -sum / 2
		})},
		"logarithms of exponentials": {mean: -euler, sd: math.Pi / math.Sqrt(6),
			problem: problemOf(8, 2, func(x []float64) (sum float64) {
				for _, v := range x {
					sum += v - math.Exp(v)
				}
				return sum
			})},
		"a banana": {mean: 1, sd: math.Sqrt(2.04), problem: problemOf(2, 2, func(x []float64) float64 {
			return -(x[0]*x[0] + square((x[1]-x[0]*x[0])/0.2)) / 2
		})},
		"a funnel": {sd: 1, problem: problemOf(5, 2, func(x []float64) float64 {
			sum := -x[4] * x[4] / 2
			for _, v := range x[:4] {
				sum -= v*v*math.Exp(-x[4])/2 + x[4]/2
			}
			return sum
		})},
		"a needle": {mean: 2, sd: 1e-5, problem: problemOf(2, 3, func(x []float64) float64 {
			return -(x[0]*x[0] + square((x[1]-2)/1e-5)) / 2
		})},
		"a peak against a wall": {mean: math.Sqrt(2 / math.Pi), sd: math.Sqrt(1 - 2/math.Pi),
			problem: problemOf(1, 2, func(x []float64) float64 { return -x[0]*x[0]/2 + 0*math.Sqrt(x[0]) })},
	}
	for name, c := range cases {
		r, err := Sample(t.Context(), c.problem, nil)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		points := pointsOf(r)
		mean, sd := stat.MeanStdDev(column(points, len(points[0])-1), nil)
		t.Logf("%s: %d evaluations", name, r.Evaluations)
		if !r.Converged || math.Abs(mean-c.mean) > 0.12*c.sd || math.Abs(sd/c.sd-1) > 0.15 {
			t.Errorf("%s: mean %.4g and sd %.4g, converged %v; want %.4g and %.4g", name, mean, sd, r.Converged,
				c.mean, c.sd)
		}
		if groups, _ := Modes(points); len(groups) != 1 {
			t.Errorf("%s has %d modes", name, len(groups))
		}
	}
}

// twoModes has a fifth of its mass in a narrow mode at 3, and the rest in a wide one at -3.
func twoModes() Problem {
	return problemOf(3, 3, func(x []float64) float64 {
		bump := func(centre, sd float64) float64 { return math.Exp(-square((x[0]-centre)/sd)/2) / sd }
		return math.Log(0.2*bump(3, 0.2)+0.8*bump(-3, 0.5)) - (x[1]*x[1]+x[2]*x[2])/2
	})
}

func TestModesAreWeighedAndKeptApart(t *testing.T) {
	r, err := Sample(t.Context(), twoModes(), nil)
	if err != nil {
		t.Fatal(err)
	}
	points := pointsOf(r)
	groups, divided := Modes(points)
	if len(groups) != 2 || !slices.Equal(divided, []bool{true, false, false}) {
		t.Fatalf("%d modes, divided in %v", len(groups), divided)
	}
	if share := float64(len(groups[1])) / float64(len(points)); math.Abs(share-0.2) > 0.04 {
		t.Errorf("the smaller mode has %.3f of the draws, want 0.2", share)
	}
}

func TestSameDrawsOnAnyNumberOfCores(t *testing.T) {
	var results []*Result
	for _, settings := range []Settings{{Workers: 1}, {Workers: 5}, {Seed: 1}} {
		last := 0
		settings.ESS = 200
		settings.Progress = func(done, _ int) {
			if done < last {
				t.Errorf("progress fell from %d to %d", last, done)
			}
			last = done
		}
		r, err := Sample(t.Context(), twoModes(), &settings)
		if err != nil || last != 1000 {
			t.Fatal(err, last)
		}
		results = append(results, r)
	}
	if !reflect.DeepEqual(results[0], results[1]) || reflect.DeepEqual(results[0], results[2]) {
		t.Error("the draws must depend on the seed alone")
	}
}

func TestStopping(t *testing.T) {
	r, err := Sample(t.Context(), twoModes(), &Settings{MaxEvaluations: 1000})
	if err != nil || r.Converged || len(r.Chains[0]) == 0 {
		t.Errorf("1000 evaluations cannot give 1000 effective draws: %v", err)
	}

	ctx, cancel := context.WithCancel(t.Context())
	_, err = Sample(ctx, twoModes(), &Settings{Progress: func(done, _ int) {
		if done > 100 {
			cancel()
		}
	}})
	if cancel(); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gave %v", err)
	}

	nowhere, cause := twoModes(), errors.New("no solution")
	nowhere.LogDensity = func(_, _ []float64) (float64, error) { return 0, cause }
	if _, err := Sample(t.Context(), nowhere, nil); !errors.Is(err, cause) {
		t.Errorf("a density that always fails gave %v", err)
	}
}
