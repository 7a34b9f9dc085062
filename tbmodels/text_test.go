package tbmodels_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/tbmodels"
)

// folderWith writes files into a new folder.
func folderWith(t *testing.T, files map[string]string) string {
	folder := t.TempDir()
	for name, text := range files {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestTextKeepsIndicesTablesAndDerivedParameters(t *testing.T) {
	folder := folderWith(t, map[string]string{
		"data/contacts.csv": "\ufeff;Adult;Child\r\nadult;4,5;3\r\nchild;2;1,25\r\n",
		"births.csv":        "year,births\n2000,10\n2010,30\n",
		"my.model": `horizon 2005 to 2010
			strata age = child, adult
			param C[age, age] = table "data/contacts.csv"
			param life = 50
			param mu[age] = [1, 2]/life
			let births = linear(t, table "births.csv")
			state S[age] = 100
			-> S[child] : births
			S[a] -> : mu[a]*sum(b, C[a, b]*S[b])`,
	})
	m := tbmodels.Must(tbmodels.Load(filepath.Join(folder, "my.model")))
	m = tbmodels.Must(m.With(tbmodels.Values{"mu[ adult ]": 0.3, "C[adult, child]": 7, "S[child]": 5}))
	if !strings.Contains(m.Text(), "S[a] -> : mu[a]*sum(b, C[a, b]*S[b])") {
		t.Errorf("the text has lost its indices:\n%s", m.Text())
	}

	copied := tbmodels.Must(tbmodels.Must(tbmodels.Parse("text", m.Text())).With(tbmodels.Values{"life": 10}))
	plain := tbmodels.Must(tbmodels.Must(tbmodels.Parse("plain", m.Expansion())).With(tbmodels.Values{"life": 10}))
	for name, want := range map[string]float64{
		"C[child,child]": 1.25, "C[child,adult]": 2, "C[adult,child]": 7, "C[adult,adult]": 4.5,
		"mu[child]": 0.1, "mu[adult]": 0.3, "S[child]": 5, "S[adult]": 100, "births": 20,
	} {
		plainName := strings.NewReplacer("[", "_", ",", "_", "]", "").Replace(name)
		got, also := tbmodels.Must(copied.Value(name)), tbmodels.Must(plain.Value(plainName))
		if got != want || also != want {
			t.Errorf("%s is %v from the text and %v from the expansion, want %v", name, got, also, want)
		}
	}
}

func TestTablesStayInTheModelsFolder(t *testing.T) {
	const rows = "0,1\n1,2\n"
	folder := folderWith(t, map[string]string{"private.csv": rows, "model/own.csv": rows})
	for link, target := range map[string]string{"out.csv": "../private.csv", "up": "..", "in.csv": "own.csv"} {
		if err := os.Symlink(target, filepath.Join(folder, "model", link)); err != nil {
			t.Skip("links cannot be made here: ", err)
		}
	}

	for path, want := range map[string]string{
		"own.csv": "", "in.csv": "", "../private.csv": "outside", filepath.Join(folder, "private.csv"): "outside",
		"out.csv": "escapes", "up/private.csv": "escapes", "none.csv": "there is no file", ".": "not an ordinary file",
	} {
		file := filepath.Join(folder, "model", "my.model")
		text := "state S = 1\ndS/dt = linear(t, table \"" + filepath.ToSlash(path) + "\")"
		if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := tbmodels.Load(file)
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("for %s got %v, want %q", path, err, want)
		}
	}
}

func TestKnotsStayInOrderWhenParametersChange(t *testing.T) {
	m := tbmodels.Must(tbmodels.Parse("knots", `param first = 5
		param last = first + 2
		state S = 0
		dS/dt = linear(t, 0: 0, first: 1, last: 3, 10: 0)`))
	if _, err := m.With(tbmodels.Values{"first": 7}); err != nil {
		t.Error(err)
	}
	_, err := m.With(tbmodels.Values{"first": 8.5})
	if err == nil || !strings.Contains(err.Error(), "out of order: 10 is not after last = 10.5") {
		t.Errorf("got %v", err)
	}
}

// Regrouping may change no total: neither the people nor their contacts.
func TestRegroupingIndiasContactsKeepsTotals(t *testing.T) {
	t.Chdir("..")
	if _, err := os.Stat("../shared/data/india-ages.csv"); err != nil {
		t.Skip("the published files are not here")
	}
	t.Chdir("../shared/data")

	m := tbmodels.Must(tbmodels.Parse("india", `strata band = 0 to 75 by 5
		strata age = child, adult, old
		param published[band, band] = table "india-contacts-prem2021.csv"
		param banded[band] = regroup(table "india-ages.csv")
		param C[age, age] = regroup(table "india-contacts-prem2021.csv", from: 0 to 75 by 5, to: [0, 15, 65],
			population: table "india-ages.csv")
		state S[age] = regroup(table "india-ages.csv", to: [0, 15, 65])
		dS[a]/dt = 0
		let before = sum(a in 0 to 10, b in 15 to 60, banded[a]*published[a, b])
		let after = S[child]*C[child, adult]`))
	before, after := tbmodels.Must(m.Value("before")), tbmodels.Must(m.Value("after"))
	if math.Abs(after/before-1) > 1e-12 {
		t.Errorf("children have %v contacts with adults, and had %v", after, before)
	}
	notes := strings.Join(m.Notes(), "\n")
	if !strings.Contains(notes, "reciprocal") || strings.Contains(notes, "check which") {
		t.Errorf("the notes are:\n%s", notes)
	}
}
