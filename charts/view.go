// Package charts shows results as interactive charts, tables, typeset equations and diagrams.
//
// Everything that can be displayed is a [View]. [Show] puts views in a notebook, and [Save] writes the same views
// as an HTML page that works offline, as LaTeX or as CSV. Functions such as Trajectory make views of a model's
// results; [Chart], [BarChart], [HeatMap] and [Table] take any numbers.
//
// All text is displayed as written: only [Math] is interpreted. A view that cannot be drawn shows the reason.
package charts

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/janpfeifer/gonb/gonbui"

	"github.com/tblab-go/tblab/internal/cell"
)

// A View is something that can be shown or saved. Nil views are left out.
type View interface {
	writeHTML(w *htmlWriter)
}

// Show displays the views one below the other in the notebook cell's output.
// Outside a notebook it prints them as plain text (see [WriteText]).
func Show(views ...View) {
	if !gonbui.IsNotebook || cell.InShell() {
		_ = WriteText(cell.Output(), views...) // as with fmt.Print, there is nowhere to report a failure
		return
	}
	gonbui.DisplayHTML(withFont(withECharts(HTML(views...))))
	gonbui.Sync() // the kernel drops what is still in the pipe when the cell's program ends
}

// Save writes the views to a file, in the format that its extension names:
// .html (see [WritePage]), .tex (see [WriteLaTeX]) or .csv (see [WriteCSV]).
// An existing file is left alone if the views cannot be written in that format.
func Save(path string, views ...View) error {
	var write func(io.Writer, ...View) error
	switch strings.ToLower(filepath.Ext(path)) {
	case ".html", ".htm":
		write = WritePage
	case ".tex":
		write = WriteLaTeX
	case ".csv":
		write = WriteCSV
	default:
		return fmt.Errorf("saving %s: the name must end in .html, .tex or .csv", path)
	}
	var content bytes.Buffer
	if err := write(&content, views...); err != nil {
		return fmt.Errorf("saving %s: %w", path, err)
	}
	return os.WriteFile(path, content.Bytes(), 0o644)
}

// Group makes one view of several, one below the other.
func Group(views ...View) View { return group{views: views} }

// Grid sets views side by side in up to the given number of columns; a narrow window gets fewer.
func Grid(columns int, views ...View) View { return group{columns: max(columns, 1), views: views} }

type group struct {
	columns int // 0 for a plain sequence
	views   []View
	plain   View // what stands for the views in plain text, if not they themselves
}

func (g group) writeHTML(w *htmlWriter) {
	if g.columns == 0 {
		w.views(g.views)
		return
	}
	outer := w.inGrid
	w.inGrid = outer || g.columns > 1
	w.printf(`<div class="tblab-grid" style="--columns:%d">`, g.columns)
	for _, view := range present(g.views) {
		w.printf("<div>")
		view.writeHTML(w)
		w.printf("</div>")
	}
	w.printf("</div>")
	w.inGrid = outer
}

// present drops nil views and follows pointers, so that type switches need only know the value types.
func present(views []View) []View {
	var kept []View
	for _, view := range views {
		if value := reflect.Indirect(reflect.ValueOf(view)); value.IsValid() {
			if direct, ok := value.Interface().(View); ok {
				view = direct
			}
			kept = append(kept, view)
		}
	}
	return kept
}

// leaves lists the views inside groups in reading order. A slider stands for its opening frame.
func leaves(views ...View) []View {
	var found []View
	for _, view := range present(views) {
		switch v := view.(type) {
		case group:
			found = append(found, leaves(v.views...)...)
		case Slider:
			if v.check() == nil {
				found = append(found, Note("%s = %s", v.Label, v.Frames[v.Start].Label))
				found = append(found, leaves(v.Frames[v.Start].View)...)
			}
		default:
			found = append(found, view)
		}
	}
	return found
}
