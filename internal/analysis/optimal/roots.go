package optimal

import (
	"cmp"
	"math"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// rootExponent returns the exponent of a power of a control, if that may be fractional, and otherwise nil.
func rootExponent(n *expr.Node) *expr.Node {
	switch {
	case n.A == nil || !n.A.Uses(expr.Of(expr.Control)):
		return nil
	case n.Op == expr.Sqrt:
		return expr.Number(0.5)
	case n.Op == expr.Pow && (n.B.Op != expr.Num || n.B.Value != math.Round(n.B.Value)):
		return n.B
	}
	return nil
}

// roundedRoot returns z^exponent with a finite slope at 0. It is exact there, and elsewhere to the width's square.
func roundedRoot(z, exponent, width *expr.Node) *expr.Node {
	shift := expr.Times(width, expr.Over(width, expr.Plus(width, z)))
	return expr.Times(z, expr.Power(expr.Plus(z, shift), expr.Minus(exponent, expr.One)))
}

// rootedControls lists the controls that stand under a root, a logarithm or a power that may be fractional.
// Where such a control reaches a bound, a slope can be infinite or 0/0 although the value is finite.
var rootedControls = system.Derive(func(d *system.Definition) (rooted []int) {
	var arguments []*expr.Node
	expr.Walk(func(n *expr.Node) {
		if rootExponent(n) != nil || n.Op == expr.Log {
			arguments = append(arguments, n.A)
		}
	}, formulasOf(d).all()...)

	used := expr.Slots(arguments...)
	for j, control := range d.Controls {
		if used[control.Node.Slot] {
			rooted = append(rooted, j)
		}
	}
	return rooted
})

// offBounds returns all the controls, with each rooted one moved a hair inside its bounds, where slopes are finite.
func (s *controlSystem) offBounds(u []float64) []float64 {
	const hair = 1e-9
	if len(s.rooted) == 0 {
		return u
	}
	s.inside = append(s.inside[:0], u...)
	for _, j := range s.rooted {
		lower, upper := s.model.Lower[j], s.model.Upper[j]
		margin := hair * cmp.Or(max(upper-lower, math.Abs(lower), math.Abs(upper)), 1)
		s.inside[j] = max(min(u[j], upper-margin), lower+margin)
	}
	return s.inside
}
