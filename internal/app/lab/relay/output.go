package main

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"github.com/tblab-go/tblab/internal/app/lab/cells"
	"github.com/tblab-go/tblab/internal/cell"
)

// longestHeld bounds what is kept back of a program that only seemed to be ending.
const longestHeld = 1 << 20

// output passes on what a cell's program puts out, but holds back its last words, from which failure makes a report.
type output struct {
	relay *relay
	call  *call

	partial string // the start of a note
	note    string // the last whole one
	trace   string // from "panic: " on
	status  string // GoNB's line on how a program ended
}

func (o *output) show(m *message) {
	var said content
	if m.Type != "stream" || json.Unmarshal(m.content, &said) != nil || said.Stream != "stderr" {
		o.flushStatus()
		o.relay.send(o.relay.toPage, m)
		return
	}
	o.flushStatus()
	if exitStatus.MatchString(said.Text) {
		o.status = said.Text
		return
	}

	text := o.partial + said.Text
	for o.partial = ""; text != ""; {
		before, rest, isNoted := strings.Cut(text, cell.NoteStart)
		if at := strings.LastIndexByte(text, cell.NoteStart[0]); !isNoted && at >= 0 && strings.HasPrefix(cell.NoteStart, text[at:]) {
			before, o.partial = text[:at], text[at:]
		}
		o.write(before)
		note, after, isWhole := strings.Cut(rest, cell.NoteEnd)
		if text = after; isWhole {
			o.note = note
		} else if isNoted {
			o.partial = cell.NoteStart + rest
		}
	}
	if len(o.partial)+len(o.trace) > longestHeld {
		o.flush()
	}
}

const overflow = "runtime: goroutine stack exceeds "

var traceStart = regexp.MustCompile(`(?m)^panic: |panic: $|^` + overflow)

func (o *output) write(text string) {
	if o.trace != "" {
		o.trace += text
		return
	}
	if at := traceStart.FindStringIndex(text); at != nil {
		text, o.trace = text[:at[0]], text[at[0]:]
	}
	o.print(text)
}

// markedPlace is a line of GoNB's program, with the cell and line that GoNB puts before it.
var markedPlace = regexp.MustCompile(" ?\x1b\\[7m\\[\\[ Cell \\[(\\d+)\\] Line (\\d+) \\]\\]\x1b\\[0m \\S[^\n]*?/main(?:_test)?\\.go:\\d+")

func (o *output) print(text string) {
	text = markedPlace.ReplaceAllStringFunc(text, func(marked string) string {
		if places := o.places(marked); len(places) > 0 {
			return describe(places[0], o.relay.count)
		}
		return marked
	})
	if text != "" {
		o.relay.publish(o.call.message, "stream", fields{"name": "stderr", "text": text})
	}
}

func (o *output) places(text string) (found []cells.Place) {
	for _, match := range markedPlace.FindAllStringSubmatch(text, -1) {
		if place, known := o.relay.place(match[1], match[2]); known {
			found = append(found, place)
		}
	}
	return found
}

func (o *output) flushStatus() {
	o.print(o.status)
	o.status = ""
}

func (o *output) flush() {
	o.print(o.trace + o.partial)
	o.trace, o.partial = "", ""
	o.flushStatus()
}

var (
	// firstCall is the innermost function of a trace that is not the runtime's.
	firstCall = regexp.MustCompile(`\ngoroutine \d+ [^\n]*\n(?:(?:panic\(|runtime\.)[^\n]*\n[^\n]*\n)*([^\n]*)`)
	atStart   = regexp.MustCompile(`(?m)^main\.init\b`)
)

// failure says why the program ended with an exit status.
func (o *output) failure(status string) *report {
	o.status = ""
	var function string
	if match := firstCall.FindStringSubmatch(o.trace); match != nil {
		function = match[1]
	}
	message, calls, _ := strings.Cut(o.note, cell.NoteCalls)
	if o.trace == "" && strings.HasPrefix(calls, cell.NoteOfCheck) {
		return &report{message: message, isAtStart: atStart.MatchString(calls), isCheck: true}
	}
	isStop := o.trace == "" && strings.HasPrefix(calls, cell.NoteOfStop)
	isMust := strings.Contains(function, "/tbmodels.Must[") && !strings.Contains(o.trace, "\tpanic: ")
	if isStop || isMust && o.note != "" {
		return &report{message: message, places: o.places(calls), isAtStart: atStart.MatchString(calls)}
	}
	if strings.HasPrefix(o.trace, overflow) {
		return &report{message: "A function calls itself without end: give it a case in which it does not.", places: o.places(o.trace)}
	}
	if function == "" {
		o.flush()
		return &report{message: fmt.Sprintf("The cell's program ended with %s.", status)}
	}

	failure := &report{places: o.places(o.trace), isAtStart: atStart.MatchString(o.trace)}
	words, _, _ := strings.Cut(strings.TrimPrefix(o.trace, "panic: "), "\n\ngoroutine ")
	// The library's own fault keeps its trace, for a report of the bug.
	if !strings.HasPrefix(function, "main.") || strings.Contains(words, "\tpanic: ") || len(failure.places) == 0 {
		o.flush()
	}
	words, _, _ = strings.Cut(words, "\n[signal ")
	failure.message = "The cell's program failed: " + strings.TrimPrefix(words, "runtime error: ")
	if strings.Contains(words, "index out of range") {
		failure.message += "; positions in a list count from 0."
	} else if strings.Contains(words, "nil pointer") && strings.HasPrefix(function, "main.") {
		failure.message = "This line uses a result that does not exist, as after a question with no answer: " +
			"change the question, or put the line inside if result != nil { ... }."
	}
	return failure
}
