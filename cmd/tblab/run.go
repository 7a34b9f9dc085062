package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/tblab-go/tblab/internal/app/lab"
)

func runRun(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	const synopsis = "tblab run [--html DIR] [--timeout DURATION] NOTEBOOK..."
	flags := flag.NewFlagSet("run", flag.ContinueOnError)
	pages := flags.String("html", "", "write each executed notebook to `DIR` as a page that works offline")
	timeout := flags.Duration("timeout", 10*time.Minute, "fail a cell that runs for longer than this")
	notebooks, err := parseFlags(flags, synopsis, args, stdout)
	if err != nil {
		return err
	}
	if len(notebooks) == 0 {
		return usageError{fmt.Errorf("name a notebook\nusage: %s", synopsis)}
	}
	if *timeout <= 0 {
		return usageError{fmt.Errorf("--timeout must be positive, not %v", *timeout)}
	}
	if err := checkNotebooks(notebooks, *pages != ""); err != nil {
		return err
	}
	options := []string{"--timeout=" + strconv.Itoa(int(math.Ceil(timeout.Seconds())))}
	if *pages != "" {
		if err := os.MkdirAll(*pages, 0o755); err != nil {
			return err
		}
		options = append(options, "--html="+*pages)
	}

	env, err := lab.Setup(ctx, &lab.Settings{Progress: stderr})
	if err != nil {
		return err
	}
	cmd := env.Runner(ctx, append(append(options, "--"), notebooks...)...)
	cmd.Stdout, cmd.Stderr = stdout, stderr
	err = cmd.Run()
	if ctx.Err() != nil {
		return errors.New("interrupted")
	}
	if _, exited := errors.AsType[*exec.ExitError](err); exited {
		return errors.New("not every notebook ran to its end")
	}
	return err
}

// checkNotebooks finds mistakes in the list before minutes are spent on its first entries.
func checkNotebooks(notebooks []string, exported bool) error {
	pages := map[string]string{}
	for _, path := range notebooks {
		info, err := os.Stat(path)
		if err != nil {
			return err
		}
		if !info.Mode().IsRegular() {
			return fmt.Errorf("%s is not a notebook file; for all notebooks in a folder, give %s", path,
				filepath.Join(path, "*.ipynb"))
		}
		page := strings.ToLower(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))) + ".html"
		if other, taken := pages[page]; taken && exported {
			return fmt.Errorf("%s and %s would both be written to %s; export them to different folders", other, path,
				page)
		}
		pages[page] = path
	}
	return nil
}
