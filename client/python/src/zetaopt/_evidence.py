"""The probes at one design, and what they say of the noise and of each variable's step.

The notation is that of docs/differences.md. Arrays have an element for each response, with the
objective first, and j is a variable.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from zetaopt._arrays import Floats
from zetaopt._errors import SimulationFailed
from zetaopt._noise import rounding
from zetaopt._problem import Variables
from zetaopt._stencil import Stencil, parabola

Scheme = Literal["auto", "forward", "central"]

# The relative noise e: what is assumed at first (six or seven digits), and its limits. None has a
# round root, for a round step could give exact values that look rounded.
FIRST_NOISE = 5e-7
LEAST_NOISE = 1e-15
MOST_NOISE = 5e-4
# The longest length that is looked for, as a multiple of the variable's value or of 1.
FARTHEST_LENGTH = 1e9
# A second difference, f(x + h) - 2 f(x) + f(x - h), holds four values' worth of noise.
NOISES_IN_STENCIL = 4
# That the objective ignores a variable is believed at this count.
IGNORED = 2


@dataclass
class Memory:
    """What the differences at one design hand on to the next."""

    # A variable's length is max(least_length, share * |x|).
    least_length: Floats
    share: Floats
    needs_central: NDArray[np.bool_]
    # Counts the evidence that the objective ignores a variable.
    ignored: NDArray[np.int64]
    relative_noise: float = FIRST_NOISE
    # The noise that was measured, and the size of the objective there.
    scatter: Floats | None = None
    scatter_objective: float = 0.0
    design: Floats | None = None
    values: Floats | None = None
    gradient: Floats | None = None


class Evidence:
    """The base of the class that makes the probes."""

    def __init__(self, variables: Variables, x: Floats, base: Floats, memory: Memory) -> None:
        self._x, self._base, self._memory = x, base, memory
        lengths = np.maximum(memory.least_length, memory.share * np.abs(x))
        self._lengths = np.minimum(lengths, variables.upper - variables.lower)
        # For each variable that can move, in the order in which they were tried.
        self._stencils: dict[int, list[Stencil]] = {}
        self._failures: dict[int, str] = {}
        self._seen: list[Floats] = []

    def _step(self, j: int, order: int) -> float:
        """h = L e^(1/2) for a forward difference, and L e^(1/3) for a central one."""
        return float(self._lengths[j]) * math.pow(self._memory.relative_noise, 1 / (order + 1))

    def _good(self, j: int) -> list[Stencil]:
        return [each for each in self._stencils[j] if each.offsets]

    def _assess(self) -> None:
        """Brings the noise, and what else all variables share, up to date with the probes."""
        base, memory = self._base, self._memory
        columns = np.array([base, *self._seen]).T
        self._absolute, self._relative = np.array([rounding(each) for each in columns]).T
        if memory.scatter is not None:
            self._absolute = np.maximum(self._absolute, memory.scatter)
        self._has_changed = (columns != base[:, None]).any(axis=1)
        self._largest_rise, self._largest_change = np.zeros(base.size), np.zeros(base.size)
        variation = np.zeros(base.size)
        for j in self._stencils:
            for stencil in self._good(j)[-1:]:
                rise, bend = stencil.rise_and_bend()
                self._largest_rise = np.maximum(self._largest_rise, rise)
                self._largest_change = np.maximum(self._largest_change, rise + bend)
                variation = np.maximum(variation, rise * max(self._lengths[j] / stencil.step, 1))
        self._noise = self._noise_at(base)
        self._sizes = np.abs(base) + np.maximum(variation, self._noise)
        if self._has_changed.any():
            noise = (self._noise / self._sizes)[self._has_changed].max()
            memory.relative_noise = float(np.clip(noise, LEAST_NOISE, MOST_NOISE))

    def _noise_at(self, values: Floats) -> Floats:
        return np.asarray(np.maximum(self._absolute, self._relative * np.abs(values)))

    def _noise_of(self, stencil: Stencil) -> Floats:
        return NOISES_IN_STENCIL * self._noise_at(
            np.abs(self._base) + np.abs(stencil.changes).max(axis=0)
        )

    def _resolving_factors(self, stencil: Stencil) -> Floats:
        """For each response, the factor on the step at which it changes by e^(-1/4) noises.

        That is half as many digits as a forward difference has at its best step.
        """
        rise, bend = stencil.rise_and_bend()
        enough = self._noise * math.pow(self._memory.relative_noise, -1 / 4)
        factors = np.minimum(enough / rise, np.sqrt(2 * enough / bend))
        return np.where(rise + bend > 0, factors, np.inf)

    def _lost_responses(self) -> NDArray[np.bool_]:
        """Those that no variable changes, although they are not known to be constant."""
        last = self._memory.values
        is_lost = self._largest_change <= 2 * self._noise
        return np.asarray(is_lost if last is None else is_lost & (self._base != last))

    def _needed_factor(self, j: int) -> float:
        """The factor on the latest step that resolves all that this variable must show."""
        factors = self._resolving_factors(self._good(j)[-1])
        needed = factors[self._lost_responses()].max(initial=0)
        if self._memory.ignored[j] < IGNORED or factors[0] < np.inf:
            needed = max(needed, factors[0])
        return float(max(needed, factors.min()) if factors.min() < np.inf else needed)

    def _share_of_length(self, j: int) -> float:
        """t = h / L for the response that bends most, or 0 if no bend shows above the noise.

        A response's length L is the longer of |f' / f''| and sqrt(|f| / |f''|).
        """
        *earlier, last = self._good(j)
        rise, bend = last.rise_and_bend()
        noise = self._noise_of(last)
        if not last.is_second_order and earlier and earlier[-1].step < last.step:
            a, b = earlier[-1].offsets[0], last.offsets[0]
            bend = np.abs(parabola(a, earlier[-1].changes[0], b, last.changes[0])[1]) * b**2
            noise *= abs(b / a)
        size = np.abs(self._base) + self._largest_rise
        shares = np.minimum(bend / rise, np.sqrt(bend / size))
        # A square at its root has no length.
        return float(shares[(bend > noise) & (size > noise)].max(initial=0))

    def _reach(self, j: int) -> float:
        """The step that would show a slope even if its length were FARTHEST_LENGTH."""
        lost = self._lost_responses()
        is_wanted = (lost | (np.arange(lost.size) == 0)) & (self._base != 0)
        noise = (self._noise / np.abs(self._base))[is_wanted].max(initial=0)
        noise = MOST_NOISE if lost[0] else min(max(noise, self._memory.relative_noise), MOST_NOISE)
        return float(noise * FARTHEST_LENGTH * max(abs(self._x[j]), 1))

    def _slopes(self, j: int, scheme: Scheme) -> Floats:
        """Each response takes the shortest step that resolves it.

        A longer one must agree with the shorter within their noise, or be straight itself:
        otherwise it has seen something that is not here, such as a penalty that sets in further on.
        """
        good = sorted(self._good(j), key=lambda each: each.step)
        if not good and j in self._failures:
            raise SimulationFailed(f"the finite differences for x[{j}] failed: {self._failures[j]}")
        slopes, error = np.zeros(self._base.size), np.full(self._base.size, np.inf)
        is_open = np.ones(self._base.size, bool)
        for stencil in good:
            (slope, curvature), (rise, bend) = stencil.derivatives(), stencil.rise_and_bend()
            own_error = self._noise_of(stencil) / stencil.step
            agrees = np.abs(slope - slopes) <= error + own_error + np.abs(curvature) * good[0].step
            is_straight = stencil.is_second_order and bend < rise
            takes = is_open & (agrees | is_straight | (scheme == "forward"))
            slopes[takes], error[takes] = slope[takes], own_error[takes]
            is_open &= ~(takes & (self._resolving_factors(stencil) <= 1))
        return slopes
