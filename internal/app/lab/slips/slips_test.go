package slips

import (
	"encoding/json"
	"errors"
	"fmt"
	"go/ast"
	"go/types"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/app/lab/cells"
)

const library = "../../../.."

var packages = &Packages{Go: "go", Library: library}

// run enters a cell as the kernel does. The type checker, whose words are the compiler's, stands in for a build.
func run(book *cells.Book, id string, count int, code string) *Slip {
	c := cells.Parse(id, count, code)
	book.Enter(c)
	slip := BeforeBuild(book, c, packages)
	if slip != nil && !slip.IsWarning {
		book.Refuse(c)
		return slip
	}
	whole := book.Whole(c)
	built := cells.Parse("", 0, whole.Code)
	packages.supply(built.File)
	var complaints []Complaint
	config := types.Config{Importer: packages, Error: func(err error) {
		if e, _ := errors.AsType[types.Error](err); !strings.Contains(e.Msg, "imported") && !strings.HasPrefix(e.Msg, "\t") {
			complaints = append(complaints, Complaint{Place: whole.Places[built.LineOf(e.Pos)-1], Text: e.Msg})
		}
	}}
	_, _ = config.Check("main", built.Files, []*ast.File{built.File}, nil)
	if complaints == nil {
		return slip
	}
	defer book.Reject(c)
	return AfterBuild(book, c, complaints, packages)
}

// examples reads a file of paragraphs. Each is a notebook whose cells are parted by "--", and ends with "=>" and
// what its last cell is told. A first cell declares m.
func examples(t *testing.T, name string) (notebooks [][]string, wants []string) {
	t.Helper()
	text, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	for paragraph := range strings.SplitSeq(strings.TrimSpace(string(text)), "\n\n") {
		code, want, _ := strings.Cut(paragraph, "\n=> ")
		notebooks = append(notebooks, strings.Split("var m = study.Paper(\"kamalia\")\n--\n"+code, "\n--\n"))
		wants = append(wants, want)
	}
	return notebooks, wants
}

func TestExamples(t *testing.T) {
	names, _ := filepath.Glob("testdata/*.txt")
	if len(names) == 0 {
		t.Fatal("there are no examples")
	}
	for _, name := range names {
		notebooks, wants := examples(t, name)
		for i, notebook := range notebooks {
			var book cells.Book
			var got string
			for j, code := range notebook {
				got = "runs"
				if slip := run(&book, fmt.Sprint(j), j+1, code); slip != nil {
					got = fmt.Sprintf("%d: %s", slip.Line, slip.Sentence)
					if slip.IsWarning {
						got = "runs after " + got
					}
				}
			}
			if got != wants[i] {
				t.Errorf("%s:\n%s\n=> %s\nwant %s", name, strings.Join(notebook[1:], "\n--\n"), got, wants[i])
			}
		}
	}
}

func TestAMissingNameIsExplainedByWhatHappenedToIt(t *testing.T) {
	var book cells.Book
	for i, step := range []struct{ id, code, want string }{
		{"use", "%%\nm.R0()", "since the kernel started: choose Run > Run All Above Selected Cell"},
		{"top", `var m = study.Paper("kamalia")`, ""},
		{"use", "%%\nm.R0()", ""},
		{"top", `var m = study.Paper("kamalia").Set("mu", 1/70)`, "write 1.0/70"},
		{"use", "%%\nm.R0()", "its cell, [4], has a mistake"},
		{"top", `var m = study.Paper("kamalia"`, "never closed"},
		{"use", "%%\nm.R0()", "its cell, [6], has a mistake"},
		{"top", `var n = 1`, ""},
		{"use", "%%\nm.R0()", "taken out of its cell"},
		{"", "%%\nfitted.R0()", "that a cell above declares it"},
	} {
		slip := run(&book, step.id, i+1, step.code)
		if (slip == nil) != (step.want == "") || slip != nil && !strings.Contains(slip.Sentence, step.want) {
			t.Errorf("step %d gives %+v, want %q", i+1, slip, step.want)
		}
	}
}

func TestTheShippedNotebooksHaveNoSlip(t *testing.T) {
	checked := 0
	err := filepath.WalkDir(filepath.Join(library, "notebooks"), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".ipynb" || strings.Contains(path, "checkpoint") ||
			strings.HasPrefix(entry.Name(), "Untitled") {
			return err
		}
		var notebook struct {
			Cells []struct {
				Type   string `json:"cell_type"`
				Source []string
			}
		}
		text, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		if err := json.Unmarshal(text, &notebook); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		var book cells.Book
		for i, source := range notebook.Cells {
			if source.Type == "code" {
				c := cells.Parse("", i, strings.Join(source.Source, ""))
				book.Enter(c)
				if slip := BeforeBuild(&book, c, packages); slip != nil {
					t.Errorf("%s, cell %d: %s", path, i+1, slip.Sentence)
				}
				checked++
			}
		}
		return nil
	})
	if err != nil || checked < 100 {
		t.Errorf("checked %d cells: %v", checked, err)
	}
}

// A panic here would end the kernel, and a place outside the cell would too.
func TestAnyDamagedCellGetsAPlaceInIt(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := strings.Split("\n|%%|\n%%\n|%|!|(|)|{|}|[|\"|'|`|,|.|^|/|*|=|:=|/*|//|\\|var |func |import |0|é|\r|\x00", "|")
	names, _ := filepath.Glob("testdata/*.txt")
	for _, name := range names {
		notebooks, _ := examples(t, name)
		for _, notebook := range notebooks {
			for range 20 {
				var book cells.Book
				for i, code := range notebook {
					for range min(i, 1) * (1 + random.IntN(3)) {
						at := random.IntN(len(code) + 1)
						code = code[:at] + pieces[random.IntN(len(pieces))] + code[min(at+random.IntN(4), len(code)):]
					}
					func() {
						defer func() {
							if value := recover(); value != nil {
								t.Fatalf("%q: %v", code, value)
							}
						}()
						if slip := run(&book, fmt.Sprint(i%2), i+1, code); slip != nil {
							_ = slip.Text()
						}
					}()
				}
			}
		}
	}
}
