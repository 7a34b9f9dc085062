// Package solvers groups numerical methods that work on plain functions and slices, one subpackage for each family.
// They know nothing of epidemics; package tbmodels applies them to models.
package solvers
