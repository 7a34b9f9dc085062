package main

import (
	"strings"
	"testing"
)

const mixingText = `horizon 1
strata age = child, adult
param C[age, age] = [[5, 3], [1, 4]]
state S[age] = [100, 300]
state I[age] = 1
infected I
S[a] => I[a] : S[a]*sum(b, C[a, b]*I[b])/1000
I[a] -> S[a] : I[a]
`

func TestExpandWritesStrataOut(t *testing.T) {
	status, output := onModel(t, mixingText, "expand", "--set", "C[child, adult]=7")
	for _, want := range []string{"param C_child_adult = 7\n", "I_adult -> S_adult : I_adult\n"} {
		if status != 0 || !strings.Contains(output, want) {
			t.Errorf("status %d, and no %q in:\n%s", status, want, output)
		}
	}
}

func TestCommandsSayWhichWayRoundAMatrixIsRead(t *testing.T) {
	for _, command := range []string{"analyze", "analyze --json", "simulate", "simulate --json", "simulate --csv"} {
		words := strings.Fields(command)
		_, output := onModel(t, mixingText, words[0], words[1:]...)
		if !strings.Contains(output, "a row for the group at risk") {
			t.Errorf("%s gives:\n%s", command, output)
		}
	}
}
