// Package data holds what models are compared with: the five papers' model
// files, scenarios and printed figures, and the [Series] type for observations.
//
// Users' own CSV, TSV and xlsx files are read by the subpackage table, which is
// separate so that programs that read no spreadsheet do not link a reader.
package data
