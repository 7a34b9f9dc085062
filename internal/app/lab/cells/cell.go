// Package cells knows which cell of a notebook declared what.
//
// GoNB keeps every declaration that has once compiled, and builds them all into each later cell. A [Book] says which
// of them still belong in a cell's program, so that a declaration goes when it is taken out of its cell, and one that
// fails stops only the cells that need it.
package cells

import (
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"strings"
)

// A Cell is the text of a notebook cell at one time that it was run.
type Cell struct {
	ID    string // the notebook's name for the cell, which not every client gives
	Count int    // the number in its prompt
	Lines []string

	// Go is the cell as a Go file with the same lines. Commands are blank there, and "%%" opens the function main.
	Go    string
	Files *token.FileSet
	File  *ast.File // as far as it could be read
	Err   error

	Commands []Command
	// HasGo says that GoNB builds a program for the cell, and HasMain that the program has something to do.
	HasGo, HasMain bool

	declarations []*declaration
	uses         []string
}

// A Command is a line for GoNB, such as "%%", "%rm x" or "!ls".
type Command struct {
	Line int
	Text string
}

// OpensMain reports whether the lines after the command are the cell's program.
func (c Command) OpensMain() bool { return opensMain.MatchString(c.Text) }

// A Place is a line of a cell, counted from 1.
type Place struct {
	Cell *Cell
	Line int
}

// Text returns the line as the user wrote it.
func (p Place) Text() string { return p.Cell.Lines[p.Line-1] }

// Preface starts the first line of [Cell.Go].
const Preface = "package main;"

// These follow GoNB's reading of a cell.
var (
	opensMain = regexp.MustCompile(`^(%main|%%$|%%[ \t])`)
	isNotGo   = regexp.MustCompile(`^(//gonb:)?%%(writefile|script|bash|sh|gx)(\s|$)`)
)

// Parse reads a cell. Mistakes in its Go are left in Err.
func Parse(id string, count int, code string) *Cell {
	c := &Cell{ID: id, Count: count, Lines: strings.Split(code, "\n"), Files: token.NewFileSet()}
	lines, closing := make([]string, len(c.Lines)), ""
	for i := 0; i < len(lines) && !isNotGo.MatchString(c.Lines[0]); i++ {
		line := strings.TrimPrefix(c.Lines[i], "//gonb:")
		if len(line) < 2 || line[0] != '%' && line[0] != '!' {
			if !strings.HasPrefix(line, "package") {
				lines[i] = c.Lines[i]
			}
			c.HasGo = c.HasGo || strings.TrimSpace(line) != ""
			continue
		}
		command := Command{Line: i + 1, Text: line}
		switch words := strings.Fields(line); {
		case command.OpensMain():
			lines[i], closing = "func main() {", "\n}"
		case words[0] == "%exec" && len(words) > 1:
			lines[i] = "func main() { " + words[1] + "() }"
		case words[0] == "%test":
			c.HasGo, c.HasMain = true, true
		}
		for strings.HasSuffix(command.Text, `\`) && i+1 < len(lines) {
			i++
			command.Text = strings.TrimSuffix(command.Text, `\`) + " " + c.Lines[i]
		}
		c.Commands = append(c.Commands, command)
	}
	c.Go = Preface + strings.Join(lines, "\n") + closing + "\n"
	c.File, c.Err = parser.ParseFile(c.Files, "", c.Go, parser.SkipObjectResolution)
	c.readDeclarations()
	return c
}

// LineOf returns the line of a position in the cell's Go.
func (c *Cell) LineOf(position token.Pos) int {
	return max(1, min(c.Files.PositionFor(position, false).Line, len(c.Lines)))
}

// Source returns the text of a node of the cell's Go.
func (c *Cell) Source(node ast.Node) string { return c.between(node.Pos(), node.End()) }

func (c *Cell) between(from, to token.Pos) string {
	file := c.Files.File(c.File.FileStart)
	start := file.Offset(from)
	return c.Go[start:max(start, file.Offset(to))]
}
