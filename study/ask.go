package study

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/cell"
	"github.com/tblab-go/tblab/internal/question"
	"github.com/tblab-go/tblab/tbmodels"
)

// output says where answers go. The zero value shows them.
type output struct {
	quiet, asLaTeX bool
	files          []string
}

// Quietly makes questions return their results without showing them. One that has no answer then ends the cell.
func (m Study) Quietly() Study {
	m.output.quiet = true
	return m
}

// AsLaTeX makes questions print their equations and tables as LaTeX, to paste into a manuscript.
func (m Study) AsLaTeX() Study {
	m.output.asLaTeX = true
	return m
}

// SaveAs makes a question write its answer to files that end in .html, .tex or .csv, in place of showing it.
// It replaces files of those names.
func (m Study) SaveAs(paths ...string) Study {
	m.output.files = slices.Clone(paths)
	return m
}

func work() context.Context { return charts.WithProgress(cell.Context()) }

func ask[T any](m Study, q question.Question[T]) (result T) {
	ctx := work()
	cases, err := m.cases(ctx)
	if err != nil {
		m.refuse(err)
		return result
	}

	answer, err := q.Ask(ctx, cases...)
	if answer.View == nil || err != nil && m.output.quiet {
		cell.Stop(err)
	}
	if !m.output.quiet || m.output.files != nil {
		m.deliver(answer.View())
	}
	if err != nil {
		return result
	}
	return answer.Result
}

// refuse gives the reason why there is no answer, or ends the cell on a mistake.
func (m Study) refuse(err error) {
	if !question.Unanswerable(err) || m.output.quiet {
		cell.Stop(err)
	}
	charts.Show(charts.Reason(err))
}

func (m Study) deliver(view charts.View) {
	switch {
	case m.output.files != nil:
		for _, path := range m.output.files {
			if err := charts.Save(path, view); err != nil {
				cell.Stop(err)
			}
			charts.Show(charts.Note("Wrote %s.", path))
		}
	case m.output.asLaTeX:
		fmt.Fprint(cell.Output(), charts.LaTeX(view))
	default:
		charts.Show(view)
	}
}

// Model returns the model with its changes, for a program to use. It shows nothing.
func (m Study) Model() *tbmodels.Model { return m.only(work()).Model }

// only returns the study's one case, or ends the cell.
func (m Study) only(ctx context.Context) *question.Subject {
	cases, err := m.cases(ctx)
	if err == nil && len(cases) > 1 {
		err = errors.New("this study has several cases, but only one can be used here: take Set in place of Vary")
	}
	if err != nil {
		cell.Stop(err)
	}
	return cases[0]
}
