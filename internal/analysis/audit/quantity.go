package audit

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/analysis/optimal"
	"github.com/tblab-go/tblab/internal/analysis/positivity"
	"github.com/tblab-go/tblab/internal/analysis/reproduction"
	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/hurwitz"
	"github.com/tblab-go/tblab/internal/system"
)

// claimQuantity is something that a claim can ask the model for. docs/claims.md lists them.
type claimQuantity struct {
	fewest, most int  // arguments
	local        bool // it depends on the state
	yields       bool // a model's own name takes precedence
	compute      func(p claimPoint, ctx context.Context, arguments []string) (float64, error)
}

func quantityNamed(name string) claimQuantity {
	switch name {
	case "R0":
		return claimQuantity{compute: claimPoint.basicNumber}
	case "Rt":
		return claimQuantity{local: true, compute: claimPoint.effectiveNumber}
	case "index":
		return claimQuantity{fewest: 1, most: 2, compute: claimPoint.index}
	case "leaks":
		return claimQuantity{compute: claimPoint.leaks}
	case "free":
		return claimQuantity{fewest: 1, most: 1, compute: atEquilibrium(equilibria.DiseaseFree)}
	case "endemic":
		return claimQuantity{fewest: 1, most: 1, compute: atEquilibrium(equilibria.Endemic)}
	case "given":
		return claimQuantity{fewest: 3, most: 3, local: true, compute: claimPoint.given}
	case "rate":
		return claimQuantity{fewest: 1, most: 1, local: true, compute: claimPoint.rate}
	case "jacobian":
		return claimQuantity{fewest: 2, most: 2, local: true, compute: claimPoint.jacobianEntry}
	case "growth":
		return claimQuantity{local: true, compute: ofSpectrum(growth)}
	case "distance":
		return claimQuantity{fewest: 1, most: 1, local: true, compute: ofSpectrum(distanceToSpectrum)}
	case "coefficient":
		return claimQuantity{fewest: 1, most: math.MaxInt, local: true, compute: ofSpectrum(deflatedCoefficient)}
	case "eventual":
		return claimQuantity{fewest: 1, most: 1, local: true, yields: true, compute: claimPoint.eventual}
	case "convexity":
		return claimQuantity{local: true, yields: true, compute: claimPoint.convexity}
	case "nonlinearity":
		return claimQuantity{local: true, yields: true, compute: claimPoint.nonlinearity}
	case "adjoint":
		return claimQuantity{fewest: 1, most: 1, local: true, compute: claimPoint.adjoint}
	case "law":
		return claimQuantity{fewest: 1, most: 1, local: true, compute: claimPoint.law}
	}
	return runQuantityNamed(name)
}

func (p claimPoint) basicNumber(context.Context, []string) (float64, error) {
	r, err := p.reproduction()
	if err != nil {
		return 0, err
	}
	return r.Value, nil
}

func (p claimPoint) effectiveNumber(context.Context, []string) (float64, error) {
	return reproduction.EffectiveAt(p.System, p.env)
}

func (p claimPoint) index(ctx context.Context, arguments []string) (float64, error) {
	all := system.Names(p.Def.Params)
	j := slices.Index(all, arguments[0])
	if j < 0 {
		return 0, flat.UnknownName("parameter", arguments[0], all)
	}
	if len(arguments) == 2 {
		f, err := p.plain(arguments[1])
		if err != nil {
			return 0, err
		}
		slope := expr.Gradient(f, expr.Of(expr.Param)).By(expr.Param, j)
		return p.valueOf(ctx, expr.Over(expr.Times(p.Def.Params[j].Node, slope), f), nil)
	}
	r, err := p.reproduction()
	if err != nil {
		return 0, err
	}
	indices, _, err := r.Sensitivity(ctx)
	if err != nil {
		return 0, err
	}
	for _, index := range indices {
		if index.Parameter == arguments[0] {
			return index.Value, nil
		}
	}
	return 0, system.NoAnswer("sensitivity index", "R0 has none for %s", arguments[0])
}

func (p claimPoint) leaks(context.Context, []string) (float64, error) {
	proof, faces := positivity.Examine(p.System)
	count := 0.0
	if proof == positivity.Undecided {
		return 0, fmt.Errorf("the positivity of %s is undecided", p.Def.Name)
	}
	for _, face := range faces {
		if face.Proof == positivity.Refuted {
			count++
		}
	}
	return count, nil
}

func (c *auditCase) findEquilibria(ctx context.Context) (err error) {
	if c.equilibria == nil {
		c.equilibria, err = equilibria.Find(ctx, c.System)
	}
	return err
}

func atEquilibrium(kind equilibria.Kind) func(claimPoint, context.Context, []string) (float64, error) {
	return func(p claimPoint, ctx context.Context, arguments []string) (float64, error) {
		if err := p.findEquilibria(ctx); err != nil {
			return 0, err
		}
		equilibrium, err := p.equilibria.Of(kind)
		if err != nil {
			return 0, err
		}
		defer func(before bool) { p.used.state = before }(p.used.state) // the sampled state plays no part in here
		return p.movedTo(p.Vector(p.equilibria.System.Named(equilibrium.X))).evaluate(ctx, arguments[0])
	}
}

func (p claimPoint) given(ctx context.Context, arguments []string) (float64, error) {
	i, err := p.Def.StateIndex(arguments[0])
	if err != nil {
		return 0, err
	}
	state := slices.Clone(p.env[expr.State])
	if state[i], err = p.evaluate(ctx, arguments[1]); err != nil {
		return 0, err
	}
	return p.movedTo(state).evaluate(ctx, arguments[2])
}

func (p claimPoint) rate(ctx context.Context, arguments []string) (float64, error) {
	f, err := p.read(arguments[0])
	if err != nil {
		return 0, err
	}
	for _, call := range f.calls {
		if quantityNamed(call.Quantity).local {
			return 0, fmt.Errorf("rate cannot differentiate %s", call.Quantity)
		}
	}
	return p.valueOf(ctx, p.Def.AlongSolutions(f.node), f.calls)
}

func (p claimPoint) jacobianEntry(_ context.Context, arguments []string) (float64, error) {
	var at [2]int
	for k, name := range arguments {
		var err error
		if at[k], err = p.Def.StateIndex(name); err != nil {
			return 0, err
		}
	}
	return expr.Eval(system.Gradients(p.Def)[at[0]].By(expr.State, at[1]), p.env), nil
}

// ofSpectrum makes a quantity of the Jacobian's eigenvalues and the values of the arguments.
func ofSpectrum(f func(spectrum []complex128, arguments []float64) float64) func(claimPoint, context.Context,
	[]string) (float64, error) {
	return func(p claimPoint, ctx context.Context, arguments []string) (float64, error) {
		values, err := p.evaluateAll(ctx, arguments...)
		if err != nil {
			return 0, err
		}
		_, spectrum, err := stability.Spectrum(p.System, p.env)
		if err != nil {
			return 0, err
		}
		return f(spectrum, values), nil
	}
}

func growth(spectrum []complex128, _ []float64) float64 { return real(spectrum[0]) }

func distanceToSpectrum(spectrum []complex128, arguments []float64) float64 {
	nearest := math.Inf(1)
	for _, z := range spectrum {
		nearest = min(nearest, cmplx.Abs(z-complex(arguments[0], 0)))
	}
	return nearest
}

// deflatedCoefficient takes k and some roots. It divides those out of the characteristic polynomial and returns a_k, or
// NaN.
func deflatedCoefficient(spectrum []complex128, arguments []float64) float64 {
	a, k, known := hurwitz.Polynomial(spectrum), arguments[0], arguments[1:]
	if k != math.Trunc(k) || k < 0 || k > float64(len(spectrum)-len(known)) {
		return math.NaN()
	}
	for _, root := range known {
		for i := 1; i < len(a); i++ {
			a[i] += root * a[i-1]
		}
	}
	return a[int(k)]
}

// adjoint and law evaluate the very formulas that the optimality system displays.
func (p claimPoint) adjoint(ctx context.Context, arguments []string) (float64, error) {
	i, err := p.Def.StateIndex(arguments[0])
	if err != nil {
		return 0, err
	}
	conditions, err := p.conditions()
	if err != nil {
		return 0, err
	}
	return p.evaluate(ctx, conditions.Adjoint[i].Right.Text)
}

func (p claimPoint) law(_ context.Context, arguments []string) (float64, error) {
	chosen, err := optimal.Chosen(p.System, "control law", arguments)
	if err != nil {
		return 0, err
	}
	conditions, err := p.conditions()
	if err != nil {
		return 0, err
	}
	j := chosen[0]
	if conditions.Laws[j].Form != optimal.Clamped {
		return 0, system.NoAnswer("control law", "the Hamiltonian is not quadratic in %s", arguments[0])
	}
	slope, err := p.read(conditions.Laws[j].Slope.Text)
	if err != nil {
		return 0, err
	}
	curvature := expr.Gradient(slope.node, expr.Of(expr.Control)).By(expr.Control, j)
	return p.Resting[j] - expr.Eval(slope.node, p.env)/expr.Eval(curvature, p.env), nil
}
