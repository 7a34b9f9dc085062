package lab

import (
	"maps"
	"os"
	"path"
	"path/filepath"
	"testing"

	"github.com/tblab-go/tblab/internal/app/assets"
)

func TestRegisterReplacesAndRemovesOnlyItsOwn(t *testing.T) {
	s := &setup{Environment: Environment{kernel: t.TempDir()}}
	must(t, writeFiles(s.kernel, s.settingsFiles(s.kernel, "/cache")))
	must(t, writeFiles(s.kernel, tree{specDir + "/new.js": "new"}))
	dir, err := KernelFolder(t.TempDir())
	must(t, err)

	must(t, s.Register(dir))
	must(t, writeFiles(dir, tree{"old.js": "old"}))
	must(t, s.Register(dir))
	files, err := readFiles(os.DirFS(dir))
	if err != nil || len(files) != 2 || files["new.js"] != "new" {
		t.Errorf("registered %v, %v", files, err)
	}
	for _, want := range []bool{true, false} {
		if removed, err := Unregister(dir); removed != want || err != nil {
			t.Errorf("removed: %v, %v; want %v", removed, err, want)
		}
	}

	for _, foreign := range []tree{{specName: `{"argv": ["mine"]}`}, {specName: "{"}, {"notes.txt": "mine"}} {
		dir := t.TempDir()
		must(t, writeFiles(dir, foreign))
		_, removal := Unregister(dir)
		registration := s.Register(dir)
		after, _ := readFiles(os.DirFS(dir))
		if removal == nil || registration == nil || !maps.Equal(after, foreign) {
			t.Errorf("%v became %v, with errors %v and %v", foreign, after, removal, registration)
		}
	}
}

func TestKernelFolderRefusesAMisspeltPrefix(t *testing.T) {
	if dir, err := KernelFolder(filepath.Join(t.TempDir(), "vnev")); err == nil {
		t.Errorf("got %s", dir)
	}
}

func TestChartsLookInTheKernelsFolder(t *testing.T) {
	if got := path.Dir(assets.EChartsPath); got != "kernelspecs/"+KernelName {
		t.Errorf("charts look in %s", got)
	}
}
