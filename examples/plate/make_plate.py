#!/usr/bin/env python3
"""Writes a CalculiX deck of a quarter of a wide plate with a round hole, in mm and N.

The plate is pulled with 100 MPa along x and 50 MPa along y. It is one layer of C3D20R.
"""

import argparse
import math
from pathlib import Path

HOLE_RADIUS = 10.0
HALF_WIDTH = 200.0
THICKNESS = 1.0
# Of elements, around the quarter and outwards.
SECTORS = 16
RINGS = 14

# The corners of a brick, and then the middles of its edges, in half elements.
CORNERS = [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (0, 0, 2), (2, 0, 2), (2, 2, 2), (0, 2, 2)]
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4)]
EDGES += [(0, 4), (1, 5), (2, 6), (3, 7)]
BRICK = CORNERS + [
    tuple((p + q) // 2 for p, q in zip(CORNERS[a], CORNERS[b], strict=True)) for a, b in EDGES
]

MODEL = """\
*MATERIAL, NAME=STEEL
*ELASTIC
210000, 0.3
*DENSITY
7.85e-9
*SOLID SECTION, ELSET=PLATE, MATERIAL=STEEL
*BOUNDARY
X0, 1
Y0, 2
Z0, 3
*STEP
*STATIC
*DLOAD
RIGHT, P4, -100
TOP, P4, -50
*EL FILE
S
*END STEP
"""


def position(ring: int, sector: int, layer: int) -> tuple[float, float, float]:
    """The rings grow by a constant factor, from the hole to the plate's square outline."""
    angle = math.pi / 4 * sector / SECTORS
    outline = HALF_WIDTH / max(math.cos(angle), math.sin(angle))
    radius = HOLE_RADIUS * (outline / HOLE_RADIUS) ** (ring / (2 * RINGS))
    return radius * math.cos(angle), radius * math.sin(angle), THICKNESS * layer / 2


def deck() -> str:
    nodes: dict[tuple[int, int, int], int] = {}
    elements = ["*ELEMENT, TYPE=C3D20R, ELSET=PLATE"]
    for ring in range(RINGS):
        for sector in range(SECTORS):
            places = [(2 * ring + i, 2 * sector + j, k) for i, j, k in BRICK]
            row = [ring * SECTORS + sector + 1]
            row += [nodes.setdefault(place, len(nodes) + 1) for place in places]
            elements += [", ".join(map(str, row[:16])) + ",", ", ".join(map(str, row[16:]))]
    lines = ["** Written by make_plate.py", "*NODE, NSET=ALL"]
    for place, number in nodes.items():
        lines.append(f"{number}, " + ", ".join(f"{x:.9f}" for x in position(*place)))
    lines += elements
    sets = {"HOLE": (0, 0), "Y0": (1, 0), "X0": (1, 2 * SECTORS), "Z0": (2, 0)}
    for name, (axis, level) in sets.items():
        lines.append(f"*NSET, NSET={name}")
        lines += [str(number) for place, number in nodes.items() if place[axis] == level]
    last = RINGS * SECTORS
    lines += ["*ELSET, ELSET=RIGHT, GENERATE", f"{last - SECTORS + 1}, {last - SECTORS // 2}"]
    lines += ["*ELSET, ELSET=TOP, GENERATE", f"{last - SECTORS // 2 + 1}, {last}"]
    return "\n".join([*lines, MODEL])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("deck", type=Path)
    parser.parse_args().deck.write_text(deck())
