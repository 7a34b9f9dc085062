package internal_test

import (
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/tblab-go/tblab/tbmodels"
)

// Every notebook cell is compiled and linked anew, so these tests keep out what is known to make that slow.

func TestCellsLinkNoHeavyPackage(t *testing.T) {
	output, err := exec.Command("go", "list", "-deps", "../tbmodels/...", "../charts/...", "../study...").Output()
	packages := strings.Fields(string(output))
	if err != nil || !slices.Contains(packages, module+"data/table") {
		t.Fatalf("go list gave %v, %v", packages, err)
	}
	for _, heavy := range []string{
		"net/http", "crypto/tls", "github.com/xuri/excelize/v2", "gonum.org/v1/plot", "gonum.org/v1/plot/vg",
		"golang.org/x/net/html",
	} {
		if slices.Contains(packages, heavy) {
			t.Errorf("every cell would link %s", heavy)
		}
	}
}

// genericInsides lists the fields below a type whose own types each importer compiles again.
func genericInsides(of reflect.Type, path string, seen map[reflect.Type]bool) (found []string) {
	switch name := of.String(); {
	case name == "sync.Map", name == "sync.Pool", strings.HasPrefix(name, "atomic.Pointer["):
		return []string{path}
	case seen[of]:
		return nil
	}
	seen[of] = true
	switch of.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		return genericInsides(of.Elem(), path, seen)
	case reflect.Struct:
		for field := range of.Fields() {
			found = append(found, genericInsides(field.Type, path+"."+field.Name, seen)...)
		}
	default:
	}
	return found
}

func TestCellsCompileNoGenericInsides(t *testing.T) {
	type results struct {
		Model    *tbmodels.Model
		Solution *tbmodels.Solution
		R0       *tbmodels.Reproduction
	}
	for _, path := range genericInsides(reflect.TypeFor[results](), "", map[reflect.Type]bool{}) {
		t.Errorf("hide the type of %s behind an interface, as internal/system/cache.go does", path)
	}

	type control struct{ Inner []*struct{ Known sync.Map } }
	if found := genericInsides(reflect.TypeFor[control](), "", map[reflect.Type]bool{}); len(found) != 1 {
		t.Errorf("the search finds %v where there is one sync.Map", found)
	}
}
