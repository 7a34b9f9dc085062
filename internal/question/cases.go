package question

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/tbmodels"
)

// frame is one position of a slider, which its cases share.
type frame struct {
	name  string
	value float64
	opens bool
}

// Vary returns a case for each value of a name.
func (s *Subject) Vary(name string, values []float64) ([]*Subject, error) {
	if len(values) == 0 {
		return nil, fmt.Errorf("%s is to be varied, but no values are given for it", name)
	}
	cases := make([]*Subject, len(values))
	for i, value := range values {
		c, err := s.Set(name, value)
		if err != nil {
			return nil, err
		}
		c.changes[len(c.changes)-1].varied = true
		if cases[i] = c; s.Label != "" {
			c.Label += ", " + c.tags[len(c.tags)-1]
		}
	}
	if len(cases) == 1 { // it will have no label to show the value
		cases[0].changes[len(cases[0].changes)-1].varied = false
	}
	return cases, nil
}

// Slide is [Subject.Vary] for all the cases, with a slider that opens nearest to the present value.
func Slide(cases []*Subject, name string, values []float64) ([]*Subject, error) {
	present, _ := cases[0].Model.Value(name) // Vary reports a wrong name
	return slide(cases, name, values, present, func(s *Subject) ([]*Subject, error) { return s.Vary(name, values) })
}

// SlideR0 is [Slide] for [Subject.VaryR0].
func SlideR0(ctx context.Context, cases []*Subject, values []float64) ([]*Subject, error) {
	r0, err := cases[0].Model.R0Context(ctx)
	if err != nil {
		return nil, err
	}
	return slide(cases, r0Name, values, r0.Value, func(s *Subject) ([]*Subject, error) { return s.VaryR0(ctx, values) })
}

func slide(cases []*Subject, name string, values []float64, present float64,
	vary func(*Subject) ([]*Subject, error),
) ([]*Subject, error) {
	frames := make([]frame, len(values))
	nearest := 0
	for i, value := range values {
		if frames[i] = (frame{name: name, value: value}); math.Abs(value-present) < math.Abs(values[nearest]-present) {
			nearest = i
		}
	}

	var all []*Subject
	for _, s := range cases {
		if s.frame != nil {
			return nil, fmt.Errorf("there is a slider for %s already, and an answer can have only one", s.frame.name)
		}
		varied, err := vary(s)
		if err != nil {
			return nil, err
		}
		for i, c := range varied {
			c.frame, c.Label, frames[i].opens = &frames[i], s.Label, i == nearest
		}
		all = append(all, varied...)
	}
	return all, nil
}

// VaryR0 returns a case for each value of R0, which it reaches by changing the transmission rate.
func (s *Subject) VaryR0(ctx context.Context, targets []float64) ([]*Subject, error) {
	if len(targets) == 0 {
		return nil, errors.New("R0 is to be varied, but no values are given for it")
	}
	r0, indices, err := defaults.Indices(s.Model)
	if err != nil {
		return nil, err
	}
	lever, found := defaults.Transmission(indices)
	if !found {
		return nil, noAnswer("range of R0", "none of the model's parameters raises it")
	}

	cases := make([]*Subject, len(targets))
	for i, target := range targets {
		value, err := valueForR0(ctx, s.Model, lever, r0, target)
		if err != nil {
			return nil, err
		}
		c, err := s.change("For this R0", tbmodels.Values{lever.Parameter: value})
		if err != nil {
			return nil, err
		}
		cases[i] = c.Tagged("R₀ = %s", number(target))
		if len(targets) > 1 {
			cases[i].changes[len(c.changes)-1].varied = true
			cases[i].Notes = append(cases[i].Notes, "R0 is varied by changing "+lever.Parameter+".")
		}
	}
	return cases, nil
}

// valueForR0 uses the secant method on logarithms, where R0 is nearly a straight line.
func valueForR0(ctx context.Context, m *tbmodels.Model, lever tbmodels.Index, r0, target float64) (float64, error) {
	if !(target > 0) {
		return 0, fmt.Errorf("R0 must be positive, and cannot be made %s", number(target))
	}
	value, err := m.Value(lever.Parameter)
	slope := lever.Value
	for step := 0; err == nil && step < 50 && slope*lever.Value > 0; step++ {
		if math.Abs(r0/target-1) < 1e-10 {
			return value, nil
		}
		next := value * math.Pow(target/r0, 1/slope)
		var there *tbmodels.Reproduction
		if m, err = m.With(tbmodels.Values{lever.Parameter: next}); err == nil {
			there, err = m.R0Context(ctx)
		}
		if err == nil {
			slope, value, r0 = math.Log(there.Value/r0)/math.Log(next/value), next, there.Value
		}
	}
	return 0, noAnswer("range of R0", "no value of %s was found at which R0 is %s", lever.Parameter, number(target))
}

// Introduce starts from the disease-free state, in whole people, with some cases in one compartment:
// by default the most infectious.
func (s *Subject) Introduce(ctx context.Context, cases float64, compartment string) (*Subject, error) {
	atStart, err := s.Model.AsOf(s.Model.Start())
	if err != nil {
		return nil, err
	}
	r0, err := atStart.R0Context(ctx)
	if err != nil {
		return nil, err
	}
	if compartment == "" {
		compartment = mostInfectious(r0)
	}
	infected := s.Model.Infected()
	if symbol, found := s.Model.Symbol(compartment); !found || !slices.Contains(infected, symbol.Text) {
		return nil, fmt.Errorf("cases cannot be put in %q: the infected compartments are %s",
			compartment, strings.Join(infected, ", "))
	}

	start, people := tbmodels.Values{}, 0.0
	for name, value := range r0.DiseaseFree {
		start[name], people = math.Round(value), people+value
	}
	if people < 2 {
		return nil, noAnswer("introduction of cases", "the disease-free population adds up to %s, so the model seems "+
			"to count shares and not people; write it for a population of a given size", number(people))
	}
	symbol, _ := s.Model.Symbol(compartment)
	start[symbol.Text] = cases

	c := s.Copy()
	c.Model = s.Model.WithoutBurnIn()
	if c, err = c.change("Starting free of infection", start); err != nil {
		return nil, err
	}
	c.changes[slices.IndexFunc(c.changes, func(c change) bool { return c.name == symbol.Text })].varied = true
	c.Notes = append(c.Notes, fmt.Sprintf("The infection is brought in with %s = %s.", symbol.Text, number(cases)))
	return c.Tagged("%s = %s", symbol.Text, number(cases)), nil
}

// mostInfectious returns the compartment whose members infect at the highest rate.
func mostInfectious(r0 *tbmodels.Reproduction) string {
	infected := r0.Model.Infected()
	best, most := 0, 0.0
	for j := range r0.F {
		rate := 0.0
		for i := range r0.F {
			rate += r0.F[i][j]
		}
		if rate > most {
			best, most = j, rate
		}
	}
	return infected[best]
}
