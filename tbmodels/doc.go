// Package tbmodels reads compartment models written as text and answers an epidemiologist's questions about them.
//
// A [Model] comes from [Parse], [Load] or one of the five papers. It is immutable and safe to share between
// goroutines; [Model.With] returns a copy with other values. Everything else is derived from the text:
//
//   - behaviour: [Model.Simulate], [Model.Positivity], [Model.Population]
//   - thresholds: [Model.R0], [Model.Equilibria], [Model.Stability], [Model.Bifurcation]
//   - control: [Model.OptimalitySystem], [Model.Optimize]
//
// Long work takes a context first and a settings pointer last, for which nil gives the defaults. Where a question has
// no answer for a model, the error is a [NoAnswerError] that gives the reason. Package charts displays the results.
package tbmodels
