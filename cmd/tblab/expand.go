package main

import (
	"context"
	"io"
)

func runExpand(_ context.Context, args []string, stdout, _ io.Writer) error {
	s, err := newModelFlags("expand").load("tblab expand FILE [--set NAME=VALUE]...", args, stdout)
	if err != nil {
		return err
	}
	_, err = io.WriteString(stdout, s.Model.Expansion())
	return err
}
