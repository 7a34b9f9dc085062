package cell

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// Relayed is the variable that tblab's kernel sets, to say that it reads notes.
const Relayed = "TBLAB_RELAYED"

// A note tells the kernel of an error, on standard error. It has a message, a kind, and then each call in the cells
// that led to it. The kernel shows the last note if the program fails for it, and none otherwise.
const (
	NoteStart = "\x1etblab\x02"
	NoteCalls = "\x1f"
	NoteEnd   = "\x03"

	NoteOfStop  = "stop"
	NoteOfCheck = "check"
	NoteOfPanic = "panic"
)

var withoutMarks = strings.NewReplacer(NoteCalls, "", NoteEnd, "")

// isRelayed is false in a program that a cell starts, which inherits the variables.
func isRelayed() bool {
	return os.Getenv(Relayed) != "" && filepath.Dir(os.Args[0]) == filepath.Clean(os.Getenv("GONB_TMP_DIR"))
}

// note writes once, so that GoNB finds each place whole and adds its cell and line.
func note(kind, message string) {
	folder := os.Getenv("GONB_TMP_DIR")
	text := NoteStart + withoutMarks.Replace(message) + NoteCalls + kind + "\n"
	counters := make([]uintptr, 256)
	frames := runtime.CallersFrames(counters[:runtime.Callers(1, counters)])
	isInCell := false
	for more := true; more; {
		var frame runtime.Frame
		if frame, more = frames.Next(); strings.HasSuffix(frame.File, "/"+filepath.Base(folder)+"/main.go") {
			text += fmt.Sprintf("%s %s:%d\n", frame.Function, filepath.Join(folder, "main.go"), frame.Line)
			isInCell = true
		}
	}
	if isInCell || kind != NoteOfPanic {
		fmt.Fprint(os.Stderr, text+NoteEnd)
	}
}

// BeforePanic tells the kernel how to show an error if the panic that follows ends the cell.
func BeforePanic(err error) {
	if isRelayed() {
		note(NoteOfPanic, Message(err))
	}
}
