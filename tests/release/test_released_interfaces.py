"""The API and the stored data of each release."""

import re
import shutil

import numpy as np

import zetaopt
from processes import ROOT, ServerProcess, run

FROZEN = ("tests/server/fixtures", "tests/release/paused")


def test_the_api_breaks_no_client(release):
    run("buf", "breaking", ROOT / "proto", "--against", release / "proto")


def files_in(folder):
    return {f.relative_to(folder): f.read_bytes() for f in folder.rglob("*") if f.is_file()}


def test_released_fixtures_are_frozen(release):
    fixtures = [each for parent in FROZEN for each in (release / parent).glob("*")]
    assert fixtures
    for fixture in fixtures:
        name = fixture.relative_to(release)
        then, now = files_in(fixture), files_in(ROOT / name)
        changed = sorted(str(f) for f in then.keys() | now.keys() if then.get(f) != now.get(f))
        assert not changed, f"{name} is released, so it must not change: add a new fixture"


def test_released_data_opens_whole(release, tmp_path):
    fixtures = list((release / FROZEN[0]).iterdir())
    assert fixtures
    for fixture in fixtures:
        shutil.copytree(fixture, tmp_path / fixture.name / "data")
        with ServerProcess(tmp_path / fixture.name) as server:
            facts = (fixture / "facts.txt").read_text()
            sessions = re.findall(r"^(.*): RUN_STATUS_(\w+), .*\n((?: .*\n)*)", facts, re.MULTILINE)
            assert sessions
            for name, status, lines in sessions:
                with zetaopt.Session.attach(name, server=server.address) as session:
                    result = session.result()
                    assert (session.ask() is not None) == ("  request " in lines)
                assert result.status == status.lower()
                objectives = re.findall(r"evaluation \d+ \d (\S+)", lines)
                found = np.nan_to_num(result.history.objective).tolist()
                assert found == list(map(float.fromhex, objectives))
