"""Runs zetaopt on a Counter, in process, through the bridge."""

import ctypes
from typing import Any

import numpy as np
from cases import Counter, pointer

METHODS = ("adaptive", "fixed", "momentum")
_DOUBLES = ctypes.POINTER(ctypes.c_double)
_SIMULATION = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int, _DOUBLES, _DOUBLES, _DOUBLES)


def zetaopt(
    counter: Counter,
    bridge: ctypes.CDLL,
    *,
    adjoint_solves: int = 0,
    method: str = "adaptive",
    step_and_zeta: tuple[float, float] = (0, 0),
) -> int:
    """Without `adjoint_solves`, in Jacobian form. Returns the RunStatus."""
    case = counter.case
    n, m = case.start.size, case.upper_limits.size

    def simulate(what: int, x_data: Any, weights_data: Any, out: Any) -> int:
        x = np.ctypeslib.as_array(x_data, (n,)).copy()
        weights = np.ctypeslib.as_array(weights_data, (m,)) if what == 2 else None
        found = counter.responses(x) if what == 0 else counter.gradients(x, weights)
        np.ctypeslib.as_array(out, (found.size,))[:] = found.ravel()
        return int(np.isfinite(found).all())

    ranges = np.concatenate(
        [case.start, case.lower, case.upper, case.lower_limits, case.upper_limits]
    )
    options = (adjoint_solves, METHODS.index(method), *map(ctypes.c_double, step_and_zeta))
    return int(
        bridge.Minimize(n, m, pointer(ranges), *options, counter.budget, _SIMULATION(simulate))
    )
