"""Runs the peers on a Counter. Their tolerances are tight, so none stops early."""

import contextlib
import sys
from typing import Any

import ipyopt
import nlopt
import numpy as np
import scipy.optimize
import scipy.special
from cases import Array, Counter


class _Rows:
    """Some of the constraints, each as sign * (response - limit)."""

    def __init__(self, counter: Counter, *, equalities: bool) -> None:
        lower, upper = counter.case.lower_limits, counter.case.upper_limits
        above = np.flatnonzero(lower == upper if equalities else (lower < upper) & (upper < np.inf))
        below = np.flatnonzero((lower < upper) & (lower > -np.inf) & (not equalities))
        self.counter = counter
        self.responses = 1 + np.concatenate([above, below])
        self.signs = np.concatenate([np.ones(above.size), -np.ones(below.size)])
        self.limits = np.concatenate([upper[above], lower[below]])

    def values(self, x: Array) -> Array:
        return np.asarray(self.signs * (self.counter.responses(x)[self.responses] - self.limits))

    def slopes(self, x: Array) -> Array:
        return np.asarray(self.signs[:, None] * self.counter.gradients(x)[self.responses])


def slsqp(counter: Counter) -> None:
    equal, less = _Rows(counter, equalities=True), _Rows(counter, equalities=False)
    constraints: list[Any] = []
    if equal.signs.size:
        constraints.append({"type": "eq", "fun": equal.values, "jac": equal.slopes})
    if less.signs.size:
        constraints.append(
            {"type": "ineq", "fun": lambda x: -less.values(x), "jac": lambda x: -less.slopes(x)}
        )
    scipy.optimize.minimize(
        lambda x: counter.responses(x)[0],
        counter.case.start,
        jac=lambda x: counter.gradients(x)[0].copy(),
        method="SLSQP",
        bounds=scipy.optimize.Bounds(counter.case.lower, counter.case.upper),
        constraints=constraints,
        options={"ftol": 1e-12, "maxiter": counter.budget},
    )


def ipopt(limited: Counter) -> tuple[Array, int]:
    """Returns its last design and its status.

    Ipopt cannot be ended by an exception, so it may overrun the budget within an iteration.
    """
    case = limited.case
    counter = Counter(case, sys.maxsize)
    n, m = case.start.size, case.upper_limits.size
    rows, columns = np.divmod(np.arange(m * n), n)
    problem = ipyopt.Problem(
        n,
        case.lower,
        case.upper,
        m,
        case.lower_limits,
        case.upper_limits,
        (rows.tolist(), columns.tolist()),
        ([], []),
        lambda x: float(counter.responses(x)[0]),
        lambda x, out: np.copyto(out, counter.gradients(x)[0]),
        lambda x, out: np.copyto(out, counter.responses(x)[1:]),
        lambda x, out: np.copyto(out, counter.gradients(x)[1:].ravel()),
        intermediate_callback=lambda *_: len(counter.history) < limited.budget,
        ipopt_options={"hessian_approximation": "limited-memory", "print_level": 0, "sb": "yes"},
    )
    x, _, status = problem.solve(case.start.copy())
    limited.history = counter.history[: limited.budget]
    return x, status


def mma(counter: Counter, ks_rho: float | None = None) -> None:
    """With `ks_rho`, on one Kreisselmeier-Steinhauser aggregate, which needs one adjoint solve."""
    case = counter.case
    less = _Rows(counter, equalities=False)

    def ks_weights(x: Array) -> Array | None:
        return (
            None if ks_rho is None else np.asarray(scipy.special.softmax(ks_rho * less.values(x)))
        )

    def objective(x: Array, gradient: Array) -> float:
        gradient[:] = counter.gradients(x, ks_weights(x))[0]
        return float(counter.responses(x)[0])

    def constraints(out: Array, x: Array, slopes: Array) -> None:
        if ks_rho is None:
            out[:], slopes[:] = less.values(x), less.slopes(x)
        else:
            out[0] = scipy.special.logsumexp(ks_rho * less.values(x)) / ks_rho
            slopes[:] = counter.gradients(x, ks_weights(x))[1]

    optimizer = nlopt.opt(nlopt.LD_MMA, case.start.size)
    optimizer.set_lower_bounds(case.lower)
    optimizer.set_upper_bounds(case.upper)
    optimizer.set_min_objective(objective)
    if less.signs.size:
        count = less.signs.size if ks_rho is None else 1
        optimizer.add_inequality_mconstraint(constraints, np.zeros(count))
    optimizer.set_xtol_rel(1e-12)
    optimizer.set_maxeval(counter.budget)
    # Its default of 100,000 takes minutes on a subproblem that has no solution.
    optimizer.set_param("dual_maxeval", 2000)
    with contextlib.suppress(nlopt.RoundoffLimited, nlopt.runtime_error):
        optimizer.optimize(case.start)
