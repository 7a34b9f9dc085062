package tex

import (
	"testing"

	"github.com/tblab-go/tblab/internal/lang/lower"
)

func TestEveryNotationOfTheLanguageConverts(t *testing.T) {
	model, err := lower.Parse(`strata age = 0 to 2
		strata hiv = neg, β_1
		state T_L[age, hiv] = 1
		let x = if(1 <= t < 2 and not t == 3 or t != 4, mod(t, 2), floor(t))*sum(T_L)
		let y = smooth(t, 1: 1, 2: 1, 3: 1, 4: 1, 5: 1, 6: 1, 7: 1)
		T_L[a in 0 to 1, β_1] -> T_L[a + 1, neg] : x*y*sum(b in 0 to 1, h, T_L[b, h])
		ageing age : [1, 1/2]`)
	if err != nil {
		t.Fatal(err)
	}

	formulas := []string{model.Lets[0].Value.LaTeX(), model.Lets[1].Value.LaTeX(), model.Field[1].LaTeX()}
	for _, s := range model.Indexed {
		formulas = append(formulas, s.Value.LaTeX(), s.To.Node.LaTeX())
	}
	for _, formula := range formulas {
		if _, err := MathML(formula); err != nil {
			t.Errorf("%s: %v", formula, err)
		}
	}
}
