package main

import (
	"math"
	"strings"
	"testing"
)

// Spending 1 on ∫u² over four years moves x by 2, and a little more would move it at the rate 1.
const budgetText = `horizon 2020 to 2024
state x = 0
control u = 0 in [0, 1]
dx/dt = u
count spent : u^2
maximize u
subject to total(u^2) <= 1
`

func TestControlWithinALimit(t *testing.T) {
	got := jsonOnModel[struct {
		Objective   float64
		Outputs     map[string][]float64
		Constraints []struct {
			Text              string
			Value, Multiplier float64
		}
	}](t, budgetText, "control")

	limit, spent := got.Constraints[0], got.Outputs["spent"]
	for what, ratio := range map[string]float64{
		"objective":  got.Objective / 2,
		"value":      limit.Value,
		"multiplier": limit.Multiplier,
		"counter":    spent[len(spent)-1],
	} {
		if !(math.Abs(ratio-1) < 1e-5) || limit.Text != "total(u^2) <= 1" {
			t.Errorf("the %s of %s is off by the factor %v", what, limit.Text, ratio)
		}
	}

	status, output := onModel(t, budgetText, "control")
	for _, want := range []string{"nu_1 = 0 unless total(u^2) = 1", "raises the objective by 1.", "\n2024 "} {
		if status != 0 || !strings.Contains(output, want) {
			t.Errorf("status %d, and %q is missing from\n%s", status, want, output)
		}
	}
}
