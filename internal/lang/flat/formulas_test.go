package flat

import (
	"reflect"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

var clock = expr.Variable("t", expr.Slot{Class: expr.Time})

// fill puts a formula in t, named by its path, in every place of a value that can hold one.
func fill(v reflect.Value, path string, placed map[*expr.Node]string) {
	switch {
	case strings.HasSuffix(path, ".Indexed"), strings.HasSuffix(path, ".Tree"), strings.HasSuffix(path, ".Contents"):
		// The text as it was written has no values.
	case v.Type() == reflect.TypeOf(clock):
		n := expr.Named(path, clock)
		placed[n] = path
		v.Set(reflect.ValueOf(n))
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i), path+"."+v.Type().Field(i).Name, placed)
		}
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), path, placed)
	case v.Kind() == reflect.Slice, v.Kind() == reflect.Array:
		if v.Kind() == reflect.Slice {
			v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		}
		for i := range v.Len() {
			fill(v.Index(i), path, placed)
		}
	case v.Kind() == reflect.Map:
		item := reflect.New(v.Type().Elem()).Elem()
		fill(item, path, placed)
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(reflect.Zero(v.Type().Key()), item)
	}
}

func filled() (*Model, map[*expr.Node]string) {
	m, placed := &Model{}, map[*expr.Node]string{}
	fill(reflect.ValueOf(m).Elem(), "Model", placed)
	return m, placed
}

func TestEveryFormulaHasOneRole(t *testing.T) {
	m, placed := filled()
	met := map[*expr.Node]int{}
	for role := Role(1); role&AllRoles != 0; role <<= 1 {
		formulas := m.Formulas(role)
		if len(formulas) == 0 {
			t.Errorf("no formula has the role %b", role)
		}
		for _, n := range formulas {
			met[n]++
		}
	}
	for n, path := range placed {
		if met[n] != 1 {
			t.Errorf("traverse meets %s %d times, want once", path, met[n])
		}
	}
}

func TestRewriteChangesEveryFormulaOfACopy(t *testing.T) {
	m, placed := filled()
	rewritten := m.Rewrite(map[expr.Slot]*expr.Node{clock.Slot: expr.Number(3)}).Formulas(AllRoles)
	if len(rewritten) != len(placed) {
		t.Errorf("the copy has %d formulas, want %d", len(rewritten), len(placed))
	}
	for _, n := range rewritten {
		if n.Uses(expr.Of(expr.Time)) {
			t.Errorf("%v still uses t", n)
		}
	}
	for _, n := range m.Formulas(AllRoles) {
		if placed[n] == "" {
			t.Errorf("%v was changed in the original", n)
		}
	}
}
