package main

import (
	"encoding/json"
	"io"
	"slices"
)

func writeJSON(w io.Writer, value any) error { return json.NewEncoder(w).Encode(value) }

// each converts a list. An empty one stays a list in JSON, and does not become null.
func each[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// distinct gives each note once, and likewise is never null.
func distinct(lists ...[]string) []string {
	notes := []string{}
	for _, note := range slices.Concat(lists...) {
		if !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return notes
}
