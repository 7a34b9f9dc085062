package live

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"html"
	"strings"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/comms"

	"github.com/tblab-go/tblab/charts"
)

//go:embed panel.js
var panelScript string

const panelStyle = `.tblab-live label{display:grid;grid-template-columns:minmax(6em,18em) minmax(8em,26em) 7em;gap:1em;align-items:center;margin:.3em 0}` +
	`.tblab-live input{accent-color:#0c7bbf}` +
	`.tblab-live button{font:inherit;margin:.4em 0;padding:.25em 1.4em;border:0;border-radius:3px;color:#fff;background:#0c7bbf;cursor:pointer}` +
	`.tblab-live button:disabled,.tblab-live[data-busy] .tblab-stage{opacity:.7}`

// panel is the explorer's output in a notebook. It speaks over GoNB's widget channel, but has inputs of its own:
// GoNB's Slider carries whole numbers only, delivers them out of order, and waits for ever if no browser answers.
type panel struct {
	id       string
	received chan state
}

func openPanel(e *explorer) *panel {
	p := &panel{id: "tblab-live-" + gonbui.UniqueId(), received: make(chan state, 64)}
	gonbui.UpdateHTML(p.id, p.html(e))
	// This is never unsubscribed: GoNB's dispatcher keeps its lock if a message arrives for an address without
	// listeners.
	comms.Subscribe("/"+p.id, func(_, message string) {
		var s state
		if json.Unmarshal([]byte(message), &s) == nil {
			select {
			case p.received <- s:
			default: // the browser repeats itself
			}
		}
	})
	return p
}

func (p *panel) html(e *explorer) string {
	var out strings.Builder
	fmt.Fprintf(&out, `<div id="%s" class="tblab-live tex2jax_ignore mathjax_ignore"><style>%s</style>`, p.id,
		panelStyle)
	out.WriteString(`<p class="tblab-closed"><b>These sliders are switched off. Run this cell again to move them.</b></p>`)
	meanings := map[string]string{}
	for _, q := range append(e.model.Parameters(), e.model.States()...) {
		meanings[q.Name] = q.Description
	}
	for _, s := range e.sliders {
		value, _ := e.model.Value(s.Name) // checked when the explorer was made
		fmt.Fprintf(&out,
			`<label><span><b>%s</b> %s</span><input type="range" name="%[1]s" min="0" max="1" step="any" value="%[3]g" `,
			html.EscapeString(s.Name), html.EscapeString(meanings[s.Name]), s.position(value))
		fmt.Fprintf(&out, `data-min="%g" data-max="%g" data-log="%t" `, s.Min, s.Max, s.Log)
		// JupyterLab would take the arrow keys for itself.
		fmt.Fprintf(&out, `data-lm-suppress-shortcuts="true" disabled><output>%.6g</output></label>`, value)
	}
	fmt.Fprintf(&out, `<button type="button" class="tblab-done" disabled>Done</button><div class="tblab-stage"></div><script>%s</script></div>`, panelScript)
	return out.String()
}

func (p *panel) states() <-chan state { return p.received }

// answer tells the browser that the program is still there.
func (p *panel) answer() { comms.Send("/"+p.id+"/heard", 1) }

// reconnect makes GoNB open its socket again, in case it was lost.
func (p *panel) reconnect() { comms.Start() }

// update goes through a second, invisible output: replacing the panel's own would take the slider from under the mouse.
func (p *panel) update(shown state, picture charts.View) {
	content, _ := json.Marshal(charts.HTML(picture)) // a string always encodes
	values, _ := json.Marshal(shown.Values)          // they came as JSON
	gonbui.UpdateHTML(p.id+"-update",
		fmt.Sprintf(`<span class="tex2jax_ignore mathjax_ignore"><script>document.getElementById("%s")?.show?.(%d,%s,%s)</script></span>`,
			p.id, shown.Version, values, content))
	gonbui.Sync()
}

func (p *panel) finish(views ...charts.View) {
	gonbui.UpdateHTML(p.id+"-update", "")
	gonbui.UpdateHTML(p.id, charts.HTML(views...))
	gonbui.Sync()
}
