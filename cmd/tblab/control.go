package main

import (
	"context"
	"io"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/question"
	"github.com/tblab-go/tblab/tbmodels"
)

func runControl(ctx context.Context, args []string, stdout, _ io.Writer) error {
	var only []string
	flags := newModelFlags("control")
	asJSON := flags.Bool("json", false, "print JSON")
	sweep := flags.Bool("sweep", false, "use the forward-backward sweep, from the resting values")
	flags.Func("only", "`u1,u2`: optimise only these controls", appendNames(&only))
	s, err := flags.load("tblab control FILE [--set NAME=VALUE]... [--only u1,u2] [--json]", args, stdout)
	if err != nil {
		return err
	}
	if s = s.Only(only); *sweep {
		s = s.Sweep()
	}

	answer, err := question.Optimisation().Ask(ctx, s)
	switch {
	case err != nil:
		return err
	case *asJSON:
		return writeJSON(stdout, newControlJSON(answer.Result))
	}
	return charts.WriteText(stdout, answer.View())
}

type controlJSON struct {
	Objective float64 `json:"objective"`
	// Converged is always true, since failing to converge is an error.
	Converged    bool              `json:"converged"`
	Residual     float64           `json:"residual"`
	Terms        []termJSON        `json:"terms"`
	Constraints  []constraintJSON  `json:"constraints"`
	SingularArcs []singularArcJSON `json:"singular_arcs"`
	Optima       []optimumJSON     `json:"optima"`
	trajectoryJSON
	Controls map[string][]float64 `json:"controls"`
	Costates map[string][]float64 `json:"costates"`
}

type termJSON struct {
	Formula  string  `json:"formula"`
	Value    float64 `json:"value"`
	Terminal bool    `json:"terminal"`
}

type constraintJSON struct {
	Text       string  `json:"text"`
	Value      float64 `json:"value"`
	Bound      float64 `json:"bound"`
	Time       float64 `json:"time"`
	Multiplier float64 `json:"multiplier"`
	Price      string  `json:"price"`
}

type singularArcJSON struct {
	Control  string  `json:"control"`
	From     float64 `json:"from"`
	To       float64 `json:"to"`
	Resolved bool    `json:"resolved"`
}

type optimumJSON struct {
	Objective float64  `json:"objective"`
	Starts    []string `json:"starts"`
}

func newControlJSON(s *tbmodels.Solution) controlJSON {
	return controlJSON{
		Objective: s.Objective.Total, Converged: true, Residual: s.Residual,
		trajectoryJSON: newTrajectoryJSON(s.Trajectory), Controls: s.Controls, Costates: s.Costates,
		Terms: each(s.Objective.Terms, func(t tbmodels.ObjectiveTerm) termJSON {
			return termJSON{Formula: t.Formula.Text, Value: t.Value, Terminal: t.Terminal}
		}),
		Constraints: each(s.Constraints, func(c tbmodels.Constraint) constraintJSON {
			return constraintJSON{
				Text: c.Text, Value: c.Value, Bound: c.Bound, Time: c.Time, Multiplier: c.Multiplier, Price: c.Price,
			}
		}),
		SingularArcs: each(s.SingularArcs, func(a tbmodels.SingularArc) singularArcJSON { return singularArcJSON(a) }),
		Optima: each(s.Optima, func(o tbmodels.LocalOptimum) optimumJSON {
			return optimumJSON{Objective: o.Objective, Starts: o.Starts}
		}),
	}
}
