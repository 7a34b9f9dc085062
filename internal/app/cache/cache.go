// Package cache installs things once per user, in a folder that all checkouts and
// versions of tblab share.
package cache

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// HomeVariable names the environment variable that moves the cache.
const HomeVariable = "TBLAB_HOME"

// stamp is written last, so a folder without it is an interrupted install.
const stamp = ".complete"

// Home returns the absolute path of the cache, which need not exist yet.
func Home() (string, error) {
	if home := os.Getenv(HomeVariable); home != "" {
		return filepath.Abs(home)
	}
	base, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("no folder to install into: %w; set %s", err, HomeVariable)
	}
	return filepath.Join(base, "tblab"), nil
}

// Name returns a folder name that changes whenever one of the inputs does.
func Name(kind string, inputs ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", inputs))
	return fmt.Sprintf("%s-%x", kind, sum[:6])
}

// An Entry is one folder of the cache and the way to fill it.
type Entry struct {
	Name string
	// Build fills the empty folder. It builds in place because a Python
	// environment cannot be moved.
	Build func(dir string) error
	// Needs lists files in the folder. If one has gone, the entry is built again.
	Needs []string
	// Waiting, if set, is called when another process is building the entry.
	Waiting func()
}

// Ensure returns the entry's folder, building it first unless it is complete.
// A complete entry is only read, so users can share a read-only cache.
func Ensure(ctx context.Context, entry Entry) (string, error) {
	home, err := Home()
	if err != nil {
		return "", err
	}
	dir := filepath.Join(home, entry.Name)
	if entry.complete(dir) {
		return dir, nil
	}
	if err := os.MkdirAll(home, 0o755); err != nil {
		return "", unwritable(err)
	}
	lockFile, err := os.OpenFile(dir+".lock", os.O_CREATE|os.O_RDWR, 0o644)
	if err != nil {
		return "", unwritable(err)
	}
	defer func() { _ = lockFile.Close() }()
	if err := lock(ctx, lockFile, entry.Waiting); err != nil {
		return "", err
	}
	if entry.complete(dir) {
		return dir, nil
	}
	if err := errors.Join(discard(dir), os.Mkdir(dir, 0o755)); err != nil {
		return "", unwritable(err)
	}
	if err := entry.Build(dir); err != nil {
		return "", err
	}
	return dir, os.WriteFile(filepath.Join(dir, stamp), nil, 0o644)
}

func (e Entry) complete(dir string) bool {
	for _, name := range append([]string{stamp}, e.Needs...) {
		if _, err := os.Stat(filepath.Join(dir, name)); err != nil {
			return false
		}
	}
	return true
}

// discard removes the stamp first, in case the removal is itself interrupted.
func discard(dir string) error {
	if err := os.RemoveAll(filepath.Join(dir, stamp)); err != nil {
		return err
	}
	return os.RemoveAll(dir)
}

func unwritable(err error) error {
	return fmt.Errorf("cannot install: %w; set %s to a folder you can write to", err, HomeVariable)
}
