package claim

import (
	"math"
	"reflect"
	"strings"
	"testing"
)

func TestToleranceFollowsTheDigits(t *testing.T) {
	for _, c := range []struct {
		printed  string
		computed float64
		want     bool
	}{
		{"2.423", 2.4237, true}, // cut short
		{"2.424", 2.4237, true}, // rounded
		{"2.422", 2.4237, false},
		{"2.425", 2.4237, false},
		{"-0.2738", -0.27389, true},
		{"-0.2738", -0.27374, false},
		{"0.3", 0.2857, true},
		{"0.3000", 0.2857, false},
		{"0.3", 0.4, false},
		{"1", 0.101, false},
		{"1", -1, false},
		{"130", 128.9, false},
		{"about 130", 121, true},
		{"about 130", 141, false},
		{"about 4.8", 4.95, false},
		{"about 159", 158.1, true},
		{"1", math.NaN(), false},
	} {
		n, ok := ParseNumber(c.printed)
		if got := n.Matches(c.computed); !ok || got != c.want {
			t.Errorf("%q against %v: got %v, want %v", c.printed, c.computed, got, c.want)
		}
	}
	if _, ok := ParseNumber("1/R0"); ok {
		t.Error("a formula was read as a number")
	}
}

func TestInequality(t *testing.T) {
	for text, want := range map[string][3]bool{ // left below, equal to and above right
		"a < b": {true, false, false}, "a <= b": {true, true, false},
		"a > b": {false, false, true}, "a >= b": {false, true, true},
	} {
		q, err := ParseInequality(text)
		got := [3]bool{q.Holds(1, 2), q.Holds(2, 2+1e-14), q.Holds(3, 2)}
		if err != nil || q.Left != "a" || q.Right != "b" || got != want || q.Holds(math.NaN(), 1) {
			t.Errorf("%s: got %+v, %v, %v", text, q, got, err)
		}
	}
	if _, err := ParseInequality("0 < x < 1"); err == nil {
		t.Error("a chain was accepted")
	}
}

func TestExpand(t *testing.T) {
	let := map[string]string{"e": "a + k", "k": "peak(max(I, E), low risk)", "loop": "1 + loop"}
	isQuantity := func(name string) bool { return name == "peak" || name == "R0" }
	got, calls, err := Expand("1e-3*e/R0 + R01", let, isQuantity)
	want := []Call{{"quantity_0", "peak", []string{"max(I, E)", "low risk"}}, {"quantity_1", "R0", nil}}
	if err != nil || got != "1e-3*(a + (quantity_0))/quantity_1 + R01" || !reflect.DeepEqual(calls, want) {
		t.Errorf("got %q, %v, %v", got, calls, err)
	}
	for text, message := range map[string]string{"loop": "themselves", "peak(I, (A)": "never closed"} {
		if _, _, err := Expand(text, let, isQuantity); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
