"""Runs the optimizers of structural design on a Counter: CONLIN, and Svanberg's MMA.

Both take limits of the form g <= 0, with each g relative to its limit, and spend the whole budget.
"""

import mmapy
import numpy as np
import scipy.linalg
from cases import Array, Counter

# CONLIN changes no variable by more than this factor in a step.
CONLIN_MOVE = 4
# It leaves out the constraints that are further from their limits, unless they have just held.
CONLIN_SCREEN = -0.7
# The price of a unit of violation in a subproblem, where the objective is 1.
CONLIN_PENALTY = 100

# MMA's move limits, as parts of the range: with the constraints themselves, and with their norm.
MMA_MOVE = 0.2
MMA_NORM_MOVE = 0.1
NORM_POWER = 8


def conlin(counter: Counter) -> None:
    """Fleury's convex linearization: in x where a slope is positive, and in 1/x where negative.

    For a positive objective that is linear in positive variables, such as a truss's mass.
    """
    case = counter.case
    x = case.start
    multipliers = np.zeros(case.upper_limits.size)
    for _ in range(counter.budget - 1):
        responses = counter.responses(x)
        # From here on the variables are y = (next x) / x.
        slopes = counter.gradients(x) * x
        kept = (responses[1:] > CONLIN_SCREEN) | (multipliers > 1e-7)
        direct, reciprocal = slopes[1:][kept].clip(min=0), (-slopes[1:][kept]).clip(min=0)
        limits = (direct + reciprocal).sum(axis=1) - responses[1:][kept]
        box = (case.lower / x).clip(min=1 / CONLIN_MOVE), (case.upper / x).clip(max=CONLIN_MOVE)
        multipliers[:] = 0
        y, multipliers[kept] = _solve(slopes[0] / responses[0], direct, reciprocal, limits, *box)
        x = (x * y).clip(case.lower, case.upper)
    counter.responses(x)


def _solve(
    cost: Array, direct: Array, reciprocal: Array, limits: Array, lower: Array, upper: Array
) -> tuple[Array, Array]:
    """Minimizes cost y + CONLIN_PENALTY sum(excess) over y in the box and excess >= 0, subject to

        direct y + reciprocal / y - excess <= limits,

    by a primal-dual interior-point method. Returns y and the multipliers.
    """
    y = (lower + upper) / 2
    multipliers = np.ones(limits.size)
    # The partners of the four distances below: each product of a pair goes to zero as mu does.
    partners = np.concatenate([multipliers, multipliers / CONLIN_PENALTY, np.ones(2 * y.size)])
    cuts = np.cumsum([limits.size, limits.size, y.size])
    for _ in range(200):
        distances = np.concatenate(
            [multipliers, CONLIN_PENALTY - multipliers, y - lower, upper - y]
        )
        slack, excess, from_lower, from_upper = np.split(partners, cuts)
        values = direct @ y + reciprocal @ (1 / y) - limits
        rows = direct - reciprocal / y**2
        gradient = cost + multipliers @ rows
        residuals = np.concatenate([values + slack - excess, gradient - from_lower + from_upper])
        gap = distances @ partners
        if gap < 1e-7 and np.abs(residuals).max() < 1e-7:
            return y, multipliers
        mu = 0.2 * max(float(gap), 1e-8) / partners.size
        aims = np.split(mu / distances, cuts)
        ratios = np.split(partners / distances, cuts)
        softness = ratios[0] + ratios[1]
        pull = (values + aims[0] - aims[1]) / softness
        scaled = rows / np.sqrt(softness)[:, None]
        curvature = 2 * (multipliers @ reciprocal) / y**3 + ratios[2] + ratios[3]
        factor = scipy.linalg.cho_factor(scaled.T @ scaled + np.diag(curvature))
        dy = scipy.linalg.cho_solve(factor, aims[2] - aims[3] - gradient - pull @ rows)
        d_multipliers = rows @ dy / softness + pull
        d_distances = np.concatenate([d_multipliers, -d_multipliers, dy, -dy])
        d_partners = (mu - partners * d_distances) / distances - partners
        # The step goes at most 99% of the way to the nearest zero.
        fall = -np.concatenate([d_distances / distances, d_partners / partners]).min()
        length = 0.99 / max(fall, 0.99)
        y = y + length * dy
        multipliers = multipliers + length * d_multipliers
        partners = partners + length * d_partners
    raise RuntimeError("a subproblem of CONLIN did not converge")


class _NormalizedNorm:
    """One constraint for many: c |1 + g|_p - 1, where c follows max(1 + g) / |1 + g|_p.

    This is the stress measure of Le and others (2010). It needs one adjoint solve.
    """

    def __init__(self) -> None:
        self.factor: float | None = None

    def linearize(self, counter: Counter, x: Array) -> tuple[Array, Array]:
        responses = counter.responses(x)
        ratios = 1 + responses[1:]
        norm = np.linalg.norm(ratios, NORM_POWER)
        exact = float(ratios.max() / norm)
        self.factor = (exact + (self.factor or exact)) / 2
        weights = self.factor * (ratios / norm) ** (NORM_POWER - 1)
        return np.array([responses[0], self.factor * norm - 1]), counter.gradients(x, weights)


def svanberg_mma(counter: Counter) -> None:
    """On the constraints themselves if there is a Jacobian, and otherwise on their norm."""
    case = counter.case
    norm = None if case.slopes else _NormalizedNorm()
    m = 1 if norm else case.upper_limits.size
    # Svanberg advises an objective between 1 and 100, and these a0, a, c and d.
    scale = 10 / abs(counter.responses(case.start)[0])
    elastic = 1, np.zeros((m, 1)), np.full((m, 1), 1000.0), np.ones((m, 1))
    box = asymptotes = case.lower[:, None], case.upper[:, None]
    designs = [case.start[:, None]] * 3
    for step in range(1, counter.budget):
        x = designs[0].ravel()
        values, slopes = (
            norm.linearize(counter, x) if norm else (counter.responses(x), counter.gradients(x))
        )
        linear = scale * values[0], scale * slopes[0][:, None], values[1:, None], slopes[1:]
        move = MMA_NORM_MOVE if norm else MMA_MOVE
        found = mmapy.mmasub(
            m, x.size, step, designs[0], *box, *designs[1:], *linear, *asymptotes, *elastic, move
        )
        designs, asymptotes = [found[0], *designs[:2]], found[-2:]
    counter.responses(designs[0].ravel())
