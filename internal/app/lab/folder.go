package lab

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// manifestName is a course folder's record of the version of each file it was last given.
const manifestName = ".tblab-files.json"

// DefaultFolder is where the notebooks open when the user names no folder: in
// place inside the library's checkout, and otherwise in a new course folder.
func (e *Environment) DefaultFolder() string {
	if dir, err := os.Getwd(); err == nil && SameFile(enclosingCheckout(dir), e.Library) {
		return filepath.Join(e.Library, "notebooks")
	}
	return "tblab-course"
}

// FillFolder makes dir a course folder, or brings it up to date, and tells
// progress what changed. It never replaces a file that the user made or edited.
func (e *Environment) FillFolder(dir string, progress io.Writer) error {
	notebooks := filepath.Join(e.Library, "notebooks")
	for inside, _ := filepath.Abs(dir); filepath.Dir(inside) != inside; inside = filepath.Dir(inside) {
		if SameFile(inside, notebooks) {
			return nil
		}
	}
	if err := fillFolder(withoutScratch(e.Library), dir, progress); err != nil {
		return fmt.Errorf("making the course folder %s: %w", dir, err)
	}
	return nil
}

func fillFolder(shipped fs.FS, dir string, progress io.Writer) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	manifestPath := filepath.Join(dir, manifestName)
	var given map[string]string
	recorded, _ := os.ReadFile(manifestPath)
	if json.Unmarshal(recorded, &given) != nil || given == nil {
		given = map[string]string{} // without a record, every file that differs counts as edited
	}
	err := fs.WalkDir(shipped, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		// The assignments hold their solutions.
		private := name == "assignments" || strings.HasPrefix(entry.Name(), ".")
		if private && entry.IsDir() {
			return fs.SkipDir
		}
		if private || !entry.Type().IsRegular() || filepath.Ext(name) == ".go" {
			return nil
		}
		text, err := fs.ReadFile(shipped, name)
		if err != nil {
			return err
		}
		if err := deliver(filepath.Join(dir, filepath.FromSlash(name)), text, given[name], progress); err != nil {
			return err
		}
		given[name] = digest(text)
		return nil
	})
	if record := toJSON(given); record != string(recorded) {
		err = errors.Join(err, replaceFile(manifestPath, []byte(record)))
	}
	return err
}

// deliver brings one file up to date. given is the digest of the version delivered last time.
func deliver(path string, text []byte, given string, progress io.Writer) error {
	info, err := os.Lstat(path)
	if errors.Is(err, fs.ErrNotExist) {
		fmt.Fprintf(progress, "Added %s\n", path)
		return replaceFile(path, text)
	}
	if err != nil || digest(text) == given {
		return err
	}
	if info.Mode().IsRegular() {
		present, err := os.ReadFile(path)
		if err != nil || digest(present) == digest(text) {
			return err
		}
		if digest(present) == given {
			fmt.Fprintf(progress, "Updated %s\n", path)
			return replaceFile(path, text)
		}
	}
	extension := filepath.Ext(path)
	beside := strings.TrimSuffix(path, extension) + ".new-" + digest(text)[:6] + extension
	if _, err := os.Lstat(beside); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	fmt.Fprintf(progress, "Kept your %s; the new version is %s\n", path, filepath.Base(beside))
	return replaceFile(beside, text)
}

// replaceFile writes all of text or none of it, so that an interrupted run
// leaves no half file to be mistaken for an edit.
func replaceFile(path string, text []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	partial := filepath.Join(filepath.Dir(path), fmt.Sprintf(".tblab-partial-%d", os.Getpid()))
	if err := os.WriteFile(partial, text, 0o644); err != nil {
		_ = os.Remove(partial)
		return err
	}
	return os.Rename(partial, path)
}

func digest(text []byte) string { return fmt.Sprintf("%x", sha256.Sum256(text)) }

// SameFile reports whether two paths lead to one existing file or folder.
func SameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
