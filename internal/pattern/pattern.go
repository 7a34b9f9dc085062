// Package pattern compiles regular expressions on first use. Most programs need few of the library's, and those
// compiled at the start would be scanned by every garbage collection of a sweep.
package pattern

import (
	"regexp"
	"sync"
)

// Lazy returns a function that gives the compiled expression, and panics if that is not valid.
func Lazy(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
