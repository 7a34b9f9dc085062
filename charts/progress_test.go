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
