package main

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/cell"
	"github.com/tblab-go/tblab/study"
)

// unaskable says why the shell does not offer an exported function of package study, or is "" if it does.
func unaskable(function *ast.FuncDecl) string {
	name := function.Name.Name
	if function.Recv == nil {
		results := function.Type.Results
		opens := results != nil && types.ExprString(results.List[0].Type) == "Study"
		if opens || withoutModel[name] != nil || slices.Contains(forPrograms, name) {
			return ""
		}
		return name + " needs a line in withoutModel, or in forPrograms if it is no question"
	}

	receiver := strings.TrimPrefix(types.ExprString(function.Recv.List[0].Type), "*")
	if !token.IsExported(receiver) || slices.Contains(forPrograms, name) {
		return ""
	}
	method, found := studyType.MethodByName(name)
	if receiver != "Study" || !found {
		return name + " is not a method of Study"
	}
	for _, parameter := range parameters(method.Type) {
		if _, err := readArgument(parameter, "1"); errors.Is(err, errUnreadable) {
			return fmt.Sprintf("%s takes a %v, which readArgument cannot read", name, parameter)
		}
	}
	return ""
}

func TestTheShellOffersAllOfStudy(t *testing.T) {
	var help strings.Builder
	if status := dispatch(t.Context(), []string{"ask", "--help"}, &help, io.Discard); status != 0 {
		t.Fatalf("--help exits with %d", status)
	}
	if len(studyFunctions()) < studyType.NumMethod() {
		t.Fatalf("only %d declarations were read", len(studyFunctions()))
	}
	for _, function := range studyFunctions() {
		if why := unaskable(function); why != "" {
			t.Error(why)
		}
	}
	for _, want := range []string{
		"  Lyapunov EQUILIBRIUM FUNCTION\n", "  Plot [FORMULAS]...\n      Plot draws", "  --vary-r0 VALUES,...\n",
		"  --range NAME=LOW:HIGH\n", "  --as-latex\n", "  --scenario NAME,...\n",
	} {
		if !strings.Contains(help.String(), want) {
			t.Errorf("the help lacks %q", want)
		}
	}
}

func TestAQuestionOutOfReachIsNoticed(t *testing.T) {
	const source = "package study\nfunc Ranking() {}\nfunc (f Fitted) Plot() {}\nfunc (m *Study) Tally() {}"
	file, err := parser.ParseFile(token.NewFileSet(), "", source, 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, declaration := range file.Decls {
		if function, _ := declaration.(*ast.FuncDecl); unaskable(function) == "" {
			t.Errorf("%s passes for a question of the shell", function.Name)
		}
	}
	if _, err := readArgument(reflect.TypeFor[map[string]float64](), "1"); !errors.Is(err, errUnreadable) {
		t.Errorf("a map is read with the error %v", err)
	}
}

const askedText = sisText + "scenario \"slow, steady\" : beta = 0.3\nscenario \"fast\" : beta = 0.9\n"

func TestAskGivesTheWordsOfACell(t *testing.T) {
	t.Setenv("GONB_TMP_DIR", t.TempDir()) // as when a cell starts the shell
	m := study.Text(askedText)
	for line, asked := range map[string]func(){
		"R0|--set|beta=4/5":                      func() { m.Set("beta", 0.8).R0() },
		"global-stability|--scenario|fast":       func() { m.Scenario("fast").GlobalStability() },
		"r0|--scenario|slow, steady,fast":        func() { m.Scenario("slow, steady", "fast").R0() },
		"R0|--set|beta=2|--scenario|fast":        func() { m.Set("beta", 2).Scenario("fast").R0() },
		"--vary|beta=0.1,0.5:1:0.25|Plot|I|S":    func() { m.Vary("beta", 0.1, 0.5, 0.75, 1).Plot("I", "S") },
		"Bifurcation|beta|0.1|1|--mark|now=beta": func() { m.Mark("now", "beta").Bifurcation("beta", 0.1, 1) },
		"R0Formula|--keep-controls|--as-latex":   func() { m.KeepControls().AsLaTeX().R0Formula() },
		"Convergence|--samples|3|--seed|7":       func() { m.Samples(3).Seed(7).Convergence() },
		"Value|R0|--beside|kamalia":              func() { m.Beside(study.Paper("kamalia")).Value("R0") },
	} {
		var want strings.Builder
		if err := cell.Run(t.Context(), &want, asked); err != nil || want.Len() == 0 {
			t.Fatalf("the cell for %s shows nothing: %v", line, err)
		}
		if status, got := onModel(t, askedText, "ask", strings.Split(line, "|")...); status != 0 || got != want.String() {
			t.Errorf("%s: status %d and\n%s\nwhere a cell shows\n%s", line, status, got, &want)
		}
	}
}

func TestCommandsHoldTheAnswersOfTheirQuestions(t *testing.T) {
	for command, questions := range map[string][]string{
		"analyze":               {"Positivity", "R0", "Sensitivity", "Equilibria", "Stability"},
		"derive --uncontrolled": {"R0Formula", "IndexFormulas", "EndemicFormula", "Threshold", "GlobalStability"},
		"control":               {"OptimalitySystem", "Control", "Optima"},
		"ask Report":            {"Equations", "R0", "Equilibria", "GlobalStability", "Control"},
	} {
		words := strings.Fields(command)
		_, whole := onModel(t, reportedSEI, words[0], words[1:]...)
		for _, name := range questions {
			if status, part := onModel(t, reportedSEI, "ask", name); status != 0 || !strings.Contains(whole, part) {
				t.Errorf("%s does not say what %s does:\n%s", command, name, part)
			}
		}
	}
}

const reportedSEI = `horizon 10
param beta = 0.02
param mu = 0.1
state S = 90
state E = 0
state I = 10
infected E, I
control u = 0 in [0, 1]
-> S : 10
S => E : beta*S*I
E -> I : E
S -> : mu*S
E -> : mu*E
I -> : (mu + u)*I
minimize I + 20*u^2
`

func TestAskRefusals(t *testing.T) {
	for _, c := range []struct {
		line   string
		status int
		want   string
	}{
		{"", 2, "and a question"},
		{"Equilibrai", 2, "did you mean Equilibria?"},
		{"R0 beta", 2, `"beta" is one argument too many`},
		{"Lyapunov endemic", 2, "usage: tblab ask FILE Lyapunov EQUILIBRIUM FUNCTION"},
		{"R0 --set beta", 2, "a name or a value is missing"},
		{"R0 --set beta=0,5", 1, "the value for beta"},
		{"R0 --set bta=1", 1, `did you mean "beta"?`},
		{"R0 --vary beta=1,x", 2, `"x" is not a number`},
		{"R0 --range beta=0:1:2", 2, "too many"},
		{"R0 --samples -1", 2, "not a whole number"},
		{"R0 --sweep=false", 2, "takes no value"},
		{"R0 --beside absent.model", 2, `no file "absent.model"`},
		{"Plot J", 1, `"J"`},
		{"Stability --set beta=0.7", 0, "at most -0.5. This is for your values."},
		{"Audit", 0, "! No audit"},
	} {
		if status, output := onModel(t, sisText, "ask", strings.Fields(c.line)...); status != c.status ||
			!strings.Contains(output, c.want) {
			t.Errorf("%s: status %d and\n%s\nwant %d and %q", c.line, status, output, c.status, c.want)
		}
	}
}

func TestAskDoesNotSaveOverWhatItReads(t *testing.T) {
	writeReportedModel(t, "sis.tex")
	err := runAsk(t.Context(), []string{"sis.tex", "R0", "--save-as", "./sis.tex"}, io.Discard, io.Discard)
	if content, _ := os.ReadFile("sis.tex"); err == nil || string(content) != reportedModel {
		t.Errorf("the model file was replaced (%v)", err)
	}
	err = runAsk(t.Context(), []string{"sis.tex", "R0", "--save-as", "r0.tex"}, io.Discard, io.Discard)
	if content, _ := os.ReadFile("r0.tex"); err != nil || !strings.Contains(string(content), "= 2: above 1") {
		t.Errorf("saved %q (%v)", content, err)
	}
}

func TestAskStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := runAsk(ctx, []string{"kamalia", "Control"}, io.Discard, io.Discard); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
