package study

import (
	"embed"
	"io/fs"
)

//go:embed *.go
var source embed.FS

// Source is this package's own text, from which "tblab ask" takes its help.
func Source() fs.FS { return source }
