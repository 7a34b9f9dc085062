// Command dev runs a pinned development tool, installing it on first use:
//
//	go run ./internal/app/dev golangci-lint run
//	go run ./internal/app/dev pytest e2e
//
// The tools stay out of go.mod, so that the library's importers do not inherit them.
package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"syscall"

	"github.com/tblab-go/tblab/internal/app/cache"
	"github.com/tblab-go/tblab/internal/app/external"
)

var (
	//go:embed pins/dev.txt
	requirements string
	//go:embed pins/lint.mod
	lintMod []byte
	//go:embed pins/lint.sum
	lintSum []byte
	//go:embed pins/apidiff.mod
	apidiffMod []byte
	//go:embed pins/apidiff.sum
	apidiffSum []byte
)

// A goTool is built from a module of its own, which pins it.
type goTool struct {
	entry    string // its folder in the cache
	mod, sum []byte
}

var goTools = map[string]goTool{
	"golangci-lint": {entry: "lint", mod: lintMod, sum: lintSum},
	"apidiff":       {entry: "apidiff", mod: apidiffMod, sum: apidiffSum},
}

func main() {
	if len(os.Args) < 2 {
		fmt.Fprintln(os.Stderr, "usage: go run ./internal/app/dev TOOL [ARGUMENTS]")
		os.Exit(2)
	}
	program, err := install(context.Background(), os.Args[1])
	if err == nil {
		err = syscall.Exec(program, append([]string{program}, os.Args[2:]...),
			external.Environ(external.PythonVariables...))
	}
	fmt.Fprintf(os.Stderr, "dev: %s: %v\n", os.Args[1], err)
	os.Exit(1)
}

func install(ctx context.Context, tool string) (string, error) {
	if pinned, found := goTools[tool]; found {
		dir, err := cache.Ensure(ctx, cache.Entry{
			Name: cache.Name(pinned.entry, string(pinned.mod), runtime.Version()),
			Build: func(dir string) error {
				fmt.Fprintln(os.Stderr, "Building", tool)
				return pinned.build(ctx, dir)
			},
		})
		return filepath.Join(dir, tool), err
	}
	dir, err := cache.Ensure(ctx, cache.Entry{
		Name:  cache.Name("dev", requirements),
		Needs: []string{"bin/python"},
		Build: func(dir string) error {
			fmt.Fprintln(os.Stderr, "Installing the Python development tools")
			return external.NewPython(ctx, dir, requirements)
		},
	})
	return filepath.Join(dir, "bin", tool), err
}

func (t goTool) build(ctx context.Context, dir string) error {
	if err := errors.Join(
		os.WriteFile(filepath.Join(dir, "go.mod"), t.mod, 0o644),
		os.WriteFile(filepath.Join(dir, "go.sum"), t.sum, 0o644),
	); err != nil {
		return err
	}
	cmd := external.Command(ctx, "go", "build", "-ldflags=-s", "-o", dir+"/", "tool")
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOWORK=off", "CGO_ENABLED=0", external.QuickCompiler)
	return external.Run(cmd)
}
