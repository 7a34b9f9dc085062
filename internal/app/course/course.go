// Package course runs nbgrader, configured for GoNB, on a lecturer's course folder.
package course

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/tblab-go/tblab/internal/app/assets"
	"github.com/tblab-go/tblab/internal/app/cache"
	"github.com/tblab-go/tblab/internal/app/lab"
)

var (
	//go:embed pins/nbgrader.txt
	requirements string
	//go:embed files/*.py files/templates
	files embed.FS
)

// A Grader is nbgrader with tblab's kernel and configuration.
type Grader struct {
	env     *lab.Environment
	scripts string
}

// Setup installs whatever is missing, as lab.Setup does.
func Setup(ctx context.Context, progress io.Writer) (*Grader, error) {
	env, err := lab.Setup(ctx, &lab.Settings{Extra: requirements, ExtraName: "nbgrader", Progress: progress})
	if err != nil {
		return nil, err
	}
	scripts, err := fs.Sub(files, "files")
	if err != nil {
		return nil, err
	}
	contents := []string{fmt.Sprint(assets.MathJaxScript)}
	err = fs.WalkDir(scripts, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		text, err := fs.ReadFile(scripts, name)
		contents = append(contents, name, string(text))
		return err
	})
	if err != nil {
		return nil, err
	}
	dir, err := cache.Ensure(ctx, cache.Entry{
		Name: cache.Name("grader", contents...),
		Build: func(dir string) error {
			mathJax, err := assets.MathJaxScript.Read(ctx)
			if err != nil {
				return err
			}
			return errors.Join(os.CopyFS(dir, scripts), os.WriteFile(filepath.Join(dir, "mathjax.js"), mathJax, 0o644))
		},
	})
	return &Grader{env, dir}, err
}

// Assignments is the folder of the shipped assignments. Copies of tblab that are meant for students lack it.
func (g *Grader) Assignments() string {
	return filepath.Join(g.env.Library, "notebooks", "assignments")
}

// Command prepares files/tblab_course.py, which lists its arguments.
func (g *Grader) Command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := g.env.Command(ctx, "python", append([]string{filepath.Join(g.scripts, "tblab_course.py")}, args...)...)
	cmd.Env = append(cmd.Env, lab.Headless, "PYTHONUTF8=1")
	return cmd
}
