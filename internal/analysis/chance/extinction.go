package chance

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/stochastic"
)

// Extinction is the chance that the infection dies out, by the horizon, before it causes an outbreak.
type Extinction struct {
	// Probability is Extinct over Runs. Low and High are its 95% Clopper-Pearson interval, with High
	// also counting the undecided runs as extinct.
	Probability, Low, High float64
	// Each run ends extinct, as an outbreak, or at the horizon undecided.
	Runs, Extinct, Outbreaks, Undecided int
	// Outbreak is the number of further infections that counted as one.
	Outbreak int
	// Branching is the same probability in theory, were the uninfected to stay at their initial numbers and time
	// unlimited. It is 1/R0 for one case in the SIR model, and NaN where the theory does not apply.
	Branching float64
	Notes     []string
}

// The ends of a run.
const (
	runExtinct = iota
	runOutbreak
	runUndecided
)

// DieOut estimates the chance of extinction from the initial state.
func DieOut(ctx context.Context, full *system.System, settings *Settings) (*Extinction, error) {
	m, notes := equilibria.WithReturning(full)
	c, err := newChain(ctx, m, settings, 10_000)
	if err != nil {
		return nil, err
	}
	atFirst := m.InfectedTotal(c.problem.Initial)
	if len(m.Def.Infected) == 0 {
		return nil, system.NoAnswer("extinction probability", "the model lists no infected compartments; add a line "+
			"such as: infected E, I")
	}
	if atFirst == 0 {
		return nil, system.NoAnswer("extinction probability", "nobody is infected at the start")
	}
	entries := c.entries()
	if flow, found := c.importation(entries); found {
		return nil, system.NoAnswer("extinction probability", "the flow %s brings infected people even when there "+
			"are none, so the infection always returns", m.Def.FlowName(flow))
	}
	if c.Outbreak == 0 {
		c.Outbreak = int(max(min(max(m.TypicalSize()/10, 20), 1000), 10*atFirst))
	}
	run := func(ctx context.Context, problem stochastic.Problem, s stochastic.Settings, out []float64) error {
		before, infections := atFirst, 0.0
		out[0] = runUndecided
		problem.Stop = func(_ float64, x, rates []float64) bool {
			now := m.InfectedTotal(x)
			infections, before = infections+max(now-before, 0), now
			if infections >= float64(c.Outbreak) {
				out[0] = runOutbreak
			} else if now == 0 && !slices.ContainsFunc(entries, func(f int) bool { return rates[f] > 0 }) {
				out[0] = runExtinct // not while somebody can still relapse
			}
			return out[0] != runUndecided
		}
		_, err := stochastic.Simulate(ctx, problem, &s)
		return err
	}
	var ends [3]int
	if err := c.sweep(ctx, 1, run, func(_ int, out []float64) { ends[int(out[0])]++ }); err != nil {
		return nil, err
	}
	e := &Extinction{
		Probability: float64(ends[runExtinct]) / float64(c.Runs),
		Low:         lowestChance(ends[runExtinct], c.Runs),
		High:        1 - lowestChance(ends[runOutbreak], c.Runs),
		Runs:        c.Runs,
		Extinct:     ends[runExtinct],
		Outbreaks:   ends[runOutbreak],
		Undecided:   ends[runUndecided],
		Outbreak:    c.Outbreak,
		Branching:   c.branching(entries),
		Notes:       slices.Concat(notes, c.notes),
	}
	if e.Undecided > 0 {
		e.Notes = append(e.Notes, fmt.Sprintf("At the horizon %d of %d runs had neither died out nor become an "+
			"outbreak. The interval allows for either end; a longer horizon narrows it.", e.Undecided, e.Runs))
	}
	if e.Outbreaks > 0 && e.Branching > 1-1e-4 {
		e.Notes = append(e.Notes, "The infection cannot sustain itself from this start, so the runs counted as "+
			"outbreaks are long chains that would end too.")
	}
	return e, nil
}

// lowestChance is the lower end of the Clopper-Pearson interval.
func lowestChance(successes, trials int) float64 {
	if successes == 0 {
		return 0
	}
	return distuv.Beta{Alpha: float64(successes), Beta: float64(trials - successes + 1)}.Quantile(0.025)
}

func (c *chain) infected(state int) bool {
	return state != flat.Outside && c.model.Def.IsInfected[state]
}

// entries lists the flows that add to the number infected.
func (c *chain) entries() []int {
	var entries []int
	for f, flow := range c.model.Def.Flows {
		if c.infected(flow.To) && !c.infected(flow.From) {
			entries = append(entries, f)
		}
	}
	return entries
}

// withoutInfected returns the variables at a state with its infected compartments emptied.
func (c *chain) withoutInfected(state []float64) *expr.Env {
	state = slices.Clone(state)
	for _, i := range c.model.Def.Infected {
		state[i] = 0
	}
	return c.model.Env(state)
}

// importation finds a flow or an instant move that brings infected people at some time, although none is present.
func (c *chain) importation(entries []int) (flat.Flow, bool) {
	m := c.model
	env := c.withoutInfected(c.problem.Initial)
	positive := func(rate *expr.Node, times []float64) bool {
		return slices.ContainsFunc(times, func(t float64) bool {
			env[expr.Time][0] = t
			return expr.Eval(rate, env) > 0
		})
	}

	// A brief importation lies between two breaks.
	times := slices.Concat(linear.Grid(m.Start, m.End, 201), c.problem.Breaks)
	for k := 1; k < len(c.problem.Breaks); k++ {
		times = append(times, (c.problem.Breaks[k-1]+c.problem.Breaks[k])/2)
	}
	for _, f := range entries {
		if flow := m.Def.Flows[f]; flow.From == flat.Outside && positive(flow.Rate, times) {
			return flow, true
		}
	}
	for _, occasion := range m.OccasionsUntil(m.End) {
		for _, k := range occasion.Events {
			for _, move := range m.Def.Events[k].Moves {
				if c.infected(move.To) && positive(move.Rate, []float64{occasion.Time}) {
					return move, true
				}
			}
		}
	}
	return flat.Flow{}, false
}

// branching finds the least fixed point of the offspring generating functions of the multitype branching
// process (Allen and van den Driessche, 2013).
func (c *chain) branching(entries []int) float64 {
	d := c.model.Def
	everywhere := c.withoutInfected(slices.Repeat([]float64{1}, len(d.States)))
	relapse := func(f int) bool { return expr.Eval(d.Flows[f].Rate, everywhere) > 0 }
	if c.problem.TimeDependent || len(c.problem.Moves) > 0 || slices.ContainsFunc(entries, relapse) {
		return math.NaN()
	}
	type event struct {
		rate float64 // for each person in the compartment
		flow flat.Flow
	}
	events, env := make([][]event, len(d.States)), c.model.FromInside(c.withoutInfected(c.problem.Initial))
	for _, flow := range d.Flows {
		if !c.infected(flow.From) && !c.infected(flow.To) {
			continue
		}
		gradient := expr.Gradient(flow.Rate, system.ByState)
		for _, j := range d.Infected {
			switch rate := expr.Eval(gradient.By(expr.State, j), env); {
			case rate == 0:
			case !(rate > 0 && rate < math.Inf(1)), c.infected(flow.From) && flow.From != j:
				return math.NaN()
			default:
				events[j] = append(events[j], event{rate, flow})
			}
		}
	}
	dies := make([]float64, len(d.States)) // the chance that one person's line of infection ends
	for round, change := 0, 1.0; change > 1e-13 && round < 20_000_000/len(d.Flows); round++ {
		change = 0
		for _, j := range d.Infected {
			var ending, total float64
			for _, e := range events[j] {
				chance := e.rate
				if e.flow.From != j {
					chance *= dies[j]
				}
				if c.infected(e.flow.To) {
					chance *= dies[e.flow.To]
				}
				ending, total = ending+chance, total+e.rate
			}
			if total > 0 {
				change, dies[j] = max(change, ending/total-dies[j]), ending/total
			}
		}
	}
	probability := 1.0
	for _, j := range d.Infected {
		probability *= math.Pow(dies[j], c.problem.Initial[j])
	}
	return probability
}
