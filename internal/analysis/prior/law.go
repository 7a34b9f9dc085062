// Package prior gives meaning to the priors in a model's text: their densities and quantiles, and a change of
// variables that frees each parameter of its bounds.
package prior

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// Law is a prior whose arguments are numbers.
type Law struct {
	// Low and High bound its values, and may be infinite.
	Low, High float64

	family    string
	arguments []float64
	whole     distribution // before truncation
	// below and mass are the probabilities that the whole law gives to values under Low, and from there to High.
	below, mass, logMass float64
}

type distribution interface {
	LogProb(x float64) float64
	CDF(x float64) float64
	Quantile(p float64) float64
}

// NewLaw evaluates a prior at the values of the parameters.
func NewLaw(p flat.Prior, params []float64) (Law, error) {
	env := &expr.Env{expr.Param: params}
	l := Law{family: p.Family, High: math.Inf(1), mass: 1}
	for _, argument := range p.Arguments {
		l.arguments = append(l.arguments, expr.Eval(argument, env))
	}

	a, b := l.arguments[0], l.arguments[len(l.arguments)-1]
	valid, need := b > 0, "a positive second argument"
	switch p.Family {
	case "normal":
		l.whole, l.Low = distuv.Normal{Mu: a, Sigma: b}, math.Inf(-1)
	case "cauchy":
		l.whole, l.Low = distuv.StudentsT{Mu: a, Sigma: b, Nu: 1}, math.Inf(-1)
	case "lognormal":
		l.whole = distuv.LogNormal{Mu: a, Sigma: b}
	case "uniform":
		l.whole, l.Low, l.High = distuv.Uniform{Min: a, Max: b}, a, b
		valid, need = a < b, "its low end below its high end"
	case "beta":
		l.whole, l.High = distuv.Beta{Alpha: a, Beta: b}, 1
		valid, need = a > 0 && b > 0, "positive arguments"
	case "gamma":
		l.whole = distuv.Gamma{Alpha: a, Beta: b}
		valid, need = a > 0 && b > 0, "positive arguments"
	default:
		l.whole, need = distuv.Exponential{Rate: a}, "a positive rate"
	}
	if !valid || !linear.Finite(a, b) {
		return Law{}, fmt.Errorf("%s needs finite numbers, and %s", l.untruncated(), need)
	}

	low, high := l.Low, l.High
	if p.Lower != nil {
		low = expr.Eval(p.Lower, env)
	}
	if p.Upper != nil {
		high = expr.Eval(p.Upper, env)
	}
	return l.within(low, high)
}

// within truncates the law.
func (l Law) within(low, high float64) (Law, error) {
	if !(low < high) {
		return Law{}, errors.New("its lower bound must be below its upper bound")
	}
	above := l.below + l.mass
	if low >= l.High || high <= l.Low {
		l.below = above
	} else {
		if low > l.Low {
			l.Low, l.below = low, l.whole.CDF(low)
		}
		if high < l.High {
			l.High, above = high, l.whole.CDF(high)
		}
	}
	if l.mass = above - l.below; !(l.mass > 1e-9) {
		return Law{}, fmt.Errorf("%s gives next to no weight to values from %v to %v", l.untruncated(), low, high)
	}
	l.logMass = math.Log(l.mass)
	return l, nil
}

// LogDensity is that of a value within the bounds.
func (l Law) LogDensity(x float64) float64 { return l.whole.LogProb(x) - l.logMass }

// Quantile returns the value that a share p of the law lies below.
func (l Law) Quantile(p float64) float64 {
	const edge = 1e-15
	return min(max(l.whole.Quantile(min(max(l.below+p*l.mass, edge), 1-edge)), l.Low), l.High)
}

// Bound maps any real number to a value of the law, and returns the logarithm of the map's slope.
// Products of positive rates, which is what data mostly fix, become straight lines.
func (l Law) Bound(free float64) (x, logSlope float64) {
	switch hasLow, hasHigh := linear.Finite(l.Low), linear.Finite(l.High); {
	case hasLow && hasHigh:
		width, size := l.High-l.Low, math.Abs(free)
		odds := math.Exp(-size)
		x = l.Low + width*odds/(1+odds)
		if free > 0 {
			x = l.High - width*odds/(1+odds)
		}
		return x, math.Log(width) - size - 2*math.Log1p(odds)
	case hasLow:
		return l.Low + math.Exp(free), free
	case hasHigh:
		return l.High - math.Exp(-free), -free
	case l.family == "cauchy":
		return l.arguments[0] + l.arguments[1]*math.Sinh(free), math.Log(l.arguments[1] * math.Cosh(free))
	}
	return l.arguments[0] + l.arguments[1]*free, math.Log(l.arguments[1])
}

// Free is the inverse of [Law.Bound]. It is not finite at or beyond the bounds.
func (l Law) Free(x float64) float64 {
	switch hasLow, hasHigh := linear.Finite(l.Low), linear.Finite(l.High); {
	case hasLow && hasHigh:
		return math.Log(x-l.Low) - math.Log(l.High-x)
	case hasLow:
		return math.Log(x - l.Low)
	case hasHigh:
		return -math.Log(l.High - x)
	case l.family == "cauchy":
		return math.Asinh((x - l.arguments[0]) / l.arguments[1])
	}
	return (x - l.arguments[0]) / l.arguments[1]
}

func (l Law) untruncated() string {
	texts := make([]string, len(l.arguments))
	for i, argument := range l.arguments {
		texts[i] = fmt.Sprintf("%.4g", argument)
	}
	return l.family + "(" + strings.Join(texts, ", ") + ")"
}

// Text writes a prior as the model language does.
func Text(p flat.Prior) string {
	var arguments []string
	for _, argument := range p.Arguments {
		arguments = append(arguments, argument.String())
	}
	text := p.Family + "(" + strings.Join(arguments, ", ") + ")"
	if p.Lower == nil && p.Upper == nil {
		return text
	}
	low, high := "-inf", "inf"
	if p.Lower != nil {
		low = p.Lower.String()
	}
	if p.Upper != nil {
		high = p.Upper.String()
	}
	return text + " in [" + low + ", " + high + "]"
}

// Formulas returns all that a prior is written in terms of.
func Formulas(p flat.Prior) []*expr.Node {
	formulas := append([]*expr.Node{p.Lower, p.Upper}, p.Arguments...)
	return slices.DeleteFunc(formulas, func(n *expr.Node) bool { return n == nil })
}
