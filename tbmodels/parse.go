package tbmodels

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/tblab-go/tblab/internal/analysis/formula"
	"github.com/tblab-go/tblab/internal/lang/lower"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/internal/textenc"
)

// Parse reads a model from text in the model language. The name stands for the file in errors, which are [*ParseError].
// Tables that the text names are read from the working folder, or below it.
func Parse(name, text string) (*Model, error) { return parseIn(".", name, text) }

func parseIn(folder, name, text string) (*Model, error) {
	file, err := lower.ParseWith(text, tablesIn(folder))
	if err != nil {
		return nil, public(formula.Located(name, text, err))
	}
	definition := system.Define(name, file)
	definition.Text = text
	return modelOf(system.New(definition))
}

// Load reads a model file in UTF-8, UTF-16 or a Windows code page.
// Tables that it names are read from its folder, or below it.
func Load(path string) (*Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	raw, err := io.ReadAll(io.LimitReader(file, lower.MaxBytes+1))
	if err != nil {
		return nil, err
	}
	if len(raw) > lower.MaxBytes {
		return nil, fmt.Errorf("%s: the file is larger than the limit of %d bytes for a model", path, lower.MaxBytes)
	}
	text, err := textenc.Decode(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return parseIn(filepath.Dir(path), path, text)
}
