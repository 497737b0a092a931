"""The runs that a release pauses, and that every later one must finish.

    python tests/release/paused_runs.py BIN tests/release/paused/VERSION

makes the fixtures with the programs in the folder BIN. Install that release's client first, and
put tests/support/python on the PYTHONPATH.
"""

import contextlib
import gzip
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import zetaopt
from processes import ReservedPort, ServerProcess, clean_environment, run, wait_until

# Svanberg's cantilever, as in examples/python.
DENSITY = 0.0624
COMPLIANCE = np.array([61, 37, 19, 7, 1])
LEAST_WEIGHT = 1.33996

# For each form, there is a session for each of these numbers of answered requests.
ANSWERS = range(10)
FORMS = ("jacobian", "adjoint")
STUDIES = ("gradients", "differences", "amid_differences")

SOLVER = """\
# Waits in the folder that the file "hold" names, and logs each design that it finishes.
study=$ZETAOPT_STUDY_DIR
case $PWD in */"$(cat "$study/hold")") touch "$study/held"; sleep 100 ;; esac
awk '{
  split("61 37 19 7 1", c)
  for (j = 1; j <= 5; j++) {
    weight += 0.0624 * $j
    sag += c[j] / $j^3
    slopes = slopes sprintf(" %.15e", -3 * c[j] / $j^4)
  }
  printf "weight FORMAT\\nd_weight 0.0624 0.0624 0.0624 0.0624 0.0624\\n", weight
  printf "sag FORMAT\\nd_sag %s\\n", sag, slopes
}' heights
cat heights >> "$study/simulated"
"""


def problem(form: str) -> zetaopt.Problem:
    return zetaopt.Problem(
        [6] * 5, lower=1, upper=10, constraints=1, constraint_upper=1, adjoint=form == "adjoint"
    )


def answer(session: zetaopt.Session, request: zetaopt.Request, form: str) -> None:
    x = request.x
    gradient, row = np.full(5, DENSITY), -3 * COMPLIANCE / x**4
    if request.kind == "values":
        session.tell(DENSITY * x.sum(), (COMPLIANCE / x**3).sum())
    elif form == "adjoint":
        session.tell(gradient=gradient, products=[w[0] * row for w in request.weights])
    else:
        session.tell(gradient=gradient, jacobian=row)


def postgres_program(name: str) -> str:
    """Debian keeps them off the PATH."""
    return str(max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=name))


@contextlib.contextmanager
def postgres() -> Iterator[str]:
    """The URL of an empty database, in a cluster of its own."""
    # PostgreSQL refuses to run as root.
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder, ReservedPort() as port:
        if user:
            shutil.chown(folder, user)
        where = {"cwd": folder, "user": user, "stdout": subprocess.DEVNULL}
        settings = "--username=zetaopt", "--auth=trust", "--encoding=UTF8", "--no-locale"
        initdb = [postgres_program("initdb"), "--pgdata=.", "--no-sync", *settings]
        subprocess.run(initdb, check=True, **where)
        host, number = port.address.split(":")
        command = [
            postgres_program("postgres"),
            "-D",
            ".",
            "-F",
            "-k",
            "",
            "-h",
            host,
            "-p",
            number,
        ]
        is_ready = [
            postgres_program("pg_isready"),
            "-q",
            "-U",
            "zetaopt",
            "-d",
            "postgres",
            "-h",
            host,
            "-p",
            number,
        ]
        with subprocess.Popen(command, **where) as process:
            try:
                wait_until(lambda: process.poll() is not None or not subprocess.call(is_ready))
                yield f"postgresql://zetaopt@{port.address}/postgres"
            finally:
                process.send_signal(signal.SIGQUIT)


def pause_sessions(server: str) -> None:
    for form in FORMS:
        for count in ANSWERS:
            with zetaopt.Session(problem(form), name=f"{form}-{count}", server=server) as session:
                for _, request in zip(range(count), session, strict=False):
                    answer(session, request, form)


def pause_study(programs: Path, folder: Path) -> None:
    has_gradients = folder.name == "gradients"
    folder.mkdir()
    (folder / "solver.sh").write_text(
        SOLVER.replace("FORMAT", "%.15e" if has_gradients else "%.6e")
    )
    (folder / "heights.template").write_text("{{h1}} {{h2}} {{h3}} {{h4}} {{h5}}\n")
    lines = ["[solver]", 'command = "sh solver.sh"', 'templates = ["heights.template"]']
    for j in range(5):
        lines += ["[[variables]]", f'name = "h{j + 1}"', "start = 6", "lower = 1", "upper = 10"]
    for table, name in [("[objective]", "weight"), ("[[constraints]]\nupper = 1", "sag")]:
        lines += [table, f'name = "{name}"', f'after = "{name}"']
        lines += [f'gradient.after = "d_{name}"'] * has_gradients
    (folder / "beam.toml").write_text("\n".join(lines) + "\n")

    command = [programs / "zetaopt", "run", "beam.toml"]
    (folder / "hold").write_text("nowhere")
    if folder.name == "amid_differences":
        (folder / "hold").write_text("0002/differences/4a")
        with subprocess.Popen(command, cwd=folder, env=clean_environment()) as process:
            wait_until((folder / "held").exists)
            process.send_signal(signal.SIGINT)
        (folder / "hold").write_text("nowhere")
    else:
        paused = 10
        run(*command, "--evaluations", 3, cwd=folder, expect=paused)
    # These name the machine's folders.
    for name in ("server.log", "summary.json"):
        (folder / "beam.results" / name).unlink()
    # Tests then see another machine's locks, wherever they run.
    for lock in folder.rglob("*.lock"):
        lock.write_text(lock.read_text().replace(f"on {socket.gethostname()}", "on another-host"))


def pack(folder: Path, archive: Path) -> None:
    run("tar", "--create", "--gzip", "--numeric-owner", "--file", archive, ".", cwd=folder)


def make_fixtures(programs: Path, output: Path) -> None:
    output.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as name:
        scratch, program = Path(name), programs / "zetaopt-server"
        for study in STUDIES:
            pause_study(programs, scratch / study)
            pack(scratch / study, output / f"{study}.tar.gz")
        with ServerProcess(scratch / "sqlite", program=program) as server:
            pause_sessions(server.address)
            run(program, "--data", scratch / "sqlite" / "data", "--backup", scratch / "backup")
        pack(scratch / "backup", output / "sessions.tar.gz")
        with postgres() as url:
            with ServerProcess(scratch / "postgres", "--store", url, program=program) as server:
                pause_sessions(server.address)
            dump = run(postgres_program("pg_dump"), "--no-owner", url)
        (output / "sessions.sql.gz").write_bytes(gzip.compress(dump.encode()))


if __name__ == "__main__":
    make_fixtures(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve())
