package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestALargeModelIsPrintedAsTotals(t *testing.T) {
	const model = `horizon 100
strata p = 1 to 120
state S[p] = 99
state I[p] = 1
infected I
let force = 4*sum(I)/(sum(S) + sum(I))
S[a] => I[a] : force*S[a]
I[a] -> S[a] : I[a]
`
	path := filepath.Join(t.TempDir(), "patches.model")
	if err := os.WriteFile(path, []byte(model), 0o600); err != nil {
		t.Fatal(err)
	}
	// R0 is 4, so a quarter of the 12,000 end up susceptible.
	for command, want := range map[string]string{
		"analyze":  "sum(S) 12000 3000 sum(I) 0 9000",
		"simulate": "100 3000 9000",
	} {
		var out strings.Builder
		status := dispatch(t.Context(), []string{command, path}, &out, &out)
		words := strings.Join(strings.Fields(out.String()), " ")
		if status != 0 || !strings.Contains(words, want) || len(words) > 3000 {
			t.Errorf("%s printed %.3000s, want a short text with %q", command, out.String(), want)
		}
	}
}
