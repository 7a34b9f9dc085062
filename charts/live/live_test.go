package live

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/tbmodels"
)

// sis has R0 = 2*beta.
var sis = tbmodels.Must(tbmodels.Parse("sis", `horizon 5
state S = 99
state I = 1
infected I
param beta = 1
control u = 0 in [0, 1]
S => I : (1 - u)*beta*S*I/100
I -> S : 0.5*I
minimize I + 20*u^2`))

var betaSlider = []Slider{{Name: "beta", Min: 0.1, Max: 4}}

type fakeBrowser struct {
	sent       chan state
	updates    []string
	final      string
	reconnects int
	answers    int
}

func (b *fakeBrowser) states() <-chan state { return b.sent }
func (b *fakeBrowser) answer()              { b.answers++ }
func (b *fakeBrowser) reconnect()           { b.reconnects++ }
func (b *fakeBrowser) update(_ state, view charts.View) {
	b.updates = append(b.updates, charts.LaTeX(view))
}
func (b *fakeBrowser) finish(views ...charts.View) { b.final = charts.LaTeX(views...) }

// explore runs an explorer whose solves take a second, while the user acts.
func explore(ctx context.Context,
	user func(send func(state))) (b *fakeBrowser, cancelled []float64, m *tbmodels.Model, err error) {
	e := tbmodels.Must(newExplorer(sis, betaSlider, nil))
	e.draw = func(ctx context.Context, m *tbmodels.Model, emit func(charts.View)) {
		beta := tbmodels.Must(m.Value("beta"))
		select {
		case <-ctx.Done():
			cancelled = append(cancelled, beta)
		case <-time.After(time.Second):
		}
		emit(charts.Note("solved %g", beta))
	}
	b = &fakeBrowser{sent: make(chan state, 10)}
	go user(func(s state) { b.sent <- s })
	m, err = e.run(ctx, b)
	return b, cancelled, m, err
}

func TestStaleSolvesAreCancelledAndNeverShown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, cancelled, m, err := explore(t.Context(), func(send func(state)) {
			send(state{Version: 1, Values: tbmodels.Values{"beta": 2}})
			time.Sleep(500 * time.Millisecond)
			send(state{Version: 3, Values: tbmodels.Values{"beta": 3.25}})
			send(state{Version: 2, Values: tbmodels.Values{"beta": 3}}) // overtaken on the way
			time.Sleep(2 * time.Second)
			send(state{Version: 4, Values: tbmodels.Values{"beta": 0.5}, Done: true})
		})
		if got := strings.Join(b.updates, ""); got != "solved 3.25\n" || len(cancelled) != 2 {
			t.Errorf("shown: %q; cancelled: %v", got, cancelled)
		}
		if err != nil || tbmodels.Must(m.Value("beta")) != 0.5 || b.final != "beta = 0.5\n\nsolved 0.5\n" {
			t.Errorf("it ends with %q, %v", b.final, err)
		}
	})
}

func TestItEndsWhenNoBrowserAnswers(t *testing.T) {
	for want, user := range map[time.Duration]func(func(state)){
		usualTiming.connect: func(func(state)) {},
		usualTiming.silence: func(send func(state)) { send(state{}) },
	} {
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			b, _, _, err := explore(t.Context(), user)
			if waited := time.Since(start); err != nil || waited.Round(time.Second) != want || b.reconnects == 0 {
				t.Errorf("it waited %v, not %v, and reconnected %d times: %v", waited, want, b.reconnects, err)
			}
			if !strings.Contains(b.final, "no browser answered") || !strings.Contains(b.final, "solved 1") {
				t.Errorf("it ends with %q", b.final)
			}
		})
	}
}

func TestItAnswersAPageAndEndsAsSoonAsThePageGoes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		b, _, m, err := explore(t.Context(), func(send func(state)) {
			for version := range int64(10) { // each move starts a solve, which the next one cancels
				send(state{Version: version, Values: tbmodels.Values{"beta": 2}})
				time.Sleep(400 * time.Millisecond)
			}
			send(state{Version: 9, Gone: true})
		})
		if waited := time.Since(start); err != nil || waited != 4*time.Second || b.answers != 4 {
			t.Errorf("it ended after %v and %d answers, with %v", waited, b.answers, err)
		}
		if tbmodels.Must(m.Value("beta")) != 2 || !strings.Contains(b.final, "Run the cell again") {
			t.Errorf("it ends with %q", b.final)
		}
	})
}

func TestAnInterruptEndsIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		b, _, _, err := explore(ctx, func(func(state)) { cancel() })
		if !errors.Is(err, context.Canceled) || !strings.Contains(b.final, "interrupted") {
			t.Errorf("it ends with %q, %v", b.final, err)
		}
	})
}

func TestThePictureHasR0AndTheOptimum(t *testing.T) {
	e := tbmodels.Must(newExplorer(sis, betaSlider, nil))
	page := charts.HTML(e.finalPicture(t.Context(), tbmodels.Must(sis.With(tbmodels.Values{"beta": 1.25}))))
	for _, want := range []string{"</math> = 2.5<", "The objective is", "With optimal control", "Optimal controls"} {
		if !strings.Contains(page, want) {
			t.Errorf("the picture lacks %q", want)
		}
	}
}

func TestBadSlidersAreRefused(t *testing.T) {
	for want, sliders := range map[string][]Slider{
		"give 1 to":             nil,
		`slider "betta"`:        {{Name: "betta", Max: 2}},
		"two sliders":           {betaSlider[0], betaSlider[0]},
		"Min must be below Max": {{Name: "beta", Min: math.NaN(), Max: 2}},
		"positive with Log":     {{Name: "beta", Max: 2, Log: true}},
		"leaves out":            {{Name: "beta", Min: 2, Max: 3}},
	} {
		if _, err := Explore(t.Context(), sis, sliders, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
