package threshold

import (
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/lang/expr"
)

// outOfReach says which value that the model has now would lose its meaning at a crossing, or is nil.
func outOfReach(s *rational.Sheet, c *Crossing) error {
	turnsNegative := func(formula *expr.Node) bool {
		there, gross := expr.Measure(formula, c.Env)
		return there < -1e-12*gross && expr.Eval(formula, s.Ring.Env) >= 0
	}
	if turnsNegative(c.Input) {
		return fmt.Errorf("%s would have to be negative", c.Input.Name)
	}
	for _, share := range s.Assumptions() {
		if turnsNegative(expr.Minus(expr.One, share)) {
			return fmt.Errorf("%v is a share, and would have to be above 1", share)
		}
	}

	// What is left of a whole, as in 1 - e/100, and each rate of infection.
	written := slices.Clone(s.Model.Field)
	used := expr.Slots(written...)
	for _, d := range slices.Backward(s.Model.Params) {
		if formula := s.Follows[d.Node.Slot]; formula != nil && used[d.Node.Slot] {
			written = append(written, formula)
			for slot := range expr.Slots(formula) {
				used[slot] = true
			}
		}
	}
	var rates []*expr.Node
	expr.Walk(func(n *expr.Node) {
		if isRemainder(n) && !n.Uses(byState) {
			rates = append(rates, s.Node(s.Read(n)))
		}
	}, written...)
	for _, t := range slices.Concat(s.Infections...) {
		rates = append(rates, s.Node(t.Coefficient))
	}
	if k := slices.IndexFunc(rates, turnsNegative); k >= 0 {
		return fmt.Errorf("%v would have to be negative", rates[k])
	}
	return nil
}

// isRemainder reports whether a formula takes something from a positive number.
func isRemainder(n *expr.Node) bool {
	return n.Op == expr.Sub && (n.A.Op == expr.Num && n.A.Value > 0 || isRemainder(n.A))
}
