package tbmodels

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/tblab-go/tblab/data/table"
	"github.com/tblab-go/tblab/internal/lang/lower"
)

// maxTableBytes bounds all the tables of one model together, each counted once.
const maxTableBytes = 16 << 20

// tablesIn reads the tables that a model names. A model may come from anyone, so they must lie within its folder.
func tablesIn(folder string) lower.Tables {
	known, room := map[string][]lower.Row{}, maxTableBytes
	return func(path string) ([]lower.Row, error) {
		if rows, found := known[path]; found {
			return rows, nil
		}
		raw, err := readWithin(folder, path, room)
		if err != nil {
			return nil, err
		}
		room -= len(raw)

		file, err := table.Parse(path, raw, nil)
		if err != nil {
			return nil, err
		}
		known[path] = each(file.Rows(), func(row table.Row) lower.Row {
			return lower.Row{Place: row.Place, Cells: each(row.Cells, cellOf)}
		})
		return known[path], nil
	}
}

func cellOf(cell table.Cell) lower.Cell {
	switch {
	case cell.Err != nil:
		return lower.Cell{Text: cell.Text, Problem: cell.Err.Error()}
	case math.IsNaN(cell.Value):
		return lower.Cell{Text: cell.Text, Problem: "the value is missing", IsMissing: true}
	}
	return lower.Cell{Text: cell.Text, Value: cell.Value}
}

func readWithin(folder, path string, room int) ([]byte, error) {
	name := filepath.FromSlash(strings.ReplaceAll(path, `\`, "/"))
	if !filepath.IsLocal(name) {
		return nil, fmt.Errorf("the table %q is outside the model's folder", path)
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		return nil, err
	}
	defer func() { _ = root.Close() }()

	// Opening a pipe would wait for ever.
	switch info, err := root.Stat(name); {
	case errors.Is(err, fs.ErrNotExist):
		where, _ := filepath.Abs(folder)
		return nil, fmt.Errorf("there is no file %q in %s", path, where)
	case err != nil:
		return nil, fmt.Errorf("the table %q cannot be read from the model's folder (%w)", path, errors.Unwrap(err))
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("the table %q is not an ordinary file", path)
	}

	file, err := root.Open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	raw, err := io.ReadAll(io.LimitReader(file, int64(room)+1))
	if len(raw) > room {
		return nil, fmt.Errorf("with %q the model's tables pass the limit of %d MB", path, maxTableBytes>>20)
	}
	return raw, err
}
