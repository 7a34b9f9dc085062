// Package checks tests students' functions in the test cells of an assignment.
//
// A check calls the function on many seeded cases and compares it with what the
// library derives from the model. A failure says what is off, such as a missing
// term or a sign, and never the right value. [Task] checks the tasks of the
// shipped course, and [Compare] a task of your own.
//
// Arguments are filled by name. A struct's float64 fields, exported or not, take
// the model's parameters, states and controls of the same names; those of a
// struct type called Costate take the costates.
//
// In a notebook, a function fails if it reaches tblab's packages or another
// program, directly or through the notebook's other declarations.
package checks

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/cell"
	"github.com/tblab-go/tblab/tbmodels"
)

// Cases chooses what a function is tried on. Nil and the zero value work, and
// are for the visible tests; hidden tests give a seed of their own.
type Cases struct {
	// Seed selects the random cases. Parameters vary from half to twice the model's values.
	Seed uint64
	// Set holds names of the model at these values instead.
	Set tbmodels.Values
	// Edges adds the awkward cases, such as ties and extreme scales, to a task that takes functions or lists.
	Edges bool
}

// Task checks the answer to a task of the shipped course, such as "sangotola/field".
func Task(name string, answer any, cases *Cases) error {
	all := tasks()
	t, known := all[name]
	if !known {
		return fmt.Errorf("there is no task %q; there are %s", name, strings.Join(slices.Sorted(maps.Keys(all)), ", "))
	}
	if got := signatureOf(answer); got != t.signature {
		return fmt.Errorf("your function is a %s, and the task asks for a %s", got, t.signature)
	}
	return supervise(answer, cases, t.check)
}

// A Reference gives the right result for one case: the model with that case's
// parameters, and its states, controls and "t". A number's key is "result"; a
// struct's keys are its fields, and a matrix's are "[0][1]" and so on. Where no
// result exists, it returns a *tbmodels.NoAnswerError.
type Reference func(model *tbmodels.Model, at tbmodels.Values) (tbmodels.Values, error)

// Compare checks answer against a reference, to six digits. The answer takes
// structs, and a float64 for the time if it needs one. It returns a float64, or a
// struct or array of them, and then a bool if the result does not always exist.
func Compare(model *tbmodels.Model, answer any, reference Reference, cases *Cases) error {
	if model == nil || reference == nil {
		return errors.New("a comparison needs a model and a reference")
	}
	c := comparison{reference: reference, numbers: []string{"t"}}
	return supervise(answer, cases, func(t *trial) error { return c.run(t, model) })
}

// Report shows the outcome of a check. A failure ends the cell with its message; outside a notebook, that goes to
// standard error and ends the program.
func Report(err error) {
	if err != nil {
		cell.FailCheck("Not yet: " + err.Error())
	}
	fmt.Println("Passed.")
}

// Fill returns a struct whose fields have the values of the same names: from at,
// which may be nil, or else from the model.
func Fill[T any](model *tbmodels.Model, at tbmodels.Values) (T, error) {
	var filled T
	if model == nil {
		return filled, errors.New("there is no model to take values from")
	}
	err := fillStruct(reflect.ValueOf(&filled).Elem(), func(name string) (float64, error) {
		if value, given := at[name]; given {
			return value, nil
		}
		return model.Value(name)
	})
	return filled, err
}
