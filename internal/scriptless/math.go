package scriptless

import (
	"cmp"
	"strings"

	"golang.org/x/net/html"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/markup"
	"github.com/tblab-go/tblab/internal/pattern"
)

// formula finds what MathJax would typeset: three kinds of displayed formula, and two of inline.
var formula = pattern.Lazy(`(?s)\$\$(.+?)\$\$|\\\[(.+?)\\\]|(\\begin\{[a-z]+\*?\}.*\\end\{[a-z]+\*?\})|` +
	`\$((?:\\.|[^$\\])+)\$|\\\((.+?)\\\)`)

// typeset writes a text as HTML, with its formulas in MathML.
func typeset(text string) string {
	var out strings.Builder
	done := 0
	for _, at := range formula().FindAllStringIndex(text, -1) {
		found := formula().FindStringSubmatch(text[at[0]:at[1]])
		out.WriteString(html.EscapeString(text[done:at[0]]))
		if displayed := cmp.Or(found[1:4]...); displayed != "" {
			out.WriteString(`<span class="tblab"><span class="tblab-math">` + inside(charts.Math(displayed)) + "</span></span>")
		} else {
			out.WriteString(`<span class="tblab">` + inside(charts.Note("%s", charts.Math(cmp.Or(found[4:]...)))) + "</span>")
		}
		done = at[1]
	}
	return out.String() + html.EscapeString(text[done:])
}

// inside returns the content of a view's one element.
func inside(view charts.View) string {
	root, _ := markup.Parse(charts.HTML(view)) // too deep a formula leaves nothing to find
	if root.FirstChild != nil {
		for node := range root.FirstChild.ChildNodes() {
			if markup.Is(node, "div", "p") {
				content, _ := markup.Inner(node) // it has just been parsed
				return content
			}
		}
	}
	return `<code class="tblab-bad tblab-failure">(a formula that cannot be typeset)</code>`
}
