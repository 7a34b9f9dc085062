package lower

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
)

// Position is a place in the text, counted from 1; columns count characters.
type Position = flat.Position

// Error is a mistake in a model's text.
type Error struct {
	Position
	Cause, Suggestion string
}

func (e *Error) Error() string {
	return fmt.Sprintf("%d:%d: %s; %s", e.Line, e.Column, e.Cause, e.Suggestion)
}

// fail abandons the parse; catch turns it back into an error at the package's boundary.
func fail(at Position, suggestion, format string, args ...any) {
	panic(&Error{at, fmt.Sprintf(format, args...), suggestion})
}

func catch(err *error) {
	switch caught := recover().(type) {
	case nil:
	case *Error:
		*err = caught
	default:
		panic(caught)
	}
}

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

// runTogether splits a word into known names, or returns nil.
func runTogether(word string, known map[string]*expr.Node) []string {
	ending := make([][]string, len(word)+1)
	ending[0] = []string{}
	for end := 1; end <= len(word); end++ {
		for start := range end {
			if ending[start] != nil && known[word[start:end]] != nil {
				ending[end] = append(slices.Clone(ending[start]), word[start:end])
				break
			}
		}
	}
	return ending[len(word)]
}
