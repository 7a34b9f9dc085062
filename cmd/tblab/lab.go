package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strconv"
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
	hub := flags.Bool("hub", false, "run as a user's server under JupyterHub")
	dirs, err := parseFlags(flags, synopsis, args, stdout)
	if err != nil {
		return err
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
	program, options := "jupyter-lab", []string{"--ServerApp.ip=" + *ip, "--ServerApp.port=" + strconv.Itoa(*port)}
	if *hub {
		settings.Extra, settings.ExtraName = lab.HubRequirements, "JupyterHub"
		program, options = "jupyterhub-singleuser", nil // the hub chooses the address
	} else if *noBrowser {
		options = append(options, "--no-browser")
	}
	env, err := lab.Setup(ctx, settings)
	if err != nil || (*setupOnly && len(dirs) == 0) {
		return err
	}
	dir := env.DefaultFolder()
	if len(dirs) == 1 {
		dir = dirs[0]
	}
	if err := env.FillFolder(dir, stderr); err != nil || *setupOnly {
		return err
	}
	server := env.Command(ctx, program, options...)
	if err := os.Chdir(dir); err != nil {
		return err
	}
	// Becoming the server leaves it in charge of signals, and nothing to orphan.
	return syscall.Exec(server.Path, server.Args, server.Environ())
}
