package live

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/tbmodels"
)

type timing struct {
	frame   time.Duration // between two pictures sent to the browser
	answer  time.Duration // between two signs of life sent to it
	connect time.Duration // for the browser's first message
	silence time.Duration // for later ones; a background tab may send only one a minute
}

var usualTiming = timing{
	frame: 70 * time.Millisecond, answer: time.Second, connect: 20 * time.Second, silence: 3 * time.Minute,
}

// state is what the browser reports. Version counts the user's actions.
type state struct {
	Version int64
	Done    bool
	Gone    bool // the page is closing, or the sliders have been cleared from it
	// Values has the sliders that were moved. The others follow the model, even if it derives them from a moved one.
	Values tbmodels.Values
}

// A frontEnd is the browser's side of an explorer.
type frontEnd interface {
	states() <-chan state
	answer()
	reconnect()
	update(shown state, picture charts.View)
	finish(views ...charts.View)
}

type explorer struct {
	Settings
	model   *tbmodels.Model
	sliders []Slider
	timing  timing
	// draw emits ever better pictures of a model, until the last or the end of ctx.
	draw     func(ctx context.Context, m *tbmodels.Model, emit func(charts.View))
	previous atomic.Pointer[tbmodels.Solution]
}

type picture struct {
	of   state
	view charts.View
}

// A job draws the model at one state of the sliders.
type job struct {
	model  *tbmodels.Model
	cancel context.CancelFunc
	ended  sync.WaitGroup
}

func (j *job) stop() {
	j.cancel()
	j.ended.Wait()
}

// start stores the job's pictures in latest. Values that the model refuses leave the model of the job before.
func (e *explorer) start(ctx context.Context, s state, before *tbmodels.Model, latest *atomic.Pointer[picture]) *job {
	ctx, cancel := context.WithCancel(ctx)
	j := &job{model: before, cancel: cancel}
	emit := func(view charts.View) {
		if ctx.Err() == nil {
			latest.Store(&picture{s, view})
		}
	}
	m, err := e.model.With(s.Values)
	if err != nil {
		emit(charts.Warning("%v", err))
		return j
	}
	j.model = m
	j.ended.Go(func() { e.draw(ctx, m, emit) })
	return j
}

// run serves the sliders until Done is pressed, or the browser leaves or falls silent. It acts once a frame, on the newest
// state only, so a fast drag neither queues solves nor floods the browser.
func (e *explorer) run(ctx context.Context, front frontEnd) (*tbmodels.Model, error) {
	var latest atomic.Pointer[picture]
	var newest, started state
	var sent *picture
	current := e.start(ctx, started, e.model, &latest)
	defer func() { current.stop() }()
	frames := time.NewTicker(e.timing.frame)
	defer frames.Stop()
	heard, retried, patience := time.Now(), time.Now(), e.timing.connect
	var answered time.Time
	var remark charts.View
	for !newest.Done && remark == nil {
		select {
		case <-ctx.Done():
			front.finish(charts.Warning("The explorer was interrupted."))
			return nil, ctx.Err()
		case s := <-front.states():
			heard, patience = time.Now(), e.timing.silence
			if s.Gone {
				front.finish(charts.Warning("The sliders were closed with their page. Run the cell again to get them back."))
				return current.model, nil
			}
			if heard.Sub(answered) > e.timing.answer {
				front.answer()
				answered = heard
			}
			if s.Version > newest.Version {
				newest = s
			}
		case <-frames.C:
			if p := latest.Load(); p != sent {
				sent = p
				front.update(p.of, p.view)
			}
			if newest.Version > started.Version {
				current.stop()
				current, started = e.start(ctx, newest, current.model, &latest), newest
			}
			if time.Since(heard) > patience {
				remark = charts.Warning("The sliders were closed, as no browser answered. Run the cell again to get " +
					"them back.")
			} else if min(time.Since(heard), time.Since(retried)) > e.timing.connect/4 {
				front.reconnect()
				retried = time.Now()
			}
		}
	}
	if newest.Version > started.Version {
		current.stop()
		current = e.start(ctx, newest, current.model, &latest)
	}
	current.ended.Wait()
	if ctx.Err() != nil {
		front.finish(charts.Warning("The explorer was interrupted."))
		return nil, ctx.Err()
	}
	front.finish(remark, e.valuesNote(current.model), latest.Load().view)
	return current.model, nil
}

func (e *explorer) valuesNote(m *tbmodels.Model) charts.View {
	var parts []string
	for _, s := range e.sliders {
		value, _ := m.Value(s.Name) // checked when the explorer was made
		parts = append(parts, s.Name+" = "+formatValue(value))
	}
	return charts.Note("%s", strings.Join(parts, ", "))
}
