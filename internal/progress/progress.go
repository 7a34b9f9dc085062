// Package progress lets long work say how far it is to whoever started it, through the context that can also cancel it.
package progress

import "context"

// Listener hears that so many parts of a stage are done. The stage is over when all are.
type Listener func(stage string, done, total int)

type key struct{}

// With returns a context whose work reports to the listener.
func With(ctx context.Context, listener Listener) context.Context {
	return context.WithValue(ctx, key{}, listener)
}

// Report tells the context's listener, if it has one.
func Report(ctx context.Context, stage string, done, total int) {
	if listener, ok := ctx.Value(key{}).(Listener); ok {
		listener(stage, done, total)
	}
}
