"""Times SymPy deriving R0 and the endemic polynomial of the model given as JSON on standard input.

Exit rates and other sums of parameters get a symbol each, without which SymPy takes many times as
long. R0 is the factored trace of the next-generation matrix, which has rank one in these models,
and the endemic equations are solved with the force of infection held fixed. The argument chooses
the linear solver: linsolve, as most users would, or DomainMatrix, the fastest that we found.
Importing SymPy and reading the formulas are not timed.
"""

# mypy: disable-error-code="import-not-found,import-untyped"
import json
import sys
import time
from typing import Any

import sympy as sp


def abbreviate(linear: Any, states: list[Any], sums: dict[Any, Any]) -> Any:
    """Puts a symbol in place of each sum that is a coefficient, or a factor of one."""

    def short(coefficient: Any) -> Any:
        factors = sp.Mul.make_args(coefficient)
        return sp.Mul(*(sums.setdefault(f, sp.Dummy()) if f.is_Add else f for f in factors))

    constant = linear.subs(dict.fromkeys(states, 0))
    return short(constant) + sum(short(linear.diff(x)) * x for x in states)


def solve_linear(equations: list[Any], unknowns: list[Any]) -> dict[Any, Any]:
    if sys.argv[1] == "linsolve":
        (solution,) = sp.linsolve(equations, unknowns)
    else:
        a, b = sp.linear_eq_to_matrix(equations, unknowns)
        a, b = a.to_DM().unify(b.to_DM())
        above, below = a.solve_den(b)
        solution = above.to_Matrix() / a.domain.to_sympy(below)
    return dict(zip(unknowns, solution, strict=True))


def reproduction(field: dict[Any, Any], infected: list[Any], entry: Any, incidence: Any) -> Any:
    """Returns R0, or None if there is no disease-free state."""
    state = dict.fromkeys(infected, 0)
    if any(field[x].subs(state) != 0 for x in infected):
        return None

    healthy = [x for x in field if x not in infected]
    state |= solve_linear([field[x].subs(state) for x in healthy], healthy)
    new = sp.Matrix([incidence if x == entry else 0 for x in infected])
    f = new.jacobian(infected).subs(state)
    v = (new - sp.Matrix([field[x] for x in infected])).jacobian(infected).subs(state)
    return sp.factor((f * v.inv()).trace())


def endemic(field: dict[Any, Any], source: Any, entry: Any, incidence: Any) -> list[Any]:
    """Returns the factored coefficients of the polynomial in the force, highest power first."""
    force = sp.Dummy("force")
    rates = dict(field)
    rates[source] += incidence - force * source
    rates[entry] -= incidence - force * source
    state = solve_linear([sp.expand(rate) for rate in rates.values()], list(rates))

    numerator, _ = sp.fraction(sp.cancel(force - (incidence / source).subs(state)))
    _, polynomial = sp.Poly(numerator, force).terms_gcd()
    return [sp.factor(c) for c in polynomial.all_coeffs()]


def main() -> None:
    task = json.load(sys.stdin)
    names = {name: sp.Symbol(name) for name in [*task["States"], *task["Values"]]}

    # The formulas are the project's own models, never a user's.
    def read(text: str) -> Any:
        return sp.sympify(text, locals=names, rational=True)

    field = {
        names[x]: read(text) for x, text in zip(task["States"], task["Equations"], strict=True)
    }
    source, entry, incidence = names[task["Source"]], names[task["Entry"]], read(task["Incidence"])

    began = time.perf_counter()
    sums: dict[Any, Any] = {}
    for x, rate in field.items():
        infections = incidence * (int(x == entry) - int(x == source))
        field[x] = abbreviate(rate - infections, list(field), sums) + infections
    r0 = reproduction(field, [names[x] for x in task["Infected"]], entry, incidence)
    coefficients = endemic(field, source, entry, incidence)
    seconds = time.perf_counter() - began

    values = {names[name]: value for name, value in task["Values"].items()}
    values |= {symbol: formula.subs(values) for formula, symbol in sums.items()}
    answer = {"Seconds": seconds, "Polynomial": [float(c.subs(values)) for c in coefficients]}
    json.dump(answer | {"R0": 0 if r0 is None else float(r0.subs(values))}, sys.stdout)


if __name__ == "__main__":
    main()
