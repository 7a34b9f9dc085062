package lab

import (
	"strings"
	"testing"
)

func TestHubRoot(t *testing.T) {
	t.Setenv("HOME", "/home/ada")
	for _, c := range []struct{ variable, args, want string }{
		{"", "--debug", ""},
		{"~", "", "/home/ada"},
		{"~/work/", "--debug", "/home/ada/work"},
		{"", "--debug --notebook-dir ~/work", "/home/ada/work"},
		{"/srv/hub", "--ServerApp.root_dir=/srv/args", "/srv/args"},
	} {
		t.Setenv(HubRootVariable, c.variable)
		if got, err := HubRoot(strings.Fields(c.args)); got != c.want || err != nil {
			t.Errorf("%+v: got %q, %v", c, got, err)
		}
	}
}

func TestCourseFolderMovesOnlyIfTheRootHidesIt(t *testing.T) {
	const dir = "/home/ada/course"
	for root, want := range map[string]string{
		"/":              dir,
		"/home/ada":      dir,
		dir:              dir,
		"/home/ad":       "/home/ad/course",
		"/home/ada/work": "/home/ada/work/course",
	} {
		if got := FolderInRoot(root, dir); got != want {
			t.Errorf("under %s: got %s, want %s", root, got, want)
		}
	}
}
