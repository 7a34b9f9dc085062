package tbmodels_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/tbmodels"
)

var audits = sync.OnceValue(func() []*tbmodels.Audit {
	var all []*tbmodels.Audit
	for _, p := range tbmodels.Papers() {
		all = append(all, tbmodels.Must(p.Audit(context.Background())))
	}
	return all
})

// The places come from a separate evaluation of the claims with SymPy and SciPy, and Theorem 3.6 from L-BFGS-B.
func TestClaimsThatDiffer(t *testing.T) {
	want := []string{
		"Table 1; Table 1; Theorem 6, proof; (20), (23)",
		"(2.1); Theorem 3.1; Section 3.2; Section 3.3; Theorem 3.3, proof; Theorem 3.3, proof; Theorem 3.3, proof; Theorem 3.4; " +
			"Theorem 3.7; Table 1; Table 1; Table 1; Table 1; Table 2; Section 5.2",
		"(8); Theorem 3.2, proof; Theorem 3.4; Table 2; Table 2; Table 3; Table 3; Table 3; Table 3; Table 3; Table 3; Theorem 3.6; Section 3.8",
		"Theorem 1, proof; (8); (12); (13), (14); (17), (19); (20); (21); Above (24); (25); Below Table 3; Table 4; Table 4; Table 4; Table 4; " +
			"Table 4; (43); Below (44); (52); (55); (56); (57); (63); (65); Numerical simulation",
		"(2); (4); Section 3.3; (5); (7); (11); Above (15); Theorems 3, 4; Below (20); Below (21); (22); Theorem 6, proof; " +
			"Theorem 6, proof; (24); Theorem 7; (28); (28); (28); (31); (33); (33); (36), (37)",
	}
	for i, audit := range audits() {
		var places []string
		for _, f := range audit.Findings {
			if f.Verdict == tbmodels.Differs {
				places = append(places, f.Claim.Place)
			}
			if (f.Verdict == tbmodels.Differs) != (f.Claim.Note != "") || f.Reason != "" {
				t.Errorf("%s, %s: %s, with the note %q and the reason %q", audit.Paper.Authors, f.Claim.About, f.Verdict, f.Claim.Note, f.Reason)
			}
		}
		if got := strings.Join(places, "; "); got != want[i] {
			t.Errorf("%s differ at\n%s, want\n%s", audit.Paper.Authors, got, want[i])
		}
	}
}

func TestAuditedNumbers(t *testing.T) {
	for _, c := range []struct {
		paper          int
		about, printed string
		computed       float64
		restsOn        string
	}{
		{0, "R0 at high risk", "2.423", 2.42372694, ""},
		{0, "Cost with expensive control", "0.101", 10.047195, "r omega1 omega2"},
		{1, "The formula for R0", "3.6364", 4.90005389, ""},
		{1, "The disease-free state is stable when the printed R0 is below 1", "< 0", 0.03440464, ""},
		{2, "The endemic value of R", "17.621", 16.9891344, "rho"},
		{2, "Index of gamma1", "-0.7825", -0.78245221, ""},
		{3, "The value of R0", "1.88", 10.3995241, ""},
		{3, "The leading eigenvalue at the disease-free state", "0.52699", 0.22781498, ""},
		{4, "The formula for R0", "0.34109", 1.28987118, "M"},
	} {
		findings := audits()[c.paper].Findings
		f := findings[slices.IndexFunc(findings, func(f tbmodels.Finding) bool { return f.Claim.About == c.about })]
		agrees(t, c.about, f.Computed, c.computed, 2e-5, 0)
		if f.Printed != c.printed || strings.Join(f.RestsOn, " ") != c.restsOn || len(f.Sample) > 0 {
			t.Errorf("%s: printed %q, resting on %v, at %v", c.about, f.Printed, f.RestsOn, f.Sample)
		}
	}
}

// A note that names a slip is right only if mending that slip makes the claim agree.
func TestMendedFormulasAgree(t *testing.T) {
	for i, mends := range [][][2]string{
		{{"i - gamma0", "i + gamma0"}},
		{{"n*T_L", "n*T_I"}, {"theta*beta - A", "theta*mu - A"}, {"back*B4", "back*B2"}, {"- p*alpha*epsilon*", "+ back*"}, {"-p*alpha*B3", "-back*B3"}},
		{{"(alpha1 + alpha1*gamma2/k2 + ", "(gamma1 + alpha1*gamma2/k2 + gamma3*"}, {"delta1 + alpha2", "delta1 + gamma2"}, {"(gamma2 + mu)", "(delta1 + gamma2 + mu)"}},
		{{"K1) - mu) - ", "K1) + mu) - "}, {"k2*I2", "k2"}, {"mu - K4", "mu + K4"}, {"+ lambda_R*(-", "- lambda_R*(-"}, {"*S*(I1 + I2) + mu", "*(I1 + I2) + mu"}},
		{{"(gamma + mu)*(theta + sigma", "1 + (gamma + mu)*(theta + sigma"}, {"u2*lambda_V", "mu*lambda_V"}, {"(lambda_V - lambda_S)", "(lambda_S - lambda_V)"}},
	} {
		for _, mend := range mends {
			p := *audits()[i].Paper
			p.Claims = nil
			for _, f := range audits()[i].Findings {
				if c := f.Claim; f.Verdict == tbmodels.Differs && strings.Contains(c.Printed, mend[0]) {
					c.Printed = strings.Replace(c.Printed, mend[0], mend[1], 1)
					p.Claims = append(p.Claims, c)
				}
			}
			if n := tbmodels.Must(p.Audit(t.Context())).Count(tbmodels.Agrees); n == 0 || n != len(p.Claims) {
				t.Errorf("%s: with %q for %q, %d of %d claims agree", p.Authors, mend[1], mend[0], n, len(p.Claims))
			}
		}
	}
}

func auditOf(ctx context.Context, p *tbmodels.Paper, c data.Claim) (tbmodels.Finding, error) {
	p.Claims = []data.Claim{c}
	audit, err := p.Audit(ctx)
	if err != nil {
		return tbmodels.Finding{}, err
	}
	return audit.Findings[0], nil
}

func TestVerdictRules(t *testing.T) {
	for name, c := range map[string]struct {
		claim data.Claim
		want  tbmodels.Agreement
	}{
		"a printed value decides":     {data.Claim{Printed: "0.06", Compute: "beta"}, tbmodels.Differs},
		"an assumed value does not":   {data.Claim{Printed: "99", Compute: "M"}, tbmodels.Unchecked},
		"nor one that starts a run":   {data.Claim{Holds: "peak(I, none) < 1"}, tbmodels.Unchecked},
		"but it refutes a theorem":    {data.Claim{Holds: "M < 1", Over: "values"}, tbmodels.Differs},
		"true only at these values":   {data.Claim{Printed: "sigma", Compute: "tau", Over: "values"}, tbmodels.Differs},
		"a condition that never held": {data.Claim{Holds: "0 < 1", When: "mu < 0", Over: "values"}, tbmodels.Unchecked},
		"a number that is not there":  {data.Claim{Printed: "0.3", Compute: "R0"}, tbmodels.Differs},
		"a later part that fails":     {data.Claim{Printed: "0.05; 0.3", Compute: "beta; gamma"}, tbmodels.Differs},
	} {
		if f := tbmodels.Must(auditOf(t.Context(), tbmodels.Otoo(), c.claim)); f.Verdict != c.want {
			t.Errorf("%s: got %+v, want %s", name, f, c.want)
		}
	}
}

func TestMalformedClaims(t *testing.T) {
	for want, c := range map[string]data.Claim{
		"needs either":        {Printed: "1; 2", Compute: "R0"},
		"can be over":         {Holds: "0 < 1", Over: "everything"},
		`no "other" model`:    {Holds: "0 < 1", Model: "other"},
		"beta":                {Holds: "betta < 1"},
		"cannot take 1":       {Holds: "jacobian(s) < 1"},
		"no state":            {Holds: "adjoint(q) < 1"},
		"cannot differentiat": {Holds: "rate(growth) < 1"},
		"plain formula":       {Holds: "peak(Rt, none) < 1"},
		"no strategy":         {Holds: "objective(Z) < 1"},
		"is NaN":              {Holds: "coefficient(9) < 1"},
		"nested":              {Holds: "again < 1"},
	} {
		p := tbmodels.Kamalia()
		p.Let["again"] = "free(again)"
		if _, err := auditOf(t.Context(), p, c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", c, err, want)
		}
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := tbmodels.Kamalia().Audit(cancelled); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled audit gave %v", err)
	}
}

var updateAuditPage = flag.Bool("update-audit", false, "rewrite the tables of docs/audit.md")

func TestAuditPageIsCurrent(t *testing.T) {
	const path, marker = "../docs/audit.md", "## Verdicts\n"
	page := string(tbmodels.Must(os.ReadFile(path)))
	introduction, _, _ := strings.Cut(page, marker)
	want := introduction + marker + auditTables()
	if *updateAuditPage {
		if err := os.WriteFile(path, []byte(want), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if page != want {
		t.Error("docs/audit.md is out of date; run: go test ./tbmodels -run AuditPage -update-audit")
	}
}

func auditTables() string {
	var summary, details strings.Builder
	plain := strings.NewReplacer("*", `\*`, "<", `\<`).Replace
	summary.WriteString("\n| Paper | Claims | Agree | Differ | Cannot be checked |\n| --- | --: | --: | --: | --: |\n")
	for _, a := range audits() {
		fmt.Fprintf(&summary, "| %s | %d | %d | %d | %d |\n", a.Paper.Authors, len(a.Findings),
			a.Count(tbmodels.Agrees), a.Count(tbmodels.Differs), a.Count(tbmodels.Unchecked))
		fmt.Fprintf(&details, "\n## %s\n\n%s.\n\n| Place | Claim that differs | Printed | Computed | Remark |\n| --- | --- | --: | --: | --- |\n",
			a.Paper.Authors, a.Paper.Citation)
		for _, f := range a.Findings {
			if f.Verdict != tbmodels.Differs {
				continue
			}
			printed, computed, remark := "", "", f.Claim.Note
			if len(f.Sample) == 0 && !math.IsNaN(f.Computed) {
				printed, computed = f.Printed, fmt.Sprintf("%.5g", f.Computed)
				for _, name := range slices.Sorted(maps.Keys(f.Claim.Set)) {
					remark += fmt.Sprintf(" With %s = %v.", name, f.Claim.Set[name])
				}
				if len(f.RestsOn) > 0 {
					remark += " The numbers use our " + strings.Join(f.RestsOn, ", ") + "."
				}
			}
			fmt.Fprintf(&details, "| %s | %s | %s | %s | %s |\n", f.Claim.Place, plain(f.Claim.About), plain(printed), computed, plain(remark))
		}
	}
	return summary.String() + details.String()
}
