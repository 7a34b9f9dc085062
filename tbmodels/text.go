package tbmodels

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
)

var quoting = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// Text writes the model, with its present values, in the model language. Comments are not kept.
func (m *Model) Text() string {
	d := m.system.Def
	changes := m.system.Changes()
	var b strings.Builder
	line := func(description, format string, args ...any) {
		if fmt.Fprintf(&b, format, args...); description != "" {
			b.WriteString(` "` + quoting.Replace(description) + `"`)
		}
		b.WriteByte('\n')
	}
	current := func(variable, written *expr.Node) *expr.Node {
		name := "horizon"
		if variable != nil {
			name = variable.Name
		}
		if v, ok := changes[name]; ok {
			return expr.Number(v)
		}
		return written
	}
	if d.Title != "" {
		line(d.Title, "model")
	}
	declarations := slices.Concat(d.Params, d.States, d.Controls, d.Lets)
	slices.SortFunc(declarations, func(a, b flat.Declaration) int { return cmp.Compare(a.At.Line, b.At.Line) })
	for _, v := range declarations {
		switch {
		case v.Node.Op == expr.Let:
			line(v.Description, "let %v = %v", v.Node, v.Value)
		case v.Node.Slot.Class == expr.Param:
			line(v.Description, "param %v = %v", v.Node, expr.Number(m.system.Params[v.Node.Slot.Index]))
		case v.Node.Slot.Class == expr.State:
			line(v.Description, "state %v = %v", v.Node, current(v.Node, v.Value))
		default:
			line(v.Description, "control %v = %v in [%v, %v]", v.Node, current(v.Node, v.Value), v.Lower, v.Upper)
		}
	}
	if m.system.NeedHorizon() == nil {
		line(d.TimeUnit, "horizon %v", current(nil, d.Horizon))
	}
	if len(d.Infected) > 0 {
		line("", "infected %s", strings.Join(flat.Pick(d.StateNames, d.Infected), ", "))
	}
	byArrow := map[int]bool{}
	for _, flow := range d.Flows {
		arrow := "->"
		if flow.Infection {
			arrow, byArrow[flow.To] = "=>", true
		}
		line(flow.Description, "%s : %v", strings.TrimSpace(d.EndName(flow.From)+" "+arrow+" "+d.EndName(flow.To)), flow.Rate)
	}
	for i, name := range d.StateNames {
		if d.Equations[i] != nil {
			line("", "d%s/dt = %v", name, d.Equations[i])
		}
		if !byArrow[i] && !d.NewInfections[i].Is(0) {
			line("", "new %s = %v", name, d.NewInfections[i])
		}
	}
	if d.Running != nil {
		line("", "minimize %v", d.Running)
	}
	if d.Terminal != nil {
		line("", "terminal %v", d.Terminal)
	}
	return b.String()
}
