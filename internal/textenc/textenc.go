// Package textenc turns the bytes of a text file, as editors and spreadsheets
// save it, into UTF-8 with \n line ends.
package textenc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
)

// Decode reads UTF-8, UTF-16 and UTF-32, and a Windows code page that the file
// names ("# encoding: windows-1251" on one of its first two lines) or that its
// bytes leave no doubt about. Where they do, the error is an [*AmbiguousError].
func Decode(raw []byte) (string, error) { return DecodeAs(raw, nil) }

// DecodeAs is [Decode] with the code page to use for a file that is not Unicode.
func DecodeAs(raw []byte, codePage encoding.Encoding) (string, error) {
	text, err := toUTF8(raw, codePage)
	if err != nil {
		return "", err
	}
	// Ctrl-Z ends files that passed through DOS tools.
	text = strings.TrimRight(strings.TrimLeft(text, "\ufeff"), "\x1a")
	if i := strings.IndexByte(text, 0); i >= 0 {
		return "", fmt.Errorf("line %d holds a zero byte, so this is not a text file: save it as plain text in UTF-8",
			lineAt(text, i))
	}
	return unifyLineEnds(text), nil
}

func toUTF8(raw []byte, codePage encoding.Encoding) (string, error) {
	starts := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return fromUTF32(raw, binary.LittleEndian)
	case starts("\x00\x00\xfe\xff"):
		return fromUTF32(raw, binary.BigEndian)
	case starts("\xff\xfe"):
		return fromUTF16(raw, binary.LittleEndian)
	case starts("\xfe\xff"):
		return fromUTF16(raw, binary.BigEndian)
	}
	if order := unmarkedUTF16(raw); order != nil {
		return fromUTF16(raw, order)
	}
	if utf8.Valid(raw) || bytes.IndexByte(raw, 0) >= 0 {
		return string(raw), nil
	}
	if codePage == nil {
		var err error
		if codePage, err = findCodePage(raw); err != nil {
			return "", err
		}
	}
	decoded, err := codePage.NewDecoder().Bytes(raw)
	if err != nil {
		return "", fmt.Errorf("the file is not in the encoding given: %w", err)
	}
	text := string(decoded)
	if i := strings.IndexRune(text, utf8.RuneError); i >= 0 {
		return "", fmt.Errorf("line %d holds a byte that the encoding given does not have: name the right one, or "+
			"save the file as UTF-8", lineAt(text, i))
	}
	return text, nil
}

// unmarkedUTF16 recognises UTF-16 without a byte-order mark by the zero half
// of its ASCII characters.
func unmarkedUTF16(raw []byte) binary.ByteOrder {
	head := raw[:min(len(raw), 4096)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	for side, order := range []binary.ByteOrder{binary.BigEndian, binary.LittleEndian} {
		if zeros[side] > len(head)/8 && zeros[1-side] <= zeros[side]/16 {
			return order
		}
	}
	return nil
}

func fromUTF16(raw []byte, order binary.ByteOrder) (string, error) {
	if len(raw)%2 != 0 {
		return "", errors.New("the file is UTF-16 but ends in half a character: it was cut short, or text in " +
			"another encoding was added to it")
	}
	var text strings.Builder
	text.Grow(len(raw) / 2)
	for i := 0; i < len(raw); i += 2 {
		r := rune(order.Uint16(raw[i:]))
		if utf16.IsSurrogate(r) {
			var low rune
			if i += 2; i < len(raw) {
				low = rune(order.Uint16(raw[i:]))
			}
			if r = utf16.DecodeRune(r, low); r == utf8.RuneError {
				return "", damaged(text.String(), "UTF-16")
			}
		}
		text.WriteRune(r)
	}
	return text.String(), nil
}

func fromUTF32(raw []byte, order binary.ByteOrder) (string, error) {
	var text strings.Builder
	for ; len(raw) > 0; raw = raw[4:] {
		if len(raw) < 4 || order.Uint32(raw) > utf8.MaxRune {
			return "", damaged(text.String(), "UTF-32")
		}
		text.WriteRune(rune(order.Uint32(raw)))
	}
	return text.String(), nil
}

func damaged(before, name string) error {
	return fmt.Errorf("line %d is not valid %s: the file is damaged", lineAt(before, len(before)), name)
}

func unifyLineEnds(text string) string {
	// \r\r\n is a CRLF that was written through a text-mode file on Windows.
	for _, end := range []string{"\r\r\n", "\r\n", "\r", "\u0085", "\u2028", "\u2029"} {
		text = strings.ReplaceAll(text, end, "\n")
	}
	return text
}

func lineAt(text string, offset int) int {
	return 1 + strings.Count(unifyLineEnds(text[:offset]), "\n")
}
