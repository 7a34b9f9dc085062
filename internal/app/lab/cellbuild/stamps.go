package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// stamp tells that a file has changed, or that a folder has other files. It is zero for one that is missing.
type stamp struct{ Size, Modified int64 }

func stampOf(path string) stamp {
	info, err := os.Stat(path)
	if err != nil {
		return stamp{}
	}
	return stamp{Size: info.Size(), Modified: info.ModTime().UnixNano()}
}

// stamps has the stamp of each path.
type stamps map[string]stamp

func (s stamps) add(paths ...string) {
	for _, path := range paths {
		s[path] = stampOf(path)
	}
}

// addPackage stamps what a package that can be edited is built from. The cell's own module file is in the context.
func (s stamps) addPackage(pkg listed, cellFolder string) error {
	s.add(pkg.Dir)
	if filepath.Dir(pkg.Module.GoMod) != cellFolder {
		s.add(pkg.Module.GoMod)
	}
	entries, err := os.ReadDir(pkg.Dir)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if !entry.IsDir() {
			s.add(filepath.Join(pkg.Dir, entry.Name()))
		}
	}

	// A new file may join the embedded ones anywhere in their folders.
	walked := map[string]bool{}
	for _, file := range pkg.EmbedFiles {
		top, _, _ := strings.Cut(file, "/")
		if walked[top] {
			continue
		}
		walked[top] = true
		err := filepath.WalkDir(filepath.Join(pkg.Dir, top), func(path string, _ fs.DirEntry, err error) error {
			s.add(path)
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (s stamps) hold() bool {
	for path, then := range s {
		if stampOf(path) != then {
			return false
		}
	}
	return true
}

// areSettled reports whether all files are clearly older than a time. A newer one might have changed after the go
// command read it, or change again without its stamp showing it.
func (s stamps) areSettled(before time.Time) bool {
	const coarsestClock = 2 * time.Second
	for _, stamp := range s {
		if stamp.Modified > before.Add(-coarsestClock).UnixNano() {
			return false
		}
	}
	return true
}
