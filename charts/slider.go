package charts

import (
	"fmt"
	"html"

	"github.com/tblab-go/tblab/tbmodels"
)

const maxFrames = 200

// Slider steps through frames that were computed beforehand, so it needs no kernel and works in exported pages.
// A [Chart] keeps the same axes in all frames, unless Rescale is set.
type Slider struct {
	Label   string
	Frames  []Frame // at most 200
	Start   int     // index of the frame shown first
	Rescale bool
}

// Frame is one position of a [Slider].
type Frame struct {
	Label string
	View  View
}

// Slide makes a slider with a frame for each value.
func Slide(label string, values []float64, frame func(value float64) View) Slider {
	slider := Slider{Label: label, Frames: make([]Frame, len(values))}
	if slider.check() == nil {
		for i, value := range values {
			slider.Frames[i] = Frame{Label: formatNumber(value), View: frame(value)}
		}
	}
	return slider
}

func (s Slider) check() error {
	if len(s.Frames) == 0 || len(s.Frames) > maxFrames {
		return fmt.Errorf("it has %d frames, and needs 1 to %d", len(s.Frames), maxFrames)
	}
	if s.Start < 0 || s.Start >= len(s.Frames) {
		return fmt.Errorf("it starts at frame %d, but its frames are 0 to %d", s.Start, len(s.Frames)-1)
	}
	return nil
}

func (s Slider) writeHTML(w *htmlWriter) {
	if err := s.check(); err != nil {
		w.failure(s.Label, err)
		return
	}
	w.needsScript = true
	spans, outer := s.spans(), w.sharedSpans
	label := symbolsIn(s.model(), s.Label).html(s.Label)
	w.printf(`<div class="tblab-slider"><label class="tblab-control"><span>%s</span>`, label)
	w.printf(`<input type="range" min="0" max="%d" value="%d" autocomplete="off" `, len(s.Frames)-1, s.Start)
	w.printf(`data-lm-suppress-shortcuts="true"><output></output></label><div></div>`) // leaves it the arrow keys
	for _, frame := range s.Frames {
		w.printf(`<template data-label="%s">`, html.EscapeString(frame.Label))
		w.sharedSpans = spans
		w.views([]View{frame.View})
		w.printf("</template>")
	}
	w.printf("</div>")
	w.sharedSpans = outer
}

// model returns the model that the opening frame's charts are of, or nil.
func (s Slider) model() *tbmodels.Model {
	for _, view := range leaves(s.Frames[s.Start].View) {
		if chart, ok := view.(Chart); ok && chart.Model != nil {
			return chart.Model
		}
		if bars, ok := view.(BarChart); ok && bars.Model != nil {
			return bars.Model
		}
	}
	return nil
}

// spans returns, for the first, second and later charts of a frame, what they cover over all frames.
func (s Slider) spans() []span {
	if s.Rescale {
		return nil
	}
	var spans []span
	for _, frame := range s.Frames {
		position := 0
		for _, view := range leaves(frame.View) {
			chart, ok := view.(Chart)
			if !ok {
				continue
			}
			if position == len(spans) {
				spans = append(spans, span{})
			}
			spans[position].merge(chart.span())
			position++
		}
	}
	return spans
}
