// Command tblab opens the tblab notebooks in JupyterLab and analyses model files from the shell.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
)

type command struct {
	name, summary string
	run           func(ctx context.Context, args []string, stdout, stderr io.Writer) error
}

var commands = []command{
	{"lab", "set up JupyterLab and open the notebooks", runLab},
	{"kernel", "install the kernel in a Jupyter that you already have, or remove it", runKernel},
	{"run", "execute notebooks without a browser, and export them", runRun},
	{"release", "make the student versions of the course assignments", runRelease},
	{"grade", "mark a folder of submissions, and write feedback pages", runGrade},
	{"ask", "put any question of a notebook to a model file or a paper", runAsk},
	{"analyze", "positivity, R0, sensitivity, equilibria and stability of a model file", runAnalyze},
	{"derive", "R0, the endemic state and the threshold as formulas, and proofs of stability", runDerive},
	{"simulate", "integrate a model file to its horizon", runSimulate},
	{"expand", "print a model file with its strata and tables written out", runExpand},
	{"control", "solve a model file's optimal control problem", runControl},
	{"fit", "calibrate a model to a table of observations", runFit},
	{"project", "run a model's scenarios on its posterior, or on its priors", runProject},
	{"report", "write a model file's whole analysis as an offline page, LaTeX or CSV", runReport},
	{"scriptless", "", runScriptless}, // unlisted: the sanitised export calls it
}

// usageError is a mistake in the command line itself; it exits with status 2.
type usageError struct{ error }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := dispatch(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

func dispatch(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		printUsage(stderr)
		return 2
	}
	switch args[0] {
	case "help", "-h", "-help", "--help":
		printUsage(stdout)
		return 0
	}
	for _, c := range commands {
		if c.name != args[0] {
			continue
		}
		err := c.run(ctx, args[1:], stdout, stderr)
		if err == nil || errors.Is(err, flag.ErrHelp) {
			return 0
		}
		fmt.Fprintf(stderr, "tblab %s: %v\n", c.name, err)
		if errors.As(err, &usageError{}) {
			return 2
		}
		return 1
	}
	fmt.Fprintf(stderr, "tblab: there is no command %q\n\n", args[0])
	printUsage(stderr)
	return 2
}

func printUsage(w io.Writer) {
	fmt.Fprint(w, "usage: tblab COMMAND [ARGUMENTS]\n\n")
	for _, c := range commands {
		if c.summary != "" {
			fmt.Fprintf(w, "  %-10s %s\n", c.name, c.summary)
		}
	}
	fmt.Fprint(w, "\n'tblab COMMAND --help' lists a command's options.\n")
}
