package system

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// otherLetters has the usual stand-ins for the letters that proofs and conditions introduce.
var otherLetters = map[string][]string{
	"N": {"N_tot"}, "T": {"t_f"}, "Φ": {"Ψ"}, "z": {"y", "w"}, "x": {"X"}, "p": {"P", "χ"},
	"a1": {"c1", "b1"}, "H1": {"Δ1"},
}

// OwnLetter returns a letter for something that is no part of the model, such as the horizon T: that one, or if the
// model has it a stand-in, or else the letter under a tilde. A letter followed by 1 stands for a whole series.
func (d *Definition) OwnLetter(usual string) string {
	if usual == "N" && d.isTotal(d.Lookup(usual)) {
		return usual
	}
	for _, letter := range append([]string{usual}, otherLetters[usual]...) {
		if !d.hasLetter(letter) {
			return letter
		}
	}
	stem := strings.TrimSuffix(usual, "1")
	return stem + expr.Tilde + usual[len(stem):]
}

// hasLetter reports whether any name of the model is typeset as the letter is.
func (d *Definition) hasLetter(letter string) bool {
	spellings := []string{letter}
	if stem, isSeries := strings.CutSuffix(letter, "1"); isSeries {
		for k := 1; k <= 9; k++ {
			spellings = append(spellings, stem+strconv.Itoa(k), stem+"_"+strconv.Itoa(k))
		}
	}
	has := func(name string) bool { return d.Lookup(name) != nil || d.Array(name) != nil }
	return slices.ContainsFunc(spellings, func(name string) bool { return has(name) || has(expr.SpellGreek(name)) })
}

// isTotal reports whether a formula is the plain sum of all the states.
func (d *Definition) isTotal(n *expr.Node) bool {
	if n == nil {
		return false
	}
	isPlainSum, counted := true, map[int]bool{}
	var add func(*expr.Node)
	add = func(n *expr.Node) {
		switch {
		case !isPlainSum:
		case n.Op == expr.Var && n.Slot.Class == expr.State && !counted[n.Slot.Index]:
			counted[n.Slot.Index] = true
		case n.Op == expr.Add:
			add(n.A)
			add(n.B)
		case n.Name != "" && n.A != nil:
			add(n.A)
		default:
			isPlainSum = false
		}
	}
	add(n)
	return isPlainSum && len(counted) == len(d.States)
}
