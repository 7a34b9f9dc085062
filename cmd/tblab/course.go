package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"time"

	"github.com/tblab-go/tblab/internal/app/course"
)

func runRelease(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	const synopsis = "tblab release COURSE [ASSIGNMENT...]"
	names, err := parseFlags(flag.NewFlagSet("release", flag.ContinueOnError), synopsis, args, stdout)
	if err != nil {
		return err
	}
	if len(names) == 0 {
		return usageError{errors.New("name a course folder, new or existing\nusage: " + synopsis)}
	}
	grader, err := course.Setup(ctx, stderr)
	if err != nil {
		return err
	}
	options := []string{"release", "--shipped=" + grader.Assignments(), "--"}
	return runGrader(ctx, grader, append(options, names...), stdout, stderr)
}

func runGrade(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	const synopsis = "tblab grade [OPTIONS] COURSE ASSIGNMENT SUBMISSIONS\n\n" +
		"Grading runs the students' code as you; docs/assignments.md says how to isolate it"
	flags := flag.NewFlagSet("grade", flag.ContinueOnError)
	timeout := flags.Duration("timeout", time.Minute, "stop a cell that takes longer than this to compile and run")
	force := flags.Bool("force", false, "run again the submissions that have not changed")
	setupOnly := flags.Bool("setup-only", false, "install nbgrader and stop")
	names, err := parseFlags(flags, synopsis, args, stdout)
	if err != nil {
		return err
	}
	if *timeout <= 0 {
		return usageError{fmt.Errorf("--timeout must be positive, not %v", *timeout)}
	}
	if !*setupOnly {
		if len(names) != 3 {
			return usageError{
				errors.New("name the course folder, an assignment and a folder of submissions\nusage: " + synopsis),
			}
		}
		if _, err := os.Stat(filepath.Join(names[0], "source")); err != nil {
			return fmt.Errorf("%s is not a course folder; tblab release makes one", names[0])
		}
	}
	grader, err := course.Setup(ctx, stderr)
	if err != nil || *setupOnly {
		return err
	}
	options := []string{"grade", "--timeout=" + strconv.FormatFloat(timeout.Seconds(), 'f', -1, 64)}
	if *force {
		options = append(options, "--force")
	}
	return runGrader(ctx, grader, append(append(options, "--"), names...), stdout, stderr)
}

func runGrader(ctx context.Context, grader *course.Grader, args []string, stdout, stderr io.Writer) error {
	cmd := grader.Command(ctx, args...)
	cmd.Stdout, cmd.Stderr = stdout, stderr
	err := cmd.Run()
	if ctx.Err() != nil {
		return errors.New("interrupted; run the command again to continue")
	}
	if _, exited := errors.AsType[*exec.ExitError](err); exited {
		return errors.New("not finished, for the reason above")
	}
	return err
}
