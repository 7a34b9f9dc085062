package evidence

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/analysis/formula"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
)

// Lyapunov is numerical evidence on a candidate Lyapunov function V. Values of V are relative to that at the
// equilibrium.
type Lyapunov struct {
	// System is the reduced model, whose states the equilibrium has.
	System      *system.System
	Function    system.Display
	Equilibrium equilibria.Point
	// Paths holds V along each trajectory, at the times T.
	T     []float64
	Paths [][]float64
	// Values and Rates hold V and dV/dt at each sampled state.
	Values, Rates []float64
	// Minimum checks that V is least at the equilibrium, and Decrease that it never rises,
	// at the samples and along the trajectories.
	Minimum, Decrease Check
	// Supported means that neither check failed, and that V does fall somewhere.
	Supported bool
}

// TryLyapunov tests a function of the states against the equilibrium of a kind. In the function, a state's name
// followed by _star is its value at that equilibrium. The result is evidence on global stability, not proof.
func TryLyapunov(ctx context.Context, m *system.System, kind equilibria.Kind, function string,
	settings *Settings) (*Lyapunov, error) {
	s, err := newSurvey(ctx, m, settings)
	if err != nil {
		return nil, err
	}
	m = s.System
	l := &Lyapunov{System: m, T: s.times}
	l.Minimum.Condition, l.Decrease.Condition = "least at the equilibrium", "never rises"
	if l.Equilibrium, err = s.equilibria.Of(kind); err != nil {
		return nil, err
	}
	target := l.Equilibrium.X
	v, err := formulaAbout(m, target, function)
	if err != nil {
		return nil, err
	}
	base := expr.Eval(v, m.Env(target))
	if !linear.Finite(base) {
		return nil, fmt.Errorf("the function is %v at the equilibrium %s", base, m.Describe(target))
	}
	l.Function = withStars(m, system.Show(v))
	probe := lyapunovProbe{
		Lyapunov: l,
		formulas: []*expr.Node{expr.Minus(v, expr.Number(base)), m.Def.AlongSolutions(v)},
	}
	probe.machine = expr.Compile(probe.formulas, system.WithResting).Bind(m.Env(nil))
	if err := probe.sample(ctx, s, target); err != nil {
		return nil, err
	}
	drawn := [2]Check{l.Minimum, l.Decrease}
	if err := probe.follow(ctx, s, target); err != nil {
		return nil, err
	}
	for k, c := range []*Check{&l.Minimum, &l.Decrease} {
		c.TriedOnPaths, c.FailedOnPaths = c.Tried-drawn[k].Tried, c.Failed-drawn[k].Failed
	}
	l.Supported = l.Minimum.Failed == 0 && l.Decrease.Failed == 0 && probe.falls
	return l, nil
}

// formulaAbout reads a formula in which X_star is the value of the state X at the target.
func formulaAbout(m *system.System, target []float64, text string) (*expr.Node, error) {
	stars := map[string]*expr.Node{}
	for i, name := range m.Def.StateNames {
		if star := name + "_star"; m.Def.Names[star] == nil {
			stars[star] = expr.Named(star, expr.Number(target[i]))
		}
	}
	node, err := formula.ReadWith(m.Def, text, stars)
	if err != nil {
		return nil, err
	}
	if node.Uses(system.ByTime) {
		return nil, fmt.Errorf("%.60q depends on the time t, but must be a function of the state", text)
	}
	return node, nil
}

// withStars typesets each X_star as X*.
func withStars(m *system.System, f system.Display) system.Display {
	for _, name := range m.Def.StateNames {
		f.LaTeX = strings.ReplaceAll(f.LaTeX, expr.NameLaTeX(name+"_star"), "{"+expr.NameLaTeX(name)+"}^{*}")
	}
	return f
}

type lyapunovProbe struct {
	*Lyapunov
	formulas []*expr.Node // V and dV/dt
	machine  *expr.Machine
	falls    bool
}

func (p *lyapunovProbe) sample(ctx context.Context, s *survey, target []float64) error {
	for k := range s.Samples {
		x := s.region.Draw(s.random)
		if k%3 == 2 { // a function can work far away and fail close by
			share := math.Pow(1e-3, s.random.Float64())
			for i := range x {
				x[i] = target[i] + share*(x[i]-target[i])
			}
		}
		value, rate := p.at(x)
		if !linear.Finite(value, rate) {
			return fmt.Errorf("the function is %v and its derivative %v at %s", value, rate, s.Describe(x))
		}
		p.judge(x, value, rate)
		p.Values, p.Rates = append(p.Values, value), append(p.Rates, rate)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (p *lyapunovProbe) follow(ctx context.Context, s *survey, target []float64) error {
	for range s.Starts {
		path, err := s.path(ctx, s.region.Draw(s.random))
		if err != nil {
			return err
		}
		values := make([]float64, len(path))
		for k, x := range path {
			// Next to the equilibrium or a face, solver error would decide the sign.
			resolved := s.distance(x, target) > settledWithin && slices.Min(x) > 1e-12*s.region.total
			var rate float64
			if values[k], rate = p.at(x); resolved && linear.Finite(values[k], rate) {
				p.judge(x, values[k], rate)
			}
		}
		p.Paths = append(p.Paths, values)
	}
	return nil
}

func (p *lyapunovProbe) at(x []float64) (value, rate float64) {
	var out [2]float64
	p.machine.At(0, x, out[:])
	return out[0], out[1]
}

func (p *lyapunovProbe) judge(x []float64, value, rate float64) {
	env := p.System.Env(x)
	p.Minimum.try(p.System, x, value, value >= 0 || withinRounding(p.formulas[0], env))
	p.Decrease.try(p.System, x, rate, rate <= 0 || withinRounding(p.formulas[1], env))
	p.falls = p.falls || rate < 0 && !withinRounding(p.formulas[1], env)
}

// withinRounding reports whether a formula's value is only what is left of terms that cancel.
func withinRounding(formula *expr.Node, env *expr.Env) bool {
	value, gross := expr.Measure(formula, env)
	return math.Abs(value) <= 1e-9*gross
}
