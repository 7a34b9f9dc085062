package figure

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	typeface "golang.org/x/image/font"
	"golang.org/x/net/html"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/tblab-go/tblab/internal/markup"
)

// typeset lays out the MathML of a rate. gonum/plot's own LaTeX handler has no subscripts.
func typeset(node *html.Node, size vg.Length) box {
	serif := font.Font{Typeface: "Liberation", Variant: "Serif", Size: size}
	parts := slices.Collect(node.ChildNodes())
	var b box
	switch name := node.Data; {
	case node.Type == html.TextNode:
		return letters(node.Data, serif)
	case name == "mi":
		source := markup.Text(node)
		if utf8.RuneCountInString(source) == 1 && markup.Attribute(node, "mathvariant") == "" ||
			strings.Contains(markup.Attribute(node, "style"), "italic") {
			serif.Style = typeface.StyleItalic
		}
		b = letters(source, serif)
		b.width += size / 25
	case name == "mo":
		return operator(node, serif)
	case name == "mspace":
		ems, _ := strconv.ParseFloat(strings.TrimSuffix(markup.Attribute(node, "width"), "em"), 64)
		if 0 < ems && ems <= 2 {
			b.width = vg.Length(ems) * size
		}
	case name == "mfrac" && len(parts) == 2:
		return fraction(typeset(parts[0], 0.9*size), typeset(parts[1], 0.9*size), size)
	case name == "msqrt" || name == "mroot" && len(parts) == 2:
		return root(parts, name == "mroot", size)
	case slices.Contains([]string{"msub", "msup", "msubsup", "munder", "mover", "munderover"}, name) && len(parts) > 1:
		return scripted(node, parts, size)
	case name == "mtable":
		return stacked(parts, size)
	default:
		b = row(parts, size)
		if markup.HasClass(node, "tblab-overline") {
			b.rules = append(b.rules, []vg.Point{{Y: b.above + size/12}, {X: b.width, Y: b.above + size/12}})
		}
	}
	return b
}

func row(parts []*html.Node, size vg.Length) (b box) {
	for _, part := range parts {
		b.put(typeset(part, size), b.width, 0)
	}
	return b
}

func operator(node *html.Node, in font.Font) (b box) {
	sign := markup.Text(node)
	before, after := in.Size/5, in.Size/5
	switch {
	case markup.Attribute(node, "lspace") == "0" || strings.Contains("()[]{}|′∗", sign):
		before, after = 0, 0
	case strings.Contains(",;∑∏", sign):
		before, after = 0, in.Size/8
	}
	b.put(letters(sign, in), before, 0)
	b.width += after
	return b
}

func fraction(top, bottom box, size vg.Length) (b box) {
	width, bar, gap := max(top.width, bottom.width)+size/4, size/4, size/10
	b.put(top, (width-top.width)/2, bar+gap+top.below)
	b.put(bottom, (width-bottom.width)/2, bar-gap-bottom.above)
	b.rules, b.width = append(b.rules, []vg.Point{{X: gap, Y: bar}, {X: width - gap, Y: bar}}), width
	return b
}

func root(parts []*html.Node, indexed bool, size vg.Length) (b box) {
	if indexed {
		b.put(typeset(parts[1], size/2), 0, size/2)
		parts = parts[:1]
	}
	inner := row(parts, size)
	b.put(inner, 0.6*size, 0)
	b.above = inner.above + size/8
	b.rules = append(b.rules, []vg.Point{
		{Y: size / 4}, {X: size / 8, Y: size / 3}, {X: size / 3, Y: -inner.below}, {X: size / 2, Y: b.above},
		{X: b.width, Y: b.above},
	})
	return b
}

// scripted sets scripts beside their base, the limits of a sum too, and an accent above it.
func scripted(node *html.Node, parts []*html.Node, size vg.Length) box {
	b := typeset(parts[0], size)
	end, top := b.width, b.above
	if markup.Attribute(node, "accent") == "true" {
		accent := typeset(parts[1], size)
		b.put(accent, (end-accent.width)/2+size/10, size/5)
		b.width = end
		return b
	}
	for i, part := range parts[1:] {
		script := typeset(part, 0.72*size)
		if i > 0 || node.Data == "msup" || node.Data == "mover" {
			b.put(script, end, top-0.32*size)
		} else {
			b.put(script, end, -0.2*size)
		}
	}
	return b
}

// stacked sets the rows of a table, such as the cases of a rate, about the line.
func stacked(rows []*html.Node, size vg.Length) (b box) {
	var lines box
	for _, tableRow := range rows {
		var line box
		for cell := range tableRow.ChildNodes() {
			line.put(typeset(cell, 0.8*size), line.width+size/3, 0)
		}
		lines.put(line, 0, -lines.below-line.above-size/10)
	}
	b.put(lines, 0, lines.below/2+size/4)
	b.above = lines.below/2 + size/4
	return b
}
