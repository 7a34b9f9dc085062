package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/tblab-go/tblab/internal/textenc"
)

func readText(raw []byte, encodingName string) ([]row, byte, error) {
	text, err := decode(raw, encodingName)
	if err != nil {
		return nil, 0, err
	}
	start := strings.ToLower(strings.TrimSpace(text[:min(len(text), 100)]))
	if strings.HasPrefix(start, "<!doctype") || strings.HasPrefix(start, "<html") || strings.HasPrefix(start, "<?xml") {
		return nil, 0, errors.New("this is a web page or XML, not a table: download the CSV or xlsx file itself")
	}
	separator := findSeparator(text)
	rows, err := split(text, separator, maxRows+1)
	return rows, separator, err
}

func decode(raw []byte, name string) (string, error) {
	var codePage encoding.Encoding
	if name != "" {
		aliases := map[string]string{"cp874": "windows-874", "cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr",
			"cp950": "big5"}
		label := strings.ToLower(name)
		if alias, ok := aliases[label]; ok {
			label = alias
		}
		var err error
		if codePage, err = htmlindex.Get(label); err != nil {
			return "", fmt.Errorf("unknown encoding %q: use a name such as windows-1252, windows-1251, macintosh, "+
				"gbk or shift_jis", name)
		}
	}
	text, err := textenc.DecodeAs(raw, codePage)
	if ambiguous, ok := errors.AsType[*textenc.AmbiguousError](err); ok {
		return "", fmt.Errorf("%s; save the file as UTF-8, or name its code page (Encoding, or --encoding)",
			ambiguous.Cause())
	}
	return text, err
}

// findSeparator counts the rows in which each candidate sets a number apart.
// The comma comes late, because it also splits decimal commas into numbers.
func findSeparator(text string) byte {
	first, _, _ := strings.Cut(text, "\n")
	named, ok := strings.CutPrefix(strings.Trim(first, `"`), "sep=")
	if ok && len(named) == 1 && strings.Contains("\t;|,", named) {
		return named[0]
	}
	candidates := []byte{'\t', ';', '|', ','}
	scores := make([]int, len(candidates))
	for i, separator := range candidates {
		// The rows before a fault are evidence enough; the full pass reports it.
		rows, _ := split(text[:min(len(text), 1<<20)], separator, 2*maxTitleRows)
		for _, r := range rows {
			if len(r.cells) > 1 && slices.ContainsFunc(r.cells, isNumber) {
				scores[i]++
			}
		}
	}
	best := slices.Max(scores)
	for i, separator := range candidates {
		if 2*scores[i] > best || best == 0 && strings.IndexByte(text, separator) >= 0 {
			return separator
		}
	}
	return ' '
}

// split follows RFC 4180 and also takes spaces around quoted fields and quotes
// inside unquoted ones. encoding/csv takes these only in its lazy mode, in which
// an unclosed quote silently swallows the rows after it.
func split(text string, separator byte, limit int) ([]row, error) {
	var list rowList
	var cells []string
	for line := 1; text != "" && len(list.rows) < limit; line++ {
		number := line
		cells = cells[:0]
		for more := true; more; {
			cell, rest, ok := cutField(text, separator)
			if !ok {
				return list.rows, fmt.Errorf("line %d opens a quote that is not closed at the end of its cell", line)
			}
			if len(cells) == maxColumns {
				return list.rows, fmt.Errorf("line %d has more than the limit of %d columns", line, maxColumns)
			}
			line += strings.Count(cell, "\n")
			cells = append(cells, clean(cell))
			more = rest != "" && rest[0] == separator
			text = rest[min(1, len(rest)):]
		}
		if err := list.add(row{number: number, cells: slices.Clone(cells)}); err != nil {
			return list.rows, err
		}
	}
	return list.rows, nil
}

// cutField returns the first field and the text from the separator or line end after it.
func cutField(text string, separator byte) (field, rest string, ok bool) {
	fieldEnd := func(from int) int {
		for from < len(text) && text[from] != separator && text[from] != '\n' {
			from++
		}
		return from
	}
	text = strings.TrimLeft(text, " ")
	if !strings.HasPrefix(text, `"`) {
		end := fieldEnd(0)
		return text[:end], text[end:], true
	}
	closing := 1
	for {
		next := strings.IndexByte(text[closing:], '"')
		if next < 0 {
			return "", "", false
		}
		if closing += next; !strings.HasPrefix(text[closing:], `""`) {
			break
		}
		closing += 2
	}
	field, end := strings.ReplaceAll(text[1:closing], `""`, `"`), fieldEnd(closing)
	if strings.TrimSpace(text[closing+1:end]) != "" {
		return text[:end], text[end:], !strings.Contains(field, "\n")
	}
	return field, text[end:], true
}
