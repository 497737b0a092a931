"""The Jacobian form's own time and memory for a design, beside Ipopt's (L-BFGS, MUMPS).

    python jacobian.py BRIDGE [PROBLEM...]

Each problem is to minimize c'x with A (1 / x) <= 1, as a structure's mass is under limits on its
stresses. They differ in the pattern of A. Each optimizer runs in a process of its own.
"""

import ctypes
import math
import multiprocessing
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import ipyopt
import numpy as np
import scipy.sparse
from numpy.typing import NDArray

Array = NDArray[np.float64]

START, LOWER, UPPER = 3.0, 0.1, 10.0
FEASIBLE = 1e-6
DESIGNS = 8
_DOUBLES = ctypes.POINTER(ctypes.c_double)
_SIMULATION = ctypes.CFUNCTYPE(None, ctypes.c_int, _DOUBLES, _DOUBLES, _DOUBLES)


def stencil(side: int) -> Any:
    """Seven points in a cube."""
    line = scipy.sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(side, side))
    cube = scipy.sparse.kronsum(scipy.sparse.kronsum(line, line), line)
    return (cube + scipy.sparse.eye_array(side**3)) / 7


def band(size: int) -> Any:
    return scipy.sparse.diags_array([0.2] * 5, offsets=range(-2, 3), shape=(size, size))


def dense(rows: int, variables: int) -> Any:
    """A few variables matter most to each row, so that many rows reach their limits."""
    entries = np.random.default_rng(1).random((rows, variables)) ** 8
    return entries / entries.sum(axis=1, keepdims=True)


PROBLEMS: dict[str, Callable[[], Any]] = {
    "stencil-3375": lambda: stencil(15),
    "stencil-27000": lambda: stencil(30),
    "band-100000": lambda: band(100_000),
    "dense-2000": lambda: dense(2000, 2000),
    "tall-300": lambda: dense(3000, 300),
    "wide-100000": lambda: dense(2, 100_000),
}


class Simulation:
    """Counts the designs, and the time that is not the optimizer's."""

    def __init__(self, matrix: Any) -> None:
        self.matrix = scipy.sparse.csr_array(matrix)
        self.costs = 1 + np.random.default_rng(0).random(self.matrix.shape[1])
        self.designs = 0
        self.best = math.inf
        self.seconds = 0.0

    @contextmanager
    def _timed(self) -> Iterator[None]:
        begin = time.process_time()
        yield
        self.seconds += time.process_time() - begin

    def objective(self, x: Array) -> float:
        with self._timed():
            return float(self.costs @ x)

    def gradient(self, _: Array, out: Array) -> None:
        with self._timed():
            out[:] = self.costs

    def constraints(self, x: Array, out: Array) -> None:
        with self._timed():
            out[:] = self.matrix @ (1 / x) - 1
            self.designs += 1
            if out.max() <= FEASIBLE:
                self.best = min(self.best, float(self.costs @ x))

    def jacobian(self, x: Array, out: Array) -> None:
        with self._timed():
            np.take(-1 / x**2, self.matrix.indices, out=out, mode="clip")
            out *= self.matrix.data


def prepare_zetaopt(simulation: Simulation, bridge: str) -> Callable[[], object]:
    matrix = simulation.matrix
    m, n = matrix.shape
    view = np.ctypeslib.as_array

    def simulate(derivatives: int, x_data: Any, first: Any, second: Any) -> None:
        x = view(x_data, (n,))
        if derivatives:
            simulation.gradient(x, view(first, (n,)))
            simulation.jacobian(x, view(second, (matrix.nnz,)))
        else:
            first[0] = simulation.objective(x)
            simulation.constraints(x, view(second, (m,)))

    minimize = ctypes.CDLL(bridge).MinimizeSparse
    ranges = np.repeat([START, LOWER, UPPER], n)
    arrays = (ranges, matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32))

    def run() -> None:
        if minimize(n, m, *(a.ctypes for a in arrays), DESIGNS, _SIMULATION(simulate)) < 0:
            raise RuntimeError("zetaopt refused the problem or an answer")

    return run


def prepare_ipopt(simulation: Simulation, _: str) -> Callable[[], object]:
    m, n = simulation.matrix.shape
    entries = simulation.matrix.tocoo()
    problem = ipyopt.Problem(
        n,
        np.full(n, LOWER),
        np.full(n, UPPER),
        m,
        np.full(m, -np.inf),
        np.zeros(m),
        (entries.row, entries.col),
        ([], []),
        simulation.objective,
        simulation.gradient,
        simulation.constraints,
        simulation.jacobian,
        intermediate_callback=lambda *_: simulation.designs < DESIGNS,
        ipopt_options={"hessian_approximation": "limited-memory", "print_level": 0, "sb": "yes"},
    )
    return lambda: problem.solve(np.full(n, START))


class Cost(NamedTuple):
    milliseconds: float
    megabytes: float
    designs: int
    best: float


def megabytes(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.split(f"{field}:")[1].split()[0]) / 1000


def measure(
    prepare: Callable[[Simulation, str], Callable[[], object]], problem: str, bridge: str
) -> Cost:
    simulation = Simulation(PROBLEMS[problem]())
    run = prepare(simulation, bridge)
    # What the set-up has freed must not serve the run unseen. Then the peak is reset.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = megabytes("VmRSS")
    begin = time.process_time()
    run()
    own = time.process_time() - begin - simulation.seconds
    peak = megabytes("VmHWM") - before
    return Cost(1000 * own / simulation.designs, peak, simulation.designs, simulation.best)


def main(bridge: str, *problems: str) -> None:
    print("| Problem | ms | Ipopt | Ratio | MB | Ipopt | Ratio | Best objective over Ipopt's |")
    print("|---" * 8 + "|")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for problem in problems or PROBLEMS:
            own = pool.apply(measure, (prepare_zetaopt, problem, bridge))
            peer = pool.apply(measure, (prepare_ipopt, problem, bridge))
            cells = [problem]
            for a, b in ((own.milliseconds, peer.milliseconds), (own.megabytes, peer.megabytes)):
                cells += [f"{a:,.0f}", f"{b:,.0f}", f"{a / b:.2f}"]
            print("|", " | ".join(cells), f"| {own.best / peer.best:.3f} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
