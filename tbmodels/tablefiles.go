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
	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/lang/lower"
	"github.com/tblab-go/tblab/internal/pattern"
)

// maxTableBytes bounds all the tables of one model together, each counted once.
const maxTableBytes = 16 << 20

// tablesIn reads the tables that a model names. A model may come from anyone, so they must lie within its folder.
func tablesIn(folder string) lower.Tables {
	known, room := map[[2]string]lower.File{}, maxTableBytes
	contents := map[string][]byte{}
	return func(path, sheet string) (lower.File, error) {
		if file, found := known[[2]string{path, sheet}]; found {
			return file, nil
		}
		if contents[path] == nil {
			raw, err := readWithin(folder, path, room)
			if err != nil {
				return lower.File{}, err
			}
			contents[path], room = raw, room-len(raw)
		}

		parsed, err := table.Parse(path, contents[path], &table.Settings{Sheet: sheet})
		if err != nil {
			return lower.File{}, errors.New(inModelsTerms(err.Error()))
		}
		file := lower.File{Sheet: parsed.Sheet(), Series: seriesIn(parsed)}
		file.Rows = each(parsed.Rows(), func(row table.Row) lower.Row {
			return lower.Row{Place: row.Place, Cells: each(row.Cells, cellOf)}
		})
		known[[2]string{path, sheet}] = file
		return file, nil
	}
}

func seriesIn(file *table.Table) func(column string) (lower.Series, error) {
	return func(column string) (lower.Series, error) {
		s, err := file.Series(table.Query{Column: column})
		if err != nil {
			return lower.Series{}, errors.New(inModelsTerms(err.Error()))
		}
		notes := each(s.Notes, inModelsTerms)
		if column == "" {
			notes = append(notes, fmt.Sprintf("the curve follows %q", s.Name))
		}
		return lower.Series{
			Times: s.Times, Values: s.Values, Missing: s.Missing, Notes: notes,
			IsCalendar: s.TimeUnit == calendar.Year && calendar.AreYears(s.Times...),
		}, nil
	}
}

var readerSetting = pattern.Lazy(` \((\w+), or --[^)]*\)`)

// inModelsTerms rewrites the reader's advice, which names settings and flags that a model's tables do not have.
func inModelsTerms(message string) string {
	return readerSetting().ReplaceAllStringFunc(message, func(setting string) string {
		switch readerSetting().FindStringSubmatch(setting)[1] {
		case "Sheet":
			return ` (add sheet "name" after the file)`
		case "Column":
			return ` (add column "heading" after the file)`
		}
		return " (a model has no setting for this, so change the file)"
	})
}

func cellOf(cell table.Cell) lower.Cell {
	switch {
	case cell.Err != nil:
		return lower.Cell{Text: cell.Text, Problem: cell.Err.Error(), IsFaulty: cell.IsFaulty}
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
