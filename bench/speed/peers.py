"""The own time per evaluation of NLopt MMA and SciPy L-BFGS-B on the valley, in milliseconds."""

import time

import nlopt
import numpy as np
import scipy.optimize
import valley
from valley import Array


class Simulation:
    """Notes the time that passes outside it."""

    def __init__(self) -> None:
        self.gaps: list[float] = []
        self.left_at = time.perf_counter()

    def objective(self, x: Array, gradient: Array) -> float:
        self.gaps.append(time.perf_counter() - self.left_at)
        gradient[:] = valley.gradient(x)
        value = valley.objective(x)
        self.left_at = time.perf_counter()
        return value

    def mean_constraint(self, x: Array, gradient: Array) -> float:
        values = valley.constraints(x)
        gradient[:] = valley.product(x, np.full(values.size, 1 / values.size))
        mean = float(np.mean(values))
        self.left_at = time.perf_counter()
        return mean

    def own_milliseconds(self) -> float:
        return 1e3 * float(np.mean(self.gaps[valley.WARM_UP :]))


def mma(variables: int) -> float:
    simulation = Simulation()
    optimizer = nlopt.opt(nlopt.LD_MMA, variables)
    optimizer.set_lower_bounds(-valley.BOUND)
    optimizer.set_upper_bounds(valley.BOUND)
    optimizer.set_min_objective(simulation.objective)
    optimizer.add_inequality_constraint(simulation.mean_constraint)
    optimizer.set_maxeval(valley.WARM_UP + valley.TIMED)
    optimizer.optimize(valley.start(variables))
    return simulation.own_milliseconds()


def lbfgsb(variables: int) -> float:
    simulation = Simulation()

    def evaluate(x: Array) -> tuple[float, Array]:
        gradient = np.empty_like(x)
        return simulation.objective(x, gradient), gradient

    scipy.optimize.minimize(
        evaluate,
        valley.start(variables),
        jac=True,
        method="L-BFGS-B",
        bounds=scipy.optimize.Bounds(-valley.BOUND, valley.BOUND),
        options={"maxcor": 20, "maxfun": valley.WARM_UP + valley.TIMED, "ftol": 0, "gtol": 0},
    )
    return simulation.own_milliseconds()
