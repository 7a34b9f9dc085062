package lab

import (
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// withoutScratch gives a library's notebooks. In a checkout, that folder is also where its owner
// works, so only what git tracks is taken. A copy without git has no such record, and gives all.
func withoutScratch(library string) fs.FS {
	folder := filepath.Join(library, "notebooks")
	all := os.DirFS(folder)
	if _, err := os.Stat(filepath.Join(library, ".git")); err != nil {
		return all
	}
	listing, err := exec.Command("git", "-C", folder, "ls-files", "-z").Output()
	if err != nil || len(listing) == 0 {
		return all
	}
	return trackedFS{FS: all, tracked: strings.Split(string(listing), "\x00")}
}

// trackedFS lists only the tracked files of a tree.
type trackedFS struct {
	fs.FS
	tracked []string
}

func (t trackedFS) ReadDir(name string) ([]fs.DirEntry, error) {
	entries, err := fs.ReadDir(t.FS, name)
	untracked := func(entry fs.DirEntry) bool {
		return !entry.IsDir() && !slices.Contains(t.tracked, path.Join(name, entry.Name()))
	}
	return slices.DeleteFunc(entries, untracked), err
}
