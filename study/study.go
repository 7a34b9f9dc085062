// Package study is for notebook cells: name a model once, and ask it questions.
//
//	var m = study.Paper("kamalia").Set("beta", 0.08)
//
//	%%
//	m.R0()
//	m.Vary("beta", 0.05, 0.1, 0.2).Plot("i")
//	m.Scenario("below threshold").GlobalStability()
//
// A method that returns a [Study], such as [Study.Set], only notes a change in a copy. It does no work and cannot
// fail. Every other method is a question: it shows its answer, says which values were changed, and returns the result
// for those who want to program. Where the model has no answer, it gives the reason and returns nil. A mistake,
// such as a misspelt name, ends the cell with a message; outside a notebook that is a panic.
//
// Package tbmodels is the library for programs, with contexts and errors.
package study

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/question"
	"github.com/tblab-go/tblab/tbmodels"
)

// Study is a model with the changes made to it. It may stand for several cases, which questions then compare.
type Study struct {
	// resolve reads the model and makes the changes. It is put off until a question is asked.
	resolve func(context.Context) ([]*question.Subject, error)
	output  output
}

func from(read func() (*question.Subject, error)) Study {
	return Study{resolve: func(context.Context) ([]*question.Subject, error) {
		s, err := read()
		return []*question.Subject{s}, err
	}}
}

func fromModel(read func() (*tbmodels.Model, error)) Study {
	return from(func() (*question.Subject, error) {
		m, err := read()
		return question.Of(m), err
	})
}

// Paper names a published model by its first author: "kamalia", "viriyapong", "sangotola", "ogunyale" or "otoo".
// "feng" is the model of reinfection of Feng et al., which comes without sources or claims.
func Paper(author string) Study {
	papers := map[string]func() *tbmodels.Paper{
		"kamalia": tbmodels.Kamalia, "viriyapong": tbmodels.Viriyapong, "sangotola": tbmodels.Sangotola,
		"ogunyale": tbmodels.Ogunyale, "otoo": tbmodels.Otoo,
	}
	return from(func() (*question.Subject, error) {
		name := strings.ToLower(strings.TrimSpace(author))
		if paper, found := papers[name]; found {
			return question.OfPaper(paper()), nil
		}
		if name == "feng" {
			return question.Of(tbmodels.Feng()), nil
		}
		return nil, fmt.Errorf("there is no paper %q: choose kamalia, viriyapong, sangotola, ogunyale, otoo or feng; "+
			"study.Open takes a file", author)
	})
}

// Open names a model file, by its path from the notebook's folder. The file is read afresh for each question.
func Open(path string) Study {
	return fromModel(func() (*tbmodels.Model, error) {
		if err := needFile(path); err != nil {
			return nil, err
		}
		return tbmodels.Load(path)
	})
}

// Text takes a model that is written in the cell, between backquotes.
func Text(text string) Study {
	return fromModel(func() (*tbmodels.Model, error) { return tbmodels.Parse("your model", text) })
}

// Of takes a model that a program has made.
func Of(m *tbmodels.Model) Study {
	return fromModel(func() (*tbmodels.Model, error) {
		if m == nil {
			return nil, errors.New("study.Of was given no model")
		}
		return m, nil
	})
}

// needFile says what to do about a file that is named but absent.
func needFile(path string) error {
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		return nil // whoever reads it reports any other trouble
	}
	folder, _ := filepath.Abs(filepath.Dir(path)) // only for the message
	entries, _ := os.ReadDir(folder)              // likewise
	var alike []string
	for _, entry := range entries {
		name := entry.Name()
		if strings.EqualFold(filepath.Ext(name), filepath.Ext(path)) || strings.HasPrefix(name, filepath.Base(path)) {
			alike = append(alike, name)
		}
	}
	message := fmt.Sprintf("there is no file %q in the folder %s: correct the name, or drag the file into that "+
		"folder in JupyterLab's file browser", filepath.Base(path), filepath.Base(folder))
	if len(alike) > 0 {
		message += ". The folder has " + strings.Join(alike[:min(len(alike), 10)], ", ")
	}
	return errors.New(message)
}

// then adds a change to all the cases together.
func (m Study) then(change func(context.Context, []*question.Subject) ([]*question.Subject, error)) Study {
	before := m
	m.resolve = func(ctx context.Context) ([]*question.Subject, error) {
		cases, err := before.cases(ctx)
		if err != nil {
			return nil, err
		}
		return change(ctx, cases)
	}
	return m
}

// split adds a change that turns each case into one or more.
func (m Study) split(change func(context.Context, *question.Subject) ([]*question.Subject, error)) Study {
	return m.then(func(ctx context.Context, cases []*question.Subject) ([]*question.Subject, error) {
		var all []*question.Subject
		for _, s := range cases {
			changed, err := change(ctx, s)
			if err != nil {
				return nil, err
			}
			all = append(all, changed...)
		}
		return all, nil
	})
}

// change adds a change to each case.
func (m Study) change(change func(context.Context, *question.Subject) (*question.Subject, error)) Study {
	return m.split(func(ctx context.Context, s *question.Subject) ([]*question.Subject, error) {
		changed, err := change(ctx, s)
		return []*question.Subject{changed}, err
	})
}

// forEach adds a case for each of some options.
func forEach[T any](m Study, options []T,
	change func(context.Context, *question.Subject, T) (*question.Subject, error),
) Study {
	options = slices.Clone(options)
	return m.split(func(ctx context.Context, s *question.Subject) (cases []*question.Subject, err error) {
		cases = make([]*question.Subject, len(options))
		for i, option := range options {
			if cases[i], err = change(ctx, s, option); err != nil {
				return nil, err
			}
		}
		return cases, nil
	})
}

// adjust adds a change of settings, which it makes on a copy.
func (m Study) adjust(set func(*question.Subject) error) Study {
	return m.change(func(_ context.Context, s *question.Subject) (*question.Subject, error) {
		c := s.Copy()
		return c, set(c)
	})
}

func (m Study) cases(ctx context.Context) ([]*question.Subject, error) {
	if m.resolve == nil {
		return nil, errors.New("this study has no model: begin with study.Paper, study.Open or study.Text")
	}
	return m.resolve(ctx)
}
