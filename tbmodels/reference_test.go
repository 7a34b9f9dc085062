package tbmodels_test

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/reference"
	"github.com/tblab-go/tblab/tbmodels"
)

// modelOf parses a model written on one line, with semicolons between its statements.
func modelOf(text string, values tbmodels.Values) *tbmodels.Model {
	return tbmodels.Must(tbmodels.Must(tbmodels.Parse("test", strings.ReplaceAll(text, ";", "\n"))).With(values))
}

func shipped(name string, values tbmodels.Values) *tbmodels.Model {
	return tbmodels.Must(tbmodels.Must(tbmodels.Parse(name, tbmodels.Must(data.ModelText(name)))).With(values))
}

func agrees(t *testing.T, what string, got, want, relative, absolute float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)+absolute) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

func hasNoAnswer(t *testing.T, err error, because string) {
	t.Helper()
	if none := new(tbmodels.NoAnswerError); !errors.As(err, &none) || !strings.Contains(none.Reason, because) {
		t.Errorf("got %v, want no answer because %q", err, because)
	}
}

func indicesOf(r0 *tbmodels.Reproduction) map[string]float64 {
	indices := map[string]float64{}
	for _, index := range tbmodels.Must(r0.Sensitivity()).Indices {
		indices[index.Parameter] = index.Value
	}
	return indices
}

func eachReference(t *testing.T, command string, count int, check func(*testing.T, reference.Case, *tbmodels.Model)) {
	cases := tbmodels.Must(reference.Cases(command))
	if len(cases) != count {
		t.Fatalf("there are %d cases, want %d", len(cases), count)
	}
	for _, c := range cases {
		t.Run(c.String(), func(t *testing.T) {
			check(t, c, tbmodels.Must(tbmodels.Must(tbmodels.Parse(c.Model, c.Text)).With(c.Set)))
		})
	}
}

func TestReferenceAnalyses(t *testing.T) {
	eachReference(t, "analyze", 11, func(t *testing.T, c reference.Case, m *tbmodels.Model) {
		if r0, err := m.R0(); c.R0 == nil {
			hasNoAnswer(t, err, "no disease-free equilibrium")
		} else {
			agrees(t, "R0", tbmodels.Must(r0, err).Value, *c.R0, 1e-9, 0)
			indices := indicesOf(r0)
			for _, p := range m.Parameters() {
				agrees(t, "the index of "+p.Name, indices[p.Name], c.Sensitivity[p.Name], 0, 1e-9)
			}
		}
		found := tbmodels.Must(m.Equilibria(t.Context())).Points
		if len(found) != len(c.Equilibria) {
			t.Fatalf("found %d equilibria, want %d", len(found), len(c.Equilibria))
		}
		for k, want := range c.Equilibria {
			got := found[k]
			if string(got.Kind) != want.Kind || (got.Stability.Verdict == tbmodels.Stable) != want.Stable {
				t.Errorf("equilibrium %d is %s and %s", k, got.Kind, got.Stability.Verdict)
			}
			for name, v := range want.State {
				agrees(t, name, got.State[name], v, 1e-9, 0)
			}
			for _, z := range want.Eigenvalues {
				if !slices.ContainsFunc(got.Stability.Eigenvalues,
					func(v complex128) bool { return cmplx.Abs(v-complex(z[0], z[1])) < 1e-7 }) {
					t.Errorf("%v is not among the eigenvalues %v", z, got.Stability.Eigenvalues)
				}
			}
		}
	})
}

func TestReferenceSimulations(t *testing.T) {
	eachReference(t, "simulate", 6, func(t *testing.T, c reference.Case, m *tbmodels.Model) {
		tr := tbmodels.Must(m.Simulate(t.Context(), &tbmodels.SimulateSettings{RelTol: 1e-9,
			AbsTol: cmp.Or(c.Atol, 1e-14)}))
		for name, want := range c.Final {
			agrees(t, name, tr.States[name][len(tr.T)-1], want, c.Tolerance, 0)
		}
	})
}

func TestReferenceControls(t *testing.T) {
	eachReference(t, "control", 22, func(t *testing.T, c reference.Case, m *tbmodels.Model) {
		s := tbmodels.Must(m.Optimize(t.Context(), &tbmodels.OptimizeSettings{Only: c.Only}))
		agrees(t, "the objective", s.Objective.Total, c.Objective, min(c.Tolerance, 2e-5), 0)
		agrees(t, "the residual", s.Residual, 0, 0, 1e-5)
	})
}
