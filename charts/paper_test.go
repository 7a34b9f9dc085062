package charts

import (
	"strings"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/tbmodels"
)

// squeezed is a view's plain text without the padding between columns.
func squeezed(view View) string { return strings.Join(strings.Fields(plainText([]View{view})), " ") }

func TestSourcesAndOverview(t *testing.T) {
	wantContains(t, squeezed(Sources(tbmodels.Sangotola())), "doi:10.46481",
		"beta 0.12 transmission rate printed Table 1",
		"resistant one inferred", "n1 10 cost of prevention assumed", "S(0) 100", "u1 0 to 1")
	wantContains(t, squeezed(Overview(tbmodels.Papers()...)), "s e i r 1 2.4237 1 1 100 month 2", "3 none 780",
		"For Otoo et al. there is no R0")
	wantContains(t, LaTeX(Overview(tbmodels.Viriyapong())), `\(I\) \(T_{L}\) \(T_{I}\)`)
}

func TestAuditTable(t *testing.T) {
	p := tbmodels.Otoo()
	p.Claims = []data.Claim{
		{Place: "A", About: "<b>rate</b>", Printed: "0.0500", Compute: "beta", Note: "Unused."},
		{Place: "B", About: "arrivals", Printed: "7", Compute: "M"},
		{Place: "C", About: "threshold", Printed: "0.3", Compute: "R0", Note: "A slip."},
	}
	audit := tbmodels.Must(p.Audit(t.Context()))
	wantContains(t, squeezed(Audit(audit)), "1 agree, 1 differ and 1 cannot", "0.0500 0.05 agrees B",
		"7 5 cannot be checked It does not match with our values. Rests on assumed M.", "differs There is no R0",
		"A slip.")
	if got := HTML(Audit(audit)); strings.Contains(got, "<b>rate") {
		t.Error("a claim's text became markup")
	}
	if got := squeezed(Audit(audit, tbmodels.Differs)); strings.Contains(got, "arrivals") ||
		!strings.Contains(got, "threshold") {
		t.Errorf("only the claim that differs should be listed: %s", got)
	}
}

func TestAuditTableSeparatesKinds(t *testing.T) {
	p := tbmodels.Otoo()
	p.Claims = []data.Claim{
		{Place: "A", About: "Large?", Holds: "beta > 1", Kind: data.Observation, Remark: "Never claimed."},
		{Place: "B", About: "fit", Printed: "5", Compute: "M", Fitted: true, Note: "Unused."},
		{Place: "C", About: "symbol", Printed: "2", Compute: "kappa", Kind: data.Transcription},
		{Place: "D", About: "grave", Printed: "3", Compute: "kappa", Kind: data.ChangesResult},
	}
	wantContains(t, squeezed(Audit(tbmodels.Must(p.Audit(t.Context())))),
		"Of 3 claims", "0 agree, 2 differ and 1 cannot", "1 changing a result, 1 perhaps only in the transcription.",
		"D grave 3 1 differs: changes a result C symbol 2 1 differs: perhaps the transcription B fit",
		"cannot be checked It matches, but our values were fitted to it. Rests on assumed M. A Large?",
		"observation No. Never claimed.")
}

func TestComparisonShowsEachStanding(t *testing.T) {
	p := tbmodels.Viriyapong()
	c := tbmodels.Must(p.Compare(t.Context(), p.Strategies))
	wantContains(t, squeezed(Comparison(c)), "cheapest", "efficient, after C", "dominated by C", "extendedly dominated")
	wantContains(t, HTML(Comparison(c)), `"labels":["no control","C","E"]`)
	if frontier := drawnCharts(t, Comparison(c))[0].values(0, 0); len(frontier) != 3 || frontier[0] != 0 {
		t.Errorf("the frontier should run from no control through C to E: %v", frontier)
	}
}

func TestEvidenceIsLabelled(t *testing.T) {
	ctx, low := t.Context(), tbmodels.Must(tbmodels.Viriyapong().Scenario("below threshold"))
	seir, otoo := tbmodels.Kamalia(), tbmodels.Otoo()
	monitored := tbmodels.Must(seir.With(tbmodels.Values{"u": 0.6}))
	lyapunov := func(m *tbmodels.Model) View {
		return Lyapunov(tbmodels.Must(m.Lyapunov(ctx, tbmodels.DiseaseFree, "epsilon/(mu + epsilon)*e + i", nil)))
	}
	for _, c := range []struct {
		view View
		want string
	}{
		{lyapunov(monitored), notProof},
		{lyapunov(seir.Model), "This is not a Lyapunov function"},
		{CastilloChavez(tbmodels.Must(low.CastilloChavez(ctx, nil))), notProof},
		{CastilloChavez(tbmodels.Must(tbmodels.Feng().CastilloChavez(ctx, nil))), "not all met"},
		{Compound(tbmodels.Must(seir.Compound(ctx, nil))), notProof},
		{Convergence(tbmodels.Must(seir.Convergence(ctx, nil))), "All 12 starts reach the endemic state. " + notProof},
		{
			Convergence(tbmodels.Must(seir.Convergence(ctx, &tbmodels.EvidenceSettings{Duration: 1}))),
			"12 of 12 starts had not settled",
		},
		{
			Convergence(tbmodels.Must(tbmodels.Feng().Convergence(ctx, &tbmodels.EvidenceSettings{Starts: 60}))),
			"different equilibria",
		},
		{Gershgorin(tbmodels.Must(otoo.Gershgorin(otoo.Initial()))), "do not decide"},
	} {
		if wantContains(t, squeezed(c.view), c.want); strings.Contains(HTML(c.view), `class="tblab-failure`) {
			t.Errorf("the view that says %q cannot be drawn", c.want)
		}
	}
}

func TestMissingPaperResultsAreExplained(t *testing.T) {
	for _, view := range []View{
		Sources(nil), Overview(nil), Audit(nil), Strategy(nil), Comparison(nil),
		Lyapunov(nil), CastilloChavez(nil), Compound(nil), Gershgorin(nil), Convergence(nil),
	} {
		wantContains(t, HTML(view), "no result")
	}
}
