package assignments_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

type cell struct {
	ID       string
	Type     string `json:"cell_type"`
	Source   []string
	Metadata struct {
		Nbgrader struct{ Grade, Solution, Locked bool }
	}
}

const harness = `
var _, _, _, _, _ = context.Background, charts.Show, math.Abs, slices.Max[[]int], fmt.Print

func report(stages ...func() error) {
	stage, hint := -1, ""
	for i, check := range stages {
		if err := check(); err != nil {
			stage, hint = i, err.Error()
			break
		}
	}
	json.NewEncoder(os.Stdout).Encode(map[string]any{"Stage": stage, "Hint": hint})
}
`

var (
	functionName = regexp.MustCompile(`^func (\w+)`)
	otherSeeds   = flag.Int("seeds", 3, "try the worked solutions on this many more seeds")
	seedField    = regexp.MustCompile(`Seed: \d+`)
	checkCall    = regexp.MustCompile(`checks\.Report\((.*)\)`)
)

// program compiles a notebook's given code, solutions and their variants together, and runs each one's test cell.
func program(t *testing.T, cells []cell) (source string, tried []variant) {
	var declarations, calls strings.Builder
	answer := ""
	for _, c := range cells {
		text, role := strings.Join(c.Source, ""), c.Metadata.Nbgrader
		if c.Type != "code" {
			continue
		}
		if !role.Grade {
			if role.Solution || role.Locked {
				fmt.Fprintln(&declarations, text)
				answer = text
			}
			continue
		}
		name := functionName.FindStringSubmatch(answer)[1]
		first := len(tried)
		for _, v := range append([]variant{{task: c.ID, outcome: passes}}, variants...) {
			if v.task != c.ID {
				continue
			}
			if v.old != "" && strings.Count(answer, v.old) != 1 {
				t.Fatalf("the solution of %s does not hold %q exactly once", c.ID, v.old)
			}
			renamed := fmt.Sprint(name, "Variant", len(tried))
			fmt.Fprintln(&declarations, strings.Replace(strings.Replace(answer, v.old, v.new, 1), name, renamed, 1))
			calls.WriteString("report(\n")
			for _, call := range checkCall.FindAllStringSubmatch(text, -1) {
				check := strings.Replace(call[1], ", "+name+",", ", "+renamed+",", 1)
				fmt.Fprintf(&calls, "func() error { return %s },\n", check)
				for seed := 1; v.old == "" && seed <= *otherSeeds; seed++ { // a lecturer may choose any seed
					fmt.Fprintf(&calls, "func() error { return %s },\n",
						seedField.ReplaceAllString(check, fmt.Sprint("Seed: ", seed)))
				}
			}
			calls.WriteString(")\n")
			tried = append(tried, v)
		}
		if len(tried) == first+1 {
			t.Errorf("no slip shows that the check of %s can fail", c.ID)
		}
	}
	return "package main\nimport (\"encoding/json\"; \"os\")\n" + declarations.String() + harness + "func main() {\n" +
		calls.String() + "}\n", tried
}

func TestChecksPassSolutionsAndExplainSlips(t *testing.T) {
	paths, _ := filepath.Glob("*/*.ipynb")
	paths = slices.DeleteFunc(paths, func(path string) bool { // scratch notebooks
		return filepath.Base(path) != filepath.Dir(path)+".ipynb"
	})
	if len(paths) != 5 {
		t.Fatalf("found %v, want five assignments", paths)
	}
	for _, path := range paths {
		t.Run(filepath.Dir(path), func(t *testing.T) {
			t.Parallel()
			var notebook struct{ Cells []cell }
			raw, err := os.ReadFile(path)
			if err == nil {
				err = json.Unmarshal(raw, &notebook)
			}
			if err != nil {
				t.Fatal(err)
			}
			source, tried := program(t, notebook.Cells)
			file := filepath.Join(t.TempDir(), "main.go")
			if err := os.WriteFile(file, []byte(source), 0o644); err != nil {
				t.Fatal(err)
			}
			output, err := exec.Command("go", "run", file).CombinedOutput()
			if err != nil {
				t.Fatalf("%v\n%s", err, output)
			}
			results := json.NewDecoder(strings.NewReader(string(output)))
			for _, v := range tried {
				var result struct {
					Stage int
					Hint  string
				}
				if err := results.Decode(&result); err != nil {
					t.Fatal(err)
				}
				got := []outcome{passes, failsVisible, failsHidden}[min(result.Stage+1, 2)]
				if got != v.outcome || !strings.Contains(result.Hint, v.hint) {
					t.Errorf("%s with %q for %q %s, saying %q; want: %s, saying %q", v.task, v.new, v.old, got,
						result.Hint, v.outcome, v.hint)
				}
			}
		})
	}
}
