"""Runs the speed benchmarks and their peers, and prints the tables of docs/speed.md.

    report.py BIN_FOLDER ROUNDS

Each figure is the median over the rounds, and each ratio the median of the rounds' own ratios.
"""

import json
import os
import statistics
import subprocess
import sys
from pathlib import Path

import peers
from valley import PAPER_VARIABLES

SIZES = {"": PAPER_VARIABLES, "10x ": 10 * PAPER_VARIABLES}
Round = dict[str, float]


def measure_steps(programs: Path, one_core: bool) -> Round:
    pin = ["taskset", "--cpu-list", str(min(os.sched_getaffinity(0)))] if one_core else []
    command = [*pin, str(programs / "zetaopt-bench-step"), "--benchmark_format=json"]
    prefixes = {variables: prefix for prefix, variables in SIZES.items()}
    figures: Round = {}
    for row in json.loads(subprocess.check_output(command))["benchmarks"]:
        if row.get("error_occurred"):
            sys.exit(f"{row['name']}: {row['error_message']}")
        _, method, variables, *_ = row["name"].split("/")
        name = f"{prefixes[int(variables)]}`{method}` step{', one core' if one_core else ''}"
        figures |= {name: row["real_time"], f"{name}: streaming": row["streaming_ms"]}
    return figures


def measure_server(programs: Path, prefix: str) -> Round:
    client = [sys.executable, str(Path(__file__).with_name("python_evaluation.py"))]
    command = [str(programs / "zetaopt-bench-evaluation"), str(SIZES[prefix]), *client]
    lines = subprocess.check_output(command, text=True).splitlines()
    return {prefix + name: float(value) for name, value in (line.split("\t") for line in lines)}


def measure(programs: Path) -> Round:
    return {
        "L-BFGS-B": peers.lbfgsb(PAPER_VARIABLES),
        **measure_steps(programs, one_core=True),
        **measure_steps(programs, one_core=False),
        "MMA": peers.mma(PAPER_VARIABLES),
        **measure_server(programs, ""),
        **measure_server(programs, "10x "),
    }


def print_tables(rounds: list[Round]) -> None:
    def figure(name: str) -> str:
        return f"{statistics.median(each[name] for each in rounds):.3g}"

    def ratio(name: str, other: str) -> str:
        ratios = [each[name] / each[other] for each in rounds]
        return f"{statistics.median(ratios):#.3g} ({min(ratios):#.3g} to {max(ratios):#.3g})"

    steps = [name for name in rounds[0] if name.startswith("`") and ":" not in name]
    evaluations = ["evaluation, C++", "evaluation, Python"]
    pairs = [(name, peer) for name in steps if "adaptive" in name for peer in ("MMA", "L-BFGS-B")]
    pairs += [(name, f"{name}: streaming") for name in steps]
    pairs += [(name, "MMA") for name in evaluations] + [("wire and store", "raw")]
    print("| Measured | ms | Beside | ms | Ratio |\n|---|---|---|---|---|")
    for name, other in pairs:
        label = other.split(": ")[-1]
        print(f"| {name} | {figure(name)} | {label} | {figure(other)} | {ratio(name, other)} |")
    print("\n| Measured | Paper's size | 10 times | Ratio |\n|---|---|---|---|")
    streaming = [f"{name}: streaming" for name in steps if "one core" not in name]
    of_server = [*evaluations, "reload, ms", "server, MB", "server on reload, MB"]
    for name in [*steps, *streaming, *of_server]:
        large = f"10x {name}"
        print(f"| {name} | {figure(name)} | {figure(large)} | {ratio(large, name)} |")


if __name__ == "__main__":
    print_tables([measure(Path(sys.argv[1])) for _ in range(int(sys.argv[2]))])
