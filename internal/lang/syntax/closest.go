package syntax

import (
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Closest returns the known name that a misspelt one most likely means, or "".
func Closest(name string, known []string) string {
	plain := func(s string) []rune {
		return []rune(strings.ToLower(strings.ReplaceAll(expr.SpellGreek(s), "_", "")))
	}
	target := plain(name)
	best, bestDistance := "", (len(target)+1)/3+1
	for _, candidate := range known {
		letters := plain(candidate)
		if max(len(letters)-len(target), len(target)-len(letters)) >= bestDistance {
			continue
		}
		if d := editDistance(target, letters); d < bestDistance {
			best, bestDistance = candidate, d
		}
	}
	return best
}

// editDistance counts insertions, deletions, changes and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, previous, row = previous, row, older
		row[0] = i + 1
		for j := range b {
			change := previous[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
