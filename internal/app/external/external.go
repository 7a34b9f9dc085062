// Package external runs the programs that set-up relies on, such as go, pip and npm.
package external

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// Command is exec.CommandContext, except that cancelling lets the program clean up.
func Command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	cmd.WaitDelay = 20 * time.Second
	return cmd
}

// Run runs cmd quietly. If it fails, the error ends with the last lines it printed.
func Run(cmd *exec.Cmd) error {
	output, err := cmd.CombinedOutput()
	if err == nil {
		return nil
	}
	const kept = 20
	lines := strings.Split(strings.TrimSpace(string(output)), "\n")
	lines = lines[max(0, len(lines)-kept):]
	return fmt.Errorf("%s: %w\n%s", strings.Join(cmd.Args, " "), err, strings.Join(lines, "\n"))
}

// Environ returns this process's environment without the named variables.
func Environ(without ...string) []string {
	return slices.DeleteFunc(os.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return slices.Contains(without, name)
	})
}

// QuickCompiler is an environment entry for a long build: the compiler is short-lived, so it need
// not collect much garbage.
const QuickCompiler = "GOGC=400"

// PythonVariables would point a private Python environment, or its pip, at other packages.
var PythonVariables = []string{"PYTHONPATH", "PYTHONHOME", "PIP_TARGET", "PIP_PREFIX"}

// NewPython creates a private Python environment in dir and installs the
// packages of a pip requirements text into it.
func NewPython(ctx context.Context, dir, requirements string) error {
	python, err := FindPython(ctx)
	if err != nil {
		return err
	}
	list := filepath.Join(dir, "requirements.txt")
	if err := os.WriteFile(list, []byte(requirements), 0o644); err != nil {
		return err
	}
	for _, args := range [][]string{
		{python, "-m", "venv", dir},
		{
			filepath.Join(dir, "bin", "python"), "-m", "pip", "install", "--no-user", "--no-input",
			"--disable-pip-version-check", "-r", list,
		},
	} {
		cmd := Command(ctx, args[0], args[1:]...)
		cmd.Env = Environ(PythonVariables...)
		if err := Run(cmd); err != nil {
			return err
		}
	}
	return nil
}

const pythonCheck = `
import importlib.util, sys
if sys.version_info < (3, 10):
    sys.exit("is version %d.%d" % sys.version_info[:2])
if not importlib.util.find_spec("ensurepip"):
    sys.exit("cannot make environments (on Debian and Ubuntu, install python3-venv)")
`

// versionedPythons lists the names python3.N on PATH from 3.10 on, oldest first:
// the pinned packages are the more likely to have wheels for a Python that is not brand new.
func versionedPythons() []string {
	var minors []int
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		entries, _ := os.ReadDir(dir) // PATH may name folders that do not exist
		for _, entry := range entries {
			suffix, found := strings.CutPrefix(entry.Name(), "python3.")
			if minor, err := strconv.Atoi(suffix); found && err == nil && minor >= 10 {
				minors = append(minors, minor)
			}
		}
	}
	slices.Sort(minors)

	var names []string
	for _, minor := range slices.Compact(minors) {
		names = append(names, "python3."+strconv.Itoa(minor))
	}
	return names
}

// FindPython returns a Python that can hold JupyterLab, or says what is missing.
func FindPython(ctx context.Context) (string, error) {
	names := slices.Concat([]string{"python3"}, versionedPythons(), []string{"python"})
	if chosen := os.Getenv("TBLAB_PYTHON"); chosen != "" {
		names = []string{chosen}
	}
	var faults []string
	for _, name := range names {
		path, err := exec.LookPath(name)
		if err != nil {
			continue
		}
		output, err := Command(ctx, path, "-E", "-c", pythonCheck).CombinedOutput()
		if err == nil {
			return path, nil
		}
		reason, _, _ := strings.Cut(strings.TrimSpace(string(output)), "\n")
		faults = append(faults, path+" "+reason)
	}
	if ctx.Err() != nil {
		return "", ctx.Err()
	}
	if len(faults) == 0 {
		faults = []string{names[0] + " was not found"}
	}
	return "", errors.New("tblab needs Python 3.10 or newer, but " + strings.Join(faults, "; ") +
		". Install it, or set TBLAB_PYTHON to its path")
}
