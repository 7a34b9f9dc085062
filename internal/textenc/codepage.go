package textenc

import (
	"bytes"
	"fmt"
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// AmbiguousError reports a file that is not Unicode and reads differently in
// the code pages that it may be in.
type AmbiguousError struct {
	Line int
	word []byte
}

// Cause says what is ambiguous, for callers that offer their own remedy.
func (e *AmbiguousError) Cause() string {
	return fmt.Sprintf("line %d is not UTF-8, and its code page is ambiguous: it has %q in windows-1252, %q in "+
		"windows-1250, %q in windows-1251 and %q in windows-1253",
		e.Line, read(e.word, charmap.Windows1252), read(e.word, charmap.Windows1250),
		read(e.word, charmap.Windows1251), read(e.word, charmap.Windows1253))
}

func (e *AmbiguousError) Error() string {
	return e.Cause() + `; save the file as UTF-8, or name its code page on a first line such as "# encoding: windows-1253"`
}

func read(word []byte, page *charmap.Charmap) string {
	var text strings.Builder
	for _, b := range word[:min(len(word), 30)] {
		text.WriteRune(page.DecodeByte(b))
	}
	return text.String()
}

// findCodePage accepts the two cases that the bytes themselves show: accents
// inside Latin words (windows-1252), and Greek letters that stand alone as
// symbols (windows-1253). Words in another script are refused, since Greek,
// Cyrillic, Thai and others use the same bytes.
func findCodePage(raw []byte) (*charmap.Charmap, error) {
	if page, err := declaredCodePage(raw); page != nil || err != nil {
		return page, err
	}
	if partlyUTF8(raw) {
		return nil, fmt.Errorf("line %d is not UTF-8, though other parts of the file are: retype its accented or "+
			"special characters and save the file as UTF-8",
			lineAt(string(raw), firstInvalid(raw)))
	}
	var first [wordKinds]*AmbiguousError
	for offset, word := range nonASCIIWords(raw) {
		if kind := classify(word); first[kind] == nil {
			first[kind] = &AmbiguousError{Line: lineAt(string(raw), offset), word: word}
		}
	}
	switch {
	case first[foreignWord] != nil:
		return nil, first[foreignWord]
	case first[greekSymbol] != nil && first[latinWord] != nil:
		return nil, first[greekSymbol]
	case first[greekSymbol] != nil:
		return charmap.Windows1253, nil
	case first[eitherWord] != nil && first[latinWord] == nil:
		return nil, first[eitherWord]
	}
	return charmap.Windows1252, nil
}

func declaredCodePage(raw []byte) (*charmap.Charmap, error) {
	lines := strings.Split(unifyLineEnds(string(raw[:min(len(raw), 512)])), "\n")
	for _, line := range lines[:min(len(lines), 2)] {
		comment, isComment := strings.CutPrefix(strings.TrimSpace(line), "#")
		name, declared := strings.CutPrefix(strings.ToLower(strings.TrimSpace(comment)), "encoding:")
		if !isComment || !declared {
			continue
		}
		name = strings.TrimSpace(name)
		pages := map[string]*charmap.Charmap{
			"874": charmap.Windows874, "1250": charmap.Windows1250, "1251": charmap.Windows1251,
			"1252": charmap.Windows1252, "1253": charmap.Windows1253, "1254": charmap.Windows1254,
			"1255": charmap.Windows1255, "1256": charmap.Windows1256, "1257": charmap.Windows1257,
			"1258": charmap.Windows1258,
		}
		if page := pages[strings.TrimPrefix(strings.TrimPrefix(name, "windows-"), "cp")]; page != nil {
			return page, nil
		}
		return nil, fmt.Errorf("the file is not UTF-8, and the encoding that it names, %q, is none of windows-874 "+
			"and windows-1250 to windows-1258: save it as UTF-8", name)
	}
	return nil, nil
}

// partlyUTF8 looks for a word that is wholly UTF-8 and holds a byte-order mark,
// an accented or Greek letter or a sign, as text in a code page hardly ever does.
func partlyUTF8(raw []byte) bool {
	common := func(r rune) bool {
		return r == '\ufeff' || 0xa0 <= r && r <= 0xff || 'α' <= r && r <= 'ω' || 0x2000 <= r && r <= 0x22ff
	}
	separator := func(r rune) bool { return r < utf8.RuneSelf }
	for word := range bytes.FieldsFuncSeq(raw, separator) {
		if utf8.Valid(word) && bytes.ContainsFunc(word, common) {
			return true
		}
	}
	return false
}

func firstInvalid(raw []byte) int {
	offset := 0
	for {
		r, size := utf8.DecodeRune(raw[offset:])
		if r == utf8.RuneError && size <= 1 {
			return offset
		}
		offset += size
	}
}

// sharedSigns mean the same in windows-1252 and windows-1253.
const sharedSigns = "\x80\x82\x84\x85\x86\x87\x89\x8b\x91\x92\x93\x94\x95\x96\x97\x9b\xa0\xa7\xa9\xab\xad\xae\xb0\xb1\xb2\xb5\xb7\xbb\xbd"

func nonASCIIWords(raw []byte) iter.Seq2[int, []byte] {
	inWord := func(b byte) bool {
		if b < utf8.RuneSelf {
			return unicode.IsLetter(rune(b))
		}
		return strings.IndexByte(sharedSigns, b) < 0
	}
	return func(yield func(int, []byte) bool) {
		for start := 0; start < len(raw); start++ {
			end, ascii := start, true
			for ; end < len(raw) && inWord(raw[end]); end++ {
				ascii = ascii && raw[end] < utf8.RuneSelf
			}
			if !ascii && !yield(start, raw[start:end]) {
				return
			}
			start = end
		}
	}
}

type wordKind int

const (
	neutralWord wordKind = iota // says nothing about the code page
	latinWord
	greekSymbol
	eitherWord // "á" is a word in Icelandic and, in windows-1253, alpha
	foreignWord
	wordKinds
)

func classify(word []byte) wordKind {
	var letters []rune
	run, plain := 0, 0
	for i, b := range word {
		r := charmap.Windows1252.DecodeByte(b)
		switch {
		case b < utf8.RuneSelf:
			run = 0
			plain++
		case r == '×' || r == '÷' || r == 'º' || r == 'ª':
			return classifySign(word, r)
		case !unicode.IsLetter(r):
			edge := i == 0 && strings.ContainsRune("¡¿£¥¼¾", r) || i == len(word)-1 && strings.ContainsRune("¹³™¼¾", r)
			if !edge && r != '´' {
				return foreignWord
			}
		default:
			// A capital after a small letter is how other code pages' small letters come out.
			misplaced := r == 'Ÿ' || unicode.IsUpper(r) && i > 0 && 'a' <= word[i-1] && word[i-1] <= 'z'
			if run++; run > 2 || misplaced {
				return foreignWord
			}
			letters = append(letters, r)
		}
	}
	switch {
	case len(letters) == 0:
		return neutralWord
	case plain >= 2 || strings.ContainsRune("àÀ", letters[0]) || plain == 1 && word[0] < utf8.RuneSelf:
		return latinWord
	case plain == 1 || len(letters) == 1 && strings.ContainsRune("áéèíóôåøÉÈÅØ", letters[0]):
		return eitherWord
	case len(letters) == 1 && unicode.Is(unicode.Greek, charmap.Windows1253.DecodeByte(word[0])):
		return greekSymbol
	}
	return foreignWord
}

// classifySign judges a word that holds a sign of windows-1252 which is a
// letter in windows-1253. A times sign must never turn into a Greek name.
func classifySign(word []byte, sign rune) wordKind {
	b, _ := charmap.Windows1252.EncodeRune(sign)
	if sign == '÷' && len(word) == 1 {
		return eitherWord
	}
	for part := range bytes.SplitSeq(word, []byte{b}) {
		if classify(part) > latinWord {
			return foreignWord
		}
	}
	return latinWord
}
