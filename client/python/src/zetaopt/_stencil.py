"""The probes of one variable at one step, which never leave its bounds."""

import math

import numpy as np

from zetaopt._arrays import Floats


def stencil_points(x: float, step: float, lower: float, upper: float) -> tuple[float, float]:
    """One step up and one down or, beside a bound, one and two steps away from it."""
    if lower <= x - step and x + step <= upper:
        return x + step, x - step
    room = upper - x if upper - x >= x - lower else lower - x
    near = math.copysign(min(step, abs(room) / 2), room)
    return x + near, min(max(x + 2 * near, lower), upper)


def parabola(a: float, rise_a: Floats, b: float, rise_b: Floats) -> tuple[Floats, Floats]:
    """The first and second derivative at 0 of the parabola through (0, 0) and two more points."""
    return (rise_a * (b / a) - rise_b * (a / b)) / (b - a), 2 * (rise_b / b - rise_a / a) / (b - a)


class Stencil:
    """Takes probes until `wanted` of them, one or two, have succeeded.

    Attributes:
        offsets, changes: Of the variable and of the responses, for each probe that succeeded.
    """

    def __init__(self, x: float, points: tuple[float, float], wanted: int) -> None:
        self._x = x
        self._points = points
        self._tried = 0
        self.step = abs(points[0] - x)
        self.wanted = wanted
        self.offsets: list[float] = []
        self.changes: list[Floats] = []

    def next_points(self) -> list[float]:
        """The points to probe now. After one failure, half of the good step is the third."""
        points = list(self._points)
        if self._tried >= len(points) and self.offsets:
            points.append(self._x + self.offsets[0] / 2)
        points = points[self._tried : self._tried + self.wanted - len(self.offsets)]
        self._tried += len(points)
        return points

    def add(self, point: float, change: Floats) -> None:
        # Two points can round to one, between bounds that are only a few last digits apart.
        if point != self._x and point - self._x not in self.offsets:
            self.offsets.append(point - self._x)
            self.changes.append(change)

    @property
    def is_second_order(self) -> bool:
        return len(self.offsets) == 2

    def derivatives(self) -> tuple[Floats, Floats]:
        """The slope and the curvature of each response. One probe shows no curvature."""
        if self.is_second_order:
            return parabola(self.offsets[0], self.changes[0], self.offsets[1], self.changes[1])
        return self.changes[0] / self.offsets[0], np.zeros_like(self.changes[0])

    def rise_and_bend(self) -> tuple[Floats, Floats]:
        """|f'| h and |f''| h^2."""
        slope, curvature = self.derivatives()
        return np.abs(slope) * self.step, np.abs(curvature) * self.step**2
