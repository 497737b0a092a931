"""Each release's examples run unchanged against this build."""

import json
import os
import sys
from pathlib import Path

import pytest

from processes import BIN, BUILD, run

SOLVED = "converged: weight 1.340"


@pytest.fixture(scope="module")
def programs(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("programs")
    run("cmake", "--install", BUILD, "--prefix", folder / "prefix")
    settings = f"-DCMAKE_PREFIX_PATH={folder / 'prefix'}", f"-DRELEASE={release}"
    run("cmake", "-G", "Ninja", "-S", Path(__file__).parent / "consumer", "-B", folder, *settings)
    run("cmake", "--build", folder)
    return folder


@pytest.mark.parametrize(
    "example", ["core-in_process", "client-through_server", "c-cantilever", "fortran-cantilever"]
)
def test_compiled_example(programs, server, example):
    assert SOLVED in run(programs / example, ZETAOPT_SERVER=server)


@pytest.mark.parametrize(
    ("example", "expected"),
    [
        ("ask_tell", SOLVED),
        ("cantilever", SOLVED),
        ("with_scipy", SOLVED),
        ("with_openmdao", "objective 3.1834"),
    ],
)
def test_python_example(release, server, example, expected, tmp_path):
    script = release / "examples" / "python" / f"{example}.py"
    settings = {"ZETAOPT_SERVER": server, "OPENMDAO_REPORTS": 0}
    assert expected in run(sys.executable, script, cwd=tmp_path, **settings)


@pytest.mark.parametrize(
    ("study", "budget"),
    [("jib/study", 5), ("frame/study", 2), ("optistruct/shape", 3), ("optistruct/sizing", 5)],
)
def test_study(release, study, budget, tmp_path):
    stand_in = release / "tests" / "couplers_solid" / "stand_in"
    budget_spent = 3
    run(
        *(BIN / "zetaopt", "run", release / "examples" / f"{study}.toml"),
        *("--max-evaluations", budget, "--results", tmp_path),
        expect=budget_spent,
        PATH=f"{stand_in}{os.pathsep}{os.environ['PATH']}",
    )
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["evaluations"], summary["failures"]) == (budget, 0)
    history = json.loads(run(BIN / "zetaopt", "export", tmp_path, "--json"))
    assert min(each["objective"] for each in history) < history[0]["objective"]
