package main

import (
	"flag"
	"strings"
	"testing"
)

func TestSplitHubArgs(t *testing.T) {
	flags := flag.NewFlagSet("lab", flag.ContinueOnError)
	flags.Bool("hub", false, "")
	flags.Int("port", 0, "")

	// The bar marks where the server's arguments begin.
	for _, line := range []string{
		"--hub | --debug",
		"--hub course --port 1 | --ServerApp.default_url /lab --port=2",
		"--hub --help |",
		"--hub -- -course |",
		"--prot=1 |",
	} {
		own, server := splitHubArgs(flags, strings.Fields(strings.Replace(line, "|", "", 1)))
		if got := strings.TrimSpace(strings.Join(own, " ") + " | " + strings.Join(server, " ")); got != line {
			t.Errorf("got %q, want %q", got, line)
		}
	}
}
