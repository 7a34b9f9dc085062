package audit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/tblab-go/tblab/internal/analysis/claim"
	"github.com/tblab-go/tblab/internal/analysis/derivation"
	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/analysis/evidence"
	"github.com/tblab-go/tblab/internal/analysis/formula"
	"github.com/tblab-go/tblab/internal/analysis/optimal"
	"github.com/tblab-go/tblab/internal/analysis/reproduction"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
)

// auditor evaluates the formulas of one paper's claims, and keeps what several of them need.
type auditor struct {
	paper    *Paper
	cases    map[caseKey]*auditCase
	formulas map[formulaKey]*claimFormula

	derivations map[string]*derivation.Result
	pairsAll    bool // also the formulas that agree are written out
}

type caseKey struct {
	base   *system.System
	values string
}

// auditCase is a model at one set of values, with the answers already computed for it.
type auditCase struct {
	*system.System
	auditor      *auditor
	region       func() (*evidence.Region, error)
	reproduction func() (*reproduction.Result, error)
	conditions   func() (*optimal.Conditions, error)
	equilibria   *equilibria.Result
	runs         map[string]*optimal.Solution
}

func (a *auditor) caseOf(base *system.System, values system.Values) (*auditCase, error) {
	key := caseKey{base, fmt.Sprint(values)}
	if a.cases[key] == nil {
		m, err := base.With(values)
		if err != nil {
			return nil, err
		}
		a.cases[key] = &auditCase{
			System: m, auditor: a, runs: map[string]*optimal.Solution{},
			region: sync.OnceValues(func() (*evidence.Region, error) { return evidence.NewRegion(m, 0) }),
			reproduction: sync.OnceValues(func() (*reproduction.Result, error) {
				return reproduction.Basic(context.Background(), m)
			}),
			conditions: sync.OnceValues(func() (*optimal.Conditions, error) { return optimal.Derive(m) }),
		}
	}
	return a.cases[key], nil
}

type formulaKey struct {
	def  *system.Definition
	text string
}

// claimFormula is a formula in which the value of each call is a variable placed after the costates.
type claimFormula struct {
	node  *expr.Node
	calls []claim.Call
}

const costatePrefix = "lambda_"

func (c *auditCase) read(text string) (*claimFormula, error) {
	a, key := c.auditor, formulaKey{c.Def, text}
	if a.formulas[key] != nil {
		return a.formulas[key], nil
	}
	expanded, calls, err := claim.Expand(text, a.paper.Let, func(name string) bool {
		q := quantityNamed(name)
		return q.compute != nil && (!q.yields || c.Def.Lookup(name) == nil)
	})
	if err != nil {
		return nil, err
	}
	var extra []string
	for _, name := range c.Def.StateNames {
		extra = append(extra, costatePrefix+name)
	}
	for _, call := range calls {
		extra = append(extra, call.Variable)
	}
	variables := map[string]*expr.Node{}
	for i, name := range extra {
		variables[name] = expr.Variable(name, expr.Slot{Class: expr.Costate, Index: i})
	}
	node, err := formula.ReadWith(c.Def, expanded, variables)
	if err != nil {
		if mistake, ok := errors.AsType[*system.Mistake](err); ok {
			mistake.File = fmt.Sprintf("%.60q", text) // as written, without the abbreviations spelt out
		}
		return nil, err
	}
	a.formulas[key] = &claimFormula{node, calls}
	return a.formulas[key], nil
}

// usage records what an evaluation drew on.
type usage struct {
	state   bool // the state or the costates
	run     bool // a run from the initial values
	solver  bool // an optimal control
	longRun bool // a run from the state until it has settled
	depth   int
}

// claimPoint is where a formula is evaluated.
type claimPoint struct {
	*auditCase
	env  *expr.Env
	used *usage
}

func (p claimPoint) evaluateAll(ctx context.Context, texts ...string) ([]float64, error) {
	values := make([]float64, len(texts))
	for i, text := range texts {
		var err error
		if values[i], err = p.evaluate(ctx, text); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func (p claimPoint) evaluate(ctx context.Context, text string) (float64, error) {
	f, err := p.read(text)
	if err != nil {
		return 0, err
	}
	value, err := p.valueOf(ctx, f.node, f.calls)
	if err == nil && !linear.Finite(value) {
		err = fmt.Errorf("%.60s is %v at %s", text, value, p.Describe(p.env[expr.State]))
	}
	return value, err
}

func (p claimPoint) valueOf(ctx context.Context, node *expr.Node, calls []claim.Call) (float64, error) {
	const maxDepth = 32
	if p.used.depth++; p.used.depth > maxDepth {
		return 0, fmt.Errorf("quantities are nested more than %d deep", maxDepth)
	}
	defer func() { p.used.depth-- }()
	for slot := range expr.Slots(node) {
		p.used.state = p.used.state || slot.Class == expr.State || slot.Class == expr.Costate &&
			slot.Index < len(p.Initial)
	}
	env := *p.env
	env[expr.Costate] = slices.Clip(env[expr.Costate])
	for _, call := range calls {
		q := quantityNamed(call.Quantity)
		if n := len(call.Arguments); n < q.fewest || n > q.most {
			return 0, fmt.Errorf("%s cannot take %d arguments", call.Quantity, n)
		}
		p.used.state = p.used.state || q.local
		value, err := q.compute(p, ctx, call.Arguments)
		if err != nil {
			return 0, err
		}
		env[expr.Costate] = append(env[expr.Costate], value)
	}
	return expr.Eval(node, &env), ctx.Err()
}

// movedTo returns the point with another state.
func (p claimPoint) movedTo(state []float64) claimPoint {
	env := *p.env
	env[expr.State] = state
	p.env = &env
	return p
}

// plain reads a formula that will be differentiated or followed in time, which computed quantities cannot be.
func (p claimPoint) plain(text string) (*expr.Node, error) {
	f, err := p.read(text)
	if err != nil {
		return nil, err
	}
	if f.node.Uses(expr.Of(expr.Costate)) {
		return nil, fmt.Errorf("%.60s must be a plain formula of the model here, without costates or computed "+
			"quantities", text)
	}
	return f.node, nil
}
