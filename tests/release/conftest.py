import os
import subprocess
from pathlib import Path

import pytest

from processes import ROOT, ServerProcess, run

LINES = (ROOT / "scripts" / "releases.txt").read_text().splitlines()
COMMITS = dict(line.split() for line in LINES if line and not line.startswith("#"))


def has_commit(commit: str) -> bool:
    command = ["git", "-C", ROOT, "cat-file", "-e", f"{commit}^{{commit}}"]
    return subprocess.run(command, capture_output=True, check=False).returncode == 0


@pytest.fixture(scope="session", params=COMMITS)
def release(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A folder with the files of one release."""
    version, commit = request.param, COMMITS[request.param]
    if not has_commit(commit):
        reason = f"this checkout lacks release {version}, commit {commit}: clone it in full"
        if os.environ.get("CI") == "true":
            pytest.fail(reason, pytrace=False)
        pytest.skip(reason)
    folder = tmp_path_factory.mktemp("release")
    run("git", "-C", ROOT, "archive", "--output", folder / "files.tar", commit)
    run("tar", "--extract", "--file", "files.tar", cwd=folder)
    return folder


@pytest.fixture(autouse=True)
def _without_settings(monkeypatch: pytest.MonkeyPatch) -> None:
    for variable in [variable for variable in os.environ if variable.startswith("ZETAOPT_")]:
        monkeypatch.delenv(variable)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with ServerProcess(tmp_path_factory.mktemp("server")) as process:
        yield process.address
