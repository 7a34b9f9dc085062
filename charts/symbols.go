package charts

import (
	"html"
	"regexp"
	"strings"

	"github.com/tblab-go/tblab/charts/internal/tex"
	"github.com/tblab-go/tblab/tbmodels"
)

// nameInText finds what may be a model's name, such as T_L or S[child,neg]. script/text.js has the same pattern.
var nameInText = regexp.MustCompile(`[\pL_][\pL\pN_]*(?:\[[^\]]*\])?`)

// symbols holds a letter or word, and a subscript, for each name that is not written as it is typed.
type symbols map[string][2]string

// symbolsIn finds the model's names in the texts. Without a model there are none.
func symbolsIn(m *tbmodels.Model, texts ...string) symbols {
	if m == nil {
		return nil
	}
	found := symbols{}
	for _, name := range nameInText.FindAllString(strings.Join(texts, "\n"), -1) {
		if formula, ok := m.Symbol(name); ok {
			if base, subscript := tex.Symbol(formula.LaTeX); base != name {
				found[name] = [2]string{base, subscript}
			}
		}
	}
	return found
}

// html escapes a text, and writes the names in it as symbols.
func (s symbols) html(text string) string {
	var out strings.Builder
	done := 0
	for _, at := range nameInText.FindAllStringIndex(text, -1) {
		if symbol, ok := s[text[at[0]:at[1]]]; ok {
			out.WriteString(html.EscapeString(text[done:at[0]] + symbol[0]))
			out.WriteString("<sub>" + html.EscapeString(symbol[1]) + "</sub>")
			done = at[1]
		}
	}
	return out.String() + html.EscapeString(text[done:])
}

// texts lists all the words that the plot shows.
func (p *plot) texts() []string {
	texts := append([]string{p.config.Title.Title, p.x.Name, p.y.Name}, p.markLabels...)
	if categories, ok := p.y.Data.([]string); ok {
		texts = append(texts, categories...)
	}
	if p.Heat != nil {
		texts = append(texts, p.Heat.Label)
	}
	for _, s := range p.config.MultiSeries {
		data, _ := s.Data.(seriesData)
		texts = append(append(texts, s.Name), data.Labels...)
	}
	return texts
}
