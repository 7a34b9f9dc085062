// Package system is a model ready to compute with: its flat formulas, their present values, and the one way to
// integrate them that simulation, fitting, sweeps and control share.
//
// A [Definition] holds what the text says, and the programs compiled from it. A [System] gives it values, and never
// changes. [System.Integrate] starts from the written values or a burn-in, ends a step at every time at which a
// formula in t changes quickly ([Timing]), makes the instant moves, and carries the counters along. A [Trajectory]
// reads formulas, integrals and costs off the result.
package system
