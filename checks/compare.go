package checks

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/tbmodels"
)

const tolerance = 1e-6

// A comparison holds a function of a model's names against a reference.
type comparison struct {
	reference Reference
	// numbers names the arguments that are not structs.
	numbers []string
	// held gives values that case i does not draw.
	held func(i int) tbmodels.Values
	// advice is for an answer that is right in some cases, and whose fault cannot be named.
	advice string
	// steady says that the result is an equilibrium, which the model's equations can test.
	steady bool
}

// An attempt is the answer and the reference on one case.
type attempt struct {
	inputs    tbmodels.Values
	got, want result
}

func (a attempt) wrong(label string) bool {
	if !a.want.exists || !a.got.exists {
		return false
	}
	largest := 0.0
	for _, value := range a.want.values {
		largest = max(largest, math.Abs(value))
	}
	want := a.want.values[label]
	return !(math.Abs(a.got.values[label]-want) <= tolerance*math.Abs(want)+1e-12*largest)
}

func (a attempt) failed() bool {
	return a.got.exists != a.want.exists || slices.ContainsFunc(a.got.labels, a.wrong)
}

func (c comparison) try(t *trial, s *sample) (attempt, error) {
	answer := reflect.ValueOf(t.answer)
	args, err := arguments(answer.Type(), c.numbers, s.value)
	if err != nil {
		return attempt{}, err
	}
	a := attempt{inputs: s.values}
	var returned []reflect.Value
	t.call(func() { returned = answer.Call(args) })
	if a.got, err = readResult(returned); err != nil {
		return a, err
	}
	model, at, err := split(s.model, s.values)
	if err == nil {
		a.want.values, err = c.reference(model, at)
	}
	if _, none := errors.AsType[*tbmodels.NoAnswerError](err); none {
		return a, nil
	} else if err != nil {
		return a, fmt.Errorf("the check could not work out its own answer: %w", err)
	}
	a.want.exists = true
	if wanted := slices.Sorted(maps.Keys(a.want.values)); !slices.Equal(wanted,
		slices.Sorted(slices.Values(a.got.labels))) {
		return a, fmt.Errorf("your function returns %s, and the check expects %s", list(a.got.labels), list(wanted))
	}
	return a, nil
}

func (c comparison) run(t *trial, model *tbmodels.Model) error {
	attempts := make([]attempt, caseCount)
	var failures []attempt
	for i := range attempts {
		var held tbmodels.Values
		if c.held != nil {
			held = c.held(i)
		}
		var err error
		if attempts[i], err = c.try(t, newSample(t, model, held)); err != nil {
			return err
		}
		if attempts[i].failed() {
			failures = append(failures, attempts[i])
		}
	}
	for name := range t.Set {
		_, alone := attempts[0].inputs[name]
		if _, inSeries := attempts[0].inputs[atPoint(name, 0)]; !alone && !inSeries {
			return fmt.Errorf("the cases set %s, which the function does not take", name)
		}
	}
	if len(failures) == 0 {
		return nil
	}
	lines := []string{fmt.Sprintf("wrong in %d of %d cases.", len(failures), caseCount)}
	lines = append(lines, c.diagnose(t, model, attempts, failures)...)
	return errors.New(strings.Join(lines, "\n  "))
}
