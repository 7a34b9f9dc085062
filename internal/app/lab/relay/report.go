package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/app/lab/cells"
	"github.com/tblab-go/tblab/internal/app/lab/slips"
)

// A report is all that a failed cell shows of its failure.
type report struct {
	message string
	places  []cells.Place // innermost first
	// isAtStart says that the program failed while it worked out the declarations.
	isAtStart bool
	isSlip    bool
	isCheck   bool // of an assignment
}

func reportSlip(slip *slips.Slip) *report {
	return &report{message: slip.Sentence, places: []cells.Place{slip.Place}, isSlip: true}
}

func (r *report) outermost() []cells.Place { return r.places[max(len(r.places)-1, 0):] }

// fields gives Jupyter's form of an error. Pages show the traceback. The value quotes no code, since the grader
// shows it to students, and a test cell's code may be hidden.
func (r *report) fields(count int) fields {
	const mostPlaces, longestQuote = 5, 120
	traceback := []string{strings.TrimRight(r.message, "\n")}
	places := slices.Compact(slices.Clone(r.places))
	for _, place := range places[:min(len(places), mostPlaces)] {
		quote := []rune(strings.TrimSpace(place.Text()))
		if len(quote) > longestQuote {
			quote = append(quote[:longestQuote], '…')
		}
		traceback = append(traceback, fmt.Sprintf("  %s:  %s", describe(place, count), string(quote)))
	}
	value := traceback[0]
	if r.isSlip {
		value = fmt.Sprintf("Line %d: %s", r.places[0].Line, value)
	}
	return fields{"ename": "ERROR", "evalue": value, "traceback": traceback}
}

// describe names a place as seen from the cell with the given count.
func describe(place cells.Place, count int) string {
	if place.Cell.Count == count {
		return fmt.Sprintf("line %d", place.Line)
	}
	return fmt.Sprintf("cell [%d], line %d", place.Cell.Count, place.Line)
}
