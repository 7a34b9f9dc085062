package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/tblab-go/tblab/internal/app/cache"
	"github.com/tblab-go/tblab/internal/app/lab"
)

func runKernel(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	const synopsis = "tblab kernel install [OPTIONS] [DIR]\n       tblab kernel remove [OPTIONS]"
	flags := flag.NewFlagSet("kernel", flag.ContinueOnError)
	prefix := flags.String("prefix", "",
		"use the Jupyter of this Python `environment`, or everyone's with /usr/local, instead of all of yours")
	words, err := parseFlags(flags, synopsis, args, stdout)
	if err != nil {
		return err
	}
	install := len(words) > 0 && len(words) <= 2 && words[0] == "install"
	remove := len(words) == 1 && words[0] == "remove"
	if !install && !remove {
		return usageError{errors.New("say install, with at most one folder, or remove\nusage: " + synopsis)}
	}

	folder, err := lab.KernelFolder(*prefix)
	if err != nil {
		return err
	}
	if remove {
		return removeKernel(folder, stdout)
	}

	env, err := lab.Setup(ctx, &lab.Settings{KernelOnly: true, Progress: stderr})
	if err != nil {
		return err
	}
	if err := env.Register(folder); err != nil {
		return err
	}
	fmt.Fprintf(stdout, "Registered the kernel in %s\nReload Jupyter's page, and choose \"Go (tblab)\".\n", folder)
	if *prefix != "" && os.Getenv(cache.HomeVariable) == "" {
		fmt.Fprintln(stderr, "The kernel runs from your own cache. For other users, see docs/jupyterhub.md.")
	}
	if len(words) == 2 {
		return env.FillFolder(words[1], stderr)
	}
	return nil
}

func removeKernel(folder string, stdout io.Writer) error {
	removed, err := lab.Unregister(folder)
	if err != nil {
		return err
	}
	if removed {
		fmt.Fprintf(stdout, "Removed %s\n", folder)
	} else {
		fmt.Fprintf(stdout, "There is no kernel in %s\n", folder)
	}
	return nil
}
