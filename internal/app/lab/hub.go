package lab

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"
)

// rootOptions are the names under which a Jupyter server takes the folder that it shows.
var rootOptions = []string{
	"--notebook-dir", "--ServerApp.root_dir", "--ServerApp.notebook_dir", "--NotebookApp.notebook_dir",
}

// HubRootVariable carries Spawner.notebook_dir.
const HubRootVariable = "JUPYTERHUB_ROOT_DIR"

// HubRoot returns the absolute path of the folder that JupyterHub tells a server to show, or "" if it names none.
// The hub does so by one of args, which are its Spawner.args, or else by Spawner.notebook_dir.
func HubRoot(args []string) (string, error) {
	root := cmp.Or(optionValue(args, rootOptions), os.Getenv(HubRootVariable))
	if root == "" {
		return "", nil
	}

	if root == "~" || strings.HasPrefix(root, "~/") {
		home, err := os.UserHomeDir()
		if err != nil {
			return "", err
		}
		root = home + root[1:]
	}
	return filepath.Abs(root)
}

// FolderInRoot returns where the course folder dir must be, for a server that shows only root:
// where it is, if that is inside root, and otherwise directly under root.
func FolderInRoot(root, dir string) string {
	for inside, _ := filepath.Abs(dir); ; inside = filepath.Dir(inside) {
		if inside == root || SameFile(inside, root) {
			return dir
		}
		if filepath.Dir(inside) == inside {
			return filepath.Join(root, filepath.Base(dir))
		}
	}
}

// optionValue returns the value that args give to one of the names, as "NAME=VALUE" or "NAME VALUE".
func optionValue(args, names []string) string {
	for i, arg := range args {
		for _, name := range names {
			if value, found := strings.CutPrefix(arg, name+"="); found {
				return value
			}
			if arg == name && i+1 < len(args) {
				return args[i+1]
			}
		}
	}
	return ""
}
