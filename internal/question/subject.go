package question

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/syntax"
	"github.com/tblab-go/tblab/tbmodels"
)

// Subject is a model with the changes that a user has made to it. Its methods return changed copies.
type Subject struct {
	Model *tbmodels.Model
	// Paper is as published. It is nil for any other model.
	Paper *tbmodels.Paper
	Settings
	// Label names the case in a comparison. If it is empty, the changes that set the case apart do.
	Label string
	// Notes say how Model came about, and Warnings why answers about it may mislead. Every answer carries both.
	Notes, Warnings []string

	written   *tbmodels.Model // before any change
	changes   []change
	scenarios []string
	tags      []string // what was done, in a few words each
	dated     bool
	frame     *frame
	derived   map[tbmodels.DeriveSettings]*tbmodels.Derivation
	knownR0   *tbmodels.Reproduction
}

// change is one value that is not as written.
type change struct {
	name  string
	value float64
	// cause is "" for a value that the user set, and otherwise heads a sentence, as `Scenario "A"` does.
	cause string
	// overrides is the user's value that it replaced, if any.
	overrides string
	// varied means that the label of the case or the slider shows it.
	varied bool
}

// Of returns the subject of a model as it was written.
func Of(m *tbmodels.Model) *Subject { return &Subject{Model: m, written: m} }

// OfPaper returns the subject of a paper's model.
func OfPaper(p *tbmodels.Paper) *Subject { return &Subject{Model: p.Model, written: p.Model, Paper: p} }

// Copy returns a subject whose fields can be changed and appended to.
func (s *Subject) Copy() *Subject {
	c := *s
	c.Notes, c.Warnings, c.Ranges = slices.Clone(s.Notes), slices.Clone(s.Warnings), slices.Clone(s.Ranges)
	c.changes, c.scenarios, c.tags = slices.Clone(s.changes), slices.Clone(s.scenarios), slices.Clone(s.tags)
	c.Marks, c.derived, c.knownR0 = slices.Clone(s.Marks), nil, nil
	return &c
}

// Tagged returns a copy with some words that tell it from other cases.
func (s *Subject) Tagged(format string, args ...any) *Subject {
	c := s.Copy()
	c.tags = append(c.tags, fmt.Sprintf(format, args...))
	return c
}

// Set changes a parameter, an initial value, a resting control or "horizon". In a paper, the change reaches each of
// its systems that has the name.
func (s *Subject) Set(name string, value float64) (*Subject, error) {
	return s.With(tbmodels.Values{name: value})
}

// With is [Subject.Set] for values that may be right only together.
func (s *Subject) With(values tbmodels.Values) (*Subject, error) {
	c, err := s.change("", values)
	if err != nil {
		return nil, err
	}
	for _, name := range sortedNames(values) {
		c.tags = append(c.tags, name+" = "+number(values[name]))
	}
	return c, nil
}

// change sets values for a cause.
func (s *Subject) change(cause string, values tbmodels.Values) (*Subject, error) {
	m, err := s.Model.With(s.within(s.Model, values))
	if err != nil {
		return nil, err
	}
	c := s.Copy()
	c.Model = m
	for k, earlier := range c.changes {
		if value, err := m.Value(earlier.name); err == nil && earlier.cause != "" {
			c.changes[k].value = value // it may follow what is changed now
		}
	}
	for _, name := range sortedNames(values) {
		c.record(change{name: name, value: values[name], cause: cause})
	}
	return c, nil
}

// within leaves out the values that belong only to the paper's other systems.
func (s *Subject) within(m *tbmodels.Model, values tbmodels.Values) tbmodels.Values {
	own := tbmodels.Values{}
	for name, value := range values {
		if has(m, name) || s.Paper == nil || !has(s.Paper.Model, name) && !has(s.Paper.Controlled, name) {
			own[name] = value
		}
	}
	return own
}

func has(m *tbmodels.Model, name string) bool {
	_, err := m.Value(name)
	return err == nil
}

func (s *Subject) record(next change) {
	k := slices.IndexFunc(s.changes, func(c change) bool {
		return syntax.Normalize(c.name) == syntax.Normalize(next.name)
	})
	if k >= 0 {
		if old := s.changes[k]; old.cause == "" && next.cause != "" && old.value != next.value {
			next.overrides = exact(old.value)
		}
		s.changes = slices.Delete(s.changes, k, k+1)
	}
	s.changes = append(s.changes, next)
}

// Become returns a copy with a model that has other values, and records them under a cause such as "Fitted".
func (s *Subject) Become(cause string, m *tbmodels.Model) *Subject {
	c := s.Copy()
	c.Model = m
	for _, q := range differences(s.Model, m) {
		c.record(change{name: q.Name, value: q.Value, cause: cause})
	}
	return c
}

// Scenario takes the values of a scenario of the paper, or of the model's text.
func (s *Subject) Scenario(name string) (*Subject, error) {
	cause := fmt.Sprintf("Scenario “%s”", name)
	var c *Subject
	if s.Paper == nil {
		m, err := s.Model.WithScenario(name)
		if err != nil {
			return nil, err
		}
		c = s.Become(cause, m)
	} else {
		var known []string
		for _, scenario := range s.Paper.Scenarios {
			known = append(known, scenario.Name)
		}
		k := slices.Index(known, name)
		if k < 0 {
			return nil, flat.UnknownName("scenario", name, known)
		}
		var err error
		if c, err = s.change(cause, s.Paper.Scenarios[k].Set); err != nil {
			return nil, err
		}
	}
	c.scenarios, c.tags = append(c.scenarios, cause), append(c.tags, name)
	return c, nil
}

// AsOf holds the rates at one time, for the questions that need rates which do not change.
func (s *Subject) AsOf(time float64) (*Subject, error) {
	m, err := s.Model.AsOf(time)
	if err != nil {
		return nil, err
	}
	c := s.Tagged("t = %s", exact(time))
	if c.Model, c.dated = m, true; m.ChangesWithTime() {
		const lead = "As of t = "
		c.Notes = slices.DeleteFunc(c.Notes, func(note string) bool { return strings.HasPrefix(note, lead) })
		c.Notes = append(c.Notes, lead+exact(time)+", for R0 and equilibria. In a run the rates still change.")
	}
	return c, nil
}

// AtStart is [Subject.AsOf] the start, if the model needs a time and has none.
func (s *Subject) AtStart() (*Subject, error) {
	if s.dated || !s.Model.ChangesWithTime() {
		return s, nil
	}
	return s.AsOf(s.Model.Start())
}

// Controlled moves to the model of the paper's control problem, with the same changes.
func (s *Subject) Controlled() (*Subject, error) {
	if s.Paper == nil || s.written != s.Paper.Model || s.written == s.Paper.Controlled {
		return s, nil
	}
	return s.moveTo(s.Paper.Controlled)
}

// Misprinted moves to the paper's equations as they are printed, with the same changes.
func (s *Subject) Misprinted() (*Subject, error) {
	if s.Paper == nil || s.Paper.Misprinted == nil {
		return nil, fmt.Errorf("%s has no misprinted system", s.Model.Title())
	}
	c, err := s.Tagged("as printed").moveTo(s.Paper.Misprinted)
	if err == nil {
		c.Notes = append(c.Notes, "These are the equations as printed, with their misprint.")
	}
	return c, err
}

func (s *Subject) moveTo(system *tbmodels.Model) (*Subject, error) {
	values := tbmodels.Values{}
	for _, c := range s.changes {
		values[c.name] = c.value
	}
	m, err := system.With(s.within(system, values))
	if err != nil {
		return nil, err
	}
	c := s.Copy()
	c.Model, c.written = m, system
	return c, nil
}

func (s *Subject) asPublished() *Subject {
	if s.Paper == nil {
		return s
	}
	c := OfPaper(s.Paper)
	if len(s.changes) > 0 {
		c.Notes = []string{"The paper is checked at its own values. Yours play no part here."}
	}
	return c
}

// Evaluate returns a formula's value at the start.
func (s *Subject) Evaluate(formula string) (float64, error) {
	expression, err := s.Model.Expression(formula)
	if err != nil {
		return 0, err
	}
	state := s.Model.Initial()
	state["t"] = s.Model.Start()
	return expression.At(state)
}

// derive keeps a derivation for the other questions that a report puts to the same subject.
func (s *Subject) derive(ctx context.Context, vary string) (*tbmodels.Derivation, error) {
	settings := tbmodels.DeriveSettings{Vary: vary, Uncontrolled: !s.KeepControls}
	if known := s.derived[settings]; known != nil {
		return known, nil
	}
	d, err := s.Model.Derive(ctx, &settings)
	if err == nil && s.derived != nil {
		s.derived[settings] = d
	}
	return d, err
}

// r0 likewise keeps R0.
func (s *Subject) r0(ctx context.Context) (*tbmodels.Reproduction, error) {
	if s.knownR0 != nil {
		return s.knownR0, nil
	}
	r0, err := s.Model.R0Context(ctx)
	if s.derived != nil {
		s.knownR0 = r0
	}
	return r0, err
}

// Remembering returns a copy on which several questions share one derivation and one R0. It is not safe for
// concurrent use.
func (s *Subject) Remembering() *Subject {
	c := s.Copy()
	c.derived = map[tbmodels.DeriveSettings]*tbmodels.Derivation{}
	return c
}
