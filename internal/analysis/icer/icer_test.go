package icer

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTiesAndNoise(t *testing.T) {
	got := Analyze([]Option{{0, 0}, {1e-9, 1e-9}, {5, 1e-9}, {10, 1}, {10, 2}, {20, -1}}, Option{1e-6, 1e-6})
	want := []Rank{
		{Cheapest, -1, 0}, {Tied, 0, 0}, {Dominated, 0, 0}, {Dominated, 4, 0}, {Efficient, 0, 5}, {Dominated, 4, 0},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// An option is on the frontier exactly if, at some price per unit of effect, it has the largest net benefit.
func TestFrontierMaximisesNetBenefit(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		options := make([]Option, 1+random.IntN(8))
		for i := range options {
			options[i] = Option{random.Float64(), random.Float64()}
		}
		for i, rank := range Analyze(options, Option{}) {
			low, high, beaten := 0.0, 1e300, false
			for _, other := range options {
				extraCost, extraEffect := other.Cost-options[i].Cost, other.Effect-options[i].Effect
				if extraEffect > 0 {
					high = min(high, extraCost/extraEffect)
				} else if extraEffect < 0 {
					low = max(low, extraCost/extraEffect)
				}
				beaten = beaten || extraCost < 0 && extraEffect > 0
			}
			onFrontier := rank.Status == Cheapest || rank.Status == Efficient
			if onFrontier != (low <= high) || beaten != (rank.Status == Dominated) || onFrontier && rank.Ratio != low {
				t.Fatalf("option %d of %v: got %+v; best for prices %v to %v, beaten %v", i, options, rank, low, high,
					beaten)
			}
		}
	}
}

// The five options of K. Frick's lecture "Decision rules" (Johns Hopkins University, 2007), worked by hand.
func TestTeachingExample(t *testing.T) {
	got := Analyze([]Option{{300_000, 25}, {200_000, 20}, {450_000, 50}, {375_000, 40}, {400_000, 15}}, Option{})
	want := []Rank{
		{ExtendedlyDominated, 3, 0},
		{Cheapest, -1, 0},
		{Efficient, 1, 250_000.0 / 30},
		{ExtendedlyDominated, 2, 0},
		{Dominated, 3, 0},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
