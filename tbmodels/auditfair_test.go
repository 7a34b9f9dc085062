package tbmodels_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/tbmodels"
)

// The differences come from a separate evaluation of the claims with SymPy and SciPy, and their kinds from the papers.
func TestDifferencesAndObservations(t *testing.T) {
	for i, want := range []map[data.Kind]string{
		{
			data.Misprint:    "Table 1; Theorem 6, proof; (20), (23)",
			data.Observation: "Table 1: no",
		},
		{
			data.ChangesResult: "Section 3.3; Table 1",
			data.Repeat:        "Theorem 3.4",
			data.Misprint:      "Theorem 3.3, proof; Table 1",
			data.Transcription: "(2.1); Section 3.2; Theorem 3.3, proof; Theorem 3.3, proof; Table 2",
			data.Observation:   "Theorem 3.3: yes; Theorem 3.7: no; Section 5.2: no",
		},
		{
			data.ChangesResult: "Table 2; Table 3",
			data.Repeat:        "Table 3",
			data.Misprint:      "(8); Theorem 3.2, proof; Theorem 3.4; Table 3",
			data.Transcription: "Table 2; Table 3",
			data.Observation:   "Theorem 3.6: no; Section 3.8: no",
		},
		{
			data.ChangesResult: "Below Table 3; Table 4; Table 4; Table 4; Table 4; Table 4",
			data.ProofGap:      "(12)-(14)",
			data.Misprint:      "Theorem 1, proof; (8); (20); Above (24); (25); (52); (55); (63)",
			data.Transcription: "(43); Below (44); (56); (57); (65)",
			data.Observation:   "Below (23): no; Numerical simulation: no",
		},
		{
			data.ChangesResult: "(5); Below (21)",
			data.Repeat:        "(11); Theorems 3, 4",
			data.ProofGap:      "(4); Below (20); Theorem 6, proof",
			data.Misprint:      "(7); (22); (24); (33); (36), (37)",
			data.Transcription: "(2); Above (15); (28); (28); (33)",
			data.Observation:   "Table 3: no; Theorem 6, proof: no; Theorem 7, proof: no; (31): no",
		},
	} {
		audit, places := audits()[i], map[data.Kind][]string{}
		for _, f := range audit.Findings {
			switch f.Verdict {
			case tbmodels.Differs:
				places[f.Claim.Kind] = append(places[f.Claim.Kind], f.Claim.Place)
			case tbmodels.Observed:
				answer := map[bool]string{true: ": yes", false: ": no"}[f.Holds]
				places[f.Claim.Kind] = append(places[f.Claim.Kind], f.Claim.Place+answer)
			}
		}
		for _, k := range kindsOfRow {
			if got := strings.Join(places[k.kind], "; "); got != want[k.kind] {
				t.Errorf("%s, %s:\ngot  %s\nwant %s", audit.Paper.Authors, k.kind, got, want[k.kind])
			}
		}
	}
}

func TestEveryRowIsExplained(t *testing.T) {
	for _, audit := range audits() {
		for _, f := range audit.Findings {
			c, differs, observed := f.Claim, f.Verdict == tbmodels.Differs, f.Verdict == tbmodels.Observed
			for fault, found := range map[string]bool{
				"has a note if and only if it differs":            differs != (c.Note != ""),
				"has a kind if and only if it differs or is ours": (differs || observed) != (c.Kind != ""),
				"is a question with a remark, if it is ours": observed &&
					(c.Remark == "" || !strings.Contains(c.About, "?")),
				"agrees only without values that the paper lacks": f.Verdict == tbmodels.Agrees && len(f.RestsOn) > 0,
				"was reached": f.Reason != "",
			} {
				if found {
					t.Errorf("%s, %s (%s, %s): a row %s", audit.Paper.Authors, c.About, f.Verdict, f.Reason, fault)
				}
			}
		}
	}
}

// The notes on Sangotola's Table 3 say that no rho in the paper's range would mend these rows.
func TestSangotolaIndicesDifferForEveryRho(t *testing.T) {
	p := tbmodels.Sangotola()
	p.Claims = slices.DeleteFunc(p.Claims, func(c data.Claim) bool { return !strings.Contains(c.Note, "No rho") })
	if len(p.Claims) != 3 {
		t.Fatalf("%d notes speak of every rho, want 3", len(p.Claims))
	}

	// The indices change by less than 0.005 from one rho to the next, so a match would show as a near miss.
	for rho := 0.0; rho <= 1; rho += 0.01 {
		indices := indicesAt(p, rho)
		miss := func(name string, printed float64) float64 { return math.Abs(indices[name] - printed) }
		if min(miss("gamma2", -0.9786), miss("gamma3", -0.1036),
			max(miss("rho", 0.1071), miss("alpha1", 0.8333))) < 0.01 {
			t.Errorf("at rho = %.2f the indices %v are near a printed row", rho, indices)
		}
	}
}

func indicesAt(p *tbmodels.Paper, rho float64) map[string]float64 {
	r0 := tbmodels.Must(tbmodels.Must(p.With(tbmodels.Values{"rho": rho})).R0())
	indices := map[string]float64{}
	for _, index := range tbmodels.Must(r0.Sensitivity()).Indices {
		indices[index.Parameter] = index.Value
	}
	return indices
}

// Each range that a note states holds at its ends, and no longer just beyond them.
func TestRangesInNotes(t *testing.T) {
	for _, c := range []struct {
		paper           *tbmodels.Paper
		name, note      string
		holds           string
		inside, outside []float64
	}{
		{
			paper: tbmodels.Sangotola(), name: "rho", note: "rho between 0.18 and 0.46",
			holds:  "index(theta)*(delta1 + alpha2 + mu - rho*k3) < 0",
			inside: []float64{0.18, 0.46}, outside: []float64{0.17, 0.47},
		},
		{
			paper: tbmodels.Otoo(), name: "M", note: "M between 1.7 and 33",
			holds:  "(R0 - 1)*(R0p - 1) < 0; abs(free(S)/S0 - 3.7816) < 0.0001",
			inside: []float64{1.7, 33}, outside: []float64{1.6, 34},
		},
	} {
		if !slices.ContainsFunc(c.paper.Claims,
			func(claim data.Claim) bool { return strings.Contains(claim.Note, c.note) }) {
			t.Errorf("no note says %q", c.note)
		}
		for _, value := range slices.Concat(c.inside, c.outside) {
			claim := data.Claim{Holds: c.holds, Set: map[string]float64{c.name: value}}
			if c.name == "M" {
				claim.Set["alpha"] = 1
			}
			if f := tbmodels.Must(auditOf(t.Context(), c.paper, claim)); f.Holds != slices.Contains(c.inside, value) {
				t.Errorf("%s is %v at %s = %v", c.holds, f.Holds, c.name, value)
			}
		}
	}
}

// Notebook 03 says that the bounded problem has one optimum, and that the two schedules tie at n1 = 6.929.
func TestSangotolaExperiments(t *testing.T) {
	p := tbmodels.Sangotola()
	bounded := tbmodels.Must(p.Scenario("90% effective"))
	best := tbmodels.Must(bounded.Optimize(t.Context(), &tbmodels.OptimizeSettings{Only: []string{"u1"}}))
	if len(best.Optima) != 1 || slices.Max(best.Controls["u1"]) != 0.9 {
		t.Errorf("%d optima, with u1 up to %v", len(best.Optima), slices.Max(best.Controls["u1"]))
	}

	falls := slices.DeleteFunc(slices.Clone(audits()[2].Findings), func(f tbmodels.Finding) bool {
		return !strings.Contains(f.Claim.About, "90%")
	})
	for i, want := range []float64{18.2, 54.1} {
		agrees(t, falls[i].Claim.About, falls[i].Computed, want, 2e-3, 0)
	}

	tie := tbmodels.Must(p.With(tbmodels.Values{"n1": 6.929}))
	from := func(u1 float64) *tbmodels.Solution {
		return tbmodels.Must(tie.Optimize(t.Context(),
			&tbmodels.OptimizeSettings{Starts: []tbmodels.Values{{"u1": u1}}}))
	}
	full, none := from(1), from(0)
	agrees(t, "the objectives at the tie", full.Objective.Total, none.Objective.Total, 2e-5, 0)
	if apart := tbmodels.Must(full.Integral("u1")) - tbmodels.Must(none.Integral("u1")); apart < 15 {
		t.Errorf("the schedules differ by only %v years of prevention", apart)
	}
}
