"""Whether verdicts can be believed: zetaopt and Ipopt on the seeded family of careless problems."""

import ctypes
import statistics

import numpy as np
import optimizers
from cases import Array, Counter, family_member, pointer

# The constants were chosen on seeds below 21,000.
FEASIBLE_SEEDS = range(30_000, 31_000)
INFEASIBLE_SEEDS = range(30_000, 30_200)
BUDGET = 1000
ADJOINT_SOLVES = {"zetaopt, Jacobian": 0, "zetaopt, adjoint": 1, "zetaopt, 4 adjoint solves": 4}
HEADER = ["", "solved", "and said so", "evaluations to stop", "infeasible, and said so", "false"]

# Values of zetaopt::RunStatus.
CONVERGED, INFEASIBLE, STALLED = 1, 2, 3
# Ipopt's "solved", "solved to acceptable level" and "infeasible problem detected".
FROM_IPOPT = {0: CONVERGED, 1: CONVERGED, 2: INFEASIBLE}


def _grades(bridge: ctypes.CDLL, seed: int, *, is_feasible: bool) -> Array:
    """For each optimizer: whether solved, whether its verdict is false, status and evaluations."""
    counter = Counter(family_member(bridge, seed, is_feasible=is_feasible), BUDGET)
    grades = np.zeros((len(ADJOINT_SOLVES) + 1, 4))
    for k, solves in enumerate(ADJOINT_SOLVES.values()):
        bridge.GradeOwn(solves, pointer(grades[k]))
    x, code = optimizers.ipopt(counter)
    status = FROM_IPOPT.get(code, STALLED)
    bridge.GradePeer(pointer(x), status, pointer(grades[-1]))
    grades[-1, 2:] = status, len(counter.history)
    return grades


def rows(bridge: ctypes.CDLL) -> list[list[object]]:
    feasible = np.array([_grades(bridge, seed, is_feasible=True) for seed in FEASIBLE_SEEDS])
    infeasible = np.array([_grades(bridge, seed, is_feasible=False) for seed in INFEASIBLE_SEEDS])
    table: list[list[object]] = []
    for k, name in enumerate([*ADJOINT_SOLVES, "Ipopt, L-BFGS"]):
        solved, false, status, evaluations = feasible[:, k].T
        said_so = solved * (status == CONVERGED)
        mean = statistics.geometric_mean(evaluations[solved > 0])
        proven, all_false = infeasible[:, k, 0].sum(), false.sum() + infeasible[:, k, 1].sum()
        counts = [int(count) for count in (solved.sum(), said_so.sum(), proven, all_false)]
        table.append([name, *counts[:2], f"{mean:.1f}", *counts[2:]])
    return table
