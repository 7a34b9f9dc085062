package cell

import (
	"context"
	"io"
	"os"
	"sync/atomic"
)

// shell stands in for the notebook while [Run] lasts.
type shell struct {
	ctx context.Context
	out io.Writer
}

var inShell atomic.Pointer[shell]

// Run calls f as a command of the shell, one at a time: it has the given context, shows its answers as text on out,
// and returns what it gives to [Stop].
func Run(ctx context.Context, out io.Writer, f func()) error {
	inShell.Store(&shell{ctx: ctx, out: out})
	defer inShell.Store(nil)
	return Catch(f)
}

// InShell reports whether [Run] is under way. A cell can start the shell, so the environment does not tell.
func InShell() bool { return inShell.Load() != nil }

// Output is where plain text goes.
func Output() io.Writer {
	if s := inShell.Load(); s != nil {
		return s.out
	}
	return os.Stdout
}
