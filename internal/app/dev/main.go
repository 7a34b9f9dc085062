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
)

func main() {
	if len(os.Args) < 2 {
		fmt.Fprintln(os.Stderr, "usage: go run ./internal/app/dev TOOL [ARGUMENTS]")
		os.Exit(2)
	}
	program, err := install(context.Background(), os.Args[1])
	if err == nil {
		err = syscall.Exec(program, append([]string{program}, os.Args[2:]...), external.Environ(external.PythonVariables...))
	}
	fmt.Fprintf(os.Stderr, "dev: %s: %v\n", os.Args[1], err)
	os.Exit(1)
}

func install(ctx context.Context, tool string) (string, error) {
	if tool == "golangci-lint" {
		dir, err := cache.Ensure(ctx, cache.Entry{
			Name:  cache.Name("lint", string(lintMod), runtime.Version()),
			Build: func(dir string) error { return buildLinter(ctx, dir) },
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

func buildLinter(ctx context.Context, dir string) error {
	fmt.Fprintln(os.Stderr, "Building golangci-lint")
	if err := errors.Join(
		os.WriteFile(filepath.Join(dir, "go.mod"), lintMod, 0o644),
		os.WriteFile(filepath.Join(dir, "go.sum"), lintSum, 0o644),
	); err != nil {
		return err
	}
	cmd := external.Command(ctx, "go", "build", "-ldflags=-s", "-o", dir+"/", "tool")
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOWORK=off")
	return external.Run(cmd)
}
