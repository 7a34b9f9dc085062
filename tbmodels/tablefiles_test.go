package tbmodels_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/tblab-go/tblab/tbmodels"
)

// withTable loads a model beside a table named x, and returns its text and notes, or else its error.
func withTable(t *testing.T, model, contents string) string {
	t.Helper()
	folder := t.TempDir()
	for name, text := range map[string]string{"m.model": model, "x": contents, "ages": "age,n\n0,1\n15,1\n"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	m, err := tbmodels.Load(filepath.Join(folder, "m.model"))
	if err != nil {
		return err.Error()
	}
	return m.Text() + strings.Join(m.Notes(), "\n")
}

func TestAModelsTablesAreCheckedAsDataAre(t *testing.T) {
	const (
		curve  = "horizon 2000 to 2010\nstate I = 1\nI -> : linear(t, table \"x\")*I"
		ages   = "strata age = 0, 15\nstate I[age] = 1\nI[a] -> : I[a]\n"
		people = ages + `param p[age] = regroup(table "x")`
		named  = "strata age = child, adult\nstate I[age] = table \"x\"\nI[a] -> : I[a]"
		matrix = ages + `param C[age, age] = regroup(table "x", population: table "ages"`
		pairs  = "0-14,0-14,1\n0-14,15+,2\n15+,0-14,3\n15+,15+,4\n"
	)
	inDays := strings.Replace(curve, "2000 to 2010", `730 "day"`, 1)
	for _, c := range [][3]string{
		{curve, "date,rate\n2000-01-01,3\n2005-07-01,2\n", "2000: 3, 2005.5: 2"},
		{curve, "rate,date\n3,2000-01-01\n2,2005-07-01\n", "2000: 3, 2005.5: 2"},
		{curve, "month,rate\n200001,3\n200507,2\n", "2000: 3, 2005.5: 2"},
		{curve, "year,quarter,rate\n2000,1,3\n2000,3,2\n", "2000: 3, 2000.5: 2"},
		{curve, "what,2000,2001,2002\nrate,3,2,1\n", "2000: 3, 2001: 2, 2002: 1"},
		{curve, "year,rate\n2000,3\n2005,2\nTotal,5\n", "line 4 is a total"},
		{curve, "year,a,b\n2000,3,1\n2005,2,1\n", `add column "heading"`},
		{curve, "date,rate\n01/02/2000,3\n01/03/2000,2\n", "ambiguous"},
		{curve, "date,rate\n36526,3\n38353,2\n", "date written as a number"},
		{inDays, "date,rate\n2000-01-01,3\n2000-07-01,2\n", "does not count calendar years"},
		{curve, "2000,-999\n2005,2\n", "code for a missing value"},
		{curve, "2000,#DIV/0!\n2005,2\n", "spreadsheet error"},
		{named, "child,-999\nadult,2\n", "code for a missing value"},
		{named, "age,n\nMay-14,1\n15+,2\n", "is a date"},
		{people, "age,n\n0-4,1\n05-Sep,2\n15+,3\n", "is a date"},
		{people, "age,n\n0-4,1\n2014-05-01,2\n15+,3\n", "is a date"},
		{people, "age,n\n0-4,1\n41760,2\n15+,3\n", "is a date"},
		{people, "age,n\n0 ans,1\n5 years,2\nAge 15,4\n", "[3, 4]"},
		{matrix + ")", pairs, "[[1, 2], [3, 4]]"},
		{matrix + ", participants: columns)", "a,b,n\n" + pairs, "[[1, 3], [2, 4]]"},
		{matrix + ")", "contact,participant,n\n" + pairs, "[[1, 3], [2, 4]]"},
		{matrix + ", participants: columns)", "participant,contact,n\n" + pairs, "[[1, 2], [3, 4]]"},
		{matrix + ")", "a,b,n\n" + pairs + "15+,15+,5\n", "5 rows for 2 by 2"},
	} {
		if got := withTable(t, c[0], c[1]); !strings.Contains(strings.Join(strings.Fields(got), " "), c[2]) {
			t.Errorf("%q gives\n%s\nwant %s", c[1], got, c[2])
		}
	}
}

func TestAModelNamesItsSheet(t *testing.T) {
	book := excelize.NewFile()
	for name, values := range map[string][]any{"low": {1, 2}, "high": {3, 4}} {
		tbmodels.Must(book.NewSheet(name))
		if err := book.SetSheetRow(name, "A1", &values); err != nil {
			t.Fatal(err)
		}
	}
	contents := tbmodels.Must(book.WriteToBuffer()).String()
	const model = "strata age = child, adult\nstate I[age] = 1\nI[a] -> : I[a]\nparam p[age] = table \"x\""
	for _, c := range [][2]string{{"", `add sheet "name"`}, {` sheet "high"`, "[3, 4]"}, {` sheet "low"`, `"low" is read`}} {
		if got := withTable(t, model+c[0], contents); !strings.Contains(got, c[1]) {
			t.Errorf("got %s, want %s", got, c[1])
		}
	}
}
