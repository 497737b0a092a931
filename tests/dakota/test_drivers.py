"""Gives one driver to real Dakota and to zetaopt. It must see the same, and both read the same."""

import json
import re
import sys
from pathlib import Path
from typing import Any

import pytest

from processes import BIN, run

DAKOTA = Path(sys.executable).parent / "dakota"

# Keeps all that its first call is given in the file $SEEN, and answers with the file `answer`.
DRIVER = """#!/bin/sh
[ -e "$SEEN" ] || {
  printf '<%s>' "$@"
  echo " $DAKOTA_PARAMETERS_FILE $DAKOTA_RESULTS_FILE"
  helper
  cat "$DAKOTA_PARAMETERS_FILE"
} > "$SEEN"
cp "$(dirname "$SEEN")/answer" "$DAKOTA_RESULTS_FILE"
exit "${STATUS:-0}"
"""

DAKOTA_INPUT = """
method list_parameter_study list_of_points 1.2345678901234567 -2e-105
variables active design
  continuous_design 2 descriptors 'x' 'a_rather_long_variable_name' {state}
interface analysis_drivers '{command}' {components}
  fork parameters_file 'params.in' results_file 'results.out' {fork}
  work_directory copy_files 'data/*'
responses objective_functions 1 nonlinear_inequality_constraints 1 descriptors 'f' 'g'
  {gradients} no_hessians {metadata}
"""

STUDY = """
variables = [
  {{ name = "x", start = 1.2345678901234567 }},
  {{ name = "a_rather_long_variable_name", start = -2e-105 }},
]
objective = {{ name = "f" }}
constraints = [{{ name = "g" }}]
{state}
[solver]
coupler = "dakota"
command = "{command}"
files = ["data/*"]
"""


class Case:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.dakota = dict.fromkeys(["state", "components", "fork", "metadata"], "")
        self.dakota["gradients"] = "no_gradients"
        self.state = ""
        self.keys: dict[str, Any] = {}
        (folder / "data/tables").mkdir(parents=True)
        (folder / "data/tables/steel.txt").write_text("210000\n")
        for name, text in [("driver", DRIVER), ("data/helper", "#!/bin/sh\ncat tables/*\n")]:
            (folder / name).write_text(text)
            (folder / name).chmod(0o755)

    def add_all_that_is_optional(self) -> None:
        self.dakota |= {
            "state": "discrete_state_set string 1 elements 'alu' 'mild steel' "
            "initial_state 'mild steel' descriptors 'metal' "
            "discrete_state_range 1 initial_state -4 descriptors 'plies' "
            "continuous_state 2 initial_state 3 0.1 descriptors 'load' 'gap'",
            "components": "analysis_components 'mesh.inp' 'a component of more than 22 characters'",
            "gradients": "analytic_gradients",
            "metadata": "metadata 'seconds' 'memory'",
        }
        self.state = 'state = { metal = "mild steel", plies = -4, load = 3.0, gap = 0.1 }'
        self.keys |= {
            "analysis_components": ["mesh.inp", "a component of more than 22 characters"],
            "gradients": True,
            "metadata": ["seconds", "memory"],
        }

    def compare(self, answer: str, command: str = "driver", status: int = 0) -> None:
        folder = self.folder
        (folder / "answer").write_text(answer)
        (folder / "dakota.in").write_text(DAKOTA_INPUT.format(command=command, **self.dakota))
        keys = "".join(f"{key} = {json.dumps(value)}\n" for key, value in self.keys.items())
        (folder / "study.toml").write_text(STUDY.format(command=command, state=self.state) + keys)

        theirs, ours = folder / "seen-by-dakota", folder / "seen-by-zetaopt"
        log = run(DAKOTA, "-i", "dakota.in", cwd=folder, SEEN=theirs, STATUS=status)
        arguments = ["run", "study.toml", "--evaluations", "1", "--json"]
        paused = 10
        report = run(
            BIN / "zetaopt", *arguments, cwd=folder, expect=paused, SEEN=ours, STATUS=status
        )
        assert "210000" in theirs.read_text()
        assert ours.read_text() == theirs.read_text()

        best = json.loads(report[report.index("{") :])["best"]
        read = re.search(r"Active response data.*?(\S+) f\n\s*(\S+) g\n", log, re.DOTALL)
        assert read, log
        assert [best["objective"], best["constraints"]["g"]] == [float(v) for v in read.groups()]


@pytest.fixture
def case(tmp_path: Path) -> Case:
    return Case(tmp_path)


@pytest.mark.parametrize("has_all", [False, True])
@pytest.mark.parametrize("layout", ["standard", "aprepro", "json"])
def test_parameters_files_are_dakotas(case: Case, layout: str, has_all: bool) -> None:
    case.dakota["fork"] = f"parameters_format {layout}"
    case.keys["parameters_format"] = layout
    answer = "9.5 f\n-2 g\n"
    if has_all:
        case.add_all_that_is_optional()
        answer += "[ 1 2 ]\n[ 3 4 ]\n1.5 seconds\n64 memory\n"
    case.compare(answer)


def test_json_results(case: Case) -> None:
    case.add_all_that_is_optional()
    case.dakota["fork"] = "results_format json"
    case.keys["results_format"] = "json"
    answer = {
        "metadata": {"seconds": 1.5, "memory": 64},
        "gradients": {"g": [3, 4], "f": [1, "2"]},
        "functions": {"g": "-2", "f": 9.5},
    }
    case.compare(json.dumps(answer))


def test_metadata_behind_the_values(case: Case) -> None:
    case.dakota["metadata"] = "metadata 'seconds'"
    case.keys["metadata"] = "seconds"
    case.compare("9.5\n-2\n1.5 seconds\n")


@pytest.mark.parametrize("verbatim", [False, True])
def test_file_tokens(case: Case, verbatim: bool) -> None:
    case.dakota["fork"] = "verbatim" if verbatim else ""
    case.keys["verbatim"] = verbatim
    case.compare("9.5 f\n-2 g\n", command="driver -i {PARAMETERS} --out={RESULTS}")


def test_exit_status_may_be_ignored(case: Case) -> None:
    case.keys["ignore_exit_status"] = True
    case.compare("9.5 f\n-2 g\n", status=1)
