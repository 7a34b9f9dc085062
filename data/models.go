package data

import (
	"embed"
	"fmt"
	"strings"
)

//go:embed models/*.model
var modelFiles embed.FS

// ModelNames lists the built-in model files, without their extension.
// A name that ends in "-printed" keeps a misprint of its paper, to show what the misprint does.
func ModelNames() []string {
	entries, _ := modelFiles.ReadDir("models") // The folder is embedded, so reading it cannot fail.
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = strings.TrimSuffix(entry.Name(), ".model")
	}
	return names
}

// ModelText returns the text of a built-in model file, such as "kamalia2024".
func ModelText(name string) (string, error) {
	text, err := modelFiles.ReadFile("models/" + name + ".model")
	if err != nil {
		return "", fmt.Errorf("no built-in model is called %q; there are %s", name, strings.Join(ModelNames(), ", "))
	}
	return string(text), nil
}
