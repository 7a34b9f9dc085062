package charts

import (
	"fmt"
	"html"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/charts/internal/layout"
	"github.com/tblab-go/tblab/charts/internal/tex"
	"github.com/tblab-go/tblab/tbmodels"
)

const (
	maxDiagramStates = 100
	maxDiagramFlows  = 400
	maxLabelWidth    = 26 // in characters; a longer rate is named, and written out below the diagram
)

// Diagram draws the compartments and the flows between them, each labelled with its total rate. A compartment with
// strata is one box. A model of more than 100 compartments or 400 flows gets a table of the flows instead.
func Diagram(m *tbmodels.Model) View {
	if m == nil {
		return explain(errNoResult)
	}
	d := diagram{model: m, states: compartmentsOf(m), flows: append(m.Outline().Flows, m.Moves()...), title: m.Title()}
	for _, entry := range m.Infected() {
		name, _, _ := strings.Cut(entry, "[")
		d.infected = append(d.infected, name)
	}
	if len(d.states) > maxDiagramStates || len(d.flows) > maxDiagramFlows {
		table := d.flowTable()
		table.Caption = "The model is too large for a readable diagram."
		return table
	}
	return d
}

type diagram struct {
	model    *tbmodels.Model
	title    string
	states   []compartment
	flows    []tbmodels.Transfer
	infected []string
}

func (d diagram) flowTable() Table {
	table := Table{Title: "Flows", Columns: []string{"from", "to", "rate"}}
	for _, flow := range d.flows {
		table.Add(flow.From, flow.To, flow.Rate)
	}
	return table
}

// link is all the flows of one kind between the same two compartments.
type link struct {
	from, to           int
	infection, instant bool
	rate, about        string
}

func (d diagram) links() []link {
	var links []link
	for _, flow := range d.flows {
		next := link{
			from:      compartmentIndex(d.states, flow.From),
			to:        compartmentIndex(d.states, flow.To),
			infection: flow.NewInfection,
			instant:   flow.Times != nil,
			rate:      flow.Rate.LaTeX,
			about:     strings.Trim(flow.Description+" "+describeTimes(flow.Times), " "),
		}
		same := slices.IndexFunc(links, func(l link) bool {
			return l.from == next.from && l.to == next.to && l.infection == next.infection && l.instant == next.instant
		})
		switch {
		case next.from == next.to:
		case same >= 0:
			links[same].rate += " + " + next.rate
			links[same].about = strings.Trim(links[same].about+"; "+next.about, "; ")
		default:
			links = append(links, next)
		}
	}
	return links
}

// stateIndex returns -1 for a name that is not in the list.
func stateIndex(states []tbmodels.Quantity, name string) int {
	return slices.IndexFunc(states, func(s tbmodels.Quantity) bool { return s.Name == name })
}

func (d diagram) writeHTML(w *htmlWriter) {
	nodes := make([]layout.Box, len(d.states))
	for i, state := range d.states {
		nodes[i] = layout.Box{Width: max(56, 24+11*float64(tex.Width(state.LaTeX))), Height: 46}
	}
	links := d.links()
	arrows := make([]layout.Arrow, len(links))
	var longRates aligned
	for i, l := range links {
		if tex.Width(l.rate) > maxLabelWidth {
			links[i].rate = fmt.Sprintf(`\text{flow %d}`, len(longRates)+1)
			longRates = append(longRates, Math(links[i].rate+" = "+l.rate))
		}
		label := layout.Box{Width: 12 + 8.5*float64(tex.Width(links[i].rate)), Height: 22}
		if strings.Contains(links[i].rate, `\frac`) {
			label.Height = 42
		}
		arrows[i] = layout.Arrow{From: l.from, To: l.to, Label: label}
	}
	frame := layout.Arrange(nodes, arrows)
	w.printf(`<div class="tblab-diagram"><svg role="img" aria-label="Flow diagram: %s" width="%.0f" style="min-width:%.0fpx" viewBox="%.0f %.0f %.0f %.0f">`,
		html.EscapeString(d.title), frame.Width, 0.6*frame.Width,
		frame.Center.X-frame.Width/2, frame.Center.Y-frame.Height/2, frame.Width, frame.Height)
	for i, l := range links {
		w.printf("<g><title>%s</title>", html.EscapeString(l.about))
		w.arrow(arrows[i].Path, l)
		w.label(arrows[i].Label, Math(l.rate), 14)
		w.printf("</g>")
	}
	for i, state := range d.states {
		node, opacity := nodes[i], 0.1
		if slices.Contains(d.infected, state.Name) {
			opacity = 0.42
		}
		w.printf(`<g><title>%s</title><rect %s rx="9" fill="%s" stroke="%[3]s" stroke-width="2" fill-opacity="%g"/>`,
			html.EscapeString(describe(state.Quantity)), boxAttributes(node), Color(i+1).hex(), opacity)
		w.label(node, Math(state.LaTeX), 18)
		w.printf("</g>")
	}
	w.printf("</svg></div>")
	if longRates != nil {
		longRates.writeHTML(w)
	}
	typesetter{model: d.model}.caption(w, d.key(links))
}

func (d diagram) key(links []link) string {
	key := "Arrows carry total rates."
	if slices.ContainsFunc(links, func(l link) bool { return l.infection }) {
		key += " Thick red arrows are new infections."
	}
	if slices.ContainsFunc(links, func(l link) bool { return l.instant }) {
		key += " Dashed arrows are instant moves, with their amounts."
	}
	var within []string
	for _, flow := range d.flows {
		if flow.From == flow.To {
			within = append(within, strings.Replace(flow.Ends.Text, "->", "→", 1))
		}
	}
	if within != nil {
		key += " Between the levels of a box: " + firstFew(within, "; ") + "."
	}
	if len(d.infected) > 0 {
		key += " Filled boxes are the infected compartments."
	}
	for _, state := range d.states {
		if state.Description != "" {
			key += " " + describe(state.Quantity) + "."
		}
	}
	return key
}

func boxAttributes(b layout.Box) string {
	return fmt.Sprintf(`x="%.0f" y="%.0f" width="%.0f" height="%.0f"`, b.Center.X-b.Width/2, b.Center.Y-b.Height/2,
		b.Width, b.Height)
}

func (w *htmlWriter) label(b layout.Box, formula Math, size int) {
	w.printf(`<foreignObject %s><div style="font-size:%dpx"><span>%s</span></div></foreignObject>`,
		boxAttributes(b), size, strings.ReplaceAll(formula.html(true), "<wbr>", ""))
}

func (w *htmlWriter) arrow(path []layout.Point, l link) {
	const headLength = 10
	color, width, spread := "currentColor", 1.2, 0.36
	if l.infection {
		color, width, spread = Red.hex(), 2.6, 0.52
	}
	tip, last := path[len(path)-1], len(path)-1
	for last > 0 && math.Hypot(tip.X-path[last].X, tip.Y-path[last].Y) < headLength-3 {
		last--
	}
	dashes := "none"
	if l.instant {
		dashes = "5 4"
	}
	w.printf(`<polyline fill="none" stroke="%s" stroke-width="%g" stroke-dasharray="%s" points="`, color, width, dashes)
	for i := 0; i < last; i += 3 {
		w.printf("%.1f,%.1f ", path[i].X, path[i].Y)
	}
	base := path[last]
	scale := headLength / math.Hypot(base.X-tip.X, base.Y-tip.Y)
	dx, dy := scale*(base.X-tip.X), scale*(base.Y-tip.Y)
	w.printf(`%.1f,%.1f"/><polygon fill="%s" points="%.1f,%.1f %.1f,%.1f %.1f,%.1f"/>`, base.X, base.Y, color,
		tip.X, tip.Y, tip.X+dx+spread*dy, tip.Y+dy-spread*dx, tip.X+dx-spread*dy, tip.Y+dy+spread*dx)
}
