package main

import (
	"context"
	"io"
)

func runExpand(_ context.Context, args []string, stdout, _ io.Writer) error {
	model, err := newModelFlags("expand").load("tblab expand FILE [--set NAME=VALUE]...", args, stdout)
	if err != nil {
		return err
	}
	_, err = io.WriteString(stdout, model.Expansion())
	return err
}
