//go:build !unix

package cache

import (
	"context"
	"errors"
	"os"
)

func lock(context.Context, *os.File, func()) error {
	return errors.New("tblab installs on Linux and macOS; on Windows, use WSL or Docker")
}
