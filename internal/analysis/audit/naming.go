package audit

import (
	"fmt"
	"strings"

	"github.com/tblab-go/tblab/internal/analysis/claim"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// name writes what a claim computes in the usual notation, such as S* for endemic(S).
func (w writer) name(text string) system.Display {
	f, err := w.read(text)
	if err != nil {
		return system.Display{}
	}

	name := system.Show(f.node)
	var texts, latex []string
	for k := len(f.calls) - 1; k >= 0; k-- { // the tenth variable's name begins with the first one's
		call := f.calls[k]
		shown := w.callName(call)
		texts, latex = append(texts, call.Variable, shown.Text), append(latex, expr.NameLaTeX(call.Variable), shown.LaTeX)
	}
	return system.Display{
		Text:  strings.NewReplacer(texts...).Replace(name.Text),
		LaTeX: strings.NewReplacer(latex...).Replace(name.LaTeX),
	}
}

// notations gives each quantity's text and LaTeX in terms of its arguments.
var notations = map[string]system.Display{
	"R0":       {Text: "R0", LaTeX: `\mathcal{R}_{0}`},
	"free":     {Text: "%s at the disease-free state", LaTeX: `{%s}^{0}`},
	"endemic":  {Text: "%s at the endemic state", LaTeX: `{%s}^{*}`},
	"law":      {Text: "the optimal %s", LaTeX: `{%s}^{*}`},
	"index":    {Text: "the index of %s", LaTeX: `\text{index of } %s`},
	"rate":     {Text: "d%s/dt", LaTeX: `\frac{d%s}{dt}`},
	"adjoint":  {Text: "d" + costatePrefix + "%s/dt", LaTeX: `\frac{d\lambda_{%s}}{dt}`},
	"jacobian": {Text: "d(d%s/dt)/d%s", LaTeX: `\frac{\partial \dot{%s}}{\partial %s}`},
}

func (w writer) callName(call claim.Call) system.Display {
	notation := notations[call.Quantity]
	var texts, latex []any
	for _, argument := range call.Arguments[:min(len(call.Arguments), strings.Count(notation.Text, "%s"))] {
		shown := w.name(argument)
		if strings.ContainsAny(shown.Text, " *+-/^") {
			shown = system.Display{Text: "(" + shown.Text + ")", LaTeX: `\left(` + shown.LaTeX + `\right)`}
		}
		texts, latex = append(texts, shown.Text), append(latex, shown.LaTeX)
	}
	return system.Display{Text: fmt.Sprintf(notation.Text, texts...), LaTeX: fmt.Sprintf(notation.LaTeX, latex...)}
}
