package textenc

import (
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func encode(t *testing.T, e encoding.Encoding, text string) []byte {
	t.Helper()
	raw, err := e.NewEncoder().Bytes([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

func TestUnicodeWithAnyLineEnd(t *testing.T) {
	const want = "param β = 0.3 \"𝛽, Côte d’Ivoire\"\nstate S = 1\n"
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n", "\u2028"} {
			got, err := Decode(encode(t, e, strings.ReplaceAll(want, "\n", end)))
			if got != want || err != nil {
				t.Errorf("%v with %q: got %q, %v", e, end, got, err)
			}
		}
	}
}

func TestCodePagesThatTheBytesShow(t *testing.T) {
	for want, page := range map[string]encoding.Encoding{
		"Côte d’Ivoire, Curaçao, São Tomé, Türkiye, Åland": charmap.Windows1252,
		"# infecção é rápida, à côté; ¿población? 1º":      charmap.Windows1252,
		"S => I : b×S × I·x² – µ*y³ “rate”":                charmap.Windows1252,
		"param β = 0.3\nparam α1 = 2\n-> S : Λ – μ·S²":     charmap.Windows1253,
		"# encoding: windows-1251\n# заражение":            charmap.Windows1251,
		"# TB\n#Encoding: cp874\n# วัณโรค":                 charmap.Windows874,
	} {
		if got, err := Decode(encode(t, page, want)); got != want || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestAmbiguousCodePagesAreRefusedUntilNamed(t *testing.T) {
	for text, page := range map[string]encoding.Encoding{
		"a\n# заражение":   charmap.Windows1251,
		"a\n# φυματίωση":   charmap.Windows1253,
		"a\nparam α = 1":   charmap.Windows1253,
		"a\nparam χ = 1":   charmap.Windows1253,
		"a\nβ = 2*Χ":       charmap.Windows1253,
		"a\n# zakażenie":   charmap.Windows1250,
		"a\nCôte d'Ivoire": charmap.Macintosh,
		"a\n# วัณโรค":      charmap.Windows874,
	} {
		raw := encode(t, page, text)
		if got, err := Decode(raw); err == nil || !strings.Contains(err.Error(), "line 2 is not UTF-8, and its code "+
			"page is ambiguous") {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
		if got, err := DecodeAs(raw, page); got != text || err != nil {
			t.Errorf("%q, named: got %q, %v", text, got, err)
		}
	}
}

func TestDamagedFiles(t *testing.T) {
	for raw, want := range map[string]string{
		"β\nC\xf4te":                    "line 2 is not UTF-8, though other parts",
		"\xff\xfea\x00b":                "half a character",
		"\xff\xfe\n\x00\x00\xd8":        "line 2 is not valid UTF-16",
		"PK\x03\x04\x00\x00\x08\x00abc": "not a text file",
		"# encoding: ebcdic\n\xe9":      `"ebcdic"`,
	} {
		if _, err := Decode([]byte(raw)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", raw, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00", "C\xf4te \xe2 \xd7", "# encoding: cp1251\n\xe0"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		if text, err := Decode(raw); err == nil && (!utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00")) {
			t.Errorf("got %q", text)
		}
	})
}
