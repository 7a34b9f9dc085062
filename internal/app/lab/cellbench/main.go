// Command cellbench times a warm chart cell on tblab's kernel and on a default
// GoNB kernel, in one run. Its optional argument is the number of cells on each.
package main

import (
	"context"
	_ "embed"
	"fmt"
	"os"

	"github.com/tblab-go/tblab/internal/app/lab"
)

//go:embed measure.py
var script string

func main() {
	if err := measure(context.Background()); err != nil {
		fmt.Fprintln(os.Stderr, "cellbench:", err)
		os.Exit(1)
	}
}

func measure(ctx context.Context) error {
	env, err := lab.Setup(ctx, &lab.Settings{Progress: os.Stderr})
	if err != nil {
		return err
	}
	cmd := env.Command(ctx, "python", append([]string{"-c", script, env.Library}, os.Args[1:]...)...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	return cmd.Run()
}
