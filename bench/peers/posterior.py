"""Samples a posterior of bench/posterior.go with emcee and Numba, or with NumPyro's NUTS.

The time includes compilation, but not imports. The peers start beside the peak, sample logarithms,
and take fixed Runge-Kutta steps with no control of error, all of which favours them.
"""

# mypy: disable-error-code="import-not-found,import-untyped,untyped-decorator,misc"
import json
import sys
import time
from typing import Any

import numpy as np

STEPS = 5  # in a year


def pelts_rates(x: Any, p: Any) -> Any:
    return ((p[0] - p[1] * x[1]) * x[0], (p[3] * x[0] - p[2]) * x[1])


def pelts_start(p: Any) -> Any:
    return (p[4], p[5])


def pelts_seen(x: Any, _: Any) -> Any:
    return (x[0], x[1])


def tb_rates(x: Any, p: Any) -> Any:
    infections = p[0] * x[0] * x[3] / 1e5
    return (
        1500 - infections - 0.015 * x[0],
        infections - (1.015 + p[1]) * x[1],
        x[1] + p[3] * x[3] - (0.015 + p[2]) * x[2],
        p[1] * x[1] + p[2] * x[2] - (0.015 + p[3] + p[4]) * x[3],
    )


def tb_start(p: Any) -> Any:
    return (60000.0, 6 * p[5], 37000.0, p[5])


def tb_seen(x: Any, p: Any) -> Any:
    return (p[1] * x[1] + p[2] * x[2], p[4] * x[3])


# The functions, then the priors: how many come first that are normal, and all centres and widths.
MODELS = {
    "lynx-hare": (
        (pelts_rates, pelts_start, pelts_seen),
        4,
        np.array([1, 0.05, 1, 0.05, np.log(10), np.log(10), -1, -1]),
        np.array([0.5, 0.05, 0.5, 0.05, 1, 1, 1, 1]),
    ),
    "tuberculosis": (
        (tb_rates, tb_start, tb_seen),
        0,
        np.log([10, 0.1, 0.001, 1, 0.15, 300, 0.1, 0.1]),
        np.array([0.5, 0.3, 0.5, 0.5, 0.5, 0.7, 1, 1]),
    ),
}


def with_emcee(model: Any, logs: Any, start: Any) -> tuple[Any, float]:
    import emcee
    import numba

    began = time.perf_counter()
    functions, normals, centres, widths = model
    rates, initial, seen = (numba.njit(f, error_model="numpy") for f in functions)

    @numba.njit(error_model="numpy")
    def log_density(z: Any) -> Any:
        p, total = np.exp(z), 0.0
        for j in range(len(z)):
            if j < normals:
                total += z[j] - ((p[j] - centres[j]) / widths[j]) ** 2 / 2
            else:
                total -= ((z[j] - centres[j]) / widths[j]) ** 2 / 2
        x, y, h = np.array(initial(p)), np.array(initial(p)), 1 / STEPS
        for year in range(len(logs)):
            now = seen(x, p)
            for s in range(2):
                total -= ((logs[year, s] - np.log(now[s])) / p[6 + s]) ** 2 / 2 + z[6 + s]
            for _ in range(STEPS):
                a = rates(x, p)
                for i in range(len(x)):
                    y[i] = x[i] + h / 2 * a[i]
                b = rates(y, p)
                for i in range(len(x)):
                    y[i] = x[i] + h / 2 * b[i]
                c = rates(y, p)
                for i in range(len(x)):
                    y[i] = x[i] + h * c[i]
                d = rates(y, p)
                for i in range(len(x)):
                    x[i] += h / 6 * (a[i] + 2 * b[i] + 2 * c[i] + d[i])
        return total if np.isfinite(total) else -np.inf

    walkers, warm_up, kept = 32, 500, 2000
    np.random.seed(1)
    sampler = emcee.EnsembleSampler(walkers, len(start), log_density, moves=emcee.moves.DEMove())
    sampler.run_mcmc(start + 0.01 * np.random.randn(walkers, len(start)), warm_up + kept)
    return sampler.get_chain(discard=warm_up).T, time.perf_counter() - began


def with_numpyro(model: Any, logs: Any, start: Any) -> tuple[Any, float]:
    import jax
    import jax.numpy as jnp
    import numpyro

    numpyro.enable_x64()
    began = time.perf_counter()
    (rates, initial, seen), normals, centres, widths = model

    def potential(z: Any) -> Any:
        p, h = jnp.exp(z), 1 / STEPS

        def step(x: Any, _: Any) -> tuple[Any, Any]:
            a = jnp.array(rates(x, p))
            b = jnp.array(rates(x + h / 2 * a, p))
            c = jnp.array(rates(x + h / 2 * b, p))
            d = jnp.array(rates(x + h * c, p))
            return x + h / 6 * (a + 2 * b + 2 * c + d), x

        _, path = jax.lax.scan(step, jnp.array(initial(p)), length=STEPS * (len(logs) - 1) + 1)
        errors = (logs - jnp.log(jnp.array(seen(path[::STEPS].T, p))).T) / p[6:]
        prior = (jnp.concatenate([p[:normals], z[normals:]]) - centres) / widths
        squares = jnp.sum(errors**2) + jnp.sum(prior**2)
        return squares / 2 + len(logs) * jnp.sum(z[6:]) - jnp.sum(z[:normals])

    # One long chain spares it a second warm-up and a second compilation.
    kernel = numpyro.infer.NUTS(potential_fn=potential, dense_mass=True)
    sampler = numpyro.infer.MCMC(kernel, num_warmup=500, num_samples=2000, progress_bar=False)
    sampler.run(jax.random.key(1), init_params=jnp.array(start))
    return np.asarray(sampler.get_samples()).T[:, None, :], time.perf_counter() - began


def main() -> None:
    task = json.load(sys.stdin)
    sample = {"emcee": with_emcee, "numpyro": with_numpyro}[sys.argv[1]]
    logs = np.ascontiguousarray(np.log(task["Values"]).T)
    draws, seconds = sample(MODELS[task["Name"]], logs, np.log(task["Start"]))
    json.dump({"Seconds": seconds, "Draws": np.exp(draws).tolist()}, sys.stdout)


if __name__ == "__main__":
    main()
