package tbmodels_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/tbmodels"
)

var updateAuditPage = flag.Bool("update-audit", false, "rewrite the tables of docs/audit.md")

func TestAuditPageIsCurrent(t *testing.T) {
	const path, marker = "../docs/audit.md", "## Verdicts\n"
	page := string(tbmodels.Must(os.ReadFile(path)))
	introduction, _, _ := strings.Cut(page, marker)

	want := introduction + marker + auditCounts()
	for _, a := range audits() {
		want += auditSection(a)
	}

	if *updateAuditPage {
		if err := os.WriteFile(path, []byte(want), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if page != want {
		t.Error("docs/audit.md is out of date; run: go test ./tbmodels -run AuditPage -update-audit")
	}
}

// kindsOfRow has the observations last.
var kindsOfRow = []struct {
	kind    data.Kind
	heading string
}{
	{data.ChangesResult, "Changes a result"},
	{data.Repeat, "Follows from another row"},
	{data.ProofGap, "Gap in a proof"},
	{data.Misprint, "Misprint"},
	{data.Transcription, "Perhaps the transcription"},
	{data.Observation, "Observation"},
}

func auditCounts() string {
	differences := kindsOfRow[:len(kindsOfRow)-1]
	page := "\n| Paper | Claims | Agree | Cannot be checked |"
	for _, d := range differences {
		page += " " + d.heading + " |"
	}
	page += "\n| --- |" + strings.Repeat(" --: |", 3+len(differences)) + "\n"

	for _, a := range audits() {
		page += fmt.Sprintf("| %s | %d | %d | %d |", a.Paper.Authors, len(a.Findings)-a.Count(tbmodels.Observed),
			a.Count(tbmodels.Agrees), a.Count(tbmodels.Unchecked))
		for _, d := range differences {
			page += fmt.Sprintf(" %d |", a.Differences(d.kind))
		}
		page += "\n"
	}
	return page
}

func auditSection(a *tbmodels.Audit) string {
	section := fmt.Sprintf("\n## %s\n\n%s.\n", a.Paper.Authors, a.Paper.Citation)
	for _, k := range kindsOfRow {
		var rows string
		for _, f := range a.Findings {
			if f.Claim.Kind == k.kind {
				rows += auditRow(f)
			}
		}
		if rows != "" {
			section += "\n| Place | " + k.heading + " | Printed | Computed | Remark |\n| --- | --- | --: | --: | " +
				"--- |\n" + rows
		}
	}
	return section
}

func auditRow(f tbmodels.Finding) string {
	remark := f.Claim.Note
	if f.Verdict == tbmodels.Observed {
		remark = map[bool]string{true: "Yes, at every point tried.", false: "No."}[f.Holds]
	}
	remark = strings.TrimSpace(remark + " " + f.Claim.Remark)

	var printed, computed string
	if len(f.Sample) == 0 && !math.IsNaN(f.Computed) {
		printed, computed = f.Printed, fmt.Sprintf("%.5g", f.Computed)
		var set []string
		for _, name := range slices.Sorted(maps.Keys(f.Claim.Set)) {
			set = append(set, fmt.Sprintf("%s = %v", name, f.Claim.Set[name]))
		}
		if len(set) > 0 {
			remark += " With " + strings.Join(set, ", ") + "."
		}
		if len(f.RestsOn) > 0 {
			remark += " The numbers use our " + strings.Join(f.RestsOn, ", ") + "."
		}
	}

	plain := strings.NewReplacer("*", `\*`, "<", `\<`).Replace
	return fmt.Sprintf("| %s | %s | %s | %s | %s |\n",
		f.Claim.Place, plain(f.Claim.About), plain(printed), computed, plain(remark))
}
