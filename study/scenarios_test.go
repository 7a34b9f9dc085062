package study

import "testing"

func TestCasesFlagThePastAndOutliveAFailure(t *testing.T) {
	m := Text(`horizon 1990 to 2035 "year"
param k = 0.1
control u = 0 in [0, 1]
state x = 1
x -> : (k + if(t >= 2026, u, 0))*x
scenario "always" : k = 0.2
scenario "later" : u = 0.5
scenario "impossible" : u = 2
`)
	showsAmong(t, nil, func() { m.Scenario("always", "impossible", "later").Plot("x") },
		`always: The scenario "always" differs from the baseline`, `"impossible" has no answer and is left out`, "later")
}
