"""Times SciPy's methods on a Numba right-hand side, with the arguments and output of strata.R.

It first writes exact.bin: each compartment at each year, by DOP853 at a very tight tolerance.
"""

# mypy: disable-error-code="import-not-found,import-untyped,untyped-decorator,misc"
import sys
import timeit
from functools import partial
from typing import Any

import numpy as np
from numba import njit
from scipy.integrate import ode, odeint, solve_ivp

TIMES = np.arange(201.0)


@njit(fastmath=True)
def rates(_t: float, y: Any, mu: Any, mixing: Any) -> Any:
    ages = len(mu)
    ageing, fast, slow = ages / 100, (0.1, 0.5), (0.001, 0.05)
    x, out = y.reshape(5, 2 * ages), np.empty((5, 2 * ages))
    share = np.empty(ages)
    for a in range(ages):
        people = 0.0
        for c in range(5):
            people += x[c, 2 * a] + x[c, 2 * a + 1]
        share[a] = (x[3, 2 * a] + x[3, 2 * a + 1]) / people
    force = 14 * (mixing @ share)
    for k in range(2 * ages):
        a, g = k // 2, k % 2
        leave = mu[a] + (ageing if a < ages - 1 else 0)
        s, e, latent, i, t = x[0, k], x[1, k], x[2, k], x[3, k], x[4, k]
        out[0, k] = (0.001 if g else -0.001) * x[0, 2 * a] - (force[a] + leave) * s
        out[1, k] = force[a] * s - (fast[g] + 0.9 + leave) * e
        out[2, k] = 0.9 * e + 2 * t - (slow[g] + leave) * latent
        out[3, k] = fast[g] * e + slow[g] * latent - (0.95 + leave) * i
        out[4, k] = 0.8 * i - (2 + leave) * t
    for c in range(5):
        for k in range(2, 2 * ages):
            out[c, k] += ageing * x[c, k - 2]
    out[0, 0] += 1500
    return out.ravel()


def solve(method: str, tolerance: float, initial: Any, args: tuple[Any, Any]) -> Any:
    within = {"rtol": tolerance, "atol": tolerance}
    if method == "odeint":
        return odeint(rates, initial, TIMES, args, tfirst=True, **within).T
    if method in ("vode", "dopri5"):
        solver = ode(lambda t, y: rates(t, y, *args)).set_integrator(method, nsteps=10**6, **within)
        solver.set_initial_value(initial)
        return np.array([initial, *(solver.integrate(t).copy() for t in TIMES[1:])]).T
    return solve_ivp(rates, (0, 200), initial, method, TIMES, args=args, **within).y


def main() -> None:
    ages, target = int(sys.argv[1]), float(sys.argv[2])
    width = 100 / ages
    age = width * np.arange(ages)
    mixing = width * (0.005 + 0.04 * np.exp(-abs(age[:, None] - age) / 6))
    args = (0.001 * np.exp(0.055 * age), mixing)
    initial = width * np.repeat([500.0, 0, 0, 1, 0], 2 * ages)
    exact = solve("DOP853", 1e-13, initial, args)
    exact.tofile("exact.bin")

    for method in ["vode", "dopri5", "RK45", "DOP853"] + ["odeint"] * (ages <= 100):
        for tolerance in 10 ** np.arange(-5, -12.1, -0.25):
            run = partial(solve, method, tolerance, initial, args)
            error = np.max(abs(run() - exact) / (abs(exact) + 1))
            if error <= target:
                print(method, tolerance, error, min(timeit.repeat(run, number=1, repeat=5)))
                break


main()
