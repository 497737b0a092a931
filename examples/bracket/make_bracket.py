#!/usr/bin/env python3
"""Meshes bracket.geo with Gmsh, and writes a CalculiX deck of it. Units are mm, N and tonnes."""

import argparse
import math
import subprocess
import tempfile
from pathlib import Path

GEOMETRY = Path(__file__).with_name("bracket.geo")
# Gmsh puts nodes on a face far more exactly than this, in mm.
ON_FACE = 1e-4

MODEL = """\
*MATERIAL, NAME=ALUMINIUM
*ELASTIC
70000, 0.33
*DENSITY
2.7e-9
*SOLID SECTION, ELSET=BRACKET, MATERIAL=ALUMINIUM
*BOUNDARY
BOLTS, 1, 3
WALL, 1
*STEP
*STATIC
** The pin pulls down with 8 kN, and sideways with 0.6 kN.
*CLOAD
PIN, 2, {side:.6g}
PIN, 3, {down:.6g}
*NODE FILE
U
*EL FILE
S
*END STEP
*STEP
*FREQUENCY
3
*END STEP
"""


def mesh(size_factor: float) -> tuple[dict[int, list[float]], list[str]]:
    """The nodes by their ids, and the rows of the elements."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mesh.inp")
        flags = ["-3", "-v", "2", "-clscale", str(size_factor), "-o", str(path)]
        subprocess.run(["gmsh", str(GEOMETRY), *flags], check=True)
        lines = path.read_text().splitlines()
    nodes, elements, keyword = {}, [], ""
    for line in lines:
        if line.startswith("*"):
            keyword = line.upper()
        elif keyword == "*NODE":
            number, *position = line.split(",")
            nodes[int(number)] = [round(float(x), 8) for x in position]
        elif "TYPE=C3D10" in keyword:
            elements.append(line)
    return nodes, elements


def node_sets(nodes: dict[int, list[float]]) -> dict[str, list[int]]:
    sets: dict[str, list[int]] = {"WALL": [], "BOLTS": [], "PIN": []}
    for number, (x, y, z) in nodes.items():
        if x < ON_FACE:
            sets["WALL"].append(number)
        if x < 12 + ON_FACE and math.hypot(abs(y) - 22, abs(z) - 34) < 4.5 + ON_FACE:
            sets["BOLTS"].append(number)
        if math.hypot(x - 112, z - 18) < 8 + ON_FACE:
            sets["PIN"].append(number)
    return sets


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("deck", type=Path)
    parser.add_argument("--size", type=float, default=1, help="a factor on the elements' size")
    options = parser.parse_args()
    nodes, elements = mesh(options.size)
    lines = ["** Written by make_bracket.py", "*NODE, NSET=ALL"]
    lines += [f"{number}, {x}, {y}, {z}" for number, (x, y, z) in nodes.items()]
    lines += ["*ELEMENT, TYPE=C3D10, ELSET=BRACKET", *elements]
    sets = node_sets(nodes)
    for name, members in sets.items():
        lines += [f"*NSET, NSET={name}", *map(str, members)]
    count = len(sets["PIN"])
    lines.append(MODEL.format(side=600 / count, down=-8000 / count))
    options.deck.write_text("\n".join(lines))


if __name__ == "__main__":
    main()
