"""Times SciPy's odeint on a Numba right-hand side, with the input and output of sweep.R.

With the argument "exact" it solves the checked runs with DOP853 at a very tight tolerance instead.
"""

# mypy: disable-error-code="import-not-found,import-untyped,untyped-decorator,misc"
import sys
import timeit
from typing import Any

import numpy as np
from numba import njit
from scipy.integrate import odeint, solve_ivp


@njit
def rates(y: Any, _t: float, p: Any) -> Any:
    recruitment, beta, mu, alpha, epsilon, theta, m, n, d1, d2, q, w, relapse = p
    s, latent, i, t_l, t_i, r = y
    out = np.empty(6)
    out[0] = recruitment - beta * s * i - mu * s
    out[1] = beta * s * i + relapse * t_l + (1 - w) * q * t_i - (alpha + mu) * latent
    out[2] = alpha * epsilon * latent + w * q * t_i - (theta + mu + d1) * i
    out[3] = alpha * (1 - epsilon) * latent - (relapse + m + mu) * t_l
    out[4] = theta * i - (q + n + mu + d2) * t_i
    out[5] = m * t_l + n * t_i - mu * r
    return out


def main() -> None:
    lines = (np.array(line.split(), dtype=float) for line in sys.stdin)
    parameters, initial, times, betas, checked, (rtol, atol) = lines

    def run(beta: float) -> Any:
        parameters[1] = beta
        return odeint(rates, initial, times, (parameters,), rtol=rtol, atol=atol).T

    def exact(beta: float) -> Any:
        parameters[1] = beta
        options = {"method": "DOP853", "t_eval": times, "rtol": 1e-13, "atol": 1e-15}
        return solve_ivp(lambda t, y: rates(y, t, parameters), times[[0, -1]], initial, **options).y

    def sweep() -> None:
        for beta in betas:
            run(beta)

    is_exact = "exact" in sys.argv
    values = np.ravel([(exact if is_exact else run)(beta) for beta in checked])
    print(0 if is_exact else min(timeit.repeat(sweep, number=1, repeat=5)), *values)


main()
