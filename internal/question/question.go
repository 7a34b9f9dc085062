// Package question defines, once each, what a user can ask of a model: the analysis and the view that answers it.
// Notebook cells (package study), the shell and the report all ask through it.
package question

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/solvers/control"
	"github.com/tblab-go/tblab/solvers/ode"
	"github.com/tblab-go/tblab/tbmodels"
)

// Question is something to ask of a [Subject], with a result of type T.
type Question[T any] struct {
	Analyse func(context.Context, *Subject) (T, error)
	View    func(*Subject, T) charts.View
	// Compare shows the results of several cases together. Without it, each follows its own heading.
	Compare func([]*Subject, []T) charts.View
	// OfControl puts the question to a paper's controlled model.
	OfControl bool
	// OfPaper puts it to the paper as published, whatever has been changed.
	OfPaper bool
	// Titled makes the answer a document, under the model's title.
	Titled bool
}

// Answer is a question's result, and its view with the changed values and the warnings that it rests on.
type Answer[T any] struct {
	// Result is the zero value if several cases were asked.
	Result T
	// View is built when it is called, so that a program which wants only the result does not pay for it.
	View func() charts.View
}

// Ask puts the question to one case, or to several for comparison.
// Where the error is one of [Unanswerable], the view is still there and gives the reason.
func (q Question[T]) Ask(ctx context.Context, cases ...*Subject) (Answer[T], error) {
	if q.OfPaper {
		cases = []*Subject{cases[0].asPublished()}
	} else if q.OfControl {
		cases = slices.Clone(cases)
		for i, s := range cases {
			var err error
			if cases[i], err = s.Controlled(); err != nil {
				return Answer[T]{}, err
			}
		}
	}

	switch {
	case cases[0].frame != nil:
		return q.askFrames(ctx, cases)
	case len(cases) > 1:
		return q.askSeveral(ctx, cases)
	}
	return q.askOne(ctx, cases[0])
}

func (q Question[T]) askOne(ctx context.Context, s *Subject) (Answer[T], error) {
	result, err := q.Analyse(ctx, s)
	if ctx.Err() != nil {
		return Answer[T]{}, ctx.Err()
	}
	if err != nil && !Unanswerable(err) {
		return Answer[T]{}, err
	}
	return Answer[T]{Result: result, View: func() charts.View {
		if err != nil {
			return s.typeset(preface(s), charts.Reason(err))
		}
		if q.Titled {
			return s.typeset(charts.Title(s.Model.Title()), preface(s), q.View(s, result))
		}
		return s.typeset(preface(s), q.View(s, result))
	}}, err
}

// askSeveral goes on past a case that fails, unless all fail by a mistake.
func (q Question[T]) askSeveral(ctx context.Context, cases []*Subject) (Answer[T], error) {
	cases = labelled(cases)
	var answered []*Subject
	var results []T
	var reasons []charts.View
	var mistake error
	bar := Progress("Cases")
	for i, s := range cases {
		result, err := q.Analyse(ctx, s)
		if ctx.Err() != nil {
			return Answer[T]{}, ctx.Err()
		}
		bar(i+1, len(cases))
		if err == nil {
			answered, results = append(answered, s), append(results, result)
			continue
		}
		if reasons = append(reasons, charts.Warning("%s: %v.", s.Label, err)); !Unanswerable(err) {
			mistake = err
		}
	}
	if answered == nil && mistake != nil {
		return Answer[T]{}, mistake
	}

	return Answer[T]{View: func() charts.View {
		views := append([]charts.View{preface(cases...)}, reasons...)
		if q.Compare != nil && answered != nil {
			return charts.Typeset(cases[0].Model, "", charts.Group(append(views, q.Compare(answered, results))...))
		}
		for i, s := range answered {
			views = append(views, charts.Subheading(s.Label), charts.Typeset(s.Model, "“"+s.Label+"”", q.View(s, results[i])))
		}
		return charts.Typeset(cases[0].Model, "", charts.Group(views...))
	}}, nil
}

// askFrames answers for each position of a slider.
func (q Question[T]) askFrames(ctx context.Context, cases []*Subject) (Answer[T], error) {
	var frames []*frame
	inFrame := map[*frame][]*Subject{}
	for _, s := range cases {
		if s.frame == nil || s.frame.name != cases[0].frame.name {
			return Answer[T]{}, errors.New("the cases that are set side by side must all have the same slider")
		}
		if inFrame[s.frame] == nil {
			frames = append(frames, s.frame)
		}
		still := *s
		still.frame = nil
		inFrame[s.frame] = append(inFrame[s.frame], &still)
	}

	slider := charts.Slider{Label: frames[0].name}
	bar := Progress("Frames")
	for i, f := range frames {
		answer, err := q.Ask(ctx, inFrame[f]...)
		if answer.View == nil {
			return Answer[T]{}, fmt.Errorf("at %s = %s: %w", f.name, number(f.value), err)
		}
		if bar(i+1, len(frames)); f.opens {
			slider.Start = i
		}
		view := answer.View()
		if f.name != r0Name {
			view = charts.Group(r0Line(ctx, inFrame[f]), view)
		}
		slider.Frames = append(slider.Frames, charts.Frame{Label: number(f.value), View: view})
	}
	return Answer[T]{View: func() charts.View { return slider }}, nil
}

// r0Line gives the R0 of a frame that has one.
func r0Line(ctx context.Context, cases []*Subject) charts.View {
	r0, err := cases[0].Model.R0Context(ctx)
	if err != nil || len(cases) > 1 {
		return nil
	}
	return charts.Note("%s = %s", r0Symbol, number(r0.Value))
}

// Unanswerable tells a finding about the model, such as that it has no R0 or that its solution blows up,
// from a mistake in the asking, such as a misspelt name.
func Unanswerable(err error) bool {
	return is[*tbmodels.NoAnswerError](err) || is[*ode.Error](err) ||
		is[*control.ConvergenceError](err) || is[*control.LimitError](err)
}

func is[E error](err error) bool {
	_, found := errors.AsType[E](err)
	return found
}

func noAnswer(question, format string, args ...any) error {
	return &tbmodels.NoAnswerError{Question: question, Reason: fmt.Sprintf(format, args...)}
}

// Progress is [charts.Progress] for work that may be quick: it draws nothing in the first half second.
func Progress(label string) func(done, total int) {
	begun := time.Now()
	var draw func(done, total int)
	return func(done, total int) {
		if draw == nil && done < total && time.Since(begun) > time.Second/2 {
			draw = charts.Progress(label)
		}
		if draw != nil {
			draw(done, total)
		}
	}
}

// ofModel makes a question of a view that needs only the model.
func ofModel(view func(*tbmodels.Model) charts.View) Question[*tbmodels.Model] {
	return Question[*tbmodels.Model]{
		Analyse: func(_ context.Context, s *Subject) (*tbmodels.Model, error) { return s.Model, nil },
		View:    ofResult(view),
	}
}

// ofResult adapts a view that needs only the result.
func ofResult[T any](view func(T) charts.View) func(*Subject, T) charts.View {
	return func(_ *Subject, result T) charts.View { return view(result) }
}
