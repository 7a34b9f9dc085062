package lower

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
)

// The files testdata/*.txt hold cases between blank lines: a model, and below it, after a tab, what it gives.
// That is its error, or else the answers to its questions, or else its notes and its expansion.
//
//	given               the lines of this case, which has no output, start each later case that has a line "..."
//	file x.csv: a,b|1,2 a table, with | between its rows
//	? formula           its value at the initial state; "? formula @ 1 2" gives it at these times
//	?print formula      its text and LaTeX
//	?indexed, ?notes    the model's indexed form, and its notes
//	?text a=1           the model's text with these values set
//
// A line that starts with ## is a comment. After go test -update, read the difference before you commit it.
var update = flag.Bool("update", false, "rewrite the expected output in testdata")

type script struct {
	text      string
	files     map[string]string
	questions []string
}

// eachCase calls run for the cases of a file, and returns the file with what run gave as their output.
func eachCase(t testing.TB, path string, run func(s script, want string) string) string {
	raw, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}

	var given string
	blocks := strings.Split(strings.TrimSpace(string(raw)), "\n\n")
	for k, block := range blocks {
		input, want, _ := strings.Cut(block, "\n\t")
		if _, lines, found := strings.Cut("\n"+input, "\ngiven\n"); found {
			given = lines
			continue
		}

		s := script{files: map[string]string{}}
		for line := range strings.SplitSeq(strings.Replace("\n"+input, "\n...", "\n"+given, 1)[1:], "\n") {
			switch head, rest, _ := strings.Cut(line, ": "); {
			case strings.HasPrefix(line, "##"):
			case strings.HasPrefix(line, "file "):
				s.files[strings.TrimPrefix(head, "file ")] = rest
			case strings.HasPrefix(line, "?"):
				s.questions = append(s.questions, line)
			default:
				s.text += line + "\n"
			}
		}
		if s.text != "" {
			got := run(s, strings.ReplaceAll(want, "\n\t", "\n"))
			blocks[k] = input + "\n\t" + strings.ReplaceAll(got, "\n", "\n\t")
		}
	}
	return strings.Join(blocks, "\n\n") + "\n"
}

func scriptFiles(t testing.TB) []string {
	paths, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatal("no cases found: ", err)
	}
	return paths
}

func TestScripts(t *testing.T) {
	for _, path := range scriptFiles(t) {
		rewritten := eachCase(t, path, func(s script, want string) string {
			got := s.run(t)
			if got != want && !*update {
				t.Errorf("%s:\n%sgot:\n%s\nwant:\n%s", path, s.text, got, want)
			}
			return got
		})
		if *update {
			if err := os.WriteFile(path, []byte(rewritten), 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func (s script) tables(path, _ string) (File, error) {
	if s.files[path] == "" {
		return File{}, fmt.Errorf("there is no file %s", path)
	}
	var rows []Row
	for k, line := range strings.Split(s.files[path], "|") {
		row := Row{Place: fmt.Sprint("line ", k+1)}
		for text := range strings.SplitSeq(line, ",") {
			value, err := strconv.ParseFloat(text, 64)
			cell := Cell{Text: text, Value: value, IsMissing: text == "" || text == "NA"}
			if err != nil {
				cell.Problem = fmt.Sprintf("%q is not a number", text)
			}
			row.Cells = append(row.Cells, cell)
		}
		rows = append(rows, row)
	}
	return File{Rows: rows}, nil
}

func (s script) run(t *testing.T) string {
	m, err := ParseWith(s.text, s.tables)
	if err != nil {
		return err.Error()
	}
	checkReadsBack(t, m)

	if s.questions == nil {
		return strings.TrimSpace(strings.Join(m.Notes, "\n") + "\n" + Expansion(m, nil))
	}
	var answers []string
	for _, question := range s.questions {
		answers = append(answers, strings.TrimSpace(answer(m, question)))
	}
	return strings.Join(answers, "\n")
}

func answer(m *flat.Model, question string) string {
	kind, rest, _ := strings.Cut(question, " ")
	var lines []string
	switch kind {
	case "?notes":
		return strings.Join(append(m.Notes, "(no more notes)"), "\n")
	case "?indexed":
		for _, s := range m.Indexed {
			lines = append(lines, fmt.Sprintf("%s %v, %v, %d+%d: %v",
				s.Keyword, s.From.Node, s.To.Node, s.First, s.Count, s.Value),
				"  "+s.Value.LaTeX())
		}
		return strings.Join(lines, "\n")
	case "?text":
		set := map[string]float64{}
		for _, assignment := range strings.Fields(rest) {
			name, value, _ := strings.Cut(assignment, "=")
			set[name], _ = strconv.ParseFloat(value, 64)
		}
		return Text(m, set)
	}

	formula, times, _ := strings.Cut(rest, " @ ")
	n, err := Formula(m, formula)
	switch {
	case err != nil:
		return err.Error()
	case kind == "?print":
		return n.String() + "\n  " + n.LaTeX()
	case times == "":
		times = "0"
	}
	env := initialEnv(m)
	for _, time := range strings.Fields(times) {
		env[expr.Time][0], _ = strconv.ParseFloat(time, 64)
		lines = append(lines, fmt.Sprintf("%.10g", expr.Eval(n, env)+0))
	}
	return strings.Join(lines, " ")
}

func initialEnv(m *flat.Model) *expr.Env {
	env := &expr.Env{expr.Time: {0}}
	for _, d := range m.Params {
		env[expr.Param] = append(env[expr.Param], expr.Eval(d.Value, env))
	}
	for _, d := range m.Controls {
		env[expr.Control] = append(env[expr.Control], expr.Eval(d.Value, env))
	}
	for _, d := range m.States {
		env[expr.State] = append(env[expr.State], expr.Eval(d.Value, env))
	}
	env[expr.State] = append(env[expr.State], make([]float64, len(m.Counters))...)
	return env
}

func near(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-11*max(math.Abs(a), math.Abs(b), 1)
}

// checkReadsBack holds a model's text to the same expansion, and its expansion to the same rates.
func checkReadsBack(t *testing.T, m *flat.Model) {
	t.Helper()
	text, expansion := Text(m, nil), Expansion(m, nil)
	again, err := ParseWith(text, nil)
	if err != nil || Expansion(again, nil) != expansion || Text(again, nil) != text {
		t.Fatalf("this text does not read back (%v):\n%s", err, text)
	}

	plain, err := ParseWith(expansion, nil)
	if err != nil {
		t.Fatalf("this expansion does not read back (%v):\n%s", err, expansion)
	}
	env, plainEnv := initialEnv(m), initialEnv(plain)
	for i := range m.Field {
		want, got := expr.Eval(m.Field[i], env), expr.Eval(plain.Field[i], plainEnv)
		if !near(got, want) && !math.IsNaN(want) {
			t.Errorf("%v changes at %v, but at %v in:\n%s", m.States[i].Node, want, got, expansion)
		}
	}
}
