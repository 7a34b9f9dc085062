package charts

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/tbmodels"
)

// difference is a kind of difference, with its name in a row and in a count.
type difference struct {
	kind         data.Kind
	row, counted string
}

// differences is in order of gravity.
var differences = []difference{
	{kind: data.ChangesResult, row: "differs: changes a result", counted: "changing a result"},
	{kind: data.Repeat, row: "differs: follows from another row", counted: "following from another row"},
	{kind: data.ProofGap, row: "differs: gap in a proof", counted: "in a step of a proof"},
	{kind: data.Misprint, row: "differs: misprint", counted: "by a misprint"},
	{kind: data.Transcription, row: "differs: perhaps the transcription", counted: "perhaps only in the transcription"},
}

// Audit tabulates each claim of a paper: where it stands, the printed and the computed value, and the verdict.
// Differences come first, the gravest at the top, and observations last.
// If verdicts are given, it lists only the claims that got one of them.
func Audit(a *tbmodels.Audit, only ...tbmodels.Agreement) View {
	if a == nil || a.Paper == nil {
		return explain(errNoResult)
	}

	findings := slices.Clone(a.Findings)
	slices.SortStableFunc(findings, func(f, g tbmodels.Finding) int { return cmp.Compare(auditRank(f), auditRank(g)) })

	table := Table{
		Title:   "Printed against computed",
		Columns: []string{"place", "claim", "printed", "computed", "verdict", "remarks"},
		Caption: "For a formula the table gives its value, and for an inequality its bound. A general claim is " +
			"tried at many sampled points, which can refute it but not prove it; the row shows the first that " +
			"fails, or else the first.",
	}
	for _, f := range findings {
		if len(only) > 0 && !slices.Contains(only, f.Verdict) {
			continue
		}
		var computed any
		if linear.Finite(f.Computed) {
			computed = f.Computed
		}
		printed := printedSigns.Replace(f.Printed)
		table.Add(f.Claim.Place, f.Claim.About, printed, computed, auditVerdict(f), remarks(a.Paper, f))
	}
	if len(only) > 0 && !slices.Contains(only, tbmodels.Differs) {
		findings = nil
	}
	return Group(Note("%s", auditSummary(a)), typesetter{model: a.Paper.Controlled, ofPaper: true}.view(table), rightFormulas(a, findings))
}

// gravity is the place of a finding's kind among the differences. One without a kind comes after them.
func gravity(f tbmodels.Finding) int {
	if i := slices.IndexFunc(differences, func(d difference) bool { return d.kind == f.Claim.Kind }); i >= 0 {
		return i
	}
	return len(differences)
}

func auditRank(f tbmodels.Finding) int {
	if f.Verdict == tbmodels.Differs {
		return gravity(f)
	}
	rest := []tbmodels.Agreement{tbmodels.Agrees, tbmodels.Unchecked, tbmodels.Observed}
	return len(differences) + 1 + slices.Index(rest, f.Verdict)
}

func auditVerdict(f tbmodels.Finding) View {
	switch i := gravity(f); {
	case f.Verdict == tbmodels.Agrees:
		return Good("%s", f.Verdict)
	case f.Verdict != tbmodels.Differs:
		return Note("%s", f.Verdict)
	case i == len(differences):
		return Bad("%s", f.Verdict)
	case f.Claim.Kind == data.ChangesResult:
		return Bad("%s", differences[i].row)
	default:
		return Warning("%s", differences[i].row)
	}
}

func auditSummary(a *tbmodels.Audit) string {
	observations := a.Count(tbmodels.Observed)
	summary := fmt.Sprintf("Of %d claims of %s, %d agree, %d differ and %d cannot be checked from what is printed.",
		len(a.Findings)-observations, a.Paper.Authors,
		a.Count(tbmodels.Agrees), a.Count(tbmodels.Differs), a.Count(tbmodels.Unchecked))

	var counts []string
	for _, d := range differences {
		if n := a.Differences(d.kind); n > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", n, d.counted))
		}
	}
	if len(counts) > 0 {
		summary += " Those that differ: " + strings.Join(counts, ", ") + "."
	}
	if observations > 0 {
		summary += " Observations are our own questions, and are not counted."
	}
	return summary
}

// printedSigns sets a printed value as the table sets numbers, and leaves its digits alone.
var printedSigns = strings.NewReplacer("<=", "≤", ">=", "≥", "e-0", "e−", "e+0", "e", "-", "−")

func remarks(p *tbmodels.Paper, f tbmodels.Finding) string {
	parts := []string{outcomeOfClaim(f), f.Claim.Remark}
	if f.Reason != "" {
		parts = slices.Insert(parts, 0, sentence(f.Reason))
	}
	if len(f.Claim.Set) > 0 {
		parts = append(parts, "With "+listValues(f.Claim.Set)+".")
	}
	if f.Verdict == tbmodels.Agrees && f.Comparisons > 1 {
		parts = append(parts, fmt.Sprintf("Passed %d comparisons.", f.Comparisons))
	} else if len(f.Sample) > 0 {
		parts = append(parts, "At a sampled point.")
	}
	parts = append(parts, ourValues(p, f)...)
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " ")
}

// outcomeOfClaim says what the verdict leaves open: the cause, the answer, or how the comparison came out.
func outcomeOfClaim(f tbmodels.Finding) string {
	switch {
	case f.Verdict == tbmodels.Differs:
		return f.Claim.Note
	case f.Verdict == tbmodels.Agrees || f.Reason != "":
		return ""
	case f.Verdict == tbmodels.Observed && f.Holds && f.Claim.Over != "":
		return "Yes, at every point tried."
	case f.Verdict == tbmodels.Observed && f.Holds:
		return "Yes."
	case f.Verdict == tbmodels.Observed:
		return "No."
	case f.Claim.Fitted && f.Holds:
		return "It matches, but our values were fitted to it."
	case f.Claim.Fitted:
		return "Our values were fitted to it, and miss it."
	case f.Holds:
		return "It matches with our values."
	default:
		return "It does not match with our values."
	}
}

// ourValues names the values behind a finding that the paper does not print.
func ourValues(p *tbmodels.Paper, f tbmodels.Finding) []string {
	const listed = 4
	lead := "Rests on"
	if f.Verdict != tbmodels.Unchecked && f.Claim.Over != "" {
		lead = "The example uses" // a general claim is wrong whatever we assume
	}

	var parts []string
	for _, origin := range []data.Origin{data.Assumed, data.Inferred} {
		names := slices.DeleteFunc(slices.Clone(f.RestsOn), func(name string) bool {
			source, _ := p.Source(name)
			return source.Origin != origin
		})
		if len(names) > listed {
			parts = append(parts, fmt.Sprintf("%s %d %s values.", lead, len(names), origin))
		} else if len(names) > 0 {
			parts = append(parts, fmt.Sprintf("%s %s %s.", lead, origin, strings.Join(names, ", ")))
		}
	}
	return parts
}
