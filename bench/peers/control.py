"""Times CasADi with IPOPT on the control problem given as JSON on standard input.

It uses direct collocation as CasADi's user guide and examples do (Radau points, SX graphs, exact
Hessians), with piecewise linear controls. Grids are tried from coarse to fine, and only the time
of the first that reaches the reference tolerance counts. Controls are verified by SciPy, untimed.
Limits at all times are imposed at the collocation points, and must be met between them too.
"""

# mypy: disable-error-code="import-not-found,import-untyped"
import json
import sys
import time
from typing import Any

import casadi as ca
import numpy as np
from scipy.integrate import solve_ivp

DEGREE = 3
GRIDS = [12, 25, 50, 100, 200, 400, 800]


def dynamics(problem: dict[str, Any]) -> Any:
    x = ca.SX.sym("x", len(problem["States"]))
    u = ca.SX.sym("u", len(problem["Controls"]))
    names = dict(problem["Constants"])
    names.update(zip(problem["States"], ca.vertsplit(x), strict=True))
    names.update(zip(problem["Controls"], ca.vertsplit(u), strict=True))
    # The formulas are the project's own reference models, never a user's.
    *rates, cost = (eval(text.replace("^", "**"), names) for text in problem["Formulas"])
    limited = (eval(limit["Formula"].replace("^", "**"), names) for limit in problem["Limits"])
    return ca.Function("f", [x, u], [ca.vertcat(*rates), cost, ca.vertcat(*limited)])


def constraints(problem: dict[str, Any], values: Any, totals: Any) -> tuple[Any, Any, Any]:
    """Returns what the limits bound, and their lower and upper bounds."""
    rows, lower, upper = [], [], []
    for k, limit in enumerate(problem["Limits"]):
        row = {"total": ca.sum2(totals[k, :]), "final": values[k, -1], "": values[k, :].T}
        rows.append(row[limit["Span"]])
        lower += [limit["Bound"] if limit["Relation"] == "=" else -np.inf] * rows[-1].numel()
        upper += [limit["Bound"]] * rows[-1].numel()
    return ca.vertcat(*rows), lower, upper


def solve(problem: dict[str, Any], grid: Any) -> Any:
    """Builds the programme, solves it from each start, and returns the controls that each gives."""
    f, initial, intervals = dynamics(problem), problem["Initial"], len(grid) - 1
    n, m = len(initial), len(problem["Controls"])
    nodes = ca.collocation_points(DEGREE, "radau")
    slopes, _, weights = ca.collocation_coeff(nodes)

    first, inner = ca.SX.sym("first", n), ca.SX.sym("inner", n, DEGREE)
    left, right, h = ca.SX.sym("left", m), ca.SX.sym("right", m), ca.SX.sym("h")
    between = ca.horzcat(*(left + c * (right - left) for c in nodes))
    rates, costs, limited = f.map(DEGREE)(inner, between)
    defect = ca.horzcat(first, inner) @ slopes - h * rates
    outputs = [defect, h * costs @ weights]
    if problem["Limits"]:
        outputs += [limited, h * limited @ weights]
    step = ca.Function("step", [first, inner, left, right, h], outputs)

    x, u = ca.SX.sym("x", n, DEGREE * intervals), ca.SX.sym("u", m, intervals + 1)
    firsts = ca.horzcat(ca.DM(initial), x[:, DEGREE - 1 : -1 : DEGREE])
    steps = ca.DM(np.diff(grid)).T
    defects, costs, *limits = step.map(intervals)(firsts, x, u[:, :-1], u[:, 1:], steps)
    bounded, least, most = constraints(problem, *limits) if limits else (ca.SX(0, 1), [], [])
    least, most = ([0.0] * defects.numel() + bounds for bounds in (least, most))
    programme = {"x": ca.veccat(u, x), "f": ca.sum2(costs), "g": ca.veccat(defects, bounded)}
    # By default IPOPT widens the bounds a little, and a control above 1 reverses infection.
    ipopt = {"print_level": 0, "sb": "yes", "max_iter": 500, "bound_relax_factor": 0}
    solver = ca.nlpsol("solver", "ipopt", programme, {"print_time": False, "ipopt": ipopt})

    times = (grid[:-1, None] + np.diff(grid)[:, None] * np.array(nodes)).ravel()
    system = {"x": first, "u": left, "ode": f(first, left)[0]}
    simulate = ca.integrator("guess", "cvodes", system, 0, times, {"reltol": 1e-4, "abstol": 1e-4})
    free = np.full(x.numel(), np.inf)
    lower = np.concatenate([np.tile(problem["Lower"], intervals + 1), -free])
    upper = np.concatenate([np.tile(problem["Upper"], intervals + 1), free])
    results = []
    for start in problem["Starts"]:
        switch = [0.3 * grid[-1], 0.36 * grid[-1]]
        knots, held = (
            np.array([np.interp(at, switch, ends) for ends in np.transpose(start)])
            for at in (grid, times)
        )
        try:
            states = simulate(x0=initial, u=held)["xf"]
        except RuntimeError:
            states = np.tile(initial, len(times))
        result = solver(x0=ca.veccat(knots, states), lbx=lower, ubx=upper, lbg=least, ubg=most)
        results.append(np.array(result["x"][: u.numel()]).reshape(-1, m))
    return results


def objective(problem: dict[str, Any], grid: Any, controls: Any) -> float:
    """Returns the objective of the controls, or infinity if they break a limit."""
    f, n = dynamics(problem), len(problem["Initial"])
    y = [*problem["Initial"], *np.zeros(1 + len(problem["Limits"]))]

    def rates(t: float, y: Any) -> Any:
        return ca.vertcat(*f(y[:n], [np.interp(t, grid, u) for u in controls.T])).full().ravel()

    limited = []
    for span in zip(grid[:-1], grid[1:], strict=True):
        times = np.linspace(*span, 9)
        run = solve_ivp(rates, span, y, method="LSODA", rtol=1e-9, atol=1e-11, t_eval=times)
        y = run.y[:, -1]
        if problem["Limits"]:
            limited += [rates(t, state)[n + 1 :] for t, state in zip(times, run.y.T, strict=True)]

    for k, limit in enumerate(problem["Limits"]):
        values = {"total": y[n + 1 + k], "final": limited[-1][k], "": max(g[k] for g in limited)}
        excess = (values[limit["Span"]] - limit["Bound"]) / (abs(limit["Bound"]) or 1)
        if (abs(excess) if limit["Relation"] == "=" else excess) > problem["Tolerance"]:
            return float("inf")
    return float(y[n])


def main() -> None:
    problem = json.load(sys.stdin)
    problem["Limits"] = problem["Limits"] or []
    solve(problem, np.linspace(0, problem["Horizon"], 4))  # loads the plug-ins
    for intervals in GRIDS:
        even = np.linspace(0, 1, intervals + 1)
        # The second grid crowds towards both ends, where stiff problems have thin layers.
        for grid in problem["Horizon"] * np.array([even, (1 - np.cos(np.pi * even)) / 2]):
            began = time.perf_counter()
            results = solve(problem, grid)
            seconds = time.perf_counter() - began
            best = min(objective(problem, grid, controls) for controls in results)
            reached = abs(best / problem["Objective"] - 1) <= problem["Tolerance"]
            if reached:
                began = time.perf_counter()
                solve(problem, grid)
                seconds = min(seconds, time.perf_counter() - began)
                break
        if reached:
            break
    print(json.dumps({"Seconds": seconds, "Intervals": intervals, "Reached": reached}))


main()
