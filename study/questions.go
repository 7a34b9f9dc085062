package study

import (
	"fmt"
	"strings"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/cell"
	"github.com/tblab-go/tblab/internal/question"
	"github.com/tblab-go/tblab/tbmodels"
)

// Overview sets the five papers side by side.
func Overview() {
	view, err := question.Overview(work())
	if err != nil {
		cell.Stop(err)
	}
	charts.Show(view)
}

// Report gives all that a modelling paper contains, from the equations to optimal control.
func (m Study) Report() charts.View { return ask(m, question.Report(tbmodels.Range{})) }

// Changes says which values are not as written.
func (m Study) Changes() { ask(m, question.Changes()) }

// Diagram draws the compartments and the flows between them.
func (m Study) Diagram() { ask(m, question.Diagram()) }

// Equations typesets the model.
func (m Study) Equations() { ask(m, question.Equations()) }

// Parameters tabulates the values, and for a paper where each comes from.
func (m Study) Parameters() { ask(m, question.Parameters()) }

// Positivity asks whether solutions stay non-negative and bounded.
func (m Study) Positivity() *tbmodels.Derivation { return ask(m, question.Positivity()) }

// Plot draws formulas such as "I", "1e5*I/N" or "Rt" along the solution, by default all the compartments.
func (m Study) Plot(formulas ...string) *tbmodels.Trajectory {
	return ask(m, question.Plot(formulas...))
}

// Outputs draws the model's outputs and counters, or without any its infected compartments.
func (m Study) Outputs() *tbmodels.Trajectory { return ask(m, question.Outputs()) }

// Split draws compartments by the levels of their strata, by default the infected ones.
func (m Study) Split(compartments ...string) *tbmodels.Trajectory {
	return ask(m, question.Split(compartments...))
}

// Scenarios draws formulas, by default the outputs, in the baseline and in each scenario of the model's text.
func (m Study) Scenarios(formulas ...string) { ask(m, question.Scenarios(formulas...)) }

// Totals tabulates running totals in the baseline and in each scenario, with what each averts. By default they are
// the model's counters and the new infections; a formula such as "d*I" is added up over the run.
func (m Study) Totals(formulas ...string) { ask(m, question.Totals(formulas...)) }

// Dates tabulates, at several times, R0 and the number of infectious people, beside the number that the rates of that
// time would lead to.
func (m Study) Dates(times ...float64) { ask(m, question.Dates(times...)) }

// Euler draws a compartment under Euler's scheme beside the adaptive solution, with a slider over the steps.
func (m Study) Euler(compartment string, steps ...float64) {
	ask(m, question.Euler(compartment, steps))
}

// Phase draws one formula against another along the solution, among the equilibria. It takes two formulas or none.
func (m Study) Phase(formulas ...string) { ask(m, question.Phase(formulas...)) }

// Value tabulates numbers: formulas at the start, "R0", or the "peak(f)", "final(f)" or "total(f)" of a formula f
// along the solution. A caption may come first, as in "deaths: total(d*I)". A number that does not exist is NaN.
func (m Study) Value(formulas ...string) []float64 {
	var values []float64
	for _, number := range ask(m, question.Value(formulas...)) {
		values = append(values, number.Value)
	}
	return values
}

// R0 gives the basic reproduction number, with the matrices that it comes from.
func (m Study) R0() *tbmodels.Reproduction { return ask(m, question.R0()) }

// R0Formula gives the disease-free state and R0 in closed form.
func (m Study) R0Formula() *tbmodels.Derivation { return ask(m, question.R0Formula()) }

// Sensitivity gives the percentage by which R0 changes for one per cent more of each parameter.
func (m Study) Sensitivity() *tbmodels.Sensitivity { return ask(m, question.Sensitivity()) }

// IndexFormulas gives those sensitivity indices in closed form.
func (m Study) IndexFormulas() *tbmodels.Derivation { return ask(m, question.IndexFormulas()) }

// Threshold gives the value of a parameter or a control at which R0 = 1, and the direction of the bifurcation there.
// Without a name it takes the transmission rate.
func (m Study) Threshold(name ...string) *tbmodels.Derivation {
	return ask(m, question.Threshold(optional(name)))
}

// optional returns a question's one argument, or "" if it was left out.
func optional(given []string) string {
	if len(given) > 1 {
		cell.Stop(fmt.Errorf("this question takes one name or formula, and not %d: ask once for each", len(given)))
	}
	return strings.Join(given, "")
}

// Bifurcation follows the equilibria as a parameter or a control runs from one value to another, as in
// Bifurcation("beta", 0.02, 0.3). Without the two values it reaches across the threshold.
func (m Study) Bifurcation(name string, fromTo ...float64) *tbmodels.Bifurcation {
	return ask(m, question.Bifurcation(span(name, fromTo)))
}

// BifurcationByR0 is [Study.Bifurcation] with R0 on the horizontal axis.
func (m Study) BifurcationByR0(name string, fromTo ...float64) *tbmodels.Bifurcation {
	return ask(m, question.BifurcationByR0(span(name, fromTo)))
}

func span(name string, fromTo []float64) tbmodels.Range {
	if len(fromTo) == 0 {
		return tbmodels.Range{Name: name}
	}
	if len(fromTo) != 2 {
		cell.Stop(fmt.Errorf("give two values of %s, from and to, or none; there are %d", name, len(fromTo)))
	}
	return tbmodels.Between(name, fromTo[0], fromTo[1])
}

// Equilibria finds the states that do not change.
func (m Study) Equilibria() *tbmodels.Equilibria { return ask(m, question.Equilibria()) }

// EndemicFormula gives the endemic state in closed form.
func (m Study) EndemicFormula() *tbmodels.Derivation { return ask(m, question.EndemicFormula()) }

// Stability gives the eigenvalues and the Routh-Hurwitz conditions at each equilibrium.
func (m Study) Stability() *tbmodels.Equilibria { return ask(m, question.Stability()) }

// Gershgorin draws the discs that enclose the eigenvalues at each equilibrium.
func (m Study) Gershgorin() *tbmodels.Equilibria { return ask(m, question.Gershgorin()) }

// GlobalStability proves or refutes that an equilibrium attracts all solutions, or says why it can do neither.
func (m Study) GlobalStability() *tbmodels.Derivation { return ask(m, question.GlobalStability()) }

// Lyapunov tests a function of your own for the "disease-free" or the "endemic" equilibrium. In the function,
// S_star is the value of S there. The result is evidence, not proof.
func (m Study) Lyapunov(equilibrium, function string) *tbmodels.Lyapunov {
	return ask(m, question.Lyapunov(equilibrium, function))
}

// Compound tests Li and Muldowney's condition on some states, such as "S, E, I", with the diagonal of the scaling Q,
// such as "1, E/I, E/I". An empty text means all the states, or no scaling. The result is evidence, not proof.
func (m Study) Compound(states, scaling string) *tbmodels.Compound {
	return ask(m, question.Compound(question.List(states), question.List(scaling)))
}

// Convergence shows which equilibrium is reached from each of many starts. The result is evidence, not proof.
func (m Study) Convergence() *tbmodels.Convergence { return ask(m, question.Convergence()) }

// OptimalitySystem derives the Hamiltonian, the adjoint system and the control laws.
func (m Study) OptimalitySystem() *tbmodels.OptimalitySystem {
	return ask(m, question.OptimalitySystem())
}

// Control finds the optimal controls, and draws formulas with and without them, by default the compartments.
func (m Study) Control(formulas ...string) *tbmodels.Solution {
	return ask(m, question.Control(formulas...))
}

// Strategy is [Study.Control] for one of a paper's strategies, or for a list of controls such as "u1, u2".
func (m Study) Strategy(name string, formulas ...string) *tbmodels.Solution {
	return ask(m, question.Strategy(name, formulas...))
}

// Costates draws what one more person in each compartment would cost, along the optimal solution.
func (m Study) Costates() *tbmodels.Solution { return ask(m, question.Costates()) }

// Objective tabulates the optimal objective.
func (m Study) Objective() *tbmodels.Solution { return ask(m, question.Objective()) }

// Optima lists the local optima that the starts led to.
func (m Study) Optima() *tbmodels.Solution { return ask(m, question.Optima()) }

// Effect tabulates how far the optimal controls lower the new infections, and the peak of each formula.
func (m Study) Effect(formulas ...string) *tbmodels.Solution {
	return ask(m, question.Effect(formulas...))
}

// Compare ranks a paper's strategies, or else each set of the controls, by their cost-effectiveness.
func (m Study) Compare() *tbmodels.Comparison { return ask(m, question.Compare()) }

// Printed sets the formulas at some places of a paper, such as "(6)", beside the derived ones.
func (m Study) Printed(places ...string) *tbmodels.Audit { return ask(m, question.Printed(places...)) }

// Audit checks a paper's claims, always at its own values.
func (m Study) Audit() *tbmodels.Audit { return ask(m, question.Audit()) }
