package lab

import (
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

type tree = map[string]string

// fill delivers shipped to dir, and returns what dir then holds and what was reported.
func fill(t *testing.T, dir string, shipped tree) (tree, string) {
	t.Helper()
	source := fstest.MapFS{}
	for name, text := range shipped {
		source[name] = &fstest.MapFile{Data: []byte(text)}
	}
	var report strings.Builder
	must(t, fillFolder(source, dir, &report))
	got, err := readFiles(os.DirFS(dir))
	must(t, err)
	delete(got, manifestName)
	return got, report.String()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expect(t *testing.T, got, want tree) {
	t.Helper()
	if !maps.Equal(got, want) {
		t.Fatalf("the folder holds %v, want %v", got, want)
	}
}

// The SHA-256 of "abc" begins ba7816 (FIPS 180-2), which names its side copy below.

func TestUpgradeReplacesOnlyUntouchedFiles(t *testing.T) {
	dir := t.TempDir()
	fill(t, dir, tree{"edited.ipynb": "1", "sub/untouched.ipynb": "1", "deleted.ipynb": "1", "dropped.ipynb": "1"})
	must(t, writeFiles(dir, tree{"edited.ipynb": "mine", "own.ipynb": "mine", "clash.ipynb": "mine"}))
	must(t, os.Remove(filepath.Join(dir, "deleted.ipynb")))

	upgrade := tree{"edited.ipynb": "abc", "sub/untouched.ipynb": "2", "deleted.ipynb": "2", "clash.ipynb": "abc"}
	want := tree{
		"edited.ipynb": "mine", "edited.new-ba7816.ipynb": "abc", "clash.ipynb": "mine",
		"clash.new-ba7816.ipynb": "abc",
		"sub/untouched.ipynb":    "2", "deleted.ipynb": "2", "dropped.ipynb": "1", "own.ipynb": "mine",
	}
	got, report := fill(t, dir, upgrade)
	expect(t, got, want)
	if !strings.Contains(report, "the new version is edited.new-ba7816.ipynb") {
		t.Errorf("the report does not name the side copy:\n%s", report)
	}

	must(t, os.Remove(filepath.Join(dir, "clash.new-ba7816.ipynb")))
	delete(want, "clash.new-ba7816.ipynb")
	got, report = fill(t, dir, upgrade)
	expect(t, got, want)
	if report != "" {
		t.Errorf("running again reported %q", report)
	}
}

func TestModelsAndDataComeWithTheNotebooksAndKeepTheirEdits(t *testing.T) {
	dir := t.TempDir()
	fill(t, dir, tree{"explore/my.model": "1", "explore/cases.csv": "1"})
	must(t, writeFiles(dir, tree{"explore/my.model": "mine"}))
	got, _ := fill(t, dir, tree{"explore/my.model": "abc", "explore/cases.csv": "2"})
	expect(t, got, tree{"explore/my.model": "mine", "explore/my.new-ba7816.model": "abc", "explore/cases.csv": "2"})
}

func TestDamagedRecordOverwritesNothing(t *testing.T) {
	for _, record := range []string{"", "null", "[1]", `{"a.ipynb": 3}`, "{"} {
		dir := t.TempDir()
		mine := tree{"a.ipynb": "mine", "a.new-ba7816.ipynb": "mine too"}
		must(t, writeFiles(dir, mine))
		must(t, writeFiles(dir, tree{manifestName: record}))
		got, _ := fill(t, dir, tree{"a.ipynb": "abc"})
		expect(t, got, mine)
	}
}

func TestLinkIsNotReplaced(t *testing.T) {
	dir := t.TempDir()
	fill(t, dir, tree{"a.ipynb": "1"})
	must(t, os.Rename(filepath.Join(dir, "a.ipynb"), filepath.Join(dir, "kept")))
	must(t, os.Symlink("kept", filepath.Join(dir, "a.ipynb")))
	got, _ := fill(t, dir, tree{"a.ipynb": "abc"})
	expect(t, got, tree{"a.ipynb": "1", "kept": "1", "a.new-ba7816.ipynb": "abc"})
}

func TestSolutionsStayOutOfCourseFolder(t *testing.T) {
	got, _ := fill(t, t.TempDir(), tree{
		"a.ipynb": "1", "assignments/one.ipynb": "solution", ".ipynb_checkpoints/a.ipynb": "old", "a_test.go": "code",
	})
	expect(t, got, tree{"a.ipynb": "1"})
}

func TestScratchNotebooksStayInTheCheckout(t *testing.T) {
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("git is not installed")
	}
	env, dir := Environment{Library: t.TempDir()}, t.TempDir()
	must(t, writeFiles(env.Library, tree{"notebooks/a.ipynb": "1", "notebooks/sub/néw.ipynb": "2"}))
	must(t, exec.Command("git", "-C", env.Library, "init").Run())
	must(t, exec.Command("git", "-C", env.Library, "add", ".").Run())
	must(t, writeFiles(env.Library, tree{"notebooks/Untitled.ipynb": "mine", "notebooks/sub/patients.csv": "mine"}))

	must(t, env.FillFolder(dir, io.Discard))
	got, err := readFiles(os.DirFS(dir))
	must(t, err)
	delete(got, manifestName)
	expect(t, got, tree{"a.ipynb": "1", "sub/néw.ipynb": "2"})
}

func TestCheckoutsOwnNotebooksAreLeftAlone(t *testing.T) {
	env := Environment{Library: t.TempDir()}
	before := tree{"notebooks/a.ipynb": "1", "notebooks/sub/b.ipynb": "1"}
	must(t, writeFiles(env.Library, before))
	for _, dir := range []string{"notebooks", "notebooks/sub"} {
		must(t, env.FillFolder(filepath.Join(env.Library, dir), io.Discard))
	}
	got, err := readFiles(os.DirFS(env.Library))
	must(t, err)
	expect(t, got, before)
}
