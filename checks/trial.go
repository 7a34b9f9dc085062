package checks

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"reflect"
	"regexp"
	"runtime"
	"strings"
	"sync/atomic"
	"time"
)

const (
	caseCount   = 40
	shownOutput = 2000 // bytes
)

// patience is how long one call of the answer may take.
var patience = 10 * time.Second

// A trial is one check of one answer.
type trial struct {
	Cases
	answer any
	random *rand.Rand
	// calledAt is when the call in progress began, or nil between calls.
	calledAt atomic.Pointer[time.Time]
}

// supervise runs a check, and turns an answer that panics or never returns into an error.
func supervise(answer any, cases *Cases, check func(*trial) error) error {
	function := reflect.ValueOf(answer)
	if function.Kind() != reflect.Func || function.IsNil() {
		return fmt.Errorf("the answer must be a function, not %T", answer)
	}
	if err := checkOwnWork(function); err != nil {
		return err
	}
	t := &trial{answer: answer}
	if cases != nil {
		t.Cases = *cases
	}
	t.random = rand.New(rand.NewPCG(t.Seed, 1882))
	defer limitOutput()()

	verdict := make(chan error, 1)
	go func() {
		err := errors.New("your function ended its goroutine instead of returning")
		defer func() {
			if cause := recover(); cause != nil {
				err = describePanic(cause)
			}
			verdict <- err
		}()
		err = check(t)
	}()
	for {
		select {
		case err := <-verdict:
			return err
		case <-time.After(patience / 20):
			if start := t.calledAt.Load(); start != nil && time.Since(*start) > patience {
				return fmt.Errorf("one call of your function was still running after %v; look for a loop that "+
					"never ends", patience)
			}
		}
	}
}

// call runs f, which calls the answer, against the clock.
func (t *trial) call(f func()) {
	t.calledAt.Store(new(time.Now()))
	f()
	t.calledAt.Store(nil)
}

func (t *trial) uniform(low, high float64) float64 { return low + (high-low)*t.random.Float64() }

func (t *trial) vector(n int, low, high float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = t.uniform(low, high)
	}
	return values
}

// describePanic names the student's line, which GoNB translates to a cell and a line in it.
func describePanic(cause any) error {
	if cause == "not answered yet" { // the stub in a student version
		return errors.New("this task has no answer; replace the line that panics with your code")
	}
	callers := make([]uintptr, 50)
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers)])
	for more := true; more; {
		var frame runtime.Frame
		if frame, more = frames.Next(); strings.HasPrefix(frame.Function, "main.") {
			return fmt.Errorf("your function panicked: %v\n  at %s:%d", cause, frame.File, frame.Line)
		}
	}
	return fmt.Errorf("your function panicked: %v", cause)
}

// limitOutput shows only the start of what is printed until restore is called:
// a debugging line in the answer is printed for every case, and would flood the page.
func limitOutput() (restore func()) {
	reader, writer, err := os.Pipe()
	if err != nil {
		return func() {}
	}
	stdout, drained := os.Stdout, make(chan struct{})
	os.Stdout = writer
	go func() {
		defer close(drained)
		_, _ = io.CopyN(stdout, reader, shownOutput)
		if rest, _ := io.Copy(io.Discard, reader); rest > 0 {
			fmt.Fprintln(stdout, "\n(the rest of what your function printed is left out)")
		}
	}()
	return func() {
		os.Stdout = stdout
		_ = writer.Close()
		_ = reader.SetReadDeadline(time.Now().Add(time.Second)) // a child process may hold the pipe open
		<-drained
		_ = reader.Close()
	}
}

var packagePrefix = regexp.MustCompile(`\w+\.`)

func signatureOf(answer any) string {
	return packagePrefix.ReplaceAllString(fmt.Sprintf("%T", answer), "")
}
