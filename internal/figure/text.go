package figure

import (
	"image/color"
	"strings"
	"unicode"

	typeface "golang.org/x/image/font"
	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/tblab-go/tblab/internal/pattern"
)

const (
	titleSize = 13 * Pixel
	textSize  = 12 * Pixel
	tickSize  = 11 * Pixel

	scriptScale = 0.8
	// Shares of the font's size.
	ascent, descent = 0.9, 0.3
)

var ink = color.Gray{Y: 0x1c}

// A box is typeset text or mathematics. Its origin is the left end of its baseline.
type box struct {
	width, above, below vg.Length
	words               []word
	rules               [][]vg.Point
}

type word struct {
	text string
	face font.Face
	at   vg.Point
}

// put adds another box with its origin at a point.
func (b *box) put(part box, x, y vg.Length) {
	shift := vg.Point{X: x, Y: y}
	for _, w := range part.words {
		b.words = append(b.words, word{w.text, w.face, w.at.Add(shift)})
	}
	for _, rule := range part.rules {
		moved := make([]vg.Point, len(rule))
		for i, p := range rule {
			moved[i] = p.Add(shift)
		}
		b.rules = append(b.rules, moved)
	}
	b.width, b.above, b.below = max(b.width, x+part.width), max(b.above, y+part.above), max(b.below, part.below-y)
}

func (b box) draw(c vg.Canvas, at vg.Point) {
	for _, w := range b.words {
		c.FillString(w.face, at.Add(w.at), w.text)
	}
	for _, rule := range b.rules {
		c.SetLineDash(nil, 0)
		c.SetLineWidth(0.7 * Pixel)
		c.Stroke(polyline(rule, at))
	}
}

func polyline(points []vg.Point, shift vg.Point) vg.Path {
	path := make(vg.Path, len(points))
	for i, p := range points {
		path[i] = vg.PathComp{Type: vg.LineComp, Pos: p.Add(shift)}
	}
	path[0].Type = vg.MoveComp
	return path
}

var lookalikes = strings.NewReplacer("⋅", "·", "∗", "*", "⋯", "…", "⊤", "T")

// letters sets a text in one font. A letter that the font lacks gives way to one like it, or else gets a square's room.
func letters(source string, in font.Font) box {
	face := font.DefaultCache.Lookup(in, in.Size)
	var out strings.Builder
	var extra vg.Length
	lacks := func(letter rune) bool {
		glyph, _ := face.Face.GlyphIndex(nil, letter)
		return glyph == 0
	}
	for _, letter := range lookalikes.Replace(source) {
		switch {
		case !unicode.IsGraphic(letter): // XML forbids most of them
			out.WriteByte(' ')
		case !lacks(letter):
			out.WriteRune(letter)
		case !strings.ContainsFunc(norm.NFKC.String(string(letter)), lacks):
			out.WriteString(norm.NFKC.String(string(letter)))
		default:
			out.WriteRune(letter)
			extra += in.Size / 4
		}
	}
	if out.Len() == 0 {
		return box{}
	}
	// A browser drops the spaces that start a text in SVG.
	inked := strings.TrimLeft(out.String(), " ")
	indent := vg.Length(out.Len()-len(inked)) * face.Width(" ")
	return box{
		width: face.Width(out.String()) + extra, above: 0.72 * in.Size, below: 0.22 * in.Size,
		words: []word{{text: inked, face: face, at: vg.Point{X: indent}}},
	}
}

// notation is a text.Handler that writes a model's names as symbols, and raises and lowers Unicode's scripts.
// It holds a letter or word and a subscript for each name.
type notation map[string][2]string

// nameInText finds what may be a model's name, as in package charts.
var nameInText = pattern.Lazy(`[\pL_][\pL\pN_]*(?:\[[^\]]*\])?`)

// level is 1 for a superscript, and -1 for a subscript.
func level(letter rune) int {
	switch {
	case strings.ContainsRune("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ", letter):
		return 1
	case '₀' <= letter && letter <= 'ₜ':
		return -1
	}
	return 0
}

func (n notation) line(source string, in font.Font) box {
	var line box
	var pending []rune
	height := 0
	flush := func() {
		run, size := string(pending), in.Size
		if height != 0 {
			run, size = norm.NFKC.String(run), scriptScale*size
		}
		line.put(letters(run, font.From(in, size)), line.width, in.Size*[]vg.Length{-0.22, 0, 0.36}[height+1])
		pending = nil
	}
	add := func(run string, lowered bool) {
		for _, letter := range run {
			next := level(letter)
			if lowered {
				next = -1
			}
			if next != height {
				flush()
			}
			pending, height = append(pending, letter), next
		}
	}
	done := 0
	for _, at := range nameInText().FindAllStringIndex(source, -1) {
		if symbol, known := n[source[at[0]:at[1]]]; known {
			add(source[done:at[0]]+symbol[0], false)
			add(symbol[1], true)
			done = at[1]
		}
	}
	add(source[done:], false)
	flush()
	return line
}

func (notation) Cache() *font.Cache { return font.DefaultCache }

// Extents gives no descent, by which gonum/plot would shift the labels that Draw has already placed.
func (notation) Extents(in font.Font) font.Extents {
	return font.Extents{Ascent: (ascent + descent) * in.Size, Height: (ascent + descent) * in.Size}
}

func (notation) Lines(source string) []string { return strings.Split(source, "\n") }

func (n notation) Box(source string, in font.Font) (width, height, depth vg.Length) {
	return n.line(source, in).width, ascent * in.Size, descent * in.Size
}

func (n notation) Draw(c vg.Canvas, source string, style text.Style, at vg.Point) {
	if style.Rotation != 0 {
		c.Push()
		defer c.Pop()
		c.Translate(at)
		c.Rotate(style.Rotation)
		at = vg.Point{}
	}
	c.SetColor(style.Color)
	lines, size := n.Lines(source), style.Font.Size
	top := at.Y + vg.Length(len(lines))*(ascent+descent)*size*vg.Length(1+style.YAlign)
	for i, source := range lines {
		line := n.line(source, style.Font)
		baseline := top - (vg.Length(i)*(ascent+descent)+ascent+0.05)*size
		line.draw(c, vg.Point{X: at.X + vg.Length(style.XAlign)*line.width, Y: baseline})
	}
}

func (n notation) style(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
	if size == titleSize {
		sans.Weight = typeface.WeightBold
	}
	return text.Style{Color: ink, Font: sans, XAlign: x, YAlign: y, Handler: n}
}

// wrap breaks a text into at most the given number of lines of a width. What is left over becomes an ellipsis.
func wrap(source string, style text.Style, width vg.Length, most int) string {
	var lines []string
	rest := []rune(strings.Join(strings.Fields(source), " "))
	for len(rest) > 0 && len(lines) < most {
		end := min(len(rest), int(width/style.Font.Size*6)+1) // more than can fit
		for end > 1 && style.Width(string(rest[:end])) > width {
			end--
		}
		if end < len(rest) && len(lines) == most-1 {
			lines = append(lines, string(rest[:max(end-2, 0)])+"…")
			break
		}
		for space := end; space > 0 && end < len(rest); space-- {
			if rest[space] == ' ' {
				end = space
				break
			}
		}
		lines, rest = append(lines, string(rest[:end])), []rune(strings.TrimLeft(string(rest[end:]), " "))
	}
	return strings.Join(lines, "\n")
}
