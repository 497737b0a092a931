"""Runs zetaopt beside CONLIN on trusses and MMA on topology, and writes the tables of the docs."""

import ctypes
import functools
import math
import sys
from pathlib import Path
from typing import NamedTuple

import in_process
import numpy as np
import structural_peers
from cases import Case, Group, History, Runner, best_of, cases_of, run
from pages import publish, table

# The peers come to their limits from outside, so all are allowed this much.
VIOLATION = 1e-3


class Column(NamedTuple):
    """zetaopt after `evaluations`, over the peer after `peer_evaluations`."""

    # Zero for the Jacobian form.
    adjoint_solves: int
    evaluations: int
    peer_evaluations: int

    def title(self) -> str:
        forms = {0: "Jacobian", 1: "adjoint"}
        form = forms.get(self.adjoint_solves, f"{self.adjoint_solves} adjoint solves")
        return f"{form}: {self.evaluations}"


TRUSS_COLUMNS = [
    Column(0, 12, 12),
    Column(0, 20, 20),
    Column(1, 100, 20),
    Column(4, 20, 20),
    Column(4, 100, 20),
    Column(16, 20, 20),
]
TOPOLOGY_COLUMNS = [Column(solves, after, after) for solves in (0, 1) for after in (25, 100)]


def best_after(history: History, evaluations: int) -> float:
    return best_of(history[:evaluations], VIOLATION)


def ratio(ours: float, theirs: float) -> float:
    """Above 1 where ours is worse, for a negative objective too. NaN if only ours is negative."""
    if theirs > 0:
        return ours / theirs if ours > 0 else math.nan
    return theirs / ours if ours < 0 else math.inf


def ratios(bridge: ctypes.CDLL, case: Case, peer: History, columns: list[Column]) -> list[float]:
    """Also NaN where the problem lacks the column's form."""
    budgets = {column.adjoint_solves: column.evaluations for column in sorted(columns)}
    histories = {
        solves: run(
            functools.partial(in_process.zetaopt, bridge=bridge, adjoint_solves=solves), case, most
        )
        for solves, most in budgets.items()
        if solves > 0 or case.slopes
    }
    return [
        ratio(best_after(histories[solves], ours), best_after(peer, theirs))
        if solves in histories
        else math.nan
        for solves, ours, theirs in columns
    ]


def cells(values: list[float]) -> list[str]:
    return ["" if math.isnan(value) else f"{value:.3f}" for value in values]


def comparison(
    bridge: ctypes.CDLL, peer_name: str, peer: Runner, columns: list[Column], groups: list[Group]
) -> str:
    """`groups` are the problems that constants were chosen on, and then the others."""
    checkpoints = sorted({column.peer_evaluations for column in columns})
    rows: list[list[str]] = []
    for group, label in zip(groups, ("used for the constants", "not used"), strict=True):
        found = []
        for case in cases_of(bridge, group):
            history = run(peer, case, checkpoints[-1])
            found.append(ratios(bridge, case, history, columns))
            size = f"{case.start.size:,}; {case.upper_limits.size:,}"
            objectives = [f"{best_after(history, after):.4g}" for after in checkpoints]
            rows.append([case.name, size, *objectives, *cells(found[-1])])
        means = np.exp(np.nanmean(np.log(found), axis=0)).tolist()
        blanks = [""] * (1 + len(checkpoints))
        rows.append([f"**mean, {label}**", *blanks, *(f"**{cell}**" for cell in cells(means))])
    peer_titles = [f"{peer_name}: {after}" for after in checkpoints]
    return table(["", "variables; limits", *peer_titles, *map(Column.title, columns)], rows)


def main(bridge_path: str, docs: str) -> None:
    bridge = ctypes.CDLL(bridge_path)
    page = Path(docs, "benchmarks.md")
    groups = [Group.TRUSSES, Group.OTHER_TRUSSES]
    text = comparison(bridge, "CONLIN", structural_peers.conlin, TRUSS_COLUMNS, groups)
    publish(page, "trusses", text)
    groups = [Group.TOPOLOGY, Group.OTHER_TOPOLOGY]
    text = comparison(bridge, "MMA", structural_peers.svanberg_mma, TOPOLOGY_COLUMNS, groups)
    publish(page, "topology", text)


if __name__ == "__main__":
    main(*sys.argv[1:])
