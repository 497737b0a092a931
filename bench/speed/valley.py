"""The problem of tests/server/support/valley.h, and the sizes of bench/measure.h."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

PAPER_VARIABLES = 144_423
WARM_UP = 40
TIMED = 120
BOUND = 2


def start(variables: int) -> Array:
    return -0.9 + 0.1 * (np.arange(variables, dtype=np.float64) % 7)


def objective(x: Array) -> float:
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


def gradient(x: Array) -> Array:
    across = x[1:] - x[:-1] ** 2
    slopes = np.append(-400 * across * x[:-1] - 2 * (1 - x[:-1]), 0)
    slopes[1:] += 200 * across
    return slopes


def constraints(x: Array) -> Array:
    count = x.size // 3
    return x[:count] ** 2 + x[1 : count + 1] ** 2 - 1.9


def product(x: Array, weights: Array) -> Array:
    count = weights.size
    slopes = np.zeros_like(x)
    slopes[:count] += 2 * weights * x[:count]
    slopes[1 : count + 1] += 2 * weights * x[1 : count + 1]
    return slopes
