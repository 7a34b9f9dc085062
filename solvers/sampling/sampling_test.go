package sampling

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

func stateless(run Run) func() Run { return func() Run { return run } }

func TestSweepCollectsInOrderAndCountsFailures(t *testing.T) {
	for _, workers := range []int{1, 2, 7} {
		var seen []int
		done := 0
		tally, err := Sweep(t.Context(), Problem{
			Runs: 5003, Outputs: 1,
			NewWorker: stateless(func(i int, out []float64) error {
				runtime.Gosched()
				if out[0] = 1 / float64(i%100); i%100 == 1 {
					return errors.New("no")
				}
				return nil
			}),
			Collect: func(i int, out []float64) {
				if seen = append(seen, i); out[0] != 1/float64(i%100) {
					t.Errorf("run %d has another's output", i)
				}
			},
		}, &Settings{Workers: workers, Progress: func(d, _ int) { done = d }})
		if err != nil || tally.Failed != 102 || len(seen) != 4901 || !slices.IsSorted(seen) || done != 5003 ||
			tally.Failures[2].Run != 100 {
			t.Errorf("%d workers: %d collected, progress %d, %+v, %v", workers, len(seen), done, tally, err)
		}
	}
}

func TestSweepStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Sweep(ctx, Problem{Runs: MaxRuns, NewWorker: stateless(func(i int, _ []float64) error {
		if i == 1000 {
			cancel()
		}
		return nil
	})}, nil)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
	cause := errors.New("cause")
	failing := stateless(func(int, []float64) error { return cause })
	if _, err := Sweep(t.Context(), Problem{Runs: 9, NewWorker: failing}, nil); !errors.Is(err, cause) {
		t.Errorf("all failed: got %v", err)
	}
	if tally, err := Sweep(t.Context(), Problem{Runs: MaxRuns + 1, NewWorker: failing}, nil); err == nil ||
		tally.Runs != 0 {
		t.Errorf("past the limit: got %v", err)
	}
}

func TestMemoryDoesNotGrowWithSamples(t *testing.T) {
	allocated := func(samples int) uint64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		if _, err := Sobol(t.Context(), ishigami, ishigamiDesign(samples, 1), &Settings{Workers: 2}); err != nil {
			t.Fatal(err)
		}
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	if small, large := allocated(10_000), allocated(100_000); large > 2*small {
		t.Errorf("allocated %d bytes, then %d for ten times the samples", small, large)
	}
}

func TestPanicFailsOnlyItsRun(t *testing.T) {
	worker := func() Run {
		return func(i int, out []float64) error {
			out[i%10/9] = 1 // out of range in every tenth run
			return nil
		}
	}
	tally, err := Sweep(t.Context(), Problem{Runs: 100, Outputs: 1, NewWorker: worker}, nil)
	if err != nil || tally.Failed != 10 ||
		!strings.Contains(tally.Failures[0].Err.Error(), "panic at sampling_test.go:") {
		t.Errorf("got %+v and %v", tally, err)
	}
}

func TestLatinHypercubeFillsEverySliceIndependently(t *testing.T) {
	for _, n := range []int{1, 2, 17, 1000, 4096} {
		design := LatinHypercube{
			Ranges:  []Range{{Low: -1, High: 3}, {Low: 1e-3, High: 10, Log: true}},
			Samples: n,
			Seed:    4,
		}
		var taken [2][]float64
		x := make([]float64, 2)
		for i := range n {
			design.Point(i, x)
			taken[0] = append(taken[0], math.Floor((x[0]+1)/4*float64(n)))
			taken[1] = append(taken[1], math.Floor((math.Log10(x[1])+3)/4*float64(n)))
		}
		if r := stat.Correlation(taken[0], taken[1], nil); math.Abs(r) > 4/math.Sqrt(float64(n)) {
			t.Errorf("%d samples: the inputs have correlation %v", n, r)
		}
		for _, column := range taken {
			slices.Sort(column)
			if len(slices.Compact(column)) != n || column[0] != 0 || column[n-1] != float64(n-1) {
				t.Errorf("%d samples: a slice is empty", n)
			}
		}
	}
}

func TestSummary(t *testing.T) {
	var few Summary
	for _, x := range []float64{4, 1, 3, 2, 10} {
		few.Add(x)
	}
	got := []float64{few.Quantile(0), few.Quantile(0.5), few.Quantile(0.875), few.Quantile(1), few.Mean(), few.StdDev()}
	if want := []float64{1, 3, 7, 10, 4, math.Sqrt(12.5)}; fmt.Sprintf("%.12g", got) != fmt.Sprintf("%.12g", want) {
		t.Errorf("got %v, want %v", got, want)
	}
	const n = 200_000
	for name, order := range map[string]func(uint64) uint64{
		"shuffled": func(i uint64) uint64 { return permute(i, n, 1) },
		"sorted":   func(i uint64) uint64 { return i },
	} {
		var many Summary
		law := distuv.LogNormal{Sigma: 2}
		for i := range uint64(n) {
			many.Add(law.Quantile((float64(order(i)) + 0.5) / n))
		}
		for _, p := range []float64{0.001, 0.025, 0.25, 0.5, 0.75, 0.975, 0.999} {
			if rank := law.CDF(many.Quantile(p)); math.Abs(rank-p) > 0.004*math.Sqrt(p*(1-p)) {
				t.Errorf("%s: quantile %v has rank %v", name, p, rank)
			}
		}
		if size := 16*cap(many.groups) + 8*cap(many.recent); size > 24_000 {
			t.Errorf("%s: holds %d bytes", name, size)
		}
	}
}

// For jointly normal variables Spearman's correlation is 6/pi asin(r/2), and
// the partial correlation of three variables has a closed form.
func TestPRCCAgainstNormalTheory(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var a, b, y []float64
	for i := range 20_000 {
		a, b = append(a, random.NormFloat64()), append(b, random.NormFloat64())
		y = append(y, math.Exp(2*a[i]-b[i]+random.NormFloat64()))
	}
	spearman := func(r float64) float64 { return 6 / math.Pi * math.Asin(r/2) }
	ra, rb := spearman(2/math.Sqrt(6)), spearman(-1/math.Sqrt(6))
	prcc, err := NewPRCC([][]float64{a, b})
	if err != nil {
		t.Fatal(err)
	}
	got, err := prcc.Of(y)
	if err != nil {
		t.Fatal(err)
	}
	for j, want := range []float64{ra / math.Sqrt(1-rb*rb), rb / math.Sqrt(1-ra*ra)} {
		if math.Abs(got[j].Value-want) > 0.01 || got[j].P > 1e-9 {
			t.Errorf("input %d: got %+v, want %v", j, got[j], want)
		}
	}
	if got, _ := prcc.Of(a); got[0].Value < 0.999999 || math.Abs(got[1].Value) > 1e-4 {
		t.Errorf("an output that is one input: got %+v", got)
	}
	if _, err := prcc.Of(make([]float64, len(a))); !errors.Is(err, ErrConstant) {
		t.Errorf("a constant output: got %v", err)
	}
}

func TestPRCCWithTies(t *testing.T) {
	prcc, err := NewPRCC([][]float64{{1, 2, 3, 4, 5}})
	if err != nil {
		t.Fatal(err)
	}
	// The ranks 1, 2, 3.5, 5, 3.5 have correlation 8/sqrt(95) with 1..5; t = 2.4887 on 3 degrees of freedom.
	got, _ := prcc.Of([]float64{5, 6, 7, 8, 7})
	if math.Abs(got[0].Value-8/math.Sqrt(95)) > 1e-12 || math.Abs(got[0].P-0.08859) > 1e-5 {
		t.Errorf("got %+v", got)
	}
}

func ishigami(x []float64) (float64, error) {
	return math.Sin(x[0])*(1+0.1*math.Pow(x[2], 4)) + 7*math.Pow(math.Sin(x[1]), 2), nil
}

func ishigamiDesign(samples int, seed uint64) LatinHypercube {
	return LatinHypercube{
		Ranges:  slices.Repeat([]Range{{Low: -math.Pi, High: math.Pi}}, 3),
		Samples: samples,
		Seed:    seed,
	}
}

// ishigamiIndices are the exact first-order and then total indices.
func ishigamiIndices() []float64 {
	v1, v2, v13 := math.Pow(1+0.1*math.Pow(math.Pi, 4)/5, 2)/2, 49.0/8, 0.01*math.Pow(math.Pi, 8)*8/225
	v := v1 + v2 + v13
	return []float64{v1 / v, v2 / v, 0, (v1 + v13) / v, v2 / v, v13 / v}
}

func TestSobolOnIshigami(t *testing.T) {
	one, err := Sobol(t.Context(), ishigami, ishigamiDesign(100_000, 1), &Settings{Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	for i, got := range slices.Concat(one.First, one.Total) {
		if want := ishigamiIndices()[i]; math.Abs(got.Value-want) > 0.01 {
			t.Errorf("index %d: got %+v, want %v", i, got, want)
		}
	}
	if five, _ := Sobol(t.Context(), ishigami, ishigamiDesign(100_000, 1),
		&Settings{Workers: 5}); !reflect.DeepEqual(one, five) {
		t.Error("the result depends on the number of workers")
	}
}

func TestSobolIntervalsCover(t *testing.T) {
	const trials = 300
	var covered [6]int
	for seed := range uint64(trials) {
		result, err := Sobol(t.Context(), ishigami, ishigamiDesign(500, seed), nil)
		if err != nil {
			t.Fatal(err)
		}
		for i, got := range slices.Concat(result.First, result.Total) {
			if want := ishigamiIndices()[i]; got.Low <= want && want <= got.High {
				covered[i]++
			}
		}
	}
	if slices.Min(covered[:]) < 0.91*trials || slices.Min(covered[:]) > 0.98*trials {
		t.Errorf("95%% intervals covered the exact indices %v times in %d", covered, trials)
	}
}

func BenchmarkSweepOverhead(b *testing.B) {
	problem := Problem{
		Runs:      min(b.N, MaxRuns),
		Outputs:   6,
		NewWorker: stateless(func(int, []float64) error { return nil }),
	}
	if _, err := Sweep(b.Context(), problem, nil); err != nil {
		b.Fatal(err)
	}
}
