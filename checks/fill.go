package checks

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/tbmodels"
)

const (
	costatePrefix = "lambda_"
	// A slice argument is a series of this many points. A name's value at point 3 has the key "name@3".
	seriesLength = 7
)

func atPoint(name string, point int) string { return name + "@" + strconv.Itoa(point) }

func withoutPoint(key string) string {
	name, _, _ := strings.Cut(key, "@")
	return name
}

// writable gives access to a field even if it is unexported, so that students can write p.beta as papers do.
func writable(field reflect.Value) reflect.Value {
	return reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Elem()
}

func fillStruct(target reflect.Value, lookup func(name string) (float64, error)) error {
	if target.Kind() != reflect.Struct {
		return fmt.Errorf("%s is not a struct", target.Type())
	}
	prefix := ""
	if target.Type().Name() == "Costate" {
		prefix = costatePrefix
	}
	for field, slot := range target.Fields() {
		if slot.Kind() != reflect.Float64 {
			return fmt.Errorf("the field %s of %s must be a float64", field.Name, target.Type().Name())
		}
		value, err := lookup(prefix + field.Name)
		if err != nil {
			return fmt.Errorf("the field %s of %s: %w", field.Name, target.Type().Name(), err)
		}
		writable(slot).SetFloat(value)
	}
	return nil
}

// arguments builds a function's arguments. numbers names, in order, those that are not structs.
func arguments(function reflect.Type, numbers []string,
	lookup func(key string) (float64, error)) ([]reflect.Value, error) {
	fill := func(target reflect.Value, key func(string) string) error {
		if target.Kind() != reflect.Float64 {
			return fillStruct(target, func(name string) (float64, error) { return lookup(key(name)) })
		}
		if len(numbers) == 0 {
			return fmt.Errorf("%s takes a number that has no name; put it in a struct", function)
		}
		value, err := lookup(key(numbers[0]))
		target.SetFloat(value)
		return err
	}
	if function.IsVariadic() {
		return nil, fmt.Errorf("%s must take a fixed number of arguments", function)
	}
	var values []reflect.Value
	for kind := range function.Ins() {
		value, element := reflect.New(kind).Elem(), kind
		var err error
		if kind.Kind() == reflect.Slice {
			value, element = reflect.MakeSlice(kind, seriesLength, seriesLength), kind.Elem()
			for point := 0; point < seriesLength && err == nil; point++ {
				err = fill(value.Index(point), func(name string) string { return atPoint(name, point) })
			}
		} else {
			err = fill(value, func(name string) string { return name })
		}
		if err != nil {
			return nil, err
		}
		if element.Kind() == reflect.Float64 {
			numbers = numbers[1:]
		}
		values = append(values, value)
	}
	return values, nil
}

// A result is what a function returned: its numbers in order, unless it said that there are none.
type result struct {
	labels []string
	values tbmodels.Values
	exists bool
}

func readResult(returned []reflect.Value) (result, error) {
	r := result{values: tbmodels.Values{}, exists: true}
	if len(returned) == 2 && returned[1].Kind() == reflect.Bool {
		r.exists, returned = returned[1].Bool(), returned[:1]
	}
	if len(returned) != 1 || !r.add("", returned[0]) || len(r.labels) == 0 {
		return r, fmt.Errorf("the function must return a float64, or a struct or array of them, and after that at " +
			"most a bool")
	}
	return r, nil
}

func (r *result) add(label string, value reflect.Value) (numeric bool) {
	numeric = true
	switch value.Kind() {
	case reflect.Float64:
		if label == "" {
			label = "result"
		}
		r.labels, r.values[label] = append(r.labels, label), value.Float()
	case reflect.Struct:
		for field, inner := range value.Fields() {
			numeric = numeric && r.add(strings.TrimPrefix(label+"."+field.Name, "."), inner)
		}
	case reflect.Array:
		for i := range value.Len() {
			numeric = numeric && r.add(fmt.Sprintf("%s[%d]", label, i), value.Index(i))
		}
	default:
		return false
	}
	return numeric
}
