package lower

import (
	"fmt"
	"testing"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// aged has ten compartments at each age, and every age meets every other.
func aged(ages int, width string) string {
	return fmt.Sprintf(`strata age = 1 to %d
strata hiv = neg, pos
strata stage = S, E, L, I, T
param width = 6
state X[stage, age, hiv] = 1
let mixing[a in age, b in age] = 0.005 + 0.04*exp(-abs(a - b)/%s)
let share[b] = sum(h, X[I, b, h])/sum(s, h, X[s, b, h])
X[S, a, h] => X[E, a, h] : sum(b, mixing[a, b]*share[b])*X[S, a, h]
X[s in E to I, a, h] -> X[s + 1, a, h] : X[s, a, h]
X[s, a, h] -> : 0.001*exp(0.005*a)*X[s, a, h]
ageing age : 1`, ages, width)
}

// A sum is built once for all the flows that use it, and by halves.
func TestLargeSumsAreSharedAndShallow(t *testing.T) {
	const ages = 200
	m, err := ParseWith(aged(ages, "6"), nil)
	if err != nil {
		t.Fatal(err)
	}

	nodes, depth := 0, 0
	expr.Walk(func(n *expr.Node) { nodes, depth = nodes+1, max(depth, n.Depth()) }, m.Field...)
	if nodes > 5*ages*ages || depth > 64 {
		t.Errorf("the model has %d nodes, and a chain of %d", nodes, depth)
	}
}

func BenchmarkParse(b *testing.B) {
	for name, text := range map[string]string{
		"1000 states":                 aged(100, "6"),
		"5000 states":                 aged(500, "6"),
		"5000 states, mixing by name": aged(500, "width"),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := ParseWith(text, nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
