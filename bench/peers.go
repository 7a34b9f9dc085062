package main

import (
	"bytes"
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/tblab-go/tblab/internal/app/cache"
	"github.com/tblab-go/tblab/internal/app/external"
)

var (
	//go:embed pins/peers.txt
	requirements string
	//go:embed peers/*.py peers/*.R peers/*.c
	peerFiles embed.FS
)

// peers is a scratch folder with the peers' programs.
type peers struct{ dir, python string }

func newPeers(ctx context.Context) (*peers, error) {
	environment, err := cache.Ensure(ctx, cache.Entry{
		Name:  cache.Name("peers", requirements),
		Needs: []string{"bin/python"},
		Build: func(dir string) error {
			fmt.Fprintln(os.Stderr, "Installing the peers")
			return external.NewPython(ctx, dir, requirements)
		},
	})
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "tblab-bench-")
	if err != nil {
		return nil, err
	}
	files, err := fs.Sub(peerFiles, "peers")
	if err != nil {
		return nil, err
	}
	return &peers{dir, filepath.Join(environment, "bin", "python")}, os.CopyFS(dir, files)
}

func (p *peers) remove() { _ = os.RemoveAll(p.dir) }

// run runs a program in the folder, on one thread, and returns what it prints.
func (p *peers) run(ctx context.Context, input []byte, program string, args ...string) ([]byte, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir, cmd.Stdin, cmd.Stderr = p.dir, bytes.NewReader(input), &stderr
	cmd.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "DEBIAN_FRONTEND=noninteractive")
	output, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s %v: %w\n%s", program, args, err, &stderr)
	}
	return output, nil
}

// prepareR installs R and deSolve where it may, and compiles the C model.
func (p *peers) prepareR(ctx context.Context) error {
	if _, err := p.run(ctx, nil, "Rscript", "-e", "library(deSolve)"); err != nil {
		if _, err := exec.LookPath("apt-get"); err != nil || os.Geteuid() != 0 {
			return errors.New("install R with its package deSolve (on Debian: apt-get install r-base-dev " +
				"r-cran-desolve)")
		}
		fmt.Fprintln(os.Stderr, "Installing R and deSolve")
		for _, args := range [][]string{{"update"}, {"install", "-y", "--no-install-recommends", "r-base-dev",
			"r-cran-desolve"}} {
			if _, err := p.run(ctx, nil, "apt-get", args...); err != nil {
				return err
			}
		}
	}
	_, err := p.run(ctx, nil, "R", "CMD", "SHLIB", "sweep.c")
	return err
}
