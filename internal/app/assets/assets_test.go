package assets

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/app/cache"
)

// standInNPM puts an npm on PATH whose every package holds one file with the text "abc".
func standInNPM(t *testing.T) (path string) {
	const script = `#!/bin/sh
[ "$1" = pack ] || exit 0
mkdir package && printf abc > package/a.js && tar -czf lib-1.0.0.tgz package && rm -r package`
	path = filepath.Join(t.TempDir(), "npm")
	if err := os.WriteFile(path, []byte(script), 0o755); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", filepath.Dir(path)+":"+os.Getenv("PATH"))
	t.Setenv(cache.HomeVariable, t.TempDir())
	return path
}

func TestScriptIsFetchedOnce(t *testing.T) {
	npm := standInNPM(t)
	const abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" // FIPS 180-2
	for range 2 {
		text, err := Script{"lib", "1.0.0", "a.js", abc}.Read(t.Context())
		if err != nil || string(text) != "abc" {
			t.Fatalf("got %q, %v", text, err)
		}
		if err := os.WriteFile(npm, []byte("#!/bin/sh\n[ $1 != pack ]"), 0o755); err != nil {
			t.Fatal(err)
		}
	}
}

func TestAlteredScriptIsRefused(t *testing.T) {
	standInNPM(t)
	for range 2 {
		_, err := Script{"lib", "1.0.0", "a.js", "0123"}.Read(t.Context())
		if err == nil || !strings.Contains(err.Error(), "not the pinned 0123") {
			t.Fatalf("got %v", err)
		}
	}
}

func TestEChartsPathNamesPinnedVersion(t *testing.T) {
	if !strings.Contains(EChartsPath, EChartsScript.version) {
		t.Errorf("browsers would keep an old ECharts: %s does not name %s", EChartsPath, EChartsScript.version)
	}
}
