"""`as_optistruct.py JOB.fem` solves a free-field OptiStruct deck with MYSTRAN, and writes JOB.pch.

MYSTRAN needs SOL and CEND, takes one kind of analysis in a run, reads 16 characters of a field,
takes the speed of an RFORCE in radians, and prints its displacements to the .F06 file.
"""

import math
import re
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "stand_in"))
from fem import Deck
from punch import Punch

NUMBER = r" +(-?\d\.\d+(?:E[+-]\d+)?)"


def translated(bulk):
    speed = r"(RFORCE(?:,[^,]*){3},)([^,]*)"
    bulk = re.sub(speed, lambda card: f"{card[1]}{math.tau * float(card[2])}", bulk)
    return re.sub(r"[^,\n]{17,}", lambda field: f"{float(field[0]):.9E}", bulk)


def solve(name, subcase, bulk):
    selections = [f"{key} = {subcase[key]}" for key in ("SPC", "MPC") if key in subcase]
    modal = "METHOD" in subcase
    selections.append(f"METHOD = {subcase['METHOD']}" if modal else f"LOAD = {subcase['LOAD']}")
    control = ["SOL 103" if modal else "SOL 101", "CEND", "DISP = ALL", *selections, "BEGIN BULK"]
    Path(f"{name}.bdf").write_text("\n".join(control) + translated(bulk))
    subprocess.run(["mystran", f"{name}.bdf"], capture_output=True, check=False)
    listing = Path(f"{name}.F06").read_text(errors="replace")
    if "*ERROR" in listing:
        sys.exit(listing[listing.index("*ERROR") :][:500])
    return listing


def main():
    job = Path(sys.argv[1])
    bulk = job.read_text().split("BEGIN BULK")[1]
    punch = Punch()
    for number, subcase in Deck(job).subcases().items():
        listing = solve(f"{job.stem}_{number}", subcase, bulk)
        head, *tables = re.split("D I S P L A C E M E N T S|E I G E N V E C T O R", listing)
        modes = re.findall(rf"^ +\d+ +\d+{NUMBER * 5} *$", head, re.MULTILINE)
        for index, table in enumerate(tables):
            found = re.findall(rf"^ +(\d+) +\d+{NUMBER * 6} *$", table, re.MULTILINE)
            rows = [(row[0], [float(value) for value in row[1:4]]) for row in found]
            punch.add(number, rows, float(modes[index][0]) if modes else None)
    punch.write(job.with_suffix(".pch"))


if __name__ == "__main__":
    main()
