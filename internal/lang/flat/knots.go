package flat

import (
	"fmt"
	"math"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/syntax"
)

// Knots are those of one linear, steps or smooth. They are formulas of parameters.
type Knots struct {
	Function string
	Places   []*expr.Node
	At       []Position
}

// Check returns the mistake if, at these values of the parameters, the knots do not ascend.
func (k Knots) Check(env *expr.Env) *syntax.Error {
	describe := func(i int, value float64) string {
		if k.Places[i].Uses(expr.Of(expr.Param)) {
			return fmt.Sprintf("%v = %s", k.Places[i], expr.FormatNumber(value))
		}
		return expr.FormatNumber(value)
	}

	before := math.Inf(-1)
	for i, place := range k.Places {
		value := expr.Eval(place, env)
		mistake := &syntax.Error{Position: k.At[i], Suggestion: "list them from the earliest to the latest, each once"}
		switch {
		case math.IsNaN(value) || math.IsInf(value, 0):
			mistake.Cause = fmt.Sprintf("the knot %v of %s comes to %v", place, k.Function, value)
			mistake.Suggestion = "correct the value or the parameters in it"
			return mistake
		case value <= before:
			mistake.Cause = fmt.Sprintf("the knots of %s are out of order: %s is not after %s",
				k.Function, describe(i, value), describe(i-1, before))
			return mistake
		}
		before = value
	}
	return nil
}
