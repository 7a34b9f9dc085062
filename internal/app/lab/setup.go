package lab

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/version"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/tblab-go/tblab/internal/app/cache"
	"github.com/tblab-go/tblab/internal/app/external"
)

const minimumGo = "go1.26"

// setup fills an Environment step by step.
type setup struct {
	Settings
	Environment
	goVersion, goModCache string
	relay                 string // the folder of the program that Jupyter starts
}

// ensure is cache.Ensure with progress messages, which appear only if there is work to do.
func (s *setup) ensure(ctx context.Context, doing string, entry cache.Entry) (string, error) {
	build := entry.Build
	entry.Waiting = func() { fmt.Fprintf(s.Progress, "Waiting for another tblab, which is %s\n", doing) }
	entry.Build = func(dir string) error {
		fmt.Fprintf(s.Progress, "Set-up: %s ", doing)
		start, finished := time.Now(), make(chan struct{})
		var ticker sync.WaitGroup
		ticker.Go(func() {
			for {
				select {
				case <-finished:
					return
				case <-time.After(3 * time.Second):
					fmt.Fprint(s.Progress, ".")
				}
			}
		})
		err := build(dir)
		close(finished)
		ticker.Wait()
		if err != nil {
			fmt.Fprintln(s.Progress, " stopped")
			return fmt.Errorf("%s: %w", doing, err)
		}
		fmt.Fprintf(s.Progress, " done (%.0f s)\n", time.Since(start).Seconds())
		return nil
	}
	return cache.Ensure(ctx, entry)
}

func (s *setup) findGo(ctx context.Context) error {
	const need = "notebook cells are compiled by Go 1.26 or newer"
	if _, err := exec.LookPath("go"); err != nil {
		return errors.New(need + ", but go is not on PATH. Install it from https://go.dev/dl")
	}
	var complaint strings.Builder
	cmd := external.Command(ctx, "go", "env", "GOROOT", "GOVERSION", "GOMODCACHE")
	cmd.Stderr = &complaint
	output, err := cmd.Output()
	values := strings.Split(string(output), "\n")
	if err != nil || len(values) < 3 {
		return fmt.Errorf("%s, but 'go env' failed: %s", need, complaint.String())
	}
	s.goRoot, s.goVersion, s.goModCache = values[0], values[1], values[2]
	if version.IsValid(s.goVersion) && version.Compare(s.goVersion, minimumGo) < 0 {
		return fmt.Errorf("%s, but this is %s. Upgrade it from https://go.dev/dl", need, s.goVersion)
	}
	return nil
}

func (s *setup) installPython(ctx context.Context) (err error) {
	if s.KernelOnly {
		return nil
	}
	requirements, doing := labRequirements+s.Extra, "installing JupyterLab"
	if s.Extra != "" {
		doing += " with " + cmp.Or(s.ExtraName, "extra packages")
	}
	s.python, err = s.ensure(ctx, doing, cache.Entry{
		Name:  cache.Name("python", requirements),
		Needs: []string{"bin/python", "bin/jupyter-lab"}, // the first is a link that upgrading Python can break
		Build: func(dir string) error { return external.NewPython(ctx, dir, requirements) },
	})
	return err
}

// installTools builds from a module of its own: GoNB cannot be relied on to
// install by version, and the library's importers should not inherit the tools.
func (s *setup) installTools(ctx context.Context) (err error) {
	s.tools, err = s.ensure(ctx, "building GoNB, goimports and gopls", cache.Entry{
		Name:  cache.Name("tools", toolsMod, toolsSum, version.Lang(s.goVersion)),
		Needs: []string{"gonb", "goimports", "gopls"},
		Build: func(dir string) error {
			if err := writeFiles(dir, map[string]string{"go.mod": toolsMod, "go.sum": toolsSum}); err != nil {
				return err
			}
			return s.runGo(ctx, dir, "build", "-ldflags=-s", "-o", dir+"/", "tool")
		},
	})
	return err
}

// relayFolders hold the source of the relay, within the library.
var relayFolders = []string{"internal/app/lab/relay", "internal/app/lab/cells", "internal/app/lab/slips", "internal/cell"}

// installRelay builds from the library, whose cells it must understand, with the Go whose compiled packages it reads.
func (s *setup) installRelay(ctx context.Context) (err error) {
	source := []string{s.goVersion}
	for _, folder := range relayFolders {
		files, err := readFiles(os.DirFS(filepath.Join(s.Library, folder)))
		if err != nil {
			return fmt.Errorf("reading %s of the library in %s: %w", folder, s.Library, err)
		}
		maps.DeleteFunc(files, func(name, _ string) bool { return strings.HasSuffix(name, "_test.go") })
		source = append(source, fmt.Sprint(files))
	}
	s.relay, err = s.ensure(ctx, "building the kernel", cache.Entry{
		Name:  cache.Name("relay", source...),
		Needs: []string{"relay"},
		Build: func(dir string) error {
			return s.runGo(ctx, s.Library, "build", "-ldflags=-s", "-o", dir+"/", "./"+relayFolders[0])
		},
	})
	return err
}

// compileLibrary downloads every module that a cell could need, so that later runs
// need no network, and fills Go's build cache, so that the first cell is quick.
func (s *setup) compileLibrary(ctx context.Context) error {
	modules, err := os.ReadFile(filepath.Join(s.Library, "go.mod"))
	if err != nil {
		return err
	}
	_, err = s.ensure(ctx, "compiling the library", cache.Entry{
		Name: cache.Name("compiled", s.kernel, s.goVersion, string(modules)),
		Build: func(string) error {
			if err := s.runGo(ctx, s.Library, "mod", "download"); err != nil {
				return err
			}
			args := []string{"build"}
			for _, name := range []string{"charts", "checks", "data", "solvers", "study", "tbmodels"} {
				args = append(args, "github.com/tblab-go/tblab/"+name+"/...")
			}
			return s.runGo(ctx, s.Library, args...)
		},
	})
	return err
}

func (s *setup) runGo(ctx context.Context, dir string, args ...string) error {
	cmd := external.Command(ctx, filepath.Join(s.goRoot, "bin", "go"), args...)
	cmd.Dir = dir
	cmd.Env = append(external.Environ("GOOS", "GOARCH"), "GOWORK=off", "CGO_ENABLED=0", "GOFLAGS="+compileFlags)
	cmd.Env = append(cmd.Env, external.QuickCompiler)
	return external.Run(cmd)
}

// writeFiles writes texts under dir by their slash-separated names. Scripts become executable.
func writeFiles(dir string, files map[string]string) error {
	for name, text := range files {
		path := filepath.Join(dir, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return err
		}
		mode := os.FileMode(0o644)
		if strings.HasPrefix(text, "#!") {
			mode = 0o755
		}
		if err := os.WriteFile(path, []byte(text), mode); err != nil {
			return err
		}
	}
	return nil
}
