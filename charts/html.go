package charts

import (
	"context"
	_ "embed"
	"fmt"
	"html"
	"io"
	"strings"
	"time"

	"github.com/tblab-go/tblab/internal/app/assets"
)

var (
	//go:embed font.js
	fontScript string
	//go:embed style.css
	styleSheet string
	//go:embed math.css
	mathStyle string
)

type htmlWriter struct {
	strings.Builder
	needsScript bool
	inGrid      bool
	// sharedSpans holds, for each chart still to come in a slider's frame, what its axes must cover.
	sharedSpans []span
}

func (w *htmlWriter) printf(format string, args ...any) { fmt.Fprintf(w, format, args...) }

func (w *htmlWriter) views(views []View) {
	for _, view := range present(views) {
		view.writeHTML(w)
	}
}

func (w *htmlWriter) caption(text string) {
	if text != "" {
		w.printf(`<p class="tblab-caption">%s</p>`, html.EscapeString(text))
	}
}

// compact drops indentation, line ends and comment lines, since every output of a notebook carries its own copy.
func compact(source string) string {
	var out strings.Builder
	for line := range strings.Lines(source) {
		if line = strings.TrimSpace(line); !strings.HasPrefix(line, "//") {
			out.WriteString(line)
		}
	}
	return out.String()
}

// HTML returns the views as a fragment that carries its own style and script, but not ECharts:
// it uses the page's window.echarts, or else loads the copy that a Jupyter server offers with tblab's kernel.
func HTML(views ...View) string {
	var w htmlWriter
	// The ignore classes keep Jupyter's MathJax away from dollar signs in text.
	w.printf(`<div class="tblab tex2jax_ignore mathjax_ignore"><style>%s</style>`, compact(styleSheet))
	w.views(views)
	script := ""
	if hasMath(w.String()) {
		w.printf("<style>%s</style>", compact(mathStyle))
		script = strings.Replace(compact(fontScript), "FONT_PATH", assets.FontPath, 1)
	}
	if w.needsScript {
		script += strings.Replace(compactScript(), "ECHARTS_PATH", assets.EChartsPath, 1)
	}
	if script != "" {
		w.printf("<script>%s</script>", script)
	}
	w.printf("</div>")
	return w.String()
}

func hasMath(page string) bool { return strings.Contains(page, "</math>") }

// fontStyle embeds the mathematical font. A page can do without, if it cannot be fetched: see font.js.
func fontStyle() string {
	ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	defer cancel()
	font, err := assets.MathFont.Read(ctx)
	if err != nil {
		return ""
	}
	return "<style>" + assets.FontFace(font) + "</style>"
}

const pageStyle = `:root{color-scheme:light dark}` +
	`body{font:15px/1.5 system-ui,sans-serif;max-width:1080px;margin:2em auto;padding:0 1em;color:#1c1c1c;background:#fff}` +
	`@media screen and (prefers-color-scheme:dark){body{color:#e4e4e4;background:#151515}}`

// WritePage writes the views as one HTML page that needs no network. It embeds ECharts for charts and a font for
// formulas, from the copies that 'tblab lab' installs. The first heading or title names the page.
func WritePage(w io.Writer, views ...View) error {
	body, library := HTML(views...), ""
	if hasChart(body) {
		script, err := echartsScript()
		if err != nil {
			return err
		}
		library = script
	}
	if hasMath(body) {
		library += fontStyle()
	}
	_, err := fmt.Fprintf(w, `<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<link rel="icon" href="data:,"><title>%s</title><style>%s</style>%s</head>
<body>%s</body></html>
`, html.EscapeString(pageTitle(views)), pageStyle, library, body)
	return err
}

func pageTitle(views []View) string {
	for _, view := range leaves(views...) {
		switch v := view.(type) {
		case heading:
			return v.text
		case tabular:
			if title := v.title(); title != "" {
				return title
			}
		}
	}
	return "tblab"
}
