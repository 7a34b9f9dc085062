// Package reference holds expected values for the tests and benchmarks. They come from publications and from an
// implementation that shares nothing with tblab (SymPy, with SciPy's Radau and L-BFGS-B).
package reference

import (
	"embed"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/tblab-go/tblab/data"
)

//go:embed reference.json *.model
var files embed.FS

// Case is one question about one model, with its answer.
type Case struct {
	Command, Model string
	Set            map[string]float64
	Only           []string
	Published      bool
	Tolerance      float64 // relative
	Atol           float64

	R0          *float64
	Sensitivity map[string]float64
	Equilibria  []struct {
		Kind        string
		State       map[string]float64
		Stable      bool
		Eigenvalues [][2]float64
	}
	Final     map[string]float64
	Objective float64

	Text string `json:"-"` // of the model
}

func (c Case) String() string {
	words := []string{strings.TrimSuffix(c.Model, ".model")}
	if len(c.Set) > 0 {
		words = append(words, strings.Trim(strings.TrimPrefix(fmt.Sprint(c.Set), "map"), "[]"))
	}
	return strings.Join(append(words, c.Only...), " ")
}

// Cases returns the cases of one command: analyze, simulate or control.
func Cases(command string) ([]Case, error) {
	raw, err := files.ReadFile("reference.json")
	if err != nil {
		return nil, err
	}
	var all, cases []Case
	if err := json.Unmarshal(raw, &all); err != nil {
		return nil, err
	}
	for _, c := range all {
		if c.Command != command {
			continue
		}
		if text, err := files.ReadFile(c.Model); err == nil {
			c.Text = string(text)
		} else if c.Text, err = data.ModelText(strings.TrimSuffix(c.Model, ".model")); err != nil {
			return nil, err
		}
		if c.Tolerance == 0 {
			if c.Tolerance = 1e-6; command == "control" && !c.Published {
				c.Tolerance = 2e-5
			}
		}
		cases = append(cases, c)
	}
	return cases, nil
}
