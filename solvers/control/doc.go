// Package control solves optimal control problems with bounded controls:
//
//	minimise ∫ L(t, x, u) dt + Φ(x(T))  subject to  dx/dt = f(t, x, u),  lower ≤ u ≤ upper.
//
// The functions may kink or jump at known times, the state may jump, and there may be limits on
// functions of the states and controls, at the horizon or at all times.
//
// [Solve] is the method to use. It is direct single shooting: the controls are piecewise linear, and their values at
// the knots are the unknowns. The gradient is that of the discrete integration itself (Hager, Runge-Kutta methods in
// optimal control and the transformed adjoint system, Numerische Mathematik 87, 2000). The minimiser is L-BFGS with
// the two-metric projection of Bertsekas (Projected Newton methods for optimization problems with simple constraints,
// SIAM Journal on Control and Optimization 20, 1982). Limits enter by the method of multipliers. Where the curvature
// comes through the states, as with a limit at all times or a steep penalty, Newton's method takes over, with each step
// found by an interior point method on a Riccati recursion. Every answer is simulated afresh by package ode and held
// against the limits and Pontryagin's principle. A [SingularArc] is solved again on a grid of its own.
//
// [Sweep] is the forward-backward sweep that many papers use.
package control
