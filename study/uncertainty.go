package study

import (
	"github.com/tblab-go/tblab/internal/question"
	"github.com/tblab-go/tblab/tbmodels"
)

// Ranges tabulates what a sample varies: the ranges that you gave, or else the model's priors, or else a quarter of
// each parameter's value either way.
func (m Study) Ranges() []tbmodels.Range { return ask(m, question.Ranges()) }

// Bands draws how far formulas spread over a sample, by default the model's outputs or its infected compartments.
func (m Study) Bands(formulas ...string) *tbmodels.Bands { return ask(m, question.Bands(formulas...)) }

// R0Map draws R0 over two values, each across its [Study.Range] or else across the threshold. Without names it takes
// the transmission rate and the rate that lowers R0 most.
func (m Study) R0Map(names ...string) *tbmodels.R0Map { return ask(m, question.R0Map(names...)) }

// PRCC gives how steadily a number rises or falls with each range. The number is "R0", which is the default,
// or the "peak(f)", "final(f)" or "total(f)" of a formula f.
func (m Study) PRCC(of ...string) *tbmodels.PRCC { return ask(m, question.PRCC(optional(of))) }

// PRCCOverTime shows when each range matters to a formula, by default the number of infectious people.
func (m Study) PRCCOverTime(formula ...string) *tbmodels.PRCCOverTime {
	return ask(m, question.PRCCOverTime(optional(formula)))
}

// Sobol gives the share of a number's variance that each range causes. The number is as for [Study.PRCC],
// and by default the total time that people spend infectious.
func (m Study) Sobol(of ...string) *tbmodels.Sobol { return ask(m, question.Sobol(optional(of))) }

// Stochastic draws exact runs in whole people, of some compartments or else of the infected ones.
func (m Study) Stochastic(compartments ...string) *tbmodels.Ensemble {
	return ask(m, question.Stochastic(compartments...))
}

// Extinction gives the chance that the infection dies out before it causes an outbreak.
func (m Study) Extinction() *tbmodels.Extinction { return ask(m, question.Extinction()) }
