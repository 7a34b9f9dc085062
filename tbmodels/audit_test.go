package tbmodels_test

import (
	"context"
	"errors"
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
		{3, "The other three eigenvalues at the disease-free state, here the leading one", "0.52699", 0.22781498, ""},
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
		{
			{"n*T_L", "n*T_I"}, {"theta*beta - A", "theta*mu - A"}, {"back*B4", "back*B2"},
			{"- p*alpha*epsilon*", "+ back*"}, {"-p*alpha*B3", "-back*B3"},
		},
		{
			{"(alpha1 + alpha1*gamma2/k2 + ", "(gamma1 + alpha1*gamma2/k2 + gamma3*"},
			{"delta1 + alpha2", "delta1 + gamma2"}, {"(gamma2 + mu)", "(delta1 + gamma2 + mu)"},
		},
		{
			{"K1) - mu) - ", "K1) + mu) - "}, {"k2*I2", "k2"}, {"mu - K4", "mu + K4"},
			{"+ lambda_R*(-", "- lambda_R*(-"}, {"*S*(I1 + I2) + mu", "*(I1 + I2) + mu"},
		},
		{
			{"(gamma + mu)*(theta + sigma", "1 + (gamma + mu)*(theta + sigma"}, {"u2*lambda_V", "mu*lambda_V"},
			{"(lambda_V - lambda_S)", "(lambda_S - lambda_V)"},
		},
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
		"even where it matches":       {data.Claim{Printed: "5", Compute: "M"}, tbmodels.Unchecked},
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
