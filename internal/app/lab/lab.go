// Package lab sets up JupyterLab with a GoNB kernel that imports the library,
// and runs programs in that environment.
package lab

import (
	"context"
	_ "embed"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/tblab-go/tblab/internal/app/cache"
	"github.com/tblab-go/tblab/internal/app/external"
)

var (
	//go:embed pins/lab.txt
	labRequirements string
	//go:embed pins/tools.mod
	toolsMod string
	//go:embed pins/tools.sum
	toolsSum string
)

// HubRequirements is the Settings.Extra of a server that JupyterHub starts.
//
//go:embed pins/hub.txt
var HubRequirements string

// KernelName is the name under which Jupyter knows the kernel. The first release's notebooks ask for "gonb",
// which is a stock GoNB's name; where there is none, JupyterLab gives them its one kernel for Go.
const KernelName = "tblab"

// Settings adjusts Setup. Nil and the zero value work.
type Settings struct {
	// Extra is a pip requirements text, every package pinned, to have beside
	// JupyterLab's. Each distinct text gets a Python environment of its own, so a
	// plain lab never sees the extra packages.
	Extra string
	// ExtraName names those packages in progress messages.
	ExtraName string
	// KernelOnly leaves out JupyterLab, for an Environment that is only to be registered.
	KernelOnly bool
	// Progress receives a line for each slow step.
	Progress io.Writer
}

// An Environment is a finished set-up.
type Environment struct {
	// Library is the folder of the module that cells import. Its notebooks are in "notebooks".
	Library string

	python string // the Python environment
	tools  string // gonb, goimports and gopls
	goRoot string
	kernel string // the kernel, and Jupyter's settings and templates
	state  string // what Jupyter writes: the user's preferences, trust and tokens
}

// Setup installs whatever is missing. With everything in place it is quick and
// uses no network. It is safe to interrupt, and to run from several processes.
func Setup(ctx context.Context, settings *Settings) (*Environment, error) {
	if settings == nil {
		settings = &Settings{}
	}
	s := &setup{Settings: *settings}
	if s.Progress == nil {
		s.Progress = io.Discard
	}
	for _, step := range []func(context.Context) error{
		s.findGo, s.findState, s.findLibrary, s.installPython, s.installTools, s.installRelay, s.installKernel,
		s.compileLibrary,
	} {
		if err := step(ctx); err != nil {
			if ctx.Err() != nil {
				return nil, fmt.Errorf("set-up stopped; run the command again to continue (%w)", ctx.Err())
			}
			return nil, err
		}
	}
	return &s.Environment, nil
}

// Command prepares a program of the Python environment, such as "python" or
// "jupyter", to run with tblab's kernel and settings and without the user's own
// Jupyter configuration. Append Headless to its Env when nobody watches the cells.
func (e *Environment) Command(ctx context.Context, program string, args ...string) *exec.Cmd {
	bin := filepath.Join(e.python, "bin")
	cmd := external.Command(ctx, filepath.Join(bin, program), args...)
	hidden := append([]string{"JUPYTERLAB_DIR", "JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR"},
		external.PythonVariables...)
	if os.Getenv("JUPYTER_TOKEN") == "" {
		hidden = append(hidden, "JUPYTER_TOKEN") // set but empty, it would turn the token off
	}
	self, _ := os.Executable() // without it, the export looks for tblab on PATH
	cmd.Env = append(external.Environ(hidden...),
		"TBLAB_COMMAND="+self,
		"PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"),
		"PYTHONNOUSERSITE=1",
		"PYTHONPATH="+filepath.Join(e.kernel, "python"),
		"JUPYTER_PATH="+filepath.Join(e.kernel, "share"),
		"JUPYTER_CONFIG_PATH="+filepath.Join(e.kernel, "etc"),
		"JUPYTER_CONFIG_DIR="+filepath.Join(e.state, "config"),
		"JUPYTER_DATA_DIR="+filepath.Join(e.state, "data"),
		"JUPYTER_RUNTIME_DIR="+filepath.Join(e.state, "runtime"),
	)
	return cmd
}

// Headless is the environment entry that tells cells not to wait for a user.
const Headless = "TBLAB_HEADLESS=1"

// Runner prepares the program behind "tblab run"; see files/run.py for its arguments.
func (e *Environment) Runner(ctx context.Context, args ...string) *exec.Cmd {
	cmd := e.Command(ctx, "python", append([]string{filepath.Join(e.kernel, "run.py")}, args...)...)
	cmd.Env = append(cmd.Env, Headless)
	return cmd
}

// findState keeps Jupyter's own files out of the cache's home, which users may share.
func (s *setup) findState(context.Context) (err error) {
	dir := os.Getenv("TBLAB_STATE")
	if dir == "" {
		if dir, err = os.UserCacheDir(); err == nil {
			dir = filepath.Join(dir, "tblab")
		} else if dir, err = cache.Home(); err != nil {
			return err
		}
		dir = filepath.Join(dir, "jupyter")
	}
	s.state, err = filepath.Abs(dir)
	return err
}
