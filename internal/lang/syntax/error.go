package syntax

import (
	"fmt"
	"strings"
	"unicode"
)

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
	panic(&Error{Position: at, Cause: Printable(fmt.Sprintf(format, args...)), Suggestion: Printable(suggestion)})
}

// Printable blanks the control characters of a message, which may quote a file and must not drive a terminal.
func Printable(message string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, message)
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
