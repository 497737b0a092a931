"""A search that ends at a worse design than its best restarts from there."""

import re

import numpy as np
import pytest
from problems import Recorder

from zetaopt import Evaluation, minimize

BUDGET = 60


def plain(x):
    """It has many valleys, so a search may pass a good one and end in a worse."""
    return Evaluation(
        x @ x / 10 + np.sin(3 * x).sum(),
        {"sum": 1 - x.sum(), "radius": x @ x - 100},
        x / 5 + 3 * np.cos(3 * x),
        np.array([[-1, -1], 2 * x]),
    )


class Solver:
    """Writes the derivatives of each design over those of the last."""

    def __init__(self):
        self.gradient, self.jacobian = np.empty(2), np.empty((2, 2))

    def arrays(self, x):
        new = plain(x)
        self.gradient[:], self.jacobian[:] = new.gradient, new.jacobian
        return Evaluation(new.objective, new.constraints, self.gradient, self.jacobian)

    def functions(self, x):
        new = self.arrays(x)
        return Evaluation(
            new.objective, new.constraints, lambda: self.gradient, lambda: self.jacobian
        )


def restarts_from_a_kept_design(history):
    found = re.search(r"restart from evaluation (\d+)", " ".join(history.reason))
    return found is not None and history.outcome[int(found[1]) - 1] == "kept"


@pytest.fixture(scope="module")
def start(server):
    for seed in range(500):
        x0 = np.random.default_rng(seed).uniform(-1, 1, 2)
        result = minimize(plain, x0, server=server, max_evaluations=BUDGET)
        if restarts_from_a_kept_design(result.history):
            return x0
    pytest.fail("no start leads to a restart")


@pytest.mark.parametrize("form", ["arrays", "functions"])
def test_a_restart_does_not_simulate_the_best_design_again(server, start, form):
    recorder = Recorder(getattr(Solver(), form))
    result = minimize(recorder, start, server=server, max_evaluations=BUDGET)
    assert restarts_from_a_kept_design(result.history)
    assert len(recorder.designs) == result.evaluations

    # These are the designs that follow from the best one's true derivatives.
    unshared = Recorder(plain)
    minimize(unshared, start, server=server, max_evaluations=BUDGET)
    assert recorder.designs == unshared.designs
