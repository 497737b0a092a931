"""Runs zetaopt and Ipopt (L-BFGS) as OpenMDAO drivers on the same problems, and prints a table."""

import math
import warnings

import dymos as dm
import ipyopt
import numpy as np
import problems

from zetaopt._arrays import Floats
from zetaopt._evaluation import Evaluation
from zetaopt.openmdao import ZetaoptDriver, _joined, _scaled_limits

BUDGET = 500
FEASIBLE = 1e-6
CLOSE = 1e-4

# Each with its transcription, and the number of its segments.
PROBLEMS = (
    ("Van der Pol", problems.van_der_pol, dm.GaussLobatto, 40),
    ("Brachistochrone", problems.brachistochrone, dm.Radau, 10),
    ("Robot arm", problems.robot_arm, dm.Radau, 12),
    ("Robot arm, derivatives corrected", problems.corrected_arm, dm.Radau, 12),
    ("Cart-pole", problems.cart_pole, dm.GaussLobatto, 30),
    ("Hypersensitive", problems.hypersensitive, dm.Radau, 30),
    ("Moon landing", problems.moon_landing, dm.Radau, 20),
    ("Shuttle reentry", problems.shuttle_reentry, dm.GaussLobatto, 20),
    ("Fastest climb", problems.fastest_climb, dm.GaussLobatto, 20),
)


class CountingDriver(ZetaoptDriver):
    """Keeps the objective and the violation of each distinct design, in driver scaling."""

    def __init__(self) -> None:
        super().__init__(max_evaluations=BUDGET, disp=False)
        self.history: dict[bytes, tuple[float, float]] = {}

    def _evaluate(self, x: Floats) -> Evaluation:
        self.history[x.tobytes()] = (math.inf, math.inf)
        evaluation = super()._evaluate(x)
        lower, upper = map(_joined, _scaled_limits(self._cons))
        objective, g = self._values()
        self.history[x.tobytes()] = (objective, np.maximum(lower - g, g - upper).max())
        return evaluation

    def _values(self) -> tuple[float, Floats]:
        return _joined(self.get_objective_values()).item(), _joined(self.get_constraint_values())

    def best(self) -> float:
        return min(
            (f for f, excess in self.history.values() if excess <= FEASIBLE), default=math.inf
        )

    def counts(self, optimum: float) -> str:
        """The first evaluation that is feasible and close to `optimum`, and the last."""
        allowed = optimum + CLOSE * abs(optimum)
        numbered = enumerate(self.history.values(), 1)
        hits = (k for k, (f, excess) in numbered if excess <= FEASIBLE and f <= allowed)
        return f"{next(hits, 'never')} ({len(self.history)})"


class IpoptDriver(CountingDriver):
    def run(self) -> bool:
        lower, upper = map(_joined, _scaled_limits(self._designvars))
        least, most = map(_joined, _scaled_limits(self._cons))
        start = _joined(self.get_design_var_values())
        # Beside the start, no derivative is zero by chance.
        nudge = 0.01 * (abs(start) + 0.1) * np.random.default_rng(0).normal(size=start.size)
        rows, columns = self._slopes(np.clip(start + nudge, lower, upper))[1:].nonzero()
        self.history.clear()
        problem = ipyopt.Problem(
            start.size,
            lower,
            upper,
            least.size,
            least,
            most,
            (rows.tolist(), columns.tolist()),
            ([], []),
            lambda x: self._values_at(x)[0],
            lambda x, out: np.copyto(out, self._slopes(x)[0]),
            lambda x, out: np.copyto(out, self._values_at(x)[1]),
            lambda x, out: np.copyto(out, self._slopes(x)[1:][rows, columns]),
            intermediate_callback=lambda *_: len(self.history) < BUDGET,
            ipopt_options={
                "hessian_approximation": "limited-memory",
                "print_level": 0,
                "sb": "yes",
            },
        )
        return bool(problem.solve(start)[2] != 0)

    def _values_at(self, x: Floats) -> tuple[float, Floats]:
        if self._design is None or not np.array_equal(x, self._design):
            self._evaluate(x.copy())
        return self._values()

    def _slopes(self, x: Floats) -> Floats:
        """The objective's gradient, and below it the Jacobian."""
        self._values_at(x)
        totals = self._totals()
        return np.vstack([totals[name] for name in (*self._objs, *self._cons)])


def main() -> None:
    warnings.simplefilter("ignore")
    print("| Problem | Variables | zetaopt | Its status | Ipopt |\n|---|---|---|---|---|")
    for name, make, transcription, segments in PROBLEMS:
        ours, theirs = CountingDriver(), IpoptDriver()
        for driver in (ours, theirs):
            problems.set_up(
                make, transcription(num_segments=segments, order=3), driver
            ).run_driver()
        result = ours.zetaopt_result
        assert result is not None
        # The cart-pole has several local optima. The poorer one is what both must reach.
        optimum = max(best for best in (ours.best(), theirs.best()) if best < math.inf)
        cells = (name, result.x.size, ours.counts(optimum), result.status, theirs.counts(optimum))
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
