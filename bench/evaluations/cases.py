"""The problems of the comparison, and the one way in which all evaluations are counted."""

import contextlib
import ctypes
import enum
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# The objective and the violation, bounds included, of each evaluation.
History = list[tuple[float, float]]

FEASIBLE = 1e-6
CLOSE = 1e-4


@dataclass
class Case:
    """Minimize responses(x)[0], with the other responses between their limits."""

    name: str
    start: Array
    lower: Array
    upper: Array
    lower_limits: Array
    upper_limits: Array
    responses: Callable[[Array], Array]
    # A row for each response.
    slopes: Callable[[Array], Array] | None = None
    # Two rows: the objective's gradient, and the weighted sum of the constraints'.
    adjoint: Callable[[Array, Array], Array] | None = None
    optimum: float | None = None

    def gradients(self, x: Array, weights: Array | None = None) -> Array:
        if weights is not None and self.adjoint is not None:
            return self.adjoint(x, weights)
        assert self.slopes is not None
        rows = self.slopes(x)
        return rows if weights is None else np.array([rows[0], weights @ rows[1:]])


class BudgetSpentError(Exception):
    """Ends a peer's run."""


@dataclass
class Counter:
    """One evaluation is one distinct design, whatever is asked of it and however often."""

    case: Case
    budget: int
    history: History = field(default_factory=list)
    _known: dict[bytes, Array] = field(default_factory=dict)
    _last_slopes: tuple[bytes, Array] | None = None

    def responses(self, x: Array) -> Array:
        key = x.tobytes()
        if key not in self._known:
            if len(self.history) == self.budget:
                raise BudgetSpentError
            case = self.case
            found = self._known[key] = case.responses(x)
            g = found[1:]
            excess = (g - case.upper_limits, case.lower_limits - g, x - case.upper, case.lower - x)
            violation = np.concatenate(excess).max() if np.isfinite(found).all() else math.inf
            self.history.append((float(found[0]), float(violation)))
        return self._known[key]

    def gradients(self, x: Array, weights: Array | None = None) -> Array:
        self.responses(x)
        if weights is not None:
            return self.case.gradients(x, weights)
        if self._last_slopes is None or self._last_slopes[0] != x.tobytes():
            self._last_slopes = (x.tobytes(), self.case.gradients(x))
        return self._last_slopes[1]


Runner = Callable[[Counter], object]


def run(runner: Runner, case: Case, budget: int) -> History:
    counter = Counter(case, budget)
    with contextlib.suppress(BudgetSpentError):
        runner(counter)
    return counter.history


def best_of(history: History, feasible: float = FEASIBLE) -> float:
    return min((f for f, violation in history if violation <= feasible), default=math.inf)


def solved_at(history: History, optimum: float, floor: float = 0) -> int | None:
    """The first feasible evaluation that is close to `optimum`, relative to at least `floor`."""
    allowed = optimum + CLOSE * max(abs(optimum), floor)
    hits = (k for k, (f, excess) in enumerate(history, 1) if excess <= FEASIBLE and f <= allowed)
    return next(hits, None)


def pointer(array: Array | None) -> ctypes.c_void_p:
    return ctypes.c_void_p(None if array is None else array.ctypes.data)


class PaperRow(NamedTuple):
    zeta: float
    step: float
    iterations: int
    objective: float


def paper_rows(bridge: ctypes.CDLL) -> dict[str, PaperRow]:
    """The paper's Table 1, by problem."""
    bridge.PaperRow.restype = ctypes.c_char_p
    rows: dict[str, PaperRow] = {}
    out = np.zeros(len(PaperRow._fields))
    while name := bridge.PaperRow(len(rows), pointer(out)):
        zeta, step, iterations, objective = out.tolist()
        rows[name.decode()] = PaperRow(zeta, step, int(iterations), objective)
    return rows


class Group(enum.IntEnum):
    """The parts of the bridge's catalogue. No constant may be chosen on the "other" problems."""

    CEC = 0
    SHEETS = 1
    TRUSSES = 2
    OTHER_TRUSSES = 3
    TOPOLOGY = 4
    OTHER_TOPOLOGY = 5


def cases_of(bridge: ctypes.CDLL, *groups: Group) -> list[Case]:
    bridge.Describe.restype = ctypes.c_char_p
    cases: list[Case] = []
    facts = np.zeros(3)
    index = 0
    while name := bridge.Describe(index, pointer(facts)):
        if bridge.GroupOf(index) in groups:
            cases.append(_own_case(bridge, index, name.decode(), facts))
        index += 1
    return cases


def own_cases(bridge: ctypes.CDLL) -> list[Case]:
    """The 50 CEC 2006 runs, and then the two sheets."""
    return cases_of(bridge, Group.CEC, Group.SHEETS)


def family_member(bridge: ctypes.CDLL, seed: int, *, is_feasible: bool) -> Case:
    """A problem of the seeded family. The bridge holds one at a time."""
    bridge.Describe.restype = ctypes.c_char_p
    bridge.ChooseMember(seed, is_feasible)
    facts = np.zeros(3)
    case = _own_case(bridge, -1, bridge.Describe(-1, pointer(facts)).decode(), facts)
    limits = np.zeros((2, case.upper_limits.size))
    bridge.MemberLimits(pointer(limits))
    case.lower_limits, case.upper_limits = limits
    return case


def _own_case(bridge: ctypes.CDLL, index: int, name: str, facts: Array) -> Case:
    n, m = int(facts[0]), int(facts[1])

    def responses(x: Array) -> Array:
        x, out = np.ascontiguousarray(x), np.full(1 + m, math.nan)
        bridge.Values(index, pointer(x), pointer(out))
        return out

    def gradients(x: Array, weights: Array | None = None) -> Array:
        x, out = np.ascontiguousarray(x), np.zeros((1 + m if weights is None else 2, n))
        bridge.Derivatives(index, pointer(x), pointer(weights), pointer(out))
        return out

    variables = np.zeros((3, n))
    bridge.Variables(index, pointer(variables))
    start, lower, upper = variables
    case = Case(name, start, lower, upper, np.full(m, -math.inf), np.zeros(m), responses)
    if bridge.HasAdjoint(index):
        case.adjoint = gradients
    if bridge.HasJacobian(index):
        case.slopes, case.optimum = gradients, float(facts[2])
    return case
