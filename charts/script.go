package charts

import (
	"bytes"
	"compress/flate"
	"embed"
	"encoding/base64"
	"regexp"
	"strings"
	"sync"
)

var (
	//go:embed runtime.js
	runtimeScript string
	//go:embed script
	drawingScripts embed.FS
)

// compactScript is runtime.js with the scripts that draw a chart packed into it, since every output carries a copy.
var compactScript = sync.OnceValue(func() string {
	// Nothing here can fail: the files are embedded, the level is valid, and the output is a buffer.
	var packed bytes.Buffer
	packer, _ := flate.NewWriter(&packed, flate.BestCompression)
	for _, name := range []string{"text", "series", "labels", "toolbox", "layout"} {
		source, _ := drawingScripts.ReadFile("script/" + name + ".js")
		_, _ = packer.Write([]byte(tighten(string(source))))
	}
	_ = packer.Close()

	encoded := base64.StdEncoding.EncodeToString(packed.Bytes())
	return strings.Replace(tighten(runtimeScript), "PACKED_SCRIPTS", encoded, 1)
})

// spacedSign is a sign of JavaScript that needs no space about it, or else a quoted text, which keeps its own.
var spacedSign = regexp.MustCompile(`"[^"]*"| ?([=<>!?:,;{}&|*]+) ?`)

// tighten is compact that also drops the spaces about signs, on lines that have no template or pattern.
func tighten(script string) string {
	var out strings.Builder
	for line := range strings.Lines(script) {
		if line = compact(line); !strings.ContainsAny(line, "`'\\") && !strings.Contains(line, "(/") {
			line = spacedSign.ReplaceAllStringFunc(line, func(sign string) string { return strings.Trim(sign, " ") })
		}
		out.WriteString(line)
	}
	return out.String()
}
