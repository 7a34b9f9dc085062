package lab

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/app/cache"
)

func TestSetupNamesWhatIsMissing(t *testing.T) {
	const newGo = "#!/bin/sh\nprintf '/go\\ngo1.26.1\\n/mod\\n'"
	for want, programs := range map[string]tree{
		"go is not on PATH":            {},
		"but this is go1.21.5":         {"go": "#!/bin/sh\nprintf '/go\\ngo1.21.5\\n/mod\\n'"},
		"but python3 was not found":    {"go": newGo},
		"python3 is version 3.9. Inst": {"go": newGo, "python3": "#!/bin/sh\necho is version 3.9; exit 1"},
	} {
		bin := t.TempDir()
		must(t, writeFiles(bin, programs))
		t.Setenv("PATH", bin)
		t.Setenv("TBLAB_PYTHON", "")
		t.Setenv(cache.HomeVariable, t.TempDir())
		if _, err := Setup(t.Context(), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestKernelsGoFetchesOnlyWhenModuleIsMissing(t *testing.T) {
	wrapper, err := filepath.Abs("files/bin/go")
	must(t, err)
	// The stand-in for go logs its calls, and fails builds with $FAULT until a "get".
	const standIn = `#!/bin/sh
echo "$*" >> calls
if [ "$1" = build ] && [ -n "$FAULT" ] && ! grep -q get calls; then echo "$FAULT" >&2; exit 1; fi`
	for _, c := range []struct {
		args, fault, calls, output string
	}{
		{"get", "", "", ""},
		{"get example.org/m@v1", "", "get example.org/m@v1\n", ""},
		{"build -o cell", "", "build -o cell\n", ""},
		{"build -o cell", "undefined: x", "build -o cell\n", "undefined: x\n"},
		{"build -o cell", "to add it:\n\tgo get example.org/m", "build -o cell\nget -t\nbuild -o cell\n", ""},
	} {
		dir := t.TempDir()
		must(t, writeFiles(dir, tree{"go": standIn, "calls": ""}))
		cmd := exec.Command("sh", append([]string{wrapper}, strings.Fields(c.args)...)...)
		cmd.Dir = dir
		cmd.Env = append(os.Environ(), "GONB_TMP_DIR="+dir, "TBLAB_GO="+filepath.Join(dir, "go"), "FAULT="+c.fault)
		output, failure := cmd.CombinedOutput()
		calls, err := os.ReadFile(filepath.Join(dir, "calls"))
		must(t, err)
		if string(calls) != c.calls || string(output) != c.output || (failure != nil) != (c.output != "") {
			t.Errorf("%+v: called %q, printed %q, ended with %v", c, calls, output, failure)
		}
	}
}

func TestCellBuilderKnowsTheKernelsFlags(t *testing.T) {
	source, err := cellBuilder.ReadFile("cellbuild/main.go")
	must(t, err)
	if !strings.Contains(string(source), `"`+cellFlags+`"`) {
		t.Errorf("cellbuild does not accept %q, so it would leave every cell to the go command", cellFlags)
	}
}
