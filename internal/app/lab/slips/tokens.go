package slips

import (
	"go/scanner"
	"go/token"
	"regexp"
	"strings"

	"github.com/tblab-go/tblab/internal/app/lab/cells"
)

// A word is a token of the user's own, without those that stand for a command.
type word struct {
	kind         token.Token
	text         string
	line, offset int
}

func (w word) touches(next word) bool { return w.offset+len(w.text) == next.offset }

func wordsOf(c *cells.Cell) (words []word) {
	isCommand := map[int]bool{}
	for _, command := range c.Commands {
		isCommand[command.Line] = true
	}
	file := token.NewFileSet().AddFile("", -1, len(c.Go))
	var s scanner.Scanner
	s.Init(file, []byte(c.Go), nil, 0)
	for {
		position, kind, text := s.Scan()
		if kind == token.EOF {
			return words
		}
		if text == "" {
			text = kind.String()
		}
		w := word{kind: kind, text: text, line: file.PositionFor(position, false).Line, offset: file.Offset(position)}
		if w.offset >= len(cells.Preface) && w.line <= len(c.Lines) && !isCommand[w.line] {
			words = append(words, w)
		}
	}
}

var (
	codeAfterMark = regexp.MustCompile(`^%%?\s*[\pL_][\pL\d_.]*\s*(\(|:=)`)
	brokenMark    = regexp.MustCompile(`^(\s+%%|\s*% +%|\s*%|%%%+)\s*$`)
)

// inCommands finds the slips with "%%", some of which GoNB would pass over without running anything.
func inCommands(c *cells.Cell) *Slip {
	marks := 0
	for _, command := range c.Commands {
		if codeAfterMark.MatchString(command.Text) {
			return slipAt(c, command.Line, "%%%% needs a line of its own: move what follows it to the next line.")
		}
		if command.OpensMain() {
			if marks++; marks > 1 {
				return slipAt(c, command.Line, "A cell can have only one %%%%: delete this one, or split the cell here.")
			}
		}
	}
	for i, line := range c.Lines {
		if c.Err != nil && brokenMark.MatchString(line) {
			return slipAt(c, i+1, "Write %%%% at the very start of this line, as two signs with no space.")
		}
	}
	return nil
}

// inDecimals finds decimal commas, which in a list make two numbers of one. A pair such as 0,05 gives itself away by
// its zero. Others count only as a list of such pairs after a name.
func inDecimals(c *cells.Cell) *Slip {
	words := wordsOf(c)
	isPair := func(i int) bool {
		return i >= 0 && i+2 < len(words) && words[i].kind == token.INT && words[i+1].kind == token.COMMA &&
			words[i+2].kind == token.INT && words[i].touches(words[i+1]) && words[i+1].touches(words[i+2])
	}
	for i := range words {
		if isPair(i) && words[i].text != "0" && words[i+2].text == "000" {
			return slipAt(c, words[i].line, "Go reads a comma in a number as the start of another: leave the commas out, "+
				"as in 1000000.")
		}
		if !isPair(i) || isPair(i-2) || isPair(i+2) {
			continue
		}
		whole, fraction := words[i].text, words[i+2].text
		if whole != "0" && len(fraction) == 3 && strings.HasPrefix(fraction, "0") {
			return slipAt(c, words[i].line, "Go reads %s,%s as two numbers: write %[1]s%[2]s for thousands, or "+
				"%[1]s.%[2]s for a decimal.", whole, fraction)
		}
		isPadded := len(fraction) > 1 && fraction[0] == '0' && fraction[1] <= '9' && (whole == "0" || len(fraction) == 2)
		// As in Vary("beta", 0,1, 0,2).
		isListed := whole == "0" && i >= 2 && words[i-2].kind == token.STRING && words[i-1].kind == token.COMMA &&
			!words[i-1].touches(words[i]) && isPair(i+4) && !words[i+3].touches(words[i+4])
		if isPadded || isListed {
			return decimalComma(c, words[i].line, whole, fraction)
		}
	}
	return nil
}

func decimalComma(c *cells.Cell, line int, whole, fraction string) *Slip {
	return slipAt(c, line, "Go reads %s,%s as two numbers: write a decimal with a point, as %[1]s.%[2]s.", whole, fraction)
}

// foreignSigns has what to type for signs that come with text pasted from a paper.
var foreignSigns = map[string]string{
	"−": "-", "–": "-", "—": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "≤": "<=", "≥": ">=", "≠": "!=",
	"\u00a0": "an ordinary space", "²": "math.Pow(x, 2) for a square", "³": "math.Pow(x, 3) for a cube",
	"√": "math.Sqrt(x)", "#": "// to start a comment", "（": "(", "）": ")", "，": ",",
}

// inWords finds the first word that Go does not have.
func inWords(c *cells.Cell, words []word) *Slip {
	for _, w := range words {
		switch first := w.text[0]; {
		case w.kind == token.ILLEGAL && strings.ContainsAny(w.text, "“”„‘’«»″´"):
			return slipAt(c, w.line, `The quotation mark %s is not one that Go reads: type straight double quotes, `+
				`as in "beta".`, w.text)
		case w.kind == token.ILLEGAL && foreignSigns[w.text] != "":
			return slipAt(c, w.line, "Go does not read the sign %q: type %s.", w.text, foreignSigns[w.text])
		case w.kind == token.ILLEGAL:
			return slipAt(c, w.line, "Go does not read the sign %s outside quotes: delete it.", w.text)
		case w.kind == token.CHAR && (len(w.text) < 2 || !strings.HasSuffix(w.text, "'")):
			return slipAt(c, w.line, `Go has no use for a lone ': put text between double quotes, as in "beta".`)
		case w.kind == token.CHAR && len([]rune(w.text)) != 3 && !strings.HasPrefix(w.text, `'\`):
			return singleQuotes(c, w.line, w.text)
		case w.kind == token.STRING && first == '"' && (len(w.text) < 2 || !strings.HasSuffix(w.text, `"`)):
			return slipAt(c, w.line, `A quotation mark " on this line has no partner: add the missing one.`)
		case w.kind == token.STRING && first == '`' && (len(w.text) < 2 || !strings.HasSuffix(w.text, "`")):
			return slipAt(c, w.line, "The backquote ` on this line is never closed: add another where the text ends.")
		case w.kind == token.STRING && first == '"' && windowsPath.MatchString(w.text):
			return slipAt(c, w.line, `Between double quotes \ has a meaning of its own: write / in a path, or \\.`)
		}
	}
	return nil
}

var windowsPath = regexp.MustCompile(`^"([^\\]|\\[abfnrtv\\"]|\\[0-7]{3}|\\[xuU][0-9a-fA-F]{2})*\\([^abfnrtv\\"0-7xuU]|[xuU][^0-9a-fA-F])`)

func singleQuotes(c *cells.Cell, line int, text string) *Slip {
	return slipAt(c, line, `Text goes between double quotes in Go: write "%s" in place of %s.`, strings.Trim(text, "'"), text)
}

var closerOf = map[token.Token]token.Token{token.LPAREN: token.RPAREN, token.LBRACK: token.RBRACK, token.LBRACE: token.RBRACE}

// inBrackets finds a bracket without its partner.
func inBrackets(c *cells.Cell, words []word) *Slip {
	var opened []word
	unclosed := func(w word) *Slip {
		return slipAt(c, w.line, "A bracket %s on this line is never closed: add the missing %s.", w.text, closerOf[w.kind])
	}
	for _, w := range words {
		switch w.kind {
		case token.LPAREN, token.LBRACK, token.LBRACE:
			opened = append(opened, w)
		case token.RPAREN, token.RBRACK, token.RBRACE:
			last := len(opened) - 1
			if last >= 0 && closerOf[opened[last].kind] == w.kind {
				opened = opened[:last]
				continue
			}
			for _, earlier := range opened {
				if closerOf[earlier.kind] == w.kind {
					return unclosed(opened[last])
				}
			}
			if last >= 0 && opened[last].line == w.line {
				return slipAt(c, w.line, "The bracket %s on this line is closed with %s: write %s.", opened[last].text,
					w.text, closerOf[opened[last].kind])
			}
			return slipAt(c, w.line, "A bracket %s on this line closes nothing: delete it, or add the one that opens.", w.text)
		}
	}
	if len(opened) > 0 {
		return unclosed(opened[len(opened)-1])
	}
	return nil
}
