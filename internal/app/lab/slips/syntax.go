package slips

import (
	"errors"
	"go/scanner"
	"go/token"
	"regexp"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/app/lab/cells"
)

var (
	changeOfItself = regexp.MustCompile(`^\s*(\pL[\pL\d_]*)\s*:?=\s*(\pL[\pL\d_]*)(\..*)`)
	assignment     = regexp.MustCompile(`^\s*(\pL[\pL\d_]*)\s*(?::=|=|<-)\s*(.*)`)
	varWithColon   = regexp.MustCompile(`^\s*(var|const)\s+[^=]*:=`)
	declaresAbove  = regexp.MustCompile(`^\s*(import\b|func\s+\pL)`)
	namedArgument  = regexp.MustCompile(`\pL[\pL\d_]*\((.*,)?\s*\pL[\pL\d_]*\s*=[^=]`)
	leadingDot     = regexp.MustCompile(`^\s*\.\pL`)
)

// inSyntax explains why a cell cannot be read.
func inSyntax(c *cells.Cell) *Slip {
	words := wordsOf(c)
	if slip := inWords(c, words); slip != nil {
		return slip
	}
	if slip := inBrackets(c, words); slip != nil {
		return slip
	}
	list, ok := errors.AsType[scanner.ErrorList](c.Err)
	if !ok || len(list) == 0 {
		return slipAt(c, 1, "Go cannot read this cell: %v.", c.Err)
	}
	complaint, offset := list[0].Msg, list[0].Pos.Offset
	line := min(1+strings.Count(c.Go[:min(offset, len(c.Go))], "\n"), len(c.Lines))
	for line > 1 && strings.TrimSpace(c.Lines[line-1]) == "" {
		line--
	}
	text := c.Lines[line-1]
	mark := slices.IndexFunc(c.Commands, cells.Command.OpensMain)
	var found, before word
	if at := slices.IndexFunc(words, func(w word) bool { return w.offset == offset }); at >= 0 {
		found, before = words[at], words[max(at-1, 0)]
	}

	switch {
	case leadingDot.MatchString(text):
		return slipAt(c, line, "A line cannot start with a dot: move the dot to the end of the line above.")
	case strings.HasPrefix(complaint, "expected declaration"):
		return outsideProgram(c, line, mark >= 0)
	case varWithColon.MatchString(text):
		return slipAt(c, line, "After %s write = and not :=.", varWithColon.FindStringSubmatch(text)[1])
	case declaresAbove.MatchString(text) && mark >= 0 && c.Commands[mark].Line < line:
		return slipAt(c, line, "An import or a named function cannot come after %%%%: move it above that line.")
	case strings.Contains(complaint, "import path"):
		return slipAt(c, line, "An import wants a path between double quotes: add one, or %s.", noImport)
	case strings.HasPrefix(complaint, "imports must appear"):
		return slipAt(c, line, "An import must come first in its cell: move this line to the top.")
	case strings.Contains(complaint, "missing ',' before newline"):
		return slipAt(c, line, "A list that goes on after a line break needs a comma before it: end this line with a comma.")
	case strings.Contains(complaint, "octal literal"):
		return slipAt(c, line, "A whole number cannot start with 0 in Go: leave the 0 out, or add a decimal point.")
	case found.kind == token.ASSIGN && namedArgument.MatchString(text):
		return slipAt(c, line, `Go has no = inside a call's brackets: give the values in order, as in Set("%s", 0.1).`, before.text)
	case (before.kind == token.INT || before.kind == token.FLOAT) && found.kind == token.IDENT:
		return slipAt(c, line, "A product needs its sign in Go: write %s*%s.", before.text, found.text)
	case before.kind == token.REM || found.kind == token.REM:
		return slipAt(c, line, "In Go %% is not per cent: write a share as a decimal, such as 0.05.")
	case squareList.MatchString(text):
		return slipAt(c, line, "Go has no lists in square brackets: give the values one after another with commas, "+
			"or write []float64{0.1, 0.2}.")
	case strings.Contains(complaint, "missing ','") && found.text != "":
		return slipAt(c, line, "Something is missing before %s: add a comma, or a sign such as *.", found.text)
	case strings.Contains(complaint, "found 'else'"):
		return slipAt(c, line, "In Go else goes on the line of the bracket before it: write } else {.")
	case strings.HasPrefix(complaint, "expected operand") && found.text == "":
		return slipAt(c, line, "This line ends too soon: add what should follow its last sign.")
	}
	return slipAt(c, line, "Go cannot read this line (%s): check its signs and brackets.", complaint)
}

var squareList = regexp.MustCompile(`[=(,]\s*\[\s*[-"\d.][^\]]*,`)

// outsideProgram explains a statement that has no "%%" above it.
func outsideProgram(c *cells.Cell, line int, hasMark bool) *Slip {
	text := c.Lines[line-1]
	if match := changeOfItself.FindStringSubmatch(text); match != nil && match[1] == match[2] {
		return changedInPlace(c, line, match[1])
	}
	advice := "put a line with only %% above it"
	if hasMark {
		advice = "move it below the line with %%"
	}
	if match := assignment.FindStringSubmatch(text); match != nil {
		return slipAt(c, line, "To keep %s for later cells, start this line with var %[1]s =; to use it in this cell "+
			"only, %s.", match[1], advice)
	}
	return slipAt(c, line, "This line does something, and only lines after %%%% are run: %s.", advice)
}

func changedInPlace(c *cells.Cell, line int, name string) *Slip {
	return slipAt(c, line, "One cell cannot change %s for the others: make the change in the line that first says "+
		"var %[1]s = and run that cell again, or give the changed one a new name, as in var %[1]s2 = %[1]s.Set(...).", name)
}
