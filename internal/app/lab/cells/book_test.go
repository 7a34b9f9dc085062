package cells

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// A kernel keeps declarations as GoNB does: every one that it is given, until it is told to forget it.
type kernel struct {
	Book
	kept map[string]string
}

// run returns the declarations of the cell's program. One that has the word "fails" in it fails, as at its start.
func (k *kernel) run(id, code string) (program []string, hasFailed bool) {
	if k.kept == nil {
		k.kept = map[string]string{}
	}
	c := Parse(id, 1, code)
	k.Enter(c)
	for {
		plan := k.Plan(c)
		for _, key := range plan.Forget {
			delete(k.kept, key)
		}
		for _, d := range Parse("", 0, plan.Program.Code).declarations {
			k.kept[d.keys[0]] = d.text
		}
		var failed []Place
		for _, d := range plan.wanted {
			if strings.Contains(d.text, "fails") {
				failed = []Place{{d.cell, d.first}}
			}
		}
		if failed == nil {
			k.Accept(plan)
		} else if k.Fail(plan); k.SetAside(plan, failed) {
			continue
		}
		return slices.Sorted(maps.Values(k.kept)), failed != nil
	}
}

func TestAProgramHasWhatTheNotebookDeclares(t *testing.T) {
	type step struct{ id, code, want string } // no code deletes the cell
	for name, steps := range map[string][]step{
		"a line is taken out": {
			{"a", "var x = 1\nvar y = 2", "var x = 1; var y = 2"},
			{"a", "var y = 3", "var y = 3"},
		},
		"an earlier value comes back": {
			{"a", "var x = 1", "var x = 1"},
			{"b", "var x = 2", "var x = 2"},
			{"b", "", ""},
			{"c", "%%\nprintln(x)", "var x = 1"},
		},
		"what rests on a deleted name goes with it, and comes back": {
			{"a", "var x = 1", "var x = 1"},
			{"b", "func f() int { return x }", "func f() int { return x }; var x = 1"},
			{"a", "", ""},
			{"c", "%%\nprintln()", ""},
			{"d", "var x = 2", "func f() int { return x }; var x = 2"},
		},
		"a failed declaration stops only the cells that need it": {
			{"a", "var x = 1\nvar y = fails()", "fails"},
			{"b", "%%\nprintln(x)", "var x = 1"},
			{"b", "%%\nprintln(y)", "fails"},
			{"b", "%%\ny := 1\nprintln(y)", "var x = 1"},
		},
		"methods come with their type": {
			{"a", "type T int\nfunc (T) M() {}\nvar y = fails()", "fails"},
			{"b", "%%\nvar _ T", "func (T) M() {}; type T int"},
		},
		"the user's own commands hold": {
			{"a", "var x = 1\nvar y = 2", "var x = 1; var y = 2"},
			{"b", "%rm x\n%%", "var y = 2"},
		},
		"cells without names add up": {
			{"", "var x = 1", "var x = 1"},
			{"", "var y = 2", "var x = 1; var y = 2"},
		},
		"the library needs no import": {
			{"a", "%%\ndata := f()\nprintln(data.X, study.X)", `import "github.com/tblab-go/tblab/study"`},
		},
		"the user's own import is not replaced": {
			{"a", "import \"other/charts\"\n%%\ncharts.X()", `import "other/charts"`},
		},
	} {
		var k kernel
		for i, s := range steps {
			if s.code == "" {
				k.Delete(s.id)
				continue
			}
			program, hasFailed := k.run(s.id, s.code)
			got := strings.Join(program, "; ")
			if hasFailed {
				got = "fails"
			}
			if got != s.want {
				t.Errorf("%s, step %d: got %q, want %q", name, i+1, got, s.want)
			}
		}
	}
}

func TestEachNameHasTheValueOfTheLastCellThatStillGivesIt(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		var k kernel
		var order []string // of the cells' last runs
		notebook := map[string]map[string]string{}
		for step := range 30 {
			id := fmt.Sprint(random.IntN(5))
			order = slices.DeleteFunc(order, func(other string) bool { return other == id })
			if random.IntN(4) == 0 {
				k.Delete(id)
				continue
			}
			order, notebook[id] = append(order, id), map[string]string{}
			for range random.IntN(3) {
				name := string(rune('a' + random.IntN(4)))
				notebook[id][name] = fmt.Sprintf("var %s = %d", name, step)
			}
			want := map[string]string{}
			for _, id := range order {
				maps.Copy(want, notebook[id])
			}
			got, _ := k.run(id, strings.Join(slices.Sorted(maps.Values(notebook[id])), "\n")+"\n%%\nprintln()")
			if !slices.Equal(got, slices.Sorted(maps.Values(want))) {
				t.Fatalf("the program has %q, but the notebook %q", got, want)
			}
		}
	}
}

func TestEachLineOfAProgramKnowsItsCell(t *testing.T) {
	var b Book
	b.Enter(Parse("a", 1, "// a remark\nvar x = f(\n1)"))
	c := Parse("b", 2, "import \"fmt\"\n%%\nfmt.Println(x)")
	b.Enter(c)
	program := b.Whole(c)
	for i, line := range strings.Split(program.Code, "\n") {
		if got := program.Places[i].Text(); got != line {
			t.Errorf("the line %q is placed at %q", line, got)
		}
	}
	if !strings.HasPrefix(program.Code, "import \"fmt\"\nvar x") {
		t.Errorf("the program is\n%s", program.Code)
	}
}
