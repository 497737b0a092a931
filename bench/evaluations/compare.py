"""Runs zetaopt beside SLSQP, MMA and Ipopt, and writes the tables and the plot of the docs."""

import ctypes
import dataclasses
import functools
import math
import statistics
import sys
import warnings
from pathlib import Path

import in_process
import matplotlib.pyplot as plt
import numpy as np
import optimizers
import published
import verdicts
from cases import (
    Array,
    Case,
    Counter,
    History,
    Runner,
    best_of,
    own_cases,
    paper_rows,
    run,
    solved_at,
)
from pages import publish, table

# For each optimizer, the evaluation that solved each problem.
Counts = dict[str, list[int | None]]

BUDGET = 1000
PUBLISHED_BUDGET = 500
PAPER_BUDGET = 30000
# For `fixed`. The step moves each of a sheet's 1,200 variables by about 0.003.
SHEET_ZETA_AND_STEP = (0.95, 0.1)


def error_of(objective: float, case: Case) -> float:
    assert case.optimum is not None
    return abs(objective / case.optimum - 1)


def summary(histories: dict[str, list[History]], counts: Counts) -> str:
    """Means are geometric. The one beside Ipopt is over the problems that both solve."""
    rows = []
    for name, hits in counts.items():
        solved = [hit for hit in hits if hit]
        ratios = [a / b for a, b in zip(hits, counts["Ipopt, L-BFGS"], strict=True) if a and b]
        ends = [len(history) for history, hit in zip(histories[name], hits, strict=True) if hit]
        means = [statistics.geometric_mean(values) for values in (solved, ends, ratios)]
        rows.append([name, len(solved), f"{means[0]:.1f}", f"{means[1]:.1f}", f"{means[2]:.2f}"])
    header = ["", f"solved, of {len(hits)}", "evaluations to solve", "to stop", "over Ipopt's"]
    return table(header, rows)


def compare(runners: dict[str, Runner], cases: list[Case], budget: int) -> tuple[str, Counts]:
    histories = {name: [run(r, case, budget) for case in cases] for name, r in runners.items()}
    counts: Counts = {name: [] for name in runners}
    for k, case in enumerate(cases):
        # Without a published optimum, the lowest that any of them finds; it may be zero.
        optimum = case.optimum or min(best_of(runs[k], 1e-7) for runs in histories.values())
        for name, runs in histories.items():
            counts[name].append(solved_at(runs[k], optimum, floor=0 if case.optimum else 1))
    peers = [hits for name, hits in counts.items() if not name.startswith("zetaopt")]
    losses = [
        f"{case.name} ({ours or 'unsolved'} against {best})"
        for case, ours, *others in zip(cases, counts["zetaopt, Jacobian"], *peers, strict=True)
        if (best := min(filter(None, others), default=0)) and (ours or math.inf) > 2 * best
    ]
    text = "Where the Jacobian form needs over twice the evaluations of the best peer"
    return f"{summary(histories, counts)}\n{text}: {', '.join(losses) or 'nowhere'}.\n", counts


def plot(profiles: dict[str, Counts], path: Path) -> None:
    figure, axes = plt.subplots(1, len(profiles), figsize=(10, 3.6), sharey=True, layout="tight")
    for axis, (title, counts) in zip(axes, profiles.items(), strict=True):
        costs = np.array([[hit or math.inf for hit in hits] for hits in counts.values()])
        factors = np.geomspace(1, 32, 200)
        for name, ratios in zip(counts, costs / costs.min(axis=0), strict=True):
            width = 2.5 if name.startswith("zetaopt") else 1.2
            axis.step(factors, (ratios[:, None] <= factors).mean(axis=0), lw=width, label=name)
        axis.set_xscale("log", base=2)
        axis.xaxis.set_major_formatter("{x:g}")
        axis.set(title=title, xlabel="evaluations over the best optimizer's", ylim=(0, 1.02))
        axis.grid(alpha=0.3)
    axes[0].set_ylabel("share of problems solved")
    axes[0].legend(loc="lower right")
    figure.savefig(path, dpi=100, metadata={"Software": None})


def sheet_table(runners: dict[str, Runner], sheets: list[Case]) -> str:
    checkpoints = [(25, 100), (50, 100, 600)]
    rows = []
    for name, runner in runners.items():
        rows.append([name])
        for sheet, after in zip(sheets, checkpoints, strict=True):
            history = run(runner, sheet, after[-1])
            rows[-1] += [f"{best_of(history[:k]):.4f}" for k in after]
    return table(["", "displacement: 25", 100, "stress: 50", 100, 600], rows)


def with_noise(case: Case) -> Case:
    random = np.random.default_rng(1)

    def noisy(x: Array, weights: Array | None = None) -> Array:
        exact = case.gradients(x, weights)
        return exact * (1 + 0.01 * random.standard_normal(exact.shape))

    return dataclasses.replace(case, slopes=noisy, adjoint=noisy)


def fixed(bridge: ctypes.CDLL, counter: Counter) -> int:
    zeta, step = paper_rows(bridge).get(counter.case.name[:3], SHEET_ZETA_AND_STEP)[:2]
    solves = int(counter.case.adjoint is not None)
    return in_process.zetaopt(
        counter, bridge, adjoint_solves=solves, method="fixed", step_and_zeta=(step, zeta)
    )


def noise_table(runners: dict[str, Runner], cec: list[Case], sheets: list[Case]) -> str:
    rows = []
    for name, runner in runners.items():
        errors = [error_of(best_of(run(runner, with_noise(case), BUDGET)), case) for case in cec]
        masses = [f"{best_of(run(runner, with_noise(sheet), 100)):.4f}" for sheet in sheets]
        within = [sum(error <= limit for error in errors) for limit in (2e-2, 1e-3)]
        rows.append([name, *within, *masses])
    return table(["", "CEC within 2%", "within 0.1%", "displacement: 100", "stress: 100"], rows)


def paper_table(bridge: ctypes.CDLL, runner: Runner, cec: list[Case]) -> str:
    rows = []
    for name, (_, step, iterations, objective) in paper_rows(bridge).items():
        cases = [case for case in cec if case.name.startswith(name)]
        histories = [run(runner, case, PAPER_BUDGET) for case in cases]
        ours = statistics.median(error_of(best_of(history), cases[0]) for history in histories)
        steps = statistics.median(map(len, histories))
        theirs = error_of(objective, cases[0])
        rows.append([name, step, f"{iterations:,}", f"{theirs:.1e}", f"{steps:,}", f"{ours:.1e}"])
    return table(["", "step", "paper: iterations", "error", "ours: evaluations", "error"], rows)


def main(bridge_path: str, docs: str) -> None:
    warnings.simplefilter("ignore", RuntimeWarning)
    bridge = ctypes.CDLL(bridge_path)
    ours = functools.partial(in_process.zetaopt, bridge=bridge)
    adjoint = functools.partial(ours, adjoint_solves=1)
    runners: dict[str, Runner] = {
        "zetaopt, Jacobian": ours,
        "zetaopt, adjoint": adjoint,
        "zetaopt, 4 adjoint solves": functools.partial(ours, adjoint_solves=4),
        "SciPy SLSQP": optimizers.slsqp,
        "Ipopt, L-BFGS": optimizers.ipopt,
    }
    methods: dict[str, Runner] = {
        "`adaptive`": adjoint,
        "`momentum`": functools.partial(adjoint, method="momentum"),
        "`fixed`": functools.partial(fixed, bridge),
    }
    aggregates = {
        f"NLopt MMA, KS {rho}": functools.partial(optimizers.mma, ks_rho=rho) for rho in (50, 500)
    }
    *cec, displacement, stress = own_cases(bridge)
    sheets = [displacement, stress]
    others = [published.load(name) for name in published.hock_schittkowski()]
    page = Path(docs, "benchmarks.md")
    profiles: dict[str, Counts] = {}
    text, profiles["CEC 2006"] = compare({**runners, "NLopt MMA": optimizers.mma}, cec, BUDGET)
    publish(page, "cec", text)
    publish(page, "sheets", sheet_table({**methods, **aggregates}, sheets))
    publish(page, "noise", noise_table(methods, cec, sheets))
    publish(page, "paper", paper_table(bridge, methods["`fixed`"], cec))
    text, profiles["Hock-Schittkowski"] = compare(runners, others, PUBLISHED_BUDGET)
    publish(page, "published", text)
    publish(page, "family", table(verdicts.HEADER, verdicts.rows(bridge)))
    plot(profiles, Path(docs, "images/profiles.png"))


if __name__ == "__main__":
    main(*sys.argv[1:])
