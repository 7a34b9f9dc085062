// Package tbmodels reads compartment models written as text and answers an epidemiologist's questions about them.
//
// # A model
//
// A [Model] comes from [Parse], [Load] or one of the five papers, such as [Kamalia]. It is immutable and safe to share
// between goroutines. [Model.With] and [Model.WithScenario] return a copy with other values, and [Model.Text] writes
// it out again. [Model.States], [Model.Parameters], [Model.Flows] and [Model.Equations] say what is in it.
//
// # Analyse
//
// [Model.Simulate] gives a [Trajectory], off which any formula, its integral and R_t can be read.
// [Model.Positivity] and [Model.Population] ask whether solutions stay non-negative and bounded. [Model.R0] gives the
// threshold and, through [Reproduction.Sensitivity], what moves it. [Model.Equilibria] finds where the model rests and
// whether it stays there, and [Model.Bifurcation] follows that as a value changes. A model that changes with time has
// these as of a date: [Model.AsOf]. [Model.Convergence], [Model.Lyapunov], [Model.CastilloChavez] and [Model.Compound]
// try the usual arguments for global stability on samples. [Model.Derive] gives formulas and proofs by exact algebra.
//
// # Control
//
// [Model.OptimalitySystem] derives Pontryagin's conditions, [Model.Optimize] solves the problem, and [Model.Compare]
// ranks strategies by their cost-effectiveness.
//
// # Fit
//
// [Model.Fit] calibrates values, within a [Range] each, to each [Observation]; package table reads the data. [Fit.From]
// restarts the fitted model for a projection. [Model.Synthetic] makes data whose truth is known.
//
// # Sample
//
// Over ranges from [Between] or [Model.Around], [Model.Bands] spreads trajectories, [Model.PRCC] and [Model.Sobol] rank
// the inputs of an [Output], and [Model.R0Map] maps the threshold. [Model.Stochastic] and [Model.Extinction] run the
// model in whole people.
//
// # Audit
//
// A [Paper] adds sources, strategies and printed claims to its model, and [Paper.Audit] checks the claims.
//
// # Conventions
//
// Long work takes a context first and a settings pointer last, for which nil gives the defaults. Where a question has
// no answer for a model, the error is a [NoAnswerError] that gives the reason; what limits an answer is in its Notes.
// Package charts displays the results.
package tbmodels
