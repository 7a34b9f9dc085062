package lab

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
)

var ownModule = regexp.MustCompile(`(?m)^module github\.com/tblab-go/tblab\s*$`)

// findCheckout returns the tblab checkout that holds the working directory, if any.
func findCheckout() (string, bool) {
	dir, err := os.Getwd()
	if err != nil {
		return "", false
	}
	for {
		if text, err := os.ReadFile(filepath.Join(dir, "go.mod")); err == nil && ownModule.Match(text) {
			return dir, true
		}
		if filepath.Dir(dir) == dir {
			return "", false
		}
		dir = filepath.Dir(dir)
	}
}

func (s *setup) findLibrary(context.Context) error {
	if s.Library, s.InCheckout = findCheckout(); s.InCheckout {
		return nil
	}
	return errors.New("run tblab inside its checkout")
}
