package lab

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// specName is the file that makes a folder a kernel to Jupyter.
const specName = "kernel.json"

// KernelFolder returns where a Jupyter of the user's own looks for the kernel: under prefix, which is a Python
// environment or a folder such as /usr/local, or with no prefix among the user's files, which every Jupyter reads.
func KernelFolder(prefix string) (string, error) {
	data, err := jupyterData(prefix)
	if err != nil {
		return "", err
	}
	return filepath.Abs(filepath.Join(data, "kernels", KernelName))
}

// jupyterData follows jupyter_core.paths, as the user's Jupyter need not be on PATH to be asked.
func jupyterData(prefix string) (string, error) {
	if prefix != "" {
		if _, err := os.Stat(prefix); err != nil {
			return "", fmt.Errorf("the prefix must be an existing folder: %w", err)
		}
		return filepath.Join(prefix, "share", "jupyter"), nil
	}
	if dir := os.Getenv("JUPYTER_DATA_DIR"); dir != "" {
		return dir, nil
	}
	if dir := os.Getenv("XDG_DATA_HOME"); dir != "" && runtime.GOOS != "darwin" {
		return filepath.Join(dir, "jupyter"), nil
	}

	home, err := os.UserHomeDir()
	if err != nil {
		return "", err
	}
	if runtime.GOOS == "darwin" {
		return filepath.Join(home, "Library", "Jupyter"), nil
	}
	return filepath.Join(home, ".local", "share", "jupyter"), nil
}

// Register writes the kernel into dir, a KernelFolder, in place of any that tblab wrote there before.
func (e *Environment) Register(dir string) error {
	contents, err := readFiles(os.DirFS(filepath.Join(e.kernel, filepath.FromSlash(specDir))))
	if err != nil {
		return err
	}
	if _, err := Unregister(dir); err != nil {
		return err
	}

	// The spec goes first, so that an interrupted folder is known as tblab's.
	if err := replaceFile(filepath.Join(dir, specName), []byte(contents[specName])); err != nil {
		return err
	}
	delete(contents, specName)
	return writeFiles(dir, contents)
}

// Unregister removes dir, a KernelFolder, and reports whether it held a kernel.
// It refuses a folder that tblab did not write.
func Unregister(dir string) (bool, error) {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) || (err == nil && len(entries) == 0) {
		return false, nil
	}
	if err != nil {
		return false, err
	}

	text, err := os.ReadFile(filepath.Join(dir, specName))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return false, err
	}
	var spec struct {
		Metadata struct {
			Installer string `json:"installer"`
		} `json:"metadata"`
	}
	if json.Unmarshal(text, &spec) != nil || spec.Metadata.Installer != installer {
		return false, fmt.Errorf("%s was not written by tblab, and is left as it is; move it away first", dir)
	}
	return true, os.RemoveAll(dir)
}
