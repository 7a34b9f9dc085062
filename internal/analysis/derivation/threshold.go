package derivation

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/tblab-go/tblab/internal/analysis/reproduction"
	"github.com/tblab-go/tblab/internal/analysis/threshold"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// Threshold is where R0 = 1, and what happens there.
type Threshold struct {
	*threshold.Crossing
	// A and B are Castillo-Chavez and Song's coefficients, unless WhyNoDirection says why there are none.
	A, B           float64
	WhyNoDirection error
	Backward       *threshold.Condition
}

func (t *sheet) threshold() error {
	s := t.exact
	usual, err := threshold.Usual(s, t.number)
	crossing := usual
	if t.vary != nil {
		crossing, err = threshold.Find(s, t.number, t.vary)
	}
	if err != nil {
		return err
	}

	input := crossing.Input
	result := &Threshold{Crossing: crossing}
	there, err := t.model.With(system.Values{input.Name: crossing.Value})
	var numerical *reproduction.Result
	if err = cmp.Or(err, crossing.OutOfReach); err == nil {
		numerical, err = reproduction.Basic(t.ctx, there)
	}
	switch {
	case err != nil:
		// The formula has been put into that of R0, which was checked at the model's values.
		result.WhyNoDirection = fmt.Errorf("the threshold is out of reach: %w", reason(err))
	case !agrees(numerical.Value, 1, 0):
		return mismatch("R0 at the threshold", 1, numerical.Value)
	case t.isGrowing():
		result.WhyNoDirection = errGrowing
	default:
		result.A, result.B, result.WhyNoDirection = threshold.Coefficients(s, t.DiseaseFree, crossing)
	}

	if result.WhyNoDirection == nil && result.A == 0 {
		result.WhyNoDirection = errors.New("a = 0, so terms of higher order decide the direction")
	}
	if result.WhyNoDirection == nil && t.reduction != nil {
		// Without the condition, the direction at these values still stands.
		_ = s.Try(workLimit/5, func() error { result.Backward = t.backward(result, usual); return nil })
	}
	t.Threshold = result
	return nil
}

// backward returns the condition for a backward bifurcation, if it agrees with the sign of a.
func (t *sheet) backward(result *Threshold, usual *threshold.Crossing) *threshold.Condition {
	condition := threshold.Backward(t.exact, t.number, t.reduction, cmp.Or(usual, result.Crossing))
	if condition == nil {
		return nil
	}

	sign := float64(condition.Sign)
	if condition.Formula != nil {
		sign = expr.Eval(condition.Formula, result.Env)
	}
	if !(sign*result.A > 0) {
		return nil
	}
	return condition
}
