package syntax

import "fmt"

// Error is a mistake in a model's text.
type Error struct {
	Position
	Cause, Suggestion string
}

func (e *Error) Error() string {
	return fmt.Sprintf("%d:%d: %s; %s", e.Line, e.Column, e.Cause, e.Suggestion)
}

// Fail abandons the reading of a text. Catch turns it back into an error at the package's boundary.
func Fail(at Position, suggestion, format string, args ...any) {
	panic(&Error{Position: at, Cause: fmt.Sprintf(format, args...), Suggestion: suggestion})
}

// Catch, when deferred, stores the error of a Fail.
func Catch(err *error) {
	switch caught := recover().(type) {
	case nil:
	case *Error:
		*err = caught
	default:
		panic(caught)
	}
}
