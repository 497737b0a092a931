"""Runs `zetaopt check` with a minimal study on the static solid decks of a public sample."""

import argparse
import csv
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# Of the part's diagonal.
RADIUS_SHARE = 0.2


def check(program: Path, deck: Path, diagonal: float) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder, "study.toml")
        study.write_text(
            f"[solver]\ncoupler = 'calculix'\ndeck = '{deck.resolve()}'\n"
            f"[shape]\nradius = {RADIUS_SHARE * diagonal}\ndisplacement_factor = 1.02\n"
        )
        return subprocess.run(
            [program, "check", study], capture_output=True, text=True, check=False
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="zetaopt")
    parser.add_argument("samples", type=Path, help="the folder of DECKS.tsv")
    options = parser.parse_args()
    listing = csv.DictReader(
        (options.samples / "DECKS.tsv").read_text().splitlines(), delimiter="\t"
    )
    rows = [row for row in listing if row["kind"] == "solid-static"]
    with ThreadPoolExecutor(2) as pool:
        runs = [
            pool.submit(check, options.program, options.samples / r["file"], float(r["diagonal"]))
            for r in rows
        ]
    passed = without_force = 0
    for row, run in zip(rows, runs, strict=True):
        result = run.result()
        if result.returncode == 0:
            passed += 1
            without_force += "nothing opposes thinning" in result.stderr
        else:
            reason = result.stderr.partition("zetaopt: ")[2] or "the gradient differs"
            print(f"{row['file']}: {reason.strip()}")
    print(f"{passed} of {len(rows)} pass; {without_force} of those have no force.")


if __name__ == "__main__":
    main()
