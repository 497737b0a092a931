"""Guards the Hock-Schittkowski figures of docs/benchmarks.md, with the benchmark's own code.

hock_schittkowski.json has the lowest feasible objective that zetaopt, SLSQP or Ipopt has found.
"""

import ctypes
import json
import statistics
from pathlib import Path

import in_process
import published
import pytest
from cases import Counter, solved_at

HERE = Path(__file__).parent


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_jacobian_form_keeps_its_figures():
    bridge = ctypes.CDLL(str(HERE.parents[1] / "build/bin/libzetaopt_bench_bridge.so"))
    optima = json.loads((HERE / "hock_schittkowski.json").read_text())
    assert list(optima) == published.hock_schittkowski()
    hits = {}
    for name, optimum in optima.items():
        counter = Counter(published.load(name), 500)
        in_process.zetaopt(counter, bridge)
        hits[name] = solved_at(counter.history, optimum, floor=1)
    solved = [hit for hit in hits.values() if hit]
    assert len(solved) >= 111, [name for name, hit in hits.items() if not hit]
    assert statistics.geometric_mean(solved) <= 9.2
