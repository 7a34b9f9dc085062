package tbmodels

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/width"
)

// A slip is an error that [Must] met in a notebook cell. It is the user's to mend, so it is shown without a trace.
//
// Must panics with a slip, and at once replaces that panic with the error itself, which is all that recover sees.
// If nothing recovers, the runtime asks both for their text before it prints a trace, and the slip ends the program.
type slip struct {
	cause  error
	places []string // the calls in the cells that led to it, innermost first
}

// cellCalls returns the calls on the stack that lie in a notebook's cells, as file:line in GoNB's program.
func cellCalls() []string {
	folder := os.Getenv("GONB_TMP_DIR")
	if folder == "" {
		return nil
	}
	var places []string
	for _, frame := range stack() {
		if strings.HasSuffix(frame.File, "/"+filepath.Base(folder)+"/main.go") {
			places = append(places, fmt.Sprintf("%s:%d", filepath.Join(folder, "main.go"), frame.Line))
		}
	}
	return places
}

func stack() []runtime.Frame {
	counters := make([]uintptr, 256)
	frames := runtime.CallersFrames(counters[:runtime.Callers(1, counters)])
	var found []runtime.Frame
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		found = append(found, frame)
	}
	return found
}

func (s *slip) Error() string {
	panics := 0
	for _, frame := range stack() {
		if frame.Function == "runtime.gopanic" {
			panics++
		}
	}
	// Any panic besides Must's two is a bug, which keeps its trace.
	if _, bug := errors.AsType[runtime.Error](s.cause); panics == 2 && !bug {
		time.Sleep(50 * time.Millisecond) // GoNB reads stdout apart, and what the cell printed should come first
		fmt.Fprint(os.Stderr, s.report(os.Getenv("TBLAB_HEADLESS") == ""))
		os.Exit(1)
	}
	return "tbmodels.Must was given an error"
}

func (s *slip) report(inBrowser bool) string {
	const mostPlaces = 5
	text := s.cause.Error() + "\n"
	if mistake, ok := errors.AsType[*ParseError](s.cause); ok {
		text += mistake.excerpt()
	}

	lead := "at"
	for _, place := range s.places[:min(len(s.places), mostPlaces)] {
		// GoNB puts the cell and its line before the place, which is then of no use. Jupyter obeys backspaces.
		if inBrowser {
			place += strings.Repeat("\b", len([]rune(place)))
		}
		text += lead + place + "\n"
		lead = "called from"
	}
	if inBrowser {
		text += "The cell stopped there, with " // GoNB adds the exit status
	}
	return text
}

// excerpt returns the line of the mistake with a mark under the place, or nothing if the line is not known.
func (e *ParseError) excerpt() string {
	const reach = 60 // characters shown on each side
	line := []rune(strings.ReplaceAll(e.Source, "\t", " "))
	if len(line) == 0 || e.Column < 1 {
		return ""
	}
	at := min(e.Column-1, len(line))
	before, after := string(line[max(at-reach, 0):at]), string(line[at:min(at+reach, len(line))])
	if at > reach {
		before = "…" + before
	}
	if at+reach < len(line) {
		after += "…"
	}

	number := fmt.Sprint(e.Line)
	return fmt.Sprintf("\n  %s | %s%s\n  %*s | %*s^\n", number, before, after, len(number), "", columnsOf(before), "")
}

// columnsOf returns how many columns a text takes in a font of fixed width.
func columnsOf(text string) int {
	columns := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}
