// Package data holds what models are compared with: the [Series] type for
// observations, and the model files, scenarios and printed figures of five papers.
//
// The subpackage table reads a Series, or parameter values, from CSV, TSV and
// xlsx files.
package data
