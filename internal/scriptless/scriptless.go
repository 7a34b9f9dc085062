// Package scriptless turns a notebook's outputs and prose into HTML that runs no script and loads nothing, and yet
// shows every chart and formula. Charts become pictures, and TeX becomes MathML.
package scriptless

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/html"
	"gonum.org/v1/plot/vg"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/figure"
	"github.com/tblab-go/tblab/internal/markup"
)

const (
	// pageWidth is the room that the export's template gives an output.
	pageWidth = 960 * figure.Pixel
	// These follow tblab-grid in charts/style.css.
	gridGap, leastColumn = 16 * figure.Pixel, 270 * figure.Pixel
)

// Convert returns a fragment of HTML, which need not be trusted, without scripts. The page must add [Style].
func Convert(fragment string) (string, error) {
	root, err := markup.Parse(fragment)
	if err != nil {
		return "", err
	}
	markup.OpenSliders(root)
	if err := convert(root, pageWidth, true); err != nil {
		return "", err
	}
	text, err := markup.Inner(root)
	return policy().Sanitize(text), err
}

// Style returns the style elements of package charts. Those in a fragment cannot be trusted, and are dropped.
func Style() string {
	return strings.Join(regexp.MustCompile(`(?s)<style>.*?</style>`).FindAllString(charts.HTML(charts.Math("x")), -1), "")
}

// convert edits what is inside an element of a width. In prose, dollar signs enclose mathematics.
func convert(element *html.Node, width vg.Length, prose bool) error {
	for _, node := range slices.Collect(element.ChildNodes()) {
		var replacement string
		switch source := markup.Attribute(node, "src"); {
		case node.Type == html.TextNode && prose && strings.ContainsAny(node.Data, `$\`):
			replacement = typeset(node.Data)
		case markup.HasClass(node, "tblab-chart"):
			replacement = picture(node, width)
		case markup.HasClass(node, "tblab-live"):
			replacement = note("warning", "These sliders were still running when the notebook was saved. "+
				"Press Done, save and export again to keep their picture.")
		case markup.Is(node, "img") && !strings.HasPrefix(source, "data:"):
			replacement = fmt.Sprintf(`<a href="%s">[picture: %s]</a>`, html.EscapeString(source),
				html.EscapeString(strings.TrimSpace(markup.Attribute(node, "alt")+" "+source)))
		case markup.Is(node, "script", "style", "template"), markup.HasClass(node, "tblab-progress"):
		default:
			literal := markup.Is(node, "pre", "code", "math", "svg") || markup.HasClass(node, "mathjax_ignore")
			if err := convert(node, widthInside(node, width), prose && !literal); err != nil {
				return err
			}
			continue
		}
		content, err := markup.Parse(replacement)
		if err != nil {
			return err
		}
		markup.Replace(node, content)
	}
	return nil
}

func widthInside(element *html.Node, width vg.Length) vg.Length {
	var columns int
	if _, err := fmt.Sscanf(markup.Attribute(element, "style"), "--columns:%d", &columns); err != nil {
		return width
	}
	columns = max(min(columns, int((width+gridGap)/(leastColumn+gridGap))), 1)
	return (width+gridGap)/vg.Length(columns) - gridGap
}

func note(tone, text string) string {
	return fmt.Sprintf(`<p class="tblab-note tblab-%s">%s</p>`, tone, html.EscapeString(text))
}

// picture draws a chart as an image, in which a browser runs nothing. One that is damaged gives the reason.
func picture(element *html.Node, width vg.Length) string {
	var svg bytes.Buffer
	chart, err := figure.ReadChart(element)
	if err == nil {
		err = chart.Write(&svg, "svg", figure.Size{Width: width})
	}
	if err != nil {
		return note("bad tblab-failure", "This chart cannot be drawn: "+err.Error()+". Run its cell again.")
	}
	return fmt.Sprintf(`<img class="tblab-picture" alt="%s" src="data:image/svg+xml;base64,%s">`,
		html.EscapeString(strings.TrimSuffix("Chart: "+chart.Title, ": ")), base64.StdEncoding.EncodeToString(svg.Bytes()))
}
