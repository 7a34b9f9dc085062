package lab

import (
	"archive/zip"
	"bytes"
	"context"
	"embed"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"runtime"

	"github.com/tblab-go/tblab/internal/app/cache"
)

//go:embed release
var release embed.FS

var ownModule = regexp.MustCompile(`(?m)^module github\.com/tblab-go/tblab\s*$`)

// findLibrary finds the source that cells are compiled against: the copy that a
// released command carries, else the checkout the command was built from, else
// the checkout it is run in.
func (s *setup) findLibrary(ctx context.Context) error {
	if source, err := release.ReadFile("release/source.zip"); err == nil {
		return s.unpackLibrary(ctx, source)
	}
	_, thisFile, _, _ := runtime.Caller(0)
	workingDir, _ := os.Getwd()
	for _, start := range []string{filepath.Dir(thisFile), workingDir} {
		if s.Library = enclosingCheckout(start); s.Library != "" {
			return nil
		}
	}
	return errors.New("notebooks need tblab's source, and the checkout this command was built from has gone. Run it " +
		"inside a checkout, or use a release archive, which needs none")
}

func (s *setup) unpackLibrary(ctx context.Context, source []byte) error {
	dir, err := s.ensure(ctx, "unpacking the library", cache.Entry{
		Name:  cache.Name("library", string(source)),
		Needs: []string{"go.mod"},
		Build: func(dir string) error {
			archive, err := zip.NewReader(bytes.NewReader(source), int64(len(source)))
			if err != nil {
				return err
			}
			return os.CopyFS(dir, archive)
		},
	})
	s.Library = dir
	return err
}

// enclosingCheckout returns the root of the tblab module that holds dir, or "".
func enclosingCheckout(dir string) string {
	for filepath.IsAbs(dir) && filepath.Dir(dir) != dir {
		if text, err := os.ReadFile(filepath.Join(dir, "go.mod")); err == nil && ownModule.Match(text) {
			return dir
		}
		dir = filepath.Dir(dir)
	}
	return ""
}
