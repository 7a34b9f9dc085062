package external

import (
	"os"
	"path/filepath"
	"testing"
)

func TestFindsANewPythonByName(t *testing.T) {
	bin := t.TempDir()
	for name, status := range map[string]string{
		"python3": "1", "python3.9": "0", "python3.12-config": "0", "python3.13": "1", "python3.27": "0",
	} {
		if err := os.WriteFile(filepath.Join(bin, name), []byte("#!/bin/sh\nexit "+status), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", bin)
	t.Setenv("TBLAB_PYTHON", "")

	if got, err := FindPython(t.Context()); got != filepath.Join(bin, "python3.27") || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}
