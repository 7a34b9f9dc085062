package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"

	"github.com/tblab-go/tblab/internal/app/lab"
)

func runLab(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	const synopsis = "tblab lab [OPTIONS] [DIR]"
	flags := flag.NewFlagSet("lab", flag.ContinueOnError)
	port := flags.Int("port", 8888, "listen on this port, or on the next free one")
	ip := flags.String("ip", "127.0.0.1", "listen on this `address`; a container needs 0.0.0.0")
	noBrowser := flags.Bool("no-browser", false, "print the address without opening a browser")
	setupOnly := flags.Bool("setup-only", false, "do the set-up, fill DIR if it is given, and stop")
	hub := flags.Bool("hub", false, "run as a user's server under JupyterHub; further options go to the server")
	args, serverArgs := splitHubArgs(flags, args)
	dirs, err := parseFlags(flags, synopsis, args, stdout)
	if err != nil {
		return err
	}
	if len(serverArgs) > 0 && (*setupOnly || !*hub) {
		return usageError{fmt.Errorf("there is no option %s\nusage: %s", serverArgs[0], synopsis)}
	}
	if len(dirs) > 1 {
		return usageError{errors.New("name at most one folder\nusage: " + synopsis)}
	}
	if *port < 0 || *port > 65535 {
		return usageError{fmt.Errorf("--port must be from 0 to 65535, not %d", *port)}
	}
	if *hub && !*setupOnly && os.Getenv("JUPYTERHUB_SERVICE_URL") == "" {
		return usageError{errors.New("--hub is for a server that JupyterHub starts; see docs/jupyterhub.md")}
	}

	settings := &lab.Settings{Progress: stderr}
	if *hub {
		settings.Extra, settings.ExtraName = lab.HubRequirements, "JupyterHub"
	}
	env, err := lab.Setup(ctx, settings)
	if err != nil || (*setupOnly && len(dirs) == 0) {
		return err
	}

	dir := env.DefaultFolder()
	if len(dirs) == 1 {
		dir = dirs[0]
	}
	if *hub && !*setupOnly {
		return serveHub(ctx, env, dir, append(addressOptions(flags), serverArgs...), stderr)
	}
	if err := env.FillFolder(dir, stderr); err != nil || *setupOnly {
		return err
	}

	options := []string{"--ServerApp.ip=" + *ip, "--ServerApp.port=" + strconv.Itoa(*port)}
	if *noBrowser {
		options = append(options, "--no-browser")
	}
	return become(env.Command(ctx, "jupyter-lab", options...), dir)
}

// serveHub becomes a user's server, which shows the folder that the hub names, or else the course folder dir.
func serveHub(ctx context.Context, env *lab.Environment, dir string, args []string, stderr io.Writer) error {
	root, err := lab.HubRoot(args)
	if err != nil {
		return err
	}
	server := env.Command(ctx, "jupyterhub-singleuser", args...)
	if root == "" {
		if err := env.FillFolder(dir, stderr); err != nil {
			return err
		}
		return become(server, dir)
	}

	// A folder that the user may only read is still worth serving.
	if err := env.FillFolder(lab.FolderInRoot(root, dir), stderr); err != nil {
		fmt.Fprintf(stderr, "tblab lab: %v\n", err)
	}
	server.Env = append(server.Env, lab.HubRootVariable+"="+root)
	return become(server, ".")
}

// become replaces this process with the server, which leaves it in charge of signals, and nothing to orphan.
func become(server *exec.Cmd, dir string) error {
	if err := os.Chdir(dir); err != nil {
		return err
	}
	return syscall.Exec(server.Path, server.Args, server.Environ())
}

// splitHubArgs separates the arguments that JupyterHub adds for the server, its Spawner.args.
// They begin at the first option after --hub that is not among flags.
func splitHubArgs(flags *flag.FlagSet, args []string) (own, server []string) {
	hub := false
	for i, arg := range args {
		if arg == "--" {
			break
		}
		if !strings.HasPrefix(arg, "-") {
			continue
		}
		name, _, _ := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		if hub && flags.Lookup(name) == nil && name != "help" && name != "h" {
			return args[:i], args[i:]
		}
		hub = hub || name == "hub"
	}
	return args, nil
}

// addressOptions passes on --ip and --port only if they were given, since a hub usually chooses the address.
func addressOptions(flags *flag.FlagSet) []string {
	var options []string
	flags.Visit(func(given *flag.Flag) {
		if given.Name == "ip" || given.Name == "port" {
			options = append(options, "--"+given.Name+"="+given.Value.String())
		}
	})
	return options
}
