package charts

import (
	"slices"
	"testing"
	"time"
)

func TestProgressIsThrottledButEnds(t *testing.T) {
	clock := time.Unix(0, 0)
	var drawn []int
	report := throttle(func() time.Time { return clock }, func(done, _ int) { drawn = append(drawn, done) })
	for done := 1; done <= 8; done++ {
		clock = clock.Add(40 * time.Millisecond)
		report(done, 8)
	}
	if want := []int{1, 4, 7, 8}; !slices.Equal(drawn, want) {
		t.Errorf("drew %v, want %v", drawn, want)
	}
	wantContains(t, progressHTML("<b>", 1, 4), "&lt;b&gt;", `value="1" max="4"`, "25%")
}

func TestOnlyASlowStageDrawsABar(t *testing.T) {
	clock, drawn := time.Unix(1, 0), 0
	report := slowStages(func() time.Time { return clock }, func(string) func(done, total int) {
		return func(int, int) { drawn++ }
	})
	run := func(step time.Duration) {
		for done := range 5 {
			report("Burning in", done, 4)
			clock = clock.Add(step)
		}
	}
	for _, step := range []time.Duration{time.Millisecond, 200 * time.Millisecond, time.Millisecond} {
		for range time.Second / (5 * step) {
			run(step)
		}
	}
	if drawn != 2 { // the slow run, at 0.6 s and at its end
		t.Errorf("the bar was drawn %d times", drawn)
	}
}
