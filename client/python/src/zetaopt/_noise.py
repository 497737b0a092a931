"""The noise in a simulation's values. docs/differences.md states the rule."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal

import numpy as np

from zetaopt._arrays import Floats

# Four values all end in a zero by chance once in 10,000 times.
VALUES_READ = 4
# Where the probes lie on the line that measures noise. Equal spaces could fall in step with a
# rounding, and so hide it.
LINE = (0.29, 0.47, 0.79, 1.0)


def rounding(values: Iterable[float]) -> tuple[float, float]:
    """The (absolute, relative) rounding that the digits of one response's values show.

    The absolute one is the place, decimal or binary, of the first value's last digit. The relative
    one follows from the most digits that any value has.
    """
    distinct: list[float] = []
    for value in values:
        if value != 0 and abs(value) not in distinct:
            distinct.append(abs(float(value)))
            if len(distinct) == VALUES_READ:
                break
    if not distinct:
        return 0.0, 0.0
    decimals = [Decimal(repr(value)).normalize().as_tuple() for value in distinct]
    binaries = [_binary_digits(value) for value in distinct]
    digits = max(len(each.digits) for each in decimals)
    # A value such as 1.2 beside 0.9876 may have lost a place to its size.
    first_place = int(decimals[0].exponent) + len(decimals[0].digits) - digits
    decimal_place = 10.0 ** max(min(int(each.exponent) for each in decimals), first_place)
    decimal_share = 10.0**-digits
    binary_place = math.ldexp(1, min(place for place, _ in binaries))
    binary_share = math.ldexp(1, -max(bits for _, bits in binaries))
    return max(decimal_place, binary_place), max(decimal_share, binary_share)


def _binary_digits(value: float) -> tuple[int, int]:
    """The place of the last bit that is set, and the number of bits down to it."""
    numerator, denominator = value.as_integer_ratio()
    zeros = (numerator & -numerator).bit_length() - 1
    return zeros - (denominator.bit_length() - 1), numerator.bit_length() - zeros


def scatter(base: Floats, line: Sequence[Floats], others: Sequence[Floats]) -> Floats:
    """The noise of each response, from its values at 0 and at the points of LINE.

    The fourth divided difference, sum_k w_k f_k with w_k = 1 / prod_{l != k} (t_k - t_l), is zero
    for any cubic. Noise of deviation s gives it the deviation s |w|.
    """
    places, values = (0.0, *LINE), np.array([base, *line])
    weights = [1 / math.prod(t - u for u in places if u != t) for t in places]
    difference = sum(w * (each - base) for w, each in zip(weights, values, strict=True))
    # Rounding to a grid has a deviation of 1 / sqrt(12) of its spacing.
    noise = math.sqrt(12) * np.abs(difference) / math.sqrt(sum(w * w for w in weights))

    # A value that repeats is on a grid too coarse for the line. Its smallest change shows that.
    repeats = (np.diff(values, axis=0) == 0).any(axis=0)
    changes = np.abs(np.array([*line, *others]) - base)
    smallest = changes.min(axis=0, where=changes > 0, initial=np.inf)
    return np.asarray(np.where(repeats & np.isfinite(smallest), np.maximum(noise, smallest), noise))
