package charts

import (
	"os"
	"strings"
	"sync/atomic"

	"github.com/tblab-go/tblab/internal/app/assets"
)

// echartsSent records that an earlier output of this cell carries ECharts.
var echartsSent atomic.Bool

// withECharts puts ECharts before a cell's first output with a chart, if no Jupyter server will offer it.
// Should ECharts be missing, the chart says so when it is drawn.
func withECharts(output string) string {
	if !embedsECharts() || !hasChart(output) || echartsSent.Swap(true) {
		return output
	}
	script, err := echartsScript()
	if err != nil {
		return output
	}
	return script + output
}

// fontSent records that an earlier output of this cell carries the mathematical font.
var fontSent atomic.Bool

// withFont does for formulas and their font what withECharts does for charts.
func withFont(output string) string {
	if !embedsECharts() || !hasMath(output) || fontSent.Swap(true) {
		return output
	}
	return fontStyle() + output
}

// embedsECharts knows VS Code by the variables that it gives to its extensions, and so to their kernels.
func embedsECharts() bool {
	if choice := os.Getenv("TBLAB_EMBED"); choice != "" {
		return choice != "0"
	}
	return os.Getenv("VSCODE_PID") != "" || os.Getenv("VSCODE_CWD") != ""
}

func hasChart(fragment string) bool { return strings.Contains(fragment, `<div class="tblab-chart"`) }

// echartsScript returns an element that defines window.echarts. It hides RequireJS's define,
// to which ECharts would otherwise hand itself in VS Code and in nbconvert's own pages.
func echartsScript() (string, error) {
	source, err := assets.ECharts()
	if err != nil {
		return "", err
	}
	text := strings.ReplaceAll(string(source), "</script", `<\/script`)
	return "<script>window.echarts || function (define) {\n" + text + "\n}();</script>", nil
}
