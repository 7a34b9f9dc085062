package charts

import (
	"context"
	"fmt"
	"html"
	"os"
	"strings"
	"time"

	"github.com/janpfeifer/gonb/gonbui"

	"github.com/tblab-go/tblab/internal/progress"
)

// Progress returns a function for the Progress field of a long job's settings.
// It draws a bar in the notebook cell, or on standard error if that is a
// terminal, and otherwise nothing.
func Progress(label string) func(done, total int) {
	if gonbui.IsNotebook {
		id := "tblab-progress-" + gonbui.UniqueId()
		return throttle(time.Now, func(done, total int) {
			if gonbui.UpdateHTML(id, progressHTML(label, done, total)); done == total {
				gonbui.Sync()
			}
		})
	}
	if info, err := os.Stderr.Stat(); err != nil || info.Mode()&os.ModeCharDevice == 0 {
		return func(int, int) {}
	}
	return throttle(time.Now, func(done, total int) {
		const width = 30
		if done == total {
			fmt.Fprint(os.Stderr, "\r\x1b[K")
			return
		}
		fmt.Fprintf(os.Stderr, "\r%s [%-*s] %d%%", label, width, strings.Repeat("#", width*done/total), 100*done/total)
	})
}

// throttle passes on the first and the last report, and ten a second between.
func throttle(now func() time.Time, draw func(done, total int)) func(done, total int) {
	var last time.Time
	return func(done, total int) {
		if total > 0 && (done >= total || now().Sub(last) >= 100*time.Millisecond) {
			last = now()
			draw(min(max(done, 0), total), total)
		}
	}
}

func progressHTML(label string, done, total int) string {
	return fmt.Sprintf(`<label class="tblab-progress">%s <progress value="%d" max="%d" style="vertical-align:middle"></progress> %d%%</label>`,
		html.EscapeString(label), done, total, 100*done/total)
}

// WithProgress returns a context under which each long stage of a large model's analysis draws a [Progress] bar:
// a simulation, a burn-in, R0, its indices and the equilibria. Use it for one analysis at a time.
func WithProgress(ctx context.Context) context.Context {
	bars, begun := map[string]func(done, total int){}, time.Now()
	return progress.With(ctx, func(stage string, done, total int) {
		if bars[stage] == nil {
			if done >= total || time.Since(begun) < time.Second/2 {
				return // quick work leaves no bar behind
			}
			bars[stage] = Progress(stage)
		}
		bars[stage](done, total)
	})
}
