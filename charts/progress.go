package charts

import (
	"context"
	"fmt"
	"html"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/janpfeifer/gonb/gonbui"

	"github.com/tblab-go/tblab/internal/progress"
)

// Progress returns a function for the Progress field of a long job's settings.
// It draws a bar in the notebook cell, or on standard error if that is a
// terminal, and otherwise nothing. The bar goes when the job is done.
func Progress(label string) func(done, total int) {
	if gonbui.IsNotebook {
		id := "tblab-progress-" + gonbui.UniqueId()
		return throttle(time.Now, func(done, total int) {
			if done < total {
				gonbui.UpdateHTML(id, progressHTML(label, done, total))
				return
			}
			gonbui.UpdateHTML(id, "")
			gonbui.Sync()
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
// a simulation, a burn-in, R0, its indices and the equilibria.
func WithProgress(ctx context.Context) context.Context {
	return progress.With(ctx, slowStages(time.Now, Progress))
}

// slowStages draws a stage only once it has gone on for half a second. A posterior burns in thousands of times, on
// several cores, and must not send the page a message for each.
func slowStages(now func() time.Time, newBar func(label string) func(done, total int)) progress.Listener {
	type stage struct {
		begun time.Time
		shown bool
		bar   func(done, total int)
	}
	var lock sync.Mutex
	stages := map[string]*stage{}
	return func(name string, done, total int) {
		lock.Lock()
		defer lock.Unlock()
		if stages[name] == nil {
			stages[name] = &stage{}
		}
		s := stages[name]
		if s.begun.IsZero() {
			s.begun = now()
		}
		if s.shown = s.shown || done < total && now().Sub(s.begun) >= time.Second/2; s.shown {
			if s.bar == nil {
				s.bar = newBar(name)
			}
			s.bar(done, total)
		}
		if done >= total {
			s.begun, s.shown = time.Time{}, false
		}
	}
}
