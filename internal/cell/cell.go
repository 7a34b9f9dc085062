// Package cell is what a notebook cell's program knows of the notebook: the Stop button, and how to fail.
package cell

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"sync"
)

var stoppable = sync.OnceValue(func() context.Context {
	ctx, _ := signal.NotifyContext(context.Background(), os.Interrupt) // lasts as long as the program
	return ctx
})

// Context returns the program's one context, which the Stop button cancels.
func Context() context.Context {
	if s := inShell.Load(); s != nil {
		return s.ctx
	}
	return stoppable()
}

// Stop ends the cell as failed, with the error as its one message, so that Run All halts. It does not return.
// Outside a notebook it panics, and [Catch] gives the error back.
func Stop(err error) {
	if os.Getenv("GONB_TMP_DIR") == "" || InShell() {
		panic(stop{err})
	}
	exit(NoteOfStop, Message(err))
}

// FailCheck ends the program as failed, but lets Run All go on to the next task. A cell shows only the message;
// elsewhere that goes to standard error.
func FailCheck(message string) { exit(NoteOfCheck, message) }

func exit(kind, message string) {
	if isRelayed() {
		note(kind, message)
	} else {
		fmt.Fprintln(os.Stderr, message)
	}
	os.Exit(1)
}

type stop struct{ error }

func (s stop) Unwrap() error { return s.error }

// Catch calls f outside a notebook, and returns the error that it gave to [Stop], or nil if it gave none.
func Catch(f func()) (err error) {
	defer func() {
		switch value := recover().(type) {
		case nil:
		case stop:
			err = value.error
		default:
			panic(value)
		}
	}()
	f()
	return nil
}

// Stopped is what a cell shows after the Stop button.
const Stopped = "The cell was stopped."

// Message returns what a cell shows for an error.
func Message(err error) string {
	if errors.Is(err, context.Canceled) {
		return Stopped
	}
	if mistake, ok := errors.AsType[inText](err); ok {
		return err.Error() + "\n" + mistake.Excerpt()
	}
	return err.Error()
}

// inText is a mistake that can show its place in a text.
type inText interface {
	error
	Excerpt() string
}
