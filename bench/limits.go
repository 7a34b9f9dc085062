package main

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/tblab-go/tblab/internal/reference"
)

// limitTask is a limit as peers/control.py reads it. Span is "total", "final" or, for all times, empty.
// Relation is "<=" or "=".
type limitTask struct {
	Span, Formula, Relation string
	Bound                   float64
}

func (l limitTask) String() string {
	return fmt.Sprintf("subject to %s(%s) %s %v", l.Span, l.Formula, l.Relation, l.Bound)
}

// excess is how far a value breaks the limit, as a share of its bound.
func (l limitTask) excess(value float64) float64 {
	excess := (value - l.Bound) / cmp.Or(math.Abs(l.Bound), 1)
	if l.Relation == "=" {
		return math.Abs(excess)
	}
	return excess
}

const distancing = `
horizon 100
state S = 0.99
state I = 0.01
control u = 0 in [0, 0.5]
S -> I : (1 - u)*0.5*S*I
I -> : 0.25*I
`

const turningMass = `
horizon 1
state x = 0
state v = 1
control u = -50 in [-50, 50]
dx/dt = v
dv/dt = u
minimize u^2/2
`

// limitedProblem is a model's text without its limits, and the minimum within them.
type limitedProblem struct {
	name, text string
	limits     []limitTask
	objective  float64
}

// The last minimum is the closed form 4/(9·wall) of Bryson and Denham's problem. The others were computed outside
// the project, and both sides must come to them.
func limitedProblems() []limitedProblem {
	return []limitedProblem{
		{
			name:      "a cap on prevalence",
			text:      distancing + "minimize u",
			limits:    []limitTask{{Formula: "I", Relation: "<=", Bound: 0.1}},
			objective: 2.3380631,
		},
		{
			name:      "a budget for distancing",
			text:      distancing + "minimize (1 - u)*0.5*S*I",
			limits:    []limitTask{{Span: "total", Formula: "u", Relation: "<=", Bound: 10}},
			objective: 0.5949029,
		},
		{
			name:      "kamalia2024 with a budget",
			text:      builtIn("kamalia2024").Text(),
			limits:    []limitTask{{Span: "total", Formula: "u*i", Relation: "<=", Bound: 0.5}},
			objective: 12.114767,
		},
		{
			name: "a wall and final values",
			text: turningMass,
			limits: []limitTask{
				{Formula: "x", Relation: "<=", Bound: 1. / 9},
				{Span: "final", Formula: "x", Relation: "="},
				{Span: "final", Formula: "v", Relation: "=", Bound: -1},
			},
			objective: 4,
		},
	}
}

// benchLimits races problems with limits. The objective and each limit must be met to the same tolerance.
func benchLimits(ctx context.Context) error {
	const tolerance = 2e-4

	p, err := newPeers(ctx)
	if err != nil {
		return err
	}
	defer p.remove()

	r := race{peers: p}
	r.begin()
	for _, problem := range limitedProblems() {
		c := reference.Case{Model: problem.name, Text: problem.text, Objective: problem.objective, Tolerance: tolerance}
		for _, limit := range problem.limits {
			c.Text += "\n" + limit.String()
		}
		task := newControlTask(c)
		task.Limits = problem.limits
		if err := r.run(ctx, c, task); err != nil {
			return err
		}
	}
	r.end()
	return nil
}
